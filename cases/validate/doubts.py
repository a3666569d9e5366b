"""Things in a case that break no rule, but are more often a slip than meant."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from unicodedata import normalize

from cases.errors import Problem, nearest, quoted
from cases.model.case import CaseTables, EmptyRun, Trip
from cases.model.yard import YardTables
from cases.tables.totals import total_doubts
from cases.validate.nights import timetable_doubts, yard_time_doubts
from cases.validate.reach import unserviced_types
from cases.validate.references import numbered
from cases.validate.stranded import find_stranded

_MOST = 5
# Names that no table lists, so that a slip in one makes a new name. Each place is a table, a column and its field.
_FREE_NAMES = {
    "station": (("tracks", "station", "station"), ("trips", "from", "origin"), ("trips", "to", "destination")),
    "family": (("unit_types", "family", "family"),),
    "side": tuple((table, side, side) for table in ("trips", "empty_runs") for side in ("from_side", "to_side")),
}


def misspelt_stations(case: CaseTables) -> list[Problem]:
    """Rows of `stations` that apply nowhere, while a station of nearly that name has no row."""
    used = _served(case) | {track.station for track in case.tracks}
    lacking = sorted(used - {station.name for station in case.stations})[:3000]
    idle = [(row, station.name) for row, station in enumerate(case.stations, 1) if station.name not in used]
    return [
        Problem(f"no trip or track is at this station; did you mean {quoted(meant)}?", "stations", row, "station", name)
        for row, name in idle[: 4 * _MOST]
        if name and (meant := nearest(name, lacking, 0.8))
    ]


def doubts(case: CaseTables) -> Iterator[Problem]:
    """A few of each kind, so that they do not bury the result."""
    if not case.trips:
        yield Problem("has no rows, so there is nothing to plan", "trips")
        return
    if not case.units:
        yield Problem("has no rows, so every trip is cancelled", "units")
    for kind in (_twin_names, _unserviced_types, _stranded_trips, _idle_places, _idle_cells, timetable_doubts, _totals):
        found = list(kind(case))
        yield from found[:_MOST]
        if len(found) > _MOST:
            yield Problem(f"and {len(found) - _MOST:,} more like that")
    if case.settings.cyclic and case.targets:
        yield Problem("is not used, because the setting cyclic is yes", "targets")


def yard_doubts(yard: YardTables) -> Iterator[Problem]:
    """As `doubts`, for a yard."""
    yield from yard_time_doubts(yard)
    yield from islice(_totals(yard), _MOST)


def _totals(data: CaseTables | YardTables) -> Iterator[Problem]:
    for table, column in (("tracks", "track"), ("units", "unit"), ("unit_types", "type")):
        yield from total_doubts(table, column, (record.name for record in getattr(data, table)))


def _twin_names(case: CaseTables) -> Iterator[Problem]:
    """Names that differ only in case, spacing or a full stop. The rarer one is pointed out, where it first stands."""
    for kind, places in _FREE_NAMES.items():
        uses, first_use = Counter[str](), dict[str, tuple[str, int, str]]()
        for table, column, field in places:
            for row, name in numbered(getattr(case, table), field):
                uses[name] += 1
                first_use.setdefault(name, (table, row, column))
        spellings = defaultdict(list)
        for name, _ in uses.most_common():
            spellings["".join(normalize("NFKC", name).casefold().split()).rstrip(".")].append(name)
        for usual, *others in spellings.values():
            for name in others:
                fault = f"is read as another {kind} than {quoted(usual)}; if they are one, spell them alike"
                yield Problem(fault, *first_use[name], name)


def _served(case: CaseTables) -> set[str]:
    ways: tuple[Trip | EmptyRun, ...] = (*case.trips, *case.empty_runs)
    return {station for way in ways for station in (way.origin, way.destination)}


def _unserviced_types(case: CaseTables) -> Iterator[Problem]:
    unserviced = unserviced_types(case)
    for row, kind in enumerate(case.unit_types, 1):
        if kind.name in unserviced:
            column = "hours_between" if kind.km_between is None else "km_between"
            fault = f"no workshop slot takes {kind.name}, so with repeat_h its units can run no trip"
            yield Problem(f"{fault}; add a slot, or clear the limit", "unit_types", row, column, getattr(kind, column))


def _stranded_trips(case: CaseTables) -> Iterator[Problem]:
    """The first of each cause comes first, and trips that only follow from others come last."""
    if not case.units:
        return
    rows = {trip.name: row for row, trip in enumerate(case.trips, 1)}
    under_way = {unit.trip for unit in case.units}
    seen: Counter[str] = Counter()
    ranked = []
    for trip, column, why, follows in find_stranded(case):
        must_run = trip.name in under_way or trip.fixed_types or trip.fixed_units
        verdict = "must run, and cannot" if must_run else "can only be cancelled"
        problem = Problem(f"{trip.name} {verdict}: {why}", "trips", rows[trip.name], column)
        ranked.append(((not must_run, follows, seen[why], rows[trip.name]), problem))
        seen[why] += 1
    yield from (problem for _, problem in sorted(ranked, key=lambda pair: pair[0]))


def _idle_places(case: CaseTables) -> Iterator[Problem]:
    served = _served(case)
    depots = {track.station: row for row, track in reversed(list(enumerate(case.tracks, 1)))}
    for name, row in depots.items():
        if name not in served:
            yield Problem("no trip or empty run starts or ends at this station", "tracks", row, "station", name)
    for row, station in enumerate(case.stations, 1):
        if station.name not in served and station.name not in depots:
            yield Problem("no trip or track is at this station", "stations", row, "station", station.name)


def _idle_cells(case: CaseTables) -> Iterator[Problem]:
    """Values that have no effect without another one."""
    leaders = Counter(trip.next for trip in case.trips if trip.next)
    for row, trip in enumerate(case.trips, 1):
        if trip.joins == "rear" and leaders[trip.next or ""] < 2:
            yield Problem("is not used, because no other trip has the same next", "trips", row, "joins")
        if trip.turns_rear and not trip.next_rear:
            yield Problem("is not used, because the trip has no next_rear", "trips", row, "turns_rear")
    for row, station in enumerate(case.stations if case.settings.free_turns else (), 1):
        if station.turn_min > station.max_wait_min > 0:
            fault = f"no turn can be chosen here, because max_wait_min is only {station.max_wait_min:g}"
            yield Problem(fault, "stations", row, "turn_min")
