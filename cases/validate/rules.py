"""What makes a case or a yard sound. Problems name a table and count its records from 1."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from cases.errors import Problem, nearest, quoted
from cases.model.case import TOLERANCE, CaseTables
from cases.model.times import DAY, format_time
from cases.model.yard import YardTables
from cases.tables import schema
from cases.validate.ranges import WRONG_TYPE, setting_problems, value_problems

Problems = Iterator[Problem]
Rule = tuple[set[str], Callable[[Any], Problems]]

_SUGGESTIONS = 20
NEXT_DAY_CURE = "Times after midnight run on past 24:00: if the next day is meant, write"


def case_problems(case: CaseTables, broken: Collection[str] = ()) -> list[Problem]:
    """All that is wrong with a case, leaving out rules that rest on the `broken` tables."""
    problems = [*setting_problems(case), *value_problems(case, schema.CASE)]
    return problems + _rules(case, problems, broken, _CASE_RULES)


def yard_problems(yard: YardTables, broken: Collection[str] = ()) -> list[Problem]:
    """All that is wrong with a yard, leaving out rules that rest on the `broken` tables."""
    problems = list(value_problems(yard, schema.YARD))
    return problems + _rules(yard, problems, broken, _YARD_RULES)


def _rules(data: Any, found: list[Problem], broken: Collection[str], rules: list[Rule]) -> list[Problem]:
    unusable = {problem.file for problem in found if problem.message == WRONG_TYPE}.union(broken)
    return [problem for tables, rule in rules if not tables & unusable for problem in rule(data)]


def _repeats(table: str, column: str, keys: Iterable[Hashable], what: str = "") -> Problems:
    seen = set()
    for row, each in enumerate(keys, 1):
        if each in seen and each:
            value = each[-1] if isinstance(each, tuple) else each
            yield Problem(f"repeated: an earlier row has the same {what or column}", table, row, column, value)
        seen.add(each)


def _unknown(
    table: str, column: str, used: Iterable[tuple[int, str | None]], known: Collection[str], fault: str
) -> Problems:
    """`fault` has a {} for the name."""
    hints: dict[str, str | None] = {}
    for row, name in used:
        if name and name not in known:
            if name not in hints and len(hints) < _SUGGESTIONS and len(known) < 3000:
                hints[name] = nearest(name, known, 0.8)
            hint = f"; did you mean {quoted(hints[name])}?" if hints.get(name) else ""
            yield Problem(fault.format(quoted(name)) + hint, table, row, column, name)


def _column(records: Sequence[Any], field: str) -> Iterator[tuple[int, Any]]:
    return enumerate(map(attrgetter(field), records), 1)


def _names(table: str, column: str, joined: bool = False) -> Rule:
    """Ids are unique; those that are `joined` into lists cannot hold the joining mark."""

    def rule(data: Any) -> Problems:
        names = [record.name for record in getattr(data, table)]
        yield from _repeats(table, column, names)
        for row, name in enumerate(names if joined else (), 1):
            if "|" in name:
                yield Problem("must not hold |, which joins ids in lists", table, row, column, name)

    return {table}, rule


def _typed(table: str) -> Rule:
    def rule(data: Any) -> Problems:
        known = {kind.name for kind in data.unit_types}
        return _unknown(table, "type", _column(getattr(data, table), "type"), known, "unit_types has no type {}")

    return {table, "unit_types"}, rule


def _at_depots(table: str) -> Rule:
    def rule(case: CaseTables) -> Problems:
        depots = {track.station for track in case.tracks}
        used = _column(getattr(case, table), "station")
        return _unknown(table, "station", used, depots, "no unit can stand at {}: tracks has no track there")

    return {table, "tracks"}, rule


def _allowed_types(case: CaseTables) -> Problems:
    used = ((row, name) for row, names in _column(case.trips, "types") for name in names)
    return _unknown("trips", "types", used, {kind.name for kind in case.unit_types}, "unit_types has no type {}")


def _past_midnight(earlier: int, later: int) -> str:
    """The cure, if `later` looks like a clock time on the next day."""
    if later + DAY - earlier > DAY / 2 or later + DAY < earlier:
        return ""
    return f". {NEXT_DAY_CURE} {format_time(later + DAY, True)}"


def _timetable(case: CaseTables) -> Problems:
    trips = {trip.name: trip for trip in reversed(case.trips)}
    yield from _unknown("trips", "next", _column(case.trips, "next"), trips, "there is no trip {}")
    before: dict[str, str] = {}
    for row, trip in enumerate(case.trips, 1):
        if trip.arrival <= trip.departure:
            fault = f"{trip.name} must arrive later than it departs ({format_time(int(trip.departure), True)})"
            yield Problem(
                fault + _past_midnight(int(trip.departure), int(trip.arrival)), "trips", row, "arrival", trip.arrival
            )
        after = trips.get(trip.next) if trip.next else None
        if after is None:
            continue
        faults = []
        if after is trip:
            faults.append("a trip cannot be its own next")
        elif after.origin != trip.destination and after.origin and trip.destination:
            faults.append(f"{after.name} leaves from {after.origin}, but {trip.name} arrives at {trip.destination}")
        if after is not trip and after.departure < trip.arrival:
            leaves, arrives = int(after.departure), int(trip.arrival)
            faults.append(
                f"{after.name} leaves at {format_time(leaves, True)}, before {trip.name} arrives at "
                f"{format_time(arrives, True)}{_past_midnight(arrives, leaves)}"
            )
        if after.name in before:
            faults.append(f"{after.name} is already the next of {before[after.name]}")
        before.setdefault(after.name, trip.name)
        yield from (Problem(fault, "trips", row, "next", trip.next) for fault in faults)


def _depot(data: CaseTables | YardTables, record: Any) -> str:
    """A yard is one depot, whatever its records call their station."""
    return (record.station or "") if hasattr(data, "trips") else ""


def _track_names(data: CaseTables | YardTables) -> Problems:
    return _repeats("tracks", "track", ((_depot(data, track), track.name) for track in data.tracks))


def _places(data: CaseTables | YardTables) -> Problems:
    """A starting place is a known track and a position, and each track's positions run 1, 2, 3 ..."""
    tracks = {(_depot(data, track), track.name) for track in data.tracks}
    depots = {depot for depot, _ in tracks} | {""}
    positions = defaultdict(list)
    for row, unit in enumerate(data.units, 1):
        depot = _depot(data, unit)
        if unit.track is None:
            if unit.position is not None:
                yield Problem("a unit with a position needs a track too", "units", row, "track")
        elif not depot and hasattr(data, "trips"):
            yield Problem("a unit with a track needs a station too", "units", row, "station")
        elif (depot, unit.track) not in tracks:
            if depot in depots:
                yield Problem(f"{depot or 'the yard'} has no such track", "units", row, "track", unit.track)
        elif unit.position is None:
            fault = "a unit with a track needs a position too (1 is at the closed end); or clear its track"
            yield Problem(fault, "units", row, "position")
        elif unit.position >= 1:
            positions[depot, unit.track].append((unit.position, row))
    for (depot, track), taken in positions.items():
        last = 0
        for position, row in sorted(taken):
            if position != last + 1:
                fault = "is taken by an earlier row" if position == last else f"leaves position {last + 1} empty"
                where = f"positions on {f'{depot} track {track}'.strip()} must run 1, 2, 3 ..."
                yield Problem(f"{fault}; {where}", "units", row, "position", position)
            last = position


