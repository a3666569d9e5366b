"""Makes the moves that the trains need on the tracks that the plan chose, and minds closures and track types."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from cases.case import Case
from cases.check.circulation import Need
from cases.check.faults import Fault
from cases.check.sidings import Place, Sidings
from cases.check.trains import Kinds, spelt
from cases.model.case import Closure
from cases.model.plan import Move, PlanTables
from cases.model.times import format_time
from cases.model.words import listed

Standing = dict[Place, tuple[str, ...]]
"""The units on each track, from end B."""


class Depots:
    """Replays a plan's parking. `first` and `last` say who stands where before and after."""

    def __init__(self, case: Case, plan: PlanTables, needs: Sequence[Need], kinds: Kinds) -> None:
        self.faults: list[Fault] = []
        self._case, self._kinds = case, kinds
        self._tracks = {(track.station, track.name): track for track in case.tracks}
        self._sidings = Sidings(self._tracks)
        self._closures = _Closures(case)
        self._line_up(plan)
        self.first = self._sidings.standing()
        self._replay(plan.moves, needs)
        self.last = self._sidings.standing()
        self.faults += self._sidings.faults

    def _line_up(self, plan: PlanTables) -> None:
        units = {unit.name: unit for unit in self._case.units}
        under_way = {name for name, unit in units.items() if unit.trip}
        lengths = {kind.name: kind.length_m for kind in self._case.unit_types}
        self._sidings.line_up([start for start in plan.start if start.unit not in under_way], units, lengths)
        for start in plan.start:
            if start.unit in under_way:
                self.faults.append(Fault("start", f"{start.unit} is under way, and on no track", unit=start.unit))
        for name, unit in units.items():
            if name in self._sidings.place:
                self._admit(name, self._sidings.place[name])
            elif unit.station:
                self.faults.append(Fault("start", f"{name} is missing from start", unit=name, station=unit.station))

    def _replay(self, moves: Sequence[Move], needs: Sequence[Need]) -> None:
        unused = self._listed(moves)
        depots = {station for station, _ in self._tracks}
        leaders: dict[tuple[str, str], Move] = {}
        for need in needs:
            self.faults += self._closures.left_standing(self._sidings, need.time)
            chosen = unused.pop((need.trip, need.unit, need.move), None)
            if need.station not in depots:
                self._skip(need, "no_depot", "the station has no tracks")
            elif chosen is None:
                self._skip(need, "moves", "moves has no row for that")
            else:
                if self._case.settings.whole_trains:
                    self._follow(leaders.setdefault((need.trip, need.move), chosen), chosen, need)
                self._make(need, chosen)
        self.faults += self._closures.left_standing(self._sidings, None)
        for move in unused.values():
            self._fault(move, "moves", f"the trains do not call for this move {move.move}")

    def _listed(self, moves: Sequence[Move]) -> dict[tuple[str, str, str], Move]:
        """The plan's moves by trip, unit and direction."""
        for earlier, move in pairwise(moves):
            if move.time < earlier.time:
                message = f"the moves are not in time order: this one follows {format_time(earlier.time, True)}"
                self._fault(move, "moves", message)
        found: dict[tuple[str, str, str], Move] = {}
        for move in moves:
            if (which := (move.trip, move.unit, move.move)) in found:
                self._fault(move, "moves", "this move is listed twice")
            else:
                found[which] = move
        return found

    def _skip(self, need: Need, rule: str, why: str) -> None:
        self.faults.append(Fault(rule, f"{_must(need)}, but {why}", need.trip, need.unit, need.station, time=need.time))
        self._sidings.lose(need.unit, need.station if need.move == "in" else None)

    def _follow(self, leader: Move, move: Move, need: Need) -> None:
        if (leader.track, leader.end) != (move.track, move.end):
            message = f"{_must(need)} with {leader.unit}, by end {leader.end} of track {leader.track}"
            self._fault(move, "whole_trains", message)

    def _make(self, need: Need, move: Move) -> None:
        if move.time != need.time or move.station != need.station:
            self._fault(move, "moves", f"{_must(need)} at {need.station} at {format_time(need.time, True)}")
        place = (need.station, move.track)
        if (opens := self._closures.closed_until(place, need.time)) is not None:
            self._fault(move, "closure", f"{_must(need)}, but the track is closed until {format_time(opens, True)}")
        if need.move == "in":
            self._admit(need.unit, place, need.trip, need.time)
            self._sidings.enter(need.unit, self._kinds[need.unit].length_m, place, move.end, need.trip, need.time)
        else:
            self._sidings.leave(need.unit, place, move.end, need.trip, need.time)

    def _admit(self, unit: str, place: Place, trip: str | None = None, time: int | None = None) -> None:
        track, kind = self._tracks.get(place), self._kinds[unit].name
        if track and track.types and kind not in track.types:
            message = f"{unit} is of type {kind}, and only {spelt(track.types)} may stand on the track"
            self.faults.append(Fault("track_types", message, trip, unit, *place, time))

    def _fault(self, move: Move, rule: str, message: str) -> None:
        self.faults.append(Fault(rule, message, move.trip, move.unit, move.station, move.track, move.time))


class _Closures:
    """The closures that have not ended by `now`."""

    def __init__(self, case: Case) -> None:
        now = case.settings.now
        current = [closure for closure in case.closures if now is None or closure.end > now]
        current.sort(key=lambda closure: closure.start)
        self._to_clear = deque(closure for closure in current if closure.clear)
        by_track: dict[Place, list[Closure]] = defaultdict(list)
        for closure in current:
            by_track[closure.station, closure.track].append(closure)
        self._starts = {place: [closure.start for closure in its] for place, its in by_track.items()}
        # Closures may overlap, so each start goes with the latest end so far.
        self._ends = {place: list(accumulate((each.end for each in its), max)) for place, its in by_track.items()}

    def closed_until(self, place: Place, time: int) -> int | None:
        """None if the track is open at this time."""
        begun = bisect_right(self._starts.get(place, ()), time)
        return self._ends[place][begun - 1] if begun and time < self._ends[place][begun - 1] else None

    def left_standing(self, sidings: Sidings, time: int | None) -> Iterator[Fault]:
        """Looks at each track that must be clear by this time, or with None at all that remain."""
        while self._to_clear and (time is None or self._to_clear[0].start <= time):
            closure = self._to_clear.popleft()
            if units := sidings.on((closure.station, closure.track)):
                message = f"the track must be clear, and holds {listed(units)}"
                yield Fault("closure", message, None, units[0], closure.station, closure.track, closure.start)


def _must(need: Need) -> str:
    return f"{need.unit} must {'go in' if need.move == 'in' else 'come out'}"
