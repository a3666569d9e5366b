"""The rules that lie ahead of a state: closed tracks, and tracks that must hold given units after some move.

A track that must be cleared has the goal of holding nothing; in a depot that repeats, each has the goal of holding its
start. To reach a goal a track keeps a run of its units, loses the others to departures, and gains the rest from
arrivals. Counting those back from the goal gives a deadline, after which a stack that has not changed is lost.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from tusp.depot import Contents, Depot
from tusp.search.stacks import Stack, Units, without_gap
from tusp.search.state import Option, charged

# In the points of `Stack.clutter`.
SURPLUS = 12.0  # for a unit that must yet leave, just before the goal
MISSING = 6.0  # for a unit that must yet come
HURRY = 30.0  # for a stack that is at its deadline
DRAWING = 6.0  # off for a loose unit that is drawn from a track before it is cleared
HORIZON = 20  # departures before a goal at which a surplus unit counts half
MOST_OUTLOOKS = 100_000

Apart = tuple[tuple[int, int], ...]
"""Tracks, each with a number that it shares with those under the very same rules."""


class Outlook(NamedTuple):
    """How far a stack is from a goal. The `deadline` is counted in units moved since the start."""

    deadline: int
    surplus: int
    missing: int


class Goal:
    """One track must hold these units after so many moves."""

    def __init__(self, depot: Depot, track: int, moves: int, units: Units, unordered: bool) -> None:
        self.track, self.moves, self.units = track, moves, units
        self._two_ended, self._unordered = depot.tracks[track].two_ended, unordered
        self._outlooks: dict[Stack, Outlook] = {}
        self._chances: dict[tuple[bool, int], list[int]] = {}
        self._time = 0
        for move in depot.moves[:moves]:
            for kind in move.types:
                if track not in move.closed:
                    self._chances.setdefault((move.out, kind), []).append(self._time)
                self._time += 1

    def outlook(self, stack: Stack) -> Outlook:
        """The best case for this stack, in which the track has the pick of all moves."""
        outlook = self._outlooks.get(stack)
        if outlook is None:
            if len(self._outlooks) > MOST_OUTLOOKS:
                self._outlooks.clear()
            units = without_gap(stack.units)
            ways = list(self._ways(units))
            kept = max(kept for _, kept in ways)
            outlook = Outlook(max(deadline for deadline, _ in ways), len(units) - kept, len(self.units) - kept)
            self._outlooks[stack] = outlook
        return outlook

    def _ways(self, units: Units) -> Iterator[tuple[int, int]]:
        """For each run of units that the track could keep: the deadline, and the length of the run."""
        wanted = self.units
        if not self._two_ended and not self._unordered:
            kept = _common(units, wanted)
            yield self._latest(True, units[kept:], self._latest(False, wanted[kept:][::-1], self._time)), kept
            return
        yield min(self._in_any_order(True, units), self._in_any_order(False, wanted)), 0
        for here, there, kept in _common_runs(units, wanted):
            # The two ends work apart, and each deals with its outermost unit first when losing and last when gaining.
            at_b = self._latest(False, wanted[:there], self._time)
            at_a = self._latest(False, wanted[there + kept :][::-1], self._time)
            at_b = self._latest(True, units[:here][::-1], at_b)
            at_a = self._latest(True, units[here + kept :], at_a)
            yield min(at_a, at_b), kept

    def _latest(self, out: bool, last_first: Units, time: int) -> int:
        """The latest time at which these units can begin to move, so that all have by `time`; -1 if never."""
        for kind in last_first:
            chances = self._chances.get((out, kind), ())
            earlier = bisect_left(chances, time)
            time = chances[earlier - 1] if earlier else -1
        return time

    def _in_any_order(self, out: bool, units: Units) -> int:
        each = (self._latest(out, (kind,) * count, self._time) for kind, count in Counter(units).items())
        return min(each, default=self._time)


class Goals:
    """All of a depot's rules that depend on time, by the number of moves made.

    `cleared` has the tracks that must then be empty, and `vacant` adds those that no unit can have entered since.
    `apart` has the tracks that still have a rule ahead of them.
    """

    def __init__(self, depot: Depot, sizes: tuple[int, ...], ending: Contents | None, unordered: bool) -> None:
        self._moves = moves = depot.moves
        self.cleared: dict[int, set[int]] = {}
        self.vacant: dict[int, frozenset[int]] = {}
        self.apart: list[Apart] = [()] * (len(moves) + 1)
        self._next: list[dict[int, Goal]] = [{}] * (len(moves) + 1)
        # Only such an ending tells a two-ended track from its mirror image.
        self.is_one_sided = any(
            track.two_ended and units != units[::-1] for track, units in zip(depot.tracks, ending or ())
        )
        if ending is None and not depot.has_closures:
            return
        wanted = sorted(set(depot.clear))
        goals = [Goal(depot, track, made, (), unordered) for made, track in wanted]
        goals += [Goal(depot, track, len(moves), units, unordered) for track, units in enumerate(ending or ())]
        self._times = list(accumulate((len(move.types) for move in moves), initial=0))
        self._gone = list(accumulate((move.out * len(move.types) for move in moves), initial=0))
        self._gone_length = list(
            accumulate((move.out * sum(sizes[kind] for kind in move.types) for move in moves), initial=0)
        )
        for made, track in wanted:
            self._note_clearing(made, track)
        self._look_ahead(depot, goals)

    def sift(self, options: list[Option], move: int) -> list[Option]:
        """The options of one state that use no closed track and miss no deadline, ranked by the work that is left."""
        if not options:
            return options
        closed, goals, stacks = self._moves[move].closed, self._next[move], options[0][3].stacks
        burdens = {track: self._burden(goal, stacks[track], move + 1) for track, goal in goals.items()}
        late = {track for track, burden in burdens.items() if burden is None}
        total = sum(filter(None, burdens.values()))
        kept = []
        for option in options:
            rank, track, step, state = option
            if track in closed or (late and late != {track}):
                continue
            change = 0.0
            if track in goals:
                burden = self._burden(goals[track], step.stack, move + 1)
                if burden is None:
                    continue
                change = burden - (burdens[track] or 0)
                if step.drawn:
                    rank, _, step, _ = charged(option, -DRAWING * len(step.drawn))
            kept.append((rank + total + change, track, step, state))
        return kept

    def spares(self, stacks: Sequence[Stack], moves: int) -> list[int]:
        """Each track's room for loose units. Those on a track that must be cleared have to leave in time."""
        spares = [stack.spare for stack in stacks]
        for track, goal in self._next[moves].items():
            spares[track] = min(spares[track], self._gone_length[goal.moves] - self._gone_length[moves])
        return spares

    def _burden(self, goal: Goal, stack: Stack, moves: int) -> float | None:
        """None if the stack has missed its deadline."""
        deadline, surplus, missing = goal.outlook(stack)
        slack = deadline - self._times[moves]
        if slack < 0:
            return None
        if not surplus and not missing:
            return 0.0
        departures = self._gone[goal.moves] - self._gone[moves]
        return SURPLUS * surplus * HORIZON / (HORIZON + departures) + MISSING * missing + HURRY / (1 + slack)

    def _note_clearing(self, made: int, track: int) -> None:
        self.cleared.setdefault(made, set()).add(track)
        for moves in range(made, len(self._moves) + 1):
            self.vacant[moves] = self.vacant.get(moves, frozenset()) | {track}
            if moves < len(self._moves) and not self._moves[moves].out and track not in self._moves[moves].closed:
                return

    def _look_ahead(self, depot: Depot, goals: list[Goal]) -> None:
        due: dict[int, dict[int, Goal]] = {}
        for goal in goals:
            due.setdefault(goal.moves, {})[goal.track] = goal
        numbers = rule_numbers(
            depot, [[(g.moves, g.units) for g in goals if g.track == t] for t in range(len(depot.tracks))]
        )
        ruled: set[int] = set()
        for move in reversed(range(len(self._moves))):
            later, ahead = due.get(move + 1, {}), self._next[move + 1]
            self._next[move] = ahead | later if later else ahead
            ruled.update(later, self._moves[move].closed)
            unchanged = len(ruled) == len(self.apart[move + 1])
            self.apart[move] = self.apart[move + 1] if unchanged else tuple((t, numbers[t]) for t in sorted(ruled))


def rule_numbers(depot: Depot, goals: Sequence[Sequence[Hashable]]) -> list[int]:
    """A number for each track, which is the same for tracks with the same goals that are closed to the same moves."""
    closed: list[list[int]] = [[] for _ in depot.tracks]
    for number, move in enumerate(depot.moves):
        for track in move.closed:
            closed[track].append(number)
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault((tuple(moves), frozenset(own)), len(numbers)) for moves, own in zip(closed, goals)]


def _common(first: Units, second: Units) -> int:
    """How many units the two begin with alike."""
    unlike = (index for index, (one, other) in enumerate(zip(first, second)) if one != other)
    return next(unlike, min(len(first), len(second)))


def _common_runs(first: Units, second: Units) -> Iterator[tuple[int, int, int]]:
    """The runs that both have and that cannot be lengthened: where each begins in either, and its length."""
    for here, one in enumerate(first):
        for there, other in enumerate(second):
            if one == other and not (here and there and first[here - 1] == second[there - 1]):
                yield here, there, _common(first[here:], second[there:])