def _room(data: CaseTables | YardTables) -> Problems:
    """The units given to a track fit on it, and those given to a station on all its tracks together."""
    lengths = {kind.name: kind.length_m for kind in data.unit_types}
    rooms: dict[tuple[str, str | None], float] = defaultdict(float)
    for track in data.tracks:
        rooms[_depot(data, track), track.name] += track.length_m
        if _depot(data, track):
            rooms[track.station, None] += track.length_m
    standing = defaultdict(list)
    for row, unit in enumerate(data.units, 1):
        for place in {(_depot(data, unit), unit.track), (_depot(data, unit), None)} & rooms.keys():
            standing[place].append((row, unit))
    for (depot, name), units in standing.items():
        need, room, (row, last) = sum(lengths.get(unit.type, 0) for _, unit in units), rooms[depot, name], units[-1]
        if room >= 0 and need > room + TOLERANCE * (1 if name else len(data.tracks)):
            if name:
                names = ", ".join(unit.name for _, unit in units[:8]) + (" ..." if len(units) > 8 else "")
                fault = f"{depot} track {name} is overfull: it is {room:.10g} m long".strip()
                fault += f", and its starting units ({names}) take {need:.10g} m"
                yield Problem(fault, "units", row, "track", name)
            elif any(unit.track is None for _, unit in units):
                fault = f"{depot} is overfull: its tracks total {room:.10g} m"
                fault += f", and its {len(units)} starting units {need:.10g} m"
                yield Problem(fault, "units", row, "station", last.station)


def _stays(yard: YardTables) -> Problems:
    if yard.stays and yard.movements:
        yield Problem("a yard has either movements or stays, not both", "stays")
    if yard.stays and yard.units:
        yield Problem("starting units go with movements; give each a stay instead", "units")
    yield from _repeats("stays", "unit", (stay.unit for stay in yard.stays))
    for row, stay in enumerate(yard.stays, 1):
        if stay.departure < stay.arrival:
            fault = f"{stay.unit} leaves before it arrives ({format_time(int(stay.arrival), True)})"
            yield Problem(
                fault + _past_midnight(int(stay.arrival), int(stay.departure)),
                "stays",
                row,
                "departure",
                stay.departure,
            )


_DEPOT_RULES: list[Rule] = [
    _names("unit_types", "type", joined=True),
    ({"tracks"}, _track_names),
    _names("units", "unit", joined=True),
    _typed("units"),
    ({"units", "tracks"}, _places),
    ({"units", "tracks", "unit_types"}, _room),
]
_CASE_RULES: list[Rule] = [
    *_DEPOT_RULES,
    _at_depots("units"),
    _names("trips", "trip"),
    ({"trips"}, _timetable),
    ({"trips", "unit_types"}, _allowed_types),
    _names("stations", "station"),
    _typed("targets"),
    _at_depots("targets"),
    (
        {"targets"},
        lambda case: _repeats("targets", "type", ((t.station, t.type) for t in case.targets), "station and type"),
    ),
]
_YARD_RULES: list[Rule] = [*_DEPOT_RULES, _typed("movements"), _typed("stays"), ({"stays"}, _stays)]
