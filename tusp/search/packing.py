"""Whether units fit on tracks at all, order aside: bin packing by bin completion."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise
from operator import add, mul, sub

from tusp.measure import Counts
from tusp.search.bounds import UNIT, Bounds, Types, Vector
from tusp.search.effort import Effort

SORTED_AT_ONCE = 500


def pack(
    bounds: Bounds, counts: Counts, rooms: Sequence[int], effort: Effort, admitted: Sequence[Types] = ()
) -> list[list[int]] | None:
    """The types to put in each room, or None if these units cannot all fit. `admitted` lists each room's types."""
    lists = [types for types in dict.fromkeys(admitted) if types is not None]
    admitted = admitted or [None] * len(rooms)
    # Types of one size that the same rooms admit are alike here.
    alike: dict[tuple[int | bool, ...], list[int]] = {}
    for kind in sorted(range(len(counts)), key=bounds.sizes.__getitem__, reverse=True):
        if counts[kind]:
            alike.setdefault((bounds.sizes[kind], *(kind in types for types in lists)), []).extend(
                [kind] * counts[kind]
            )
    groups = list(alike.values())
    # The choosiest rooms are filled first, as the others can take what is left.
    choice = [len(counts) if types is None else len(types) for types in admitted]
    loads = _first_fit(bounds, groups, list(rooms), admitted, sorted(range(len(rooms)), key=choice.__getitem__))
    if loads is not None:
        return loads
    order = sorted(range(len(rooms)), key=lambda index: (choice[index], rooms[index]))
    patterns = _Completion(bounds, groups, [(rooms[index], admitted[index]) for index in order], effort).run()
    if patterns is None:
        return None
    loads = [[] for _ in rooms]
    for index, pattern in zip(order, patterns):
        loads[index] = [units.pop() for units, count in zip(groups, pattern) for _ in range(count)]
    return loads


def _first_fit(
    bounds: Bounds, groups: list[list[int]], rooms: list[int], admitted: Sequence[Types], order: list[int]
) -> list[list[int]] | None:
    loads: list[list[int]] = [[] for _ in rooms]
    for units in groups:
        placed, size = 0, bounds.sizes[units[0]]
        for index in order:
            room, types = rooms[index], admitted[index]
            if room >= size and (types is None or units[0] in types):
                taken = units[placed : placed + room // size]
                loads[index] += taken
                rooms[index] -= size * len(taken)
                placed += len(taken)
                if placed == len(units):
                    break
        else:
            return None
    return loads


class _Completion:
    """Fills one room after another, each so that nothing left over fits, and remembers the leftovers that failed."""

    def __init__(self, bounds: Bounds, groups: list[list[int]], rooms: list[tuple[int, Types]], effort: Effort) -> None:
        self.bounds, self.effort = bounds, effort
        # A group's first type stands for all of it, as exchanging them changes no packing.
        kinds = [units[0] for units in groups]
        self.sizes = tuple(bounds.sizes[kind] for kind in kinds)
        self.weights = [bounds.weights[kind] for kind in kinds]
        self.counts = tuple(map(len, groups))
        self.admits = [[types is None or kind in types for kind in kinds] for _, types in rooms]
        self.rooms = [bounds.knapsack(types).usable(room) for room, types in rooms]
        heaviest = [bounds.knapsack(types).heaviest(room) for room, types in rooms]
        self.room_from = [*accumulate(reversed(self.rooms), initial=0)][::-1]
        self.weight_from = [*accumulate(reversed(heaviest), initial=0)][::-1]

    def run(self) -> list[Counts] | None:
        """How many of each group go in each room, up to the last room that is needed."""
        if not self.rooms or not self.bounds.holds(self._slack(0, self.counts)):
            return None
        failed: set[tuple[int, Counts]] = set()
        path = [(self.counts, self._leftovers(0, self.counts))]
        while path:
            left = next(path[-1][1], None)
            if left is None:
                failed.add((len(path) - 1, path.pop()[0]))
            elif not any(left):
                stages = [counts for counts, _ in path] + [left]
                return [tuple(map(sub, before, after)) for before, after in pairwise(stages)]
            elif len(path) < len(self.rooms) and (len(path), left) not in failed:
                path.append((left, self._leftovers(len(path), left)))
        return None

    def _slack(self, index: int, counts: Counts) -> Vector:
        return self.weight_from[index] - sum(map(mul, counts, self.weights))

    def _leftovers(self, index: int, counts: Counts) -> Iterator[Counts]:
        """What can remain after this room is filled, the least wasteful and the least tight first."""
        signs, margin = self.bounds.signs, self.bounds.signs - UNIT * self.bounds.ones
        spare = self.room_from[index] - sum(map(mul, counts, self.sizes))
        welcome = tuple(map(mul, counts, self.admits[index]))
        barred = tuple(map(sub, counts, welcome))
        fills = self._fills(welcome, self.rooms[index], spare)
        while some := list(islice(fills, SORTED_AT_ONCE)):
            ranked = []
            for waste, left in some:
                left = tuple(map(add, left, barred))
                slack = self._slack(index + 1, left)
                if self.bounds.holds(slack):
                    ranked.append((waste * 8 // self.sizes[-1], -((slack + margin) & signs).bit_count(), left))
            yield from (left for _, _, left in sorted(ranked))

    def _fills(self, counts: Counts, room: int, spare: int) -> Iterator[tuple[int, Counts]]:
        sizes = self.sizes
        length_from = [*accumulate(map(mul, reversed(counts), reversed(sizes)), initial=0)][::-1]
        partial: list[tuple[int, int, Counts]] = [(room, spare, ())]
        while partial:
            self.effort.step()
            room, most_waste, left = partial.pop()
            kind = len(left)
            if room - length_from[kind] > most_waste:
                continue
            if kind == len(sizes):
                yield room, left
                continue
            size, count = sizes[kind], counts[kind]
            most = min(count, room // size)
            for taken in range(most if kind == len(sizes) - 1 else 0, most + 1):
                waste = most_waste if taken == count else min(most_waste, size - 1)
                partial.append((room - taken * size, waste, (*left, count - taken)))
