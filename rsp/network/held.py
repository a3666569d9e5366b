"""The units that cannot leave their starting tracks for a time, and the room that nobody can use meanwhile."""

from typing import NamedTuple

from cases import Case, Track, Unit
from rsp.network.depots import Depot
from rsp.network.own_types import spent_types


class Held(NamedTuple):
    """During the depot's first so many `moments` these `units` stay on the track. If it is `shut`, none enters."""

    track: int
    moments: int
    units: tuple[Unit, ...]
    shut: bool


def held_tracks(case: Case, depot: Depot) -> list[Held]:
    """Tracks that are closed from the first moment on, and those with units that are walled in by a spent one."""
    spent = spent_types(case)
    # A visit would take a spent unit off its track.
    slots = [slot for slot in case.workshop if slot.station == depot.station]
    rooted = {kind for kind in spent if not any(not slot.types or kind in slot.types for slot in slots)}
    found = []
    for number, (track, units) in enumerate(zip(depot.tracks, depot.given)):
        if shut := _moments_shut(depot, track):
            found.append(Held(number, shut, units, True))
        if walls := [place for place, unit in enumerate(units) if unit.type in rooted]:
            first = walls[0] if track.access == "free" else 0
            found.append(Held(number, len(depot.moments), units[first : walls[-1] + 1], False))
    return found


def _moments_shut(depot: Depot, track: Track) -> int:
    """Closures may follow each other."""
    shut = 0
    for closure in sorted(depot.closures, key=lambda closure: closure.start):
        if closure.track == track.name and depot.moments_before(closure.start) <= shut:
            shut = max(shut, depot.moments_before(closure.end))
    return shut
