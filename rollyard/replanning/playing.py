"""Makes a plan's depot moves up to now, and so finds who stands where, and who is away."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from cases import Move, Plan
from cases.model.case import TOLERANCE
from cases.model.work import jobs
from rollyard.replanning.timeline import Timeline, Working

Place = tuple[str, str]


class Moment:
    """The railway at `timeline.now`. A move at that very second is still to come.

    `standing` has the units on each track, from end B, and `pending` the moves that are not made, in order.
    `came_out` has the units that have left a track for each working.
    """

    def __init__(self, timeline: Timeline, plan: Plan) -> None:
        self.timeline, self._case = timeline, timeline.case
        self.standing: dict[Place, list[str]] = defaultdict(list)
        self.pending: list[Move] = []
        self.came_out: dict[str, set[str]] = defaultdict(set)
        self._tracks = {(track.station, track.name): track for track in self._case.tracks}
        types = {kind.name: kind for kind in self._case.unit_types}
        self._kinds = {unit.name: types[unit.type] for unit in self._case.units}
        self._under_way = {unit.trip for unit in self._case.units}
        for start in sorted(plan.start, key=lambda start: start.position):
            self.standing[start.station, start.track].append(start.unit)
        self._play(plan)

    def away(self) -> Iterator[tuple[Working, tuple[str, ...]]]:
        """Each working that is the latest one to have begun for some units on no track, with those, front first."""
        parked = {unit for units in self.standing.values() for unit in units}
        latest = {
            unit: next(name for name in reversed(day) if self.has_begun(unit, name))
            for unit, day in self.timeline.days.items()
            if day and unit not in parked
        }
        for name, working in self.timeline.actual.items():
            if units := tuple(unit for unit in working.units if latest.get(unit) == name):
                yield working, units

    def has_begun(self, unit: str, name: str) -> bool:
        """Whether the unit has left on this working, or has come out for it."""
        return self.timeline.has_left(name) or unit in self.came_out[name] or name in self._under_way

    def time_of(self, move: Move, working: Working) -> int:
        """When a move is made, if its working keeps these times."""
        shunt = self._case.station(move.station).shunt_seconds
        return working.departure - shunt if move.move == "out" else working.arrival + shunt

    def put(self, unit: str, place: Place, end: str = "A") -> None:
        """Puts a unit on a track, whether or not it has room."""
        units = self.standing[place]
        units.insert(0 if end == "B" else len(units), unit)

    def make_room(self) -> dict[Place, float]:
        """A unit that is still waiting for a late train may overfill its track. Units then stand where there is room.

        Returns the length that a track needs, where the depot has no room at all.
        """
        for place in list(self.standing):
            while self._taken(place) > self._tracks[place].length_m + TOLERANCE:
                last = self.standing[place][-1]
                others = (other for other in self._tracks if other[0] == place[0] and self._has_room(other, last))
                if (other := next(others, None)) is None:
                    break
                self.put(self.standing[place].pop(), other)
        needs = {place: self._taken(place) for place in self.standing}
        return {place: need for place, need in needs.items() if need > self._tracks[place].length_m + TOLERANCE}

    def _taken(self, place: Place) -> float:
        return sum(self._kinds[unit].length_m for unit in self.standing.get(place, ()))

    def _has_room(self, place: Place, unit: str) -> bool:
        track, kind = self._tracks[place], self._kinds[unit]
        admits = not track.types or kind.name in track.types
        return admits and self._taken(place) + kind.length_m <= track.length_m + TOLERANCE

    def _play(self, plan: Plan) -> None:
        # A plan lists its moves by time only, and those of one second happen in the order of rows and places.
        work = jobs(self._case, plan)
        order = {(unit, job.name): (job.row, job.place or 0) for unit, its in work.items() for job in its}
        moves = sorted(plan.moves, key=lambda move: (move.time, move.move, order[move.unit, move.trip]))
        held_up: set[str] = set()
        for _, together in groupby(moves, lambda move: (move.trip, move.move)):
            block = list(together)
            if self._is_made(block[0]) and held_up.isdisjoint(move.unit for move in block):
                for move in block:
                    self._make(move)
            else:
                self.pending += block
                held_up.update(move.unit for move in block)

    def _is_made(self, move: Move) -> bool:
        """Units come out at the planned time, since a delay may have been known only later. They go in on arrival."""
        now = self.timeline.now
        return move.time < now and (move.move == "out" or self.time_of(move, self.timeline.actual[move.trip]) < now)

    def _make(self, move: Move) -> None:
        if move.move == "in":
            self.put(move.unit, (move.station, move.track), move.end)
        else:
            self.standing[move.station, move.track].remove(move.unit)
            self.came_out[move.trip].add(move.unit)
