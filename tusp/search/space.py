"""The states of a depot after each move, which the dive and the beam walk through."""

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from itertools import pairwise
from operator import le, mul

from tusp.depot import Contents, Depot, Parking, Place, Preferences
from tusp.measure import Counts, loose_counts, stocks, whole_lengths
from tusp.search.bounds import PROHIBITIVE, UNIT, Vector
from tusp.search.effort import Effort
from tusp.search.goals import Goals
from tusp.search.habits import Habits
from tusp.search.likeness import Likeness
from tusp.search.packing import pack
from tusp.search.stacks import GAP, Access, Stacks, Step, Train, stacks_for
from tusp.search.state import Option, State, Trail

MOST_REMEMBERED_PACKINGS = 200_000
MARGINS = (UNIT // 4, UNIT // 2, UNIT, 2 * UNIT)


class Space:
    """`root` is None if the start breaks a rule. With `unordered`, no unit blocks another.

    `ending` gives the contents that each track must end with, and needs a depot without loose units. A `seed` other
    than 0 asks for another parking than the first that comes to hand.
    """

    def __init__(
        self,
        depot: Depot,
        effort: Effort,
        unordered: bool = False,
        prefer: Preferences | None = None,
        ending: Contents | None = None,
        seed: int = 0,
    ) -> None:
        self.seed = seed
        self.depot, self.moves, self.effort, self.unordered = depot, depot.moves, effort, unordered
        self.trains: list[Train] = [(move.out, move.types) for move in depot.moves]
        self.stocks = list(stocks(depot))
        sizes, lengths = whole_lengths(depot)
        self.stacks = self._shared_stacks(sizes, lengths)
        self.bounds = self.stacks.bounds
        self.lengths = [self.bounds.knapsack().usable(length) for length in lengths]
        typed = any(track.types is not None for track in depot.tracks)
        self.admitted = [track.types for track in depot.tracks] if typed else []
        self._fits: dict[tuple[Counts, tuple[int, ...]], bool] = {}
        self._margins = [self.bounds.ones * margin for margin in MARGINS]
        self._effects = {train: self._effect(train) for train in set(self.trains)}
        self.habits = Habits(self.stacks, self.trains, prefer) if prefer and any(prefer) else None
        self._look_ahead(ending)
        self.root = self._root()
        self.reached = 0

    def prefix(self, moves: int) -> "Space":
        """The same depot with fewer moves."""
        shorter = copy(self)
        shorter.moves, shorter.reached = self.moves[:moves], 0
        shorter._look_ahead(None)
        return shorter

    def options(self, state: State, move: int) -> list[Option]:
        """The ways to make a move that break no bound, ranked by clutter and by how many bounds they leave tight."""
        train, signs = self.trains[move], self.bounds.signs
        first, second, third, fourth = self._margins
        base, clutter = state.value + self._allowed[move + 1], state.clutter
        options: list[Option] = []
        for track, stack in enumerate(state.stacks):
            steps = stack.steps.get(train)
            for step in self.stacks.steps(stack, train) if steps is None else steps:
                slack = base + step[1]
                if slack & signs == signs:
                    ease = (
                        ((slack - first) & signs).bit_count()
                        + ((slack - second) & signs).bit_count()
                        + ((slack - third) & signs).bit_count()
                        + ((slack - fourth) & signs).bit_count()
                    )
                    options.append((clutter + step[2] - ease, track, step, state))
        if self.habits or self.goals.is_one_sided:
            options += self._mirror_images(options, move)
        if self.goals.apart[move]:
            options = self.goals.sift(options, move)
        return self.habits.charge(options, move) if self.habits else options

    def take(self, option: Option, moves: int) -> State | None:
        """The state after an option, which is the last of `moves`; None if the loose units no longer fit."""
        _, track, step, (before, value, clutter, pool, trail) = option
        stacks = (*before[:track], step.stack, *before[track + 1 :])
        value += step.value
        cleared = self.goals.cleared.get(moves)
        if pool and (cleared or step.stack.spare != before[track].spare):
            if step.drawn:
                pool = tuple(count - step.drawn.count(kind) for kind, count in enumerate(pool))
                if min(pool) < 0:
                    return None
            if not any(pool):
                pool, cleared = (), set(range(len(stacks)))
            if cleared:
                stacks = tuple(self.stacks.closed(stack) if n in cleared else stack for n, stack in enumerate(stacks))
                value = sum(stack.value for stack in stacks)
            if pool and not self._pool_fits(pool, self.goals.spares(stacks, moves)):
                return None
        state = State(stacks, value, clutter + step.clutter, pool, (trail, track, step))
        if moves > self.reached:
            self.reached = moves
        return state

    def key(self, state: State, moves: int) -> Hashable:
        """Equal for two states only if both or neither can be completed."""
        return self.likeness.key(state.stacks, state.pool, moves, self.goals.apart[moves])

    def is_last(self, state: State, moves: int) -> bool:
        """Whether `finish` can settle the rest: nothing, or only arrivals, which is bin packing."""
        return moves >= self.tail and (not state.pool or moves == len(self.moves))

    def finish(self, state: State, moves: int) -> Parking | None:
        """The whole parking from a state that `is_last`; None if the last arrivals do not fit."""
        arriving = tuple(last - now for last, now in zip(self.stocks[len(self.moves)], self.stocks[moves]))
        loads = pack(self.bounds, arriving, [stack.room for stack in state.stacks], self.effort, self.admitted)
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
        for moves, train in enumerate(self.trains[: len(self.moves)], 1):
            weight, relief = self._effects[train]
            slack += relief - weight
            if not self.bounds.holds(slack):
                return moves
        return None

    def first_overflow(self) -> int | None:
        """The shortest prefix after which the stock fits on the tracks in no way."""
        stocks, vacant = self.stocks, self.goals.vacant
        peaks = {moves for moves, move in enumerate(self.moves, 1) if not move.out}
        peaks.update(moves for moves in self.goals.cleared if moves)
        fitting: deque[tuple[Counts, frozenset[int]]] = deque(maxlen=50)
        overflow = None
        for moves in sorted(peaks, key=lambda moves: (-sum(map(mul, stocks[moves], self.bounds.sizes)), moves)):
            self.effort.step()
            stock, empty = stocks[moves], vacant.get(moves, frozenset())
            if (overflow and moves > overflow) or any(
                empty <= off and all(map(le, stock, fit)) for fit, off in fitting
            ):
                continue
            if self.fits(stock, [0 if track in empty else length for track, length in enumerate(self.lengths)]):
                fitting.append((stock, empty))
            else:
                overflow = moves
        return overflow

    def fits(self, counts: Counts, rooms: Sequence[int]) -> bool:
        """Whether these units fit in this much room on each track."""
        # Where all tracks admit all types, it does not matter which has which room.
        rooms = tuple(rooms if self.admitted else sorted(filter(None, rooms)))
        fits = self._fits.get((counts, rooms))
        if fits is None:
            if len(self._fits) > MOST_REMEMBERED_PACKINGS:
                self._fits.clear()
            fits = self._fits[counts, rooms] = pack(self.bounds, counts, rooms, self.effort, self.admitted) is not None
        return fits

    def _pool_fits(self, pool: Counts, spares: Sequence[int]) -> bool:
        return self.fits(pool, spares)

    def _place_pool(self, pool: Counts, spares: Sequence[int]) -> list[list[int]] | None:
        return pack(self.bounds, pool, spares, self.effort, self.admitted)

    def _shared_stacks(self, sizes: tuple[int, ...], lengths: tuple[int, ...]) -> Stacks:
        units = sum(self.stocks[0]) + sum(len(kinds) for _, kinds in self.trains)
        largest = PROHIBITIVE * (units + sum(lengths) // min(sizes) + 2)
        width = max(20, largest.bit_length() + 2)
        leaving = {kinds for out, kinds in self.trains if out and not self.unordered}
        pairs = {(ahead, behind) for kinds in leaving for ahead, behind in pairwise(kinds) if ahead != behind}
        every = frozenset(range(len(sizes)))
        barred = {every - track.types for track in self.depot.tracks if track.types is not None} - {frozenset()}
        groups = tuple(sorted(barred, key=sorted))
        return stacks_for(sizes, max(lengths, default=0), width, tuple(sorted(pairs)), groups)

    def _root(self) -> State | None:
        loose = loose_counts(self.depot)
        pool = loose if any(loose) else ()
        cleared = self.goals.cleared.get(0, ())
        stacks = []
        for index, (track, length) in enumerate(zip(self.depot.tracks, self.lengths)):
            room = length - sum(self.bounds.sizes[kind] for kind in track.start)
            if room < 0 or not track.admits(track.start) or (track.start and index in cleared):
                return None
            shape = self.stacks.shape(Access.ANYWHERE if self.unordered else Access(track.two_ended), track.types)
            spare = room if pool and index not in cleared else 0
            stacks.append(self.stacks.get(shape, room, (*track.start, GAP), spare))
        if pool and not self._pool_fits(pool, [stack.spare for stack in stacks]):
            return None
        return State(tuple(stacks), sum(stack.value for stack in stacks), 0.0, pool, None)

    def _mirror_images(self, options: list[Option], move: int) -> list[Option]:
        """The steps at end B that symmetric stacks leave out, where a goal or a preference tells the ends apart."""
        wanted = self.habits and self.habits.prefer[move]
        return [
            (rank, track, self.stacks.mirrored(step), state)
            for rank, track, step, state in options
            if (self.goals.is_one_sided or wanted == (track, "B")) and state.stacks[track].is_symmetric
        ]

    def _effect(self, train: Train) -> tuple[Vector, Vector]:
        """The weight that a move adds to the stock, and the relief that it brings: tolls, or the pairs it may make."""
        bounds, (out, kinds) = self.bounds, train
        weight = sum(bounds.weights[kind] for kind in kinds)
        if out:
            return -weight, sum(bounds.tolls[kind] for kind in kinds) - bounds.neighbours(kinds)
        either = any(track.two_ended for track in self.depot.tracks)
        made = (one for kind in kinds for pair, one in bounds.pairs.items() if kind in pair[: 1 + either])
        return weight, sum(made)

    def _look_ahead(self, ending: Contents | None) -> None:
        """Table, from the last move backwards, the most that any later move asks of each bound."""
        bounds = self.bounds
        need = weight = bounds.weigh(self.stocks[len(self.moves)])
        self._allowed = [bounds.signs - need]
        for train in reversed(self.trains[: len(self.moves)]):
            gain, relief = self._effects[train]
            weight -= gain
            need = bounds.maximum(need - relief, weight)
            self._allowed.append(bounds.signs - need)
        self._allowed.reverse()
        self.goals = Goals(self.depot.prefix(len(self.moves)), bounds.sizes, ending, self.unordered)
        self.tail = len(self.moves)
        while self.tail and self._is_mere_packing(self.tail - 1):
            self.tail -= 1
        self.likeness = Likeness(self.moves, bounds)

    def _is_mere_packing(self, move: int) -> bool:
        out, kinds = self.trains[move]
        return not out and len(kinds) == 1 and not self.goals.apart[move] and not self.habits

    def _parking(self, state: State) -> Parking:
        steps = list(_unwind(state.trail))[::-1]
        spares = [stack.spare for stack in state.stacks]
        loose = self._place_pool(state.pool, spares) if state.pool else [[] for _ in spares]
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
