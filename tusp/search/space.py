"""The states of a depot after each move, which the dive and the beam walk through."""

from collections import deque
from collections.abc import Hashable, Iterator
from copy import copy
from itertools import pairwise
from operator import itemgetter, le, mul
from typing import NamedTuple

from tusp.depot import Depot, Parking, Place, Shunt
from tusp.measure import Counts, loose_counts, stocks, whole_lengths
from tusp.search.bounds import PROHIBITIVE, UNIT, Vector
from tusp.search.effort import Effort
from tusp.search.likeness import Likeness
from tusp.search.packing import pack
from tusp.search.stacks import GAP, Access, Stack, Step, stacks_for

MOST_REMEMBERED_PACKINGS = 200_000
MARGINS = (UNIT // 4, UNIT // 2, UNIT, 2 * UNIT)

Trail = tuple["Trail", int, Step] | None


class State(NamedTuple):
    """`pool` counts the loose units that are still undecided, and is empty if there are none."""

    stacks: tuple[Stack, ...]
    value: Vector
    clutter: float
    pool: Counts
    trail: Trail


Option = tuple[float, int, Step, State]
by_rank = itemgetter(0)


class Space:
    """`root` is None if the start does not fit. With `unordered`, no unit blocks another."""

    def __init__(self, depot: Depot, effort: Effort, unordered: bool = False) -> None:
        self.depot, self.moves, self.effort, self.unordered = depot, depot.moves, effort, unordered
        sizes, lengths = whole_lengths(depot)
        self.stocks = list(stocks(depot))
        units = sum(self.stocks[0]) + sum(len(move.types) for move in depot.moves)
        largest = PROHIBITIVE * (units + sum(lengths) // min(sizes) + 2)
        distinct = set(depot.moves)
        pairs = {(u, v) for out, kinds in distinct if out and not unordered for u, v in pairwise(kinds) if u != v}
        width = max(20, largest.bit_length() + 2)
        self._stacks = stacks_for(sizes, max(lengths, default=0), width, tuple(sorted(pairs)))
        self.bounds = self._stacks.bounds
        self.lengths = [self.bounds.usable(length) for length in lengths]
        self._fits: dict[tuple[Counts, tuple[int, ...]], bool] = {}
        self._margins = [self.bounds.ones * margin for margin in MARGINS]
        self._effects = {move: self._effect(move) for move in distinct}
        self._look_ahead()
        self.root = self._root(unordered)
        self.reached = 0

    def prefix(self, moves: int) -> "Space":
        """The same depot with fewer moves."""
        shorter = copy(self)
        shorter.moves, shorter.reached = self.moves[:moves], 0
        shorter._look_ahead()
        return shorter

    def options(self, state: State, move: int) -> list[Option]:
        """The ways to make a move that break no bound, ranked by clutter and by how many bounds they leave tight."""
        shunt, signs = self.moves[move], self.bounds.signs
        first, second, third, fourth = self._margins
        base, clutter = state.value + self._allowed[move + 1], state.clutter
        options: list[Option] = []
        for track, stack in enumerate(state.stacks):
            steps = stack.steps.get(shunt)
            for step in self._stacks.steps(stack, shunt) if steps is None else steps:
                slack = base + step[1]
                if slack & signs == signs:
                    ease = (
                        ((slack - first) & signs).bit_count()
                        + ((slack - second) & signs).bit_count()
                        + ((slack - third) & signs).bit_count()
                        + ((slack - fourth) & signs).bit_count()
                    )
                    options.append((clutter + step[2] - ease, track, step, state))
        return options

    def take(self, option: Option, moves: int) -> State | None:
        """The state after an option, which is the last of `moves`; None if the loose units no longer fit."""
        _, track, step, (before, value, clutter, pool, trail) = option
        stacks = (*before[:track], step.stack, *before[track + 1 :])
        value += step.value
        if pool and step.stack.spare != before[track].spare:
            if step.drawn:
                pool = tuple(count - step.drawn.count(kind) for kind, count in enumerate(pool))
                if min(pool) < 0:
                    return None
            if not any(pool):
                pool, stacks = (), tuple(map(self._stacks.closed, stacks))
                value = sum(stack.value for stack in stacks)
            elif not self._pool_fits(pool, stacks):
                return None
        state = State(stacks, value, clutter + step.clutter, pool, (trail, track, step))
        if moves > self.reached:
            self.reached = moves
        return state

    def key(self, state: State, moves: int) -> Hashable:
        return self.likeness.key(state.stacks, state.pool, moves)

    def is_last(self, state: State, moves: int) -> bool:
        """Whether `finish` can settle the rest: nothing, or only arrivals, which is bin packing."""
        return moves >= self.tail and (not state.pool or moves == len(self.moves))

    def finish(self, state: State, moves: int) -> Parking | None:
        arriving = tuple(last - now for last, now in zip(self.stocks[len(self.moves)], self.stocks[moves]))
        loads = pack(self.bounds, arriving, [stack.room for stack in state.stacks], self.effort)
        if loads is None:
            return None
        tracks: list[list[int]] = [[] for _ in arriving]
        for track, load in enumerate(loads):
            for kind in load:
                tracks[kind].append(track)
        rest: list[Place] = [(tracks[move.types[0]].pop(), "A") for move in self.moves[moves:]]
        parking = self._parking(state)
        return Parking(parking.start, (*parking.places, *rest))

    def first_broken_bound(self) -> int | None:
        """The shortest prefix that the bounds rule out from the start."""
        assert self.root
        if (self.root.value + self._allowed[0]) & self.bounds.signs == self.bounds.signs:
            return None
        slack = self.root.value - self.bounds.weigh(self.stocks[0])
        for moves, move in enumerate(self.moves, 1):
            weight, relief = self._effects[move]
            slack += relief - weight
            if not self.bounds.holds(slack):
                return moves
        return None

    def first_overflow(self) -> int | None:
        """The shortest prefix after which the stock fits on the tracks in no way."""
        stocks = self.stocks
        peaks = [moves for moves, move in enumerate(self.moves, 1) if not move.out]
        fitting: deque[Counts] = deque(maxlen=50)
        overflow = None
        for moves in sorted(peaks, key=lambda moves: -sum(map(mul, stocks[moves], self.bounds.sizes))):
            self.effort.step()
            if (overflow and moves > overflow) or any(all(map(le, stocks[moves], fit)) for fit in fitting):
                continue
            if self.fits(stocks[moves], tuple(self.lengths)):
                fitting.append(stocks[moves])
            else:
                overflow = moves
        return overflow

    def fits(self, counts: Counts, rooms: tuple[int, ...]) -> bool:
        fits = self._fits.get((counts, rooms))
        if fits is None:
            if len(self._fits) > MOST_REMEMBERED_PACKINGS:
                self._fits.clear()
            fits = self._fits[counts, rooms] = pack(self.bounds, counts, rooms, self.effort) is not None
        return fits

    def _pool_fits(self, pool: Counts, stacks: tuple[Stack, ...]) -> bool:
        return self.fits(pool, tuple(sorted([stack.spare for stack in stacks if stack.spare])))

    def _place_pool(self, pool: Counts, stacks: tuple[Stack, ...]) -> list[list[int]] | None:
        return pack(self.bounds, pool, [stack.spare for stack in stacks], self.effort)

    def _root(self, unordered: bool) -> State | None:
        loose = loose_counts(self.depot)
        pool = loose if any(loose) else ()
        stacks = []
        for track, length in zip(self.depot.tracks, self.lengths):
            room = length - sum(self.bounds.sizes[kind] for kind in track.start)
            if room < 0:
                return None
            access = Access.ANYWHERE if unordered else Access(track.two_ended)
            stacks.append(self._stacks.get(access, room, (*track.start, GAP), room if pool else 0))
        if pool and not self._pool_fits(pool, tuple(stacks)):
            return None
        return State(tuple(stacks), sum(stack.value for stack in stacks), 0.0, pool, None)

    def _effect(self, move: Shunt) -> tuple[Vector, Vector]:
        """The weight that a move adds to the stock, and the relief that it brings: tolls, or the pairs it may make."""
        bounds = self.bounds
        weight = sum(bounds.weights[kind] for kind in move.types)
        if move.out:
            return -weight, sum(bounds.tolls[kind] for kind in move.types) - bounds.neighbours(move.types)
        either = any(track.two_ended for track in self.depot.tracks)
        made = (one for kind in move.types for pair, one in bounds.pairs.items() if kind in pair[: 1 + either])
        return weight, sum(made)

    def _look_ahead(self) -> None:
        """Table, from the last move backwards, the most that any later move asks of each bound."""
        bounds = self.bounds
        need = weight = bounds.weigh(self.stocks[len(self.moves)])
        self._allowed = [bounds.signs - need]
        for move in reversed(self.moves):
            gain, relief = self._effects[move]
            weight -= gain
            need = bounds.maximum(need - relief, weight)
            self._allowed.append(bounds.signs - need)
        self._allowed.reverse()
        self.tail = len(self.moves)
        while self.tail and not self.moves[self.tail - 1].out and len(self.moves[self.tail - 1].types) == 1:
            self.tail -= 1
        self.likeness = Likeness(self.moves, bounds)

    def _parking(self, state: State) -> Parking:
        steps = list(_unwind(state.trail))[::-1]
        loose = self._place_pool(state.pool, state.stacks) if state.pool else [[] for _ in state.stacks]
        assert loose is not None
        for track, step in reversed(steps):
            if step.drawn:
                loose[track] = [*loose[track], *step.drawn[::-1]] if step.end == "A" else [*step.drawn, *loose[track]]
        start = tuple((*track.start, *units) for track, units in zip(self.depot.tracks, loose))
        return Parking(start, tuple((track, step.end) for track, step in steps))


def _unwind(trail: Trail) -> Iterator[tuple[int, Step]]:
    while trail:
        trail, track, step = trail
        yield track, step
