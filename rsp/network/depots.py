"""Each depot's tracks, its starting units, and the order in which moves can happen there."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from cases import Case, Closure, Track, Unit
from cases.model.case import TOLERANCE

# Different total lengths that are tried on one track.
MOST_FILLINGS = 2000


class Moment(NamedTuple):
    """A chance for units to go in after a leg, or to come out for one. Moments sort into a depot's order of moves.

    `row` is that of the trip which they serve.
    """

    time: int
    out: bool
    row: int
    leg: int


@dataclass(frozen=True)
class Depot:
    """A station with tracks. `given` holds each track's units from end B; `loose` those with no place yet.

    The moments of all depots are numbered in one series, in which this depot's begin at `first`.
    """

    station: str
    tracks: tuple[Track, ...]
    given: tuple[tuple[Unit, ...], ...]
    loose: tuple[Unit, ...]
    moments: tuple[Moment, ...]
    first: int
    closures: tuple[Closure, ...]

    @property
    def units(self) -> list[Unit]:
        """All that must start here."""
        return [unit for track in (*self.given, self.loose) for unit in track]

    def moments_before(self, time: int) -> int:
        """How many come before that time."""
        return bisect_left(self.moments, time, key=lambda moment: moment.time)


def list_depots(case: Case, moments: Mapping[str, Iterable[Moment]]) -> list[Depot]:
    """In the order of `case.tracks`."""
    tracks, standing = defaultdict(list), defaultdict(list)
    for track in case.tracks:
        tracks[track.station].append(track)
    for unit in sorted(case.units, key=lambda unit: unit.position or 0):
        standing[unit.station, unit.track].append(unit)
    depots, first, now = [], 0, case.settings.now
    for station, own in tracks.items():
        given = tuple(tuple(standing[station, track.name]) for track in own)
        ordered = tuple(sorted(moments.get(station, ())))
        closures = tuple(each for each in case.closures if each.station == station and (now is None or each.end > now))
        depots.append(Depot(station, tuple(own), given, tuple(standing[station, None]), ordered, first, closures))
        first += len(ordered)
    return depots


@cache
def fullest(track: float, lengths: tuple[float, ...]) -> float:
    """The most metres of a track that units of these lengths can fill."""
    fillings = new = {0.0}
    while (
        new := {round(old + unit, 9) for old in new for unit in lengths if old + unit <= track + TOLERANCE} - fillings
    ):
        fillings = fillings | new
        if len(fillings) > MOST_FILLINGS:
            return track
    return max(fillings)
