"""A valid plan as stays on tracks and the work between them, in which units and tracks can be exchanged."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from cases import Case, Move, Plan, Track
from cases.model.case import TOLERANCE
from cases.model.work import Job, jobs

NEVER = 2**62
"""The `exit` of a stay that lasts to the end."""


class Berth(NamedTuple):
    """A track, and the ends by which a stay enters and leaves it."""

    track: str
    end_in: str
    end_out: str


@dataclass(eq=False)
class Stay:
    """`entry` and `exit` are places in the plan's moves. A unit's first stay may have a negative `entry` instead."""

    unit: str
    station: str
    length: float
    entry: int
    exit: int
    berth: Berth


class Stays:
    """`work` has the jobs that follow each move out, and `following` the stay that comes after those."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan = case, plan
        self.all: list[Stay] = []
        self.work: dict[int, list[Job]] = {}
        self.following: dict[int, Stay] = {}
        self.first: dict[str, Stay] = {}
        self.before_first: dict[str, list[Job]] = {}
        self.tracks: dict[str, dict[str, Track]] = defaultdict(dict)
        for track in case.tracks:
            self.tracks[track.station][track.name] = track
        self.type_of = {unit.name: unit.type for unit in case.units}
        self._on: dict[tuple[str, str], list[Stay]] = defaultdict(list)
        self._closures = defaultdict(list)
        for closure in case.closures:
            if case.settings.now is None or closure.end > case.settings.now:
                self._closures[closure.station, closure.track].append(closure)
        self._follow_units()

    def on(self, station: str, track: str) -> list[Stay]:
        """The stays on a track."""
        return self._on[station, track]

    def lift(self, stay: Stay) -> None:
        """Takes a stay off its track."""
        self._on[stay.station, stay.berth.track].remove(stay)

    def put(self, stay: Stay, berth: Berth) -> None:
        """Puts a stay that was lifted on a track."""
        stay.berth = berth
        self._on[stay.station, berth.track].append(stay)

    def berths(self, stay: Stay) -> Iterator[Berth]:
        """Where it could be if it were alone. A unit's starting place is not moved."""
        tracks = self.tracks[stay.station]
        for track in [tracks[stay.berth.track]] if stay.entry < 0 else tracks.values():
            if self._is_open(track, stay):
                ends = "AB" if track.access == "free" else "A"
                for end_in in ends if stay.entry >= 0 else "A":
                    yield from (Berth(track.name, end_in, end) for end in (ends if stay.exit != NEVER else "A"))

    def fits(self, stay: Stay, berth: Berth) -> bool:
        """Whether a stay that was lifted has room there, blocks nobody, and is not blocked."""
        others = [
            each for each in self.on(stay.station, berth.track) if each.entry < stay.exit and stay.entry < each.exit
        ]
        for other in others:
            if other.entry < stay.entry:
                if _crosses(other.exit, other.berth, stay.exit, berth):
                    return False
            elif _crosses(stay.exit, berth, other.exit, other.berth):
                return False
        room = self.tracks[stay.station][berth.track].length_m + TOLERANCE - stay.length
        entries = [stay.entry, *(other.entry for other in others if other.entry > stay.entry)]
        return all(sum(each.length for each in others if each.entry <= at < each.exit) <= room for at in entries)

    def later_exits(self, exit: int) -> Iterator[int]:
        """This move out, and all that its unit makes afterwards."""
        while exit != NEVER:
            yield exit
            exit = self.following[exit].exit

    def hand_over(self, stay: Stay) -> None:
        """Gives its unit all that follows the stay, after its `exit` has changed."""
        for exit in self.later_exits(stay.exit):
            self.following[exit].unit = stay.unit

    def as_plan(self) -> Plan:
        """The same trains, with the units and tracks as they now are."""
        plan, moves = self.plan, list(self.plan.moves)
        successor: dict[tuple[str, str], str] = {}
        for stay in self.all:
            if stay.entry >= 0:
                moves[stay.entry] = _moved(moves[stay.entry], stay.unit, stay.berth.track, stay.berth.end_in)
            if stay.exit != NEVER:
                successor |= {(job.name, plan.moves[stay.exit].unit): stay.unit for job in self.work[stay.exit]}
                moves[stay.exit] = _moved(moves[stay.exit], stay.unit, stay.berth.track, stay.berth.end_out)

        def renamed(name: str, units: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(successor.get((name, unit), unit) for unit in units)

        return replace(
            plan,
            trains={trip: renamed(trip, units) for trip, units in plan.trains.items()},
            moves=tuple(moves),
            empties=tuple(replace(run, units=renamed(run.name, run.units)) for run in plan.empties),
            visits=tuple(replace(visit, unit=renamed(visit.slot, (visit.unit,))[0]) for visit in plan.visits),
        )

    def _is_open(self, track: Track, stay: Stay) -> bool:
        if track.types and self.type_of[stay.unit] not in track.types:
            return False
        since = self.plan.moves[stay.entry].time if stay.entry >= 0 else -math.inf
        until = self.plan.moves[stay.exit].time if stay.exit != NEVER else math.inf
        return not any(
            each.start <= since < each.end
            or each.start <= until < each.end
            or (each.clear and since < each.start <= until)
            for each in self._closures.get((track.station, track.name), ())
        )

    def _follow_units(self) -> None:
        """The plan's moves must be in the order in which they are made."""
        lengths = {kind.name: kind.length_m for kind in self.case.unit_types}
        days = {unit: iter(day) for unit, day in jobs(self.case, self.plan).items()}
        latest: dict[str, Stay] = {}

        def begin(unit: str, station: str, entry: int, berth: Berth) -> Stay:
            stay = latest[unit] = Stay(unit, station, lengths[self.type_of[unit]], entry, NEVER, berth)
            self.all.append(stay)
            self.first.setdefault(unit, stay)
            self.put(stay, berth)
            return stay

        for start in self.plan.start:
            begin(start.unit, start.station, start.position - len(self.plan.start) - 1, Berth(start.track, "A", "A"))
        for number, move in enumerate(self.plan.moves):
            last = latest.get(move.unit)
            if move.move == "out":
                assert last
                last.exit, last.berth = number, last.berth._replace(end_out=move.end)
                continue
            done = []
            for job in days[move.unit]:
                done.append(job)
                if job.name == move.trip:
                    break
            stay = begin(move.unit, move.station, number, Berth(move.track, move.end, "A"))
            if last:
                self.work[last.exit], self.following[last.exit] = done, stay
            else:
                self.before_first[move.unit] = done


def _crosses(earlier_exit: int, earlier: Berth, later_exit: int, later: Berth) -> bool:
    """The later of two units on a track stands on the side by which it came in."""
    if earlier_exit < later_exit:
        return earlier.end_out == later.end_in
    return later_exit != NEVER and later.end_out != later.end_in


def _moved(move: Move, unit: str, track: str, end: str) -> Move:
    return Move(move.time, move.station, track, unit, move.move, move.trip, end)
