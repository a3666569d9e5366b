"""A parking that shunters like: coupled units stay together, types keep to their own tracks, few tracks are used."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import le
from typing import TYPE_CHECKING, NamedTuple

from tusp.depot import Depot, Parking, Place
from tusp.measure import Counts, with_present_types
from tusp.search.beam import Beam
from tusp.search.effort import Effort, Exhausted
from tusp.search.space import Space
from tusp.search.stacks import Step, Train
from tusp.search.state import Option, State, charged
from tusp.tidy.homes import EMPTY, SHARED, Layout, layout_of, pack_at_home, tighter_layouts

if TYPE_CHECKING:
    from milp.budget import Budget

STEPS = 800
SPLITTING, SHARING = 40.0, 3.0

Groups = Sequence[Sequence[int]]


class Untidiness(NamedTuple):
    """Trains that use more than one track or end, tracks that ever see two types, and tracks that ever see a unit."""

    split_trains: int
    mixed_tracks: int
    tracks_used: int


def untidiness(depot: Depot, parking: Parking, coupled: Groups = ()) -> Untidiness:
    layout = _layout(depot, parking)
    split = sum(len({parking.places[move] for move in train}) > 1 for train in coupled)
    return Untidiness(split, layout.count(SHARED), len(layout) - layout.count(EMPTY))


def tidy(depot: Depot, parking: Parking, coupled: Groups, budget: "Budget", steps: int = STEPS) -> Parking:
    """A parking that is no worse on any count of `untidiness`. `coupled` lists the moves of each train.

    It stops after about `steps` states, or after a few passes over a longer sequence of moves. A depot that
    repeats is left as it is.
    """
    present, kinds = with_present_types(depot)
    if not kinds or depot.repeats:
        return parking
    parking = parking.renumbered({kind: number for number, kind in enumerate(kinds)})
    return _tidy(present, parking, coupled, Effort(budget), max(steps, 5 * len(depot.moves))).renumbered(kinds)


def _tidy(depot: Depot, parking: Parking, coupled: Groups, effort: Effort, steps: int) -> Parking:
    best = parking
    first = least = untidiness(depot, parking, coupled)
    effort.allow(steps)
    with suppress(Exhausted):
        for layout in _layouts(Space(depot, effort), _layout(depot, parking)):
            if layout.count(SHARED) + len(layout) - layout.count(EMPTY) >= sum(least):
                continue
            found = _park(depot, layout, coupled, effort)
            counts = untidiness(depot, found, coupled) if found else least
            if found and all(map(le, counts, first)) and (sum(counts), counts) < (sum(least), least):
                best, least = found, counts
    return best


def _layout(depot: Depot, parking: Parking) -> Layout:
    visitors = [set(units) for units in parking.start]
    for move, (track, _) in zip(depot.moves, parking.places):
        visitors[track].update(move.types)
    return layout_of(visitors)


def _layouts(space: Space, current: Layout) -> list[Layout]:
    """The present layout, which is known to be possible, then tighter ones."""
    return list(dict.fromkeys([current, *tighter_layouts(space, current)]))


def _park(depot: Depot, layout: Layout, coupled: Groups, effort: Effort) -> Parking | None:
    tracks = tuple(track._replace(length=0) if home == EMPTY else track for track, home in zip(depot.tracks, layout))
    space = _TidySpace(replace(depot, tracks=tracks), effort, layout, coupled)
    if space.root is None:
        return None
    beam = Beam(space, narrowest=2)
    beam.run(4 * len(depot.moves) + 40)
    return beam.parking


class _TidySpace(Space):
    """Keeps to a layout, and charges for each train that it splits."""

    def __init__(self, depot: Depot, effort: Effort, layout: Layout, coupled: Groups) -> None:
        self._layout = layout
        self._trains = dict(_trains(depot, coupled))
        super().__init__(depot, effort)
        self.tail = len(depot.moves)

    def options(self, state: State, move: int) -> list[Option]:
        shunt, options = self.trains[move], []
        back, train = self._trains.get(move, (0, None))
        ahead = _place(state, back) if back else None
        for rank, track, step, _ in super().options(state, move):
            if self._admits(track, shunt):
                charge = SHARING * (self._layout[track] == SHARED) * (-1 if shunt[0] else 1)
                if ahead == (track, "B") and state.stacks[track].is_symmetric:
                    step = self.stacks.mirrored(step)
                if ahead != (track, step.end) if ahead else train and not self._can_follow(state, track, step, train):
                    charge += SPLITTING
                options.append(charged((rank, track, step, state), charge))
        return options

    def key(self, state: State, moves: int) -> Hashable:
        return state.stacks, state.pool

    def _admits(self, track: int, train: Train) -> bool:
        home, (_, kinds) = self._layout[track], train
        return home == SHARED or kinds.count(home) == len(kinds)

    def _can_follow(self, state: State, track: int, first: Step, train: Train) -> bool:
        """Whether the whole train could go where its first unit does."""
        steps = self.stacks.steps(state.stacks[track], train)
        return self._admits(track, train) and any(step.end == first.end for step in steps)

    def _pool_fits(self, pool: Counts, spares: Sequence[int]) -> bool:
        return self._place_pool(pool, spares) is not None

    def _place_pool(self, pool: Counts, spares: Sequence[int]) -> list[list[int]] | None:
        return pack_at_home(self, self._layout, pool, spares)


def _place(state: State, back: int) -> Place | None:
    """Where the move was made that is this many back."""
    trail = state.trail
    for _ in range(back - 1):
        trail = trail and trail[0]
    return (trail[1], trail[2].end) if trail else None


def _trains(depot: Depot, coupled: Groups) -> Iterator[tuple[int, tuple[int, Train]]]:
    """For each move of a train: how many moves back the previous one is (0 for the first), and the train as a whole."""
    for train in map(sorted, coupled):
        if len(train) > 1:
            whole = (depot.moves[train[0]].out, tuple(kind for move in train for kind in depot.moves[move].types))
            yield from ((move, (move - previous, whole)) for previous, move in zip(train[:1] + train, train))
