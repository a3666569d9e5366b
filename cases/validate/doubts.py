"""Things in a case that break no rule, but are more often a slip than meant."""

from collections.abc import Iterator

from cases.errors import Problem, nearest, quoted
from cases.model.case import CaseTables

_MOST = 5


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
    for kind in (_stranded_trips, _idle_places):
        found = list(kind(case))
        yield from found[:_MOST]
        if len(found) > _MOST:
            yield Problem(f"and {len(found) - _MOST:,} more like that")
    if case.settings.cyclic and case.targets:
        yield Problem("is not used, because the setting cyclic is yes", "targets")


def _served(case: CaseTables) -> set[str]:
    return {trip.origin for trip in case.trips} | {trip.destination for trip in case.trips}


def _stranded_trips(case: CaseTables) -> Iterator[Problem]:
    depots = {track.station for track in case.tracks}
    followers = {trip.next for trip in case.trips}
    for row, trip in enumerate(case.trips, 1):
        if trip.name not in followers and trip.origin not in depots:
            fault = f"{trip.name} can only be cancelled: it is no trip's next, and there are no tracks here"
            yield Problem(fault, "trips", row, "from", trip.origin)
        elif not trip.next and trip.destination not in depots:
            fault = f"{trip.name} can only be cancelled: it has no next, and there are no tracks here"
            yield Problem(fault, "trips", row, "to", trip.destination)


def _idle_places(case: CaseTables) -> Iterator[Problem]:
    served = _served(case)
    depots = {track.station: row for row, track in reversed(list(enumerate(case.tracks, 1)))}
    for name, row in depots.items():
        if name not in served:
            yield Problem("no trip starts or ends at this station", "tracks", row, "station", name)
    for row, station in enumerate(case.stations, 1):
        if station.name not in served and station.name not in depots:
            yield Problem("no trip or track is at this station", "stations", row, "station", station.name)
