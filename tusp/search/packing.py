"""Whether units fit on tracks at all, order aside: bin packing by bin completion."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise
from operator import mul, sub

from tusp.measure import Counts
from tusp.search.bounds import UNIT, Bounds, Vector
from tusp.search.effort import Effort

SORTED_AT_ONCE = 500


def pack(bounds: Bounds, counts: Counts, rooms: Sequence[int], effort: Effort) -> list[list[int]] | None:
    """The types to put in each room, or None if these units cannot all fit."""
    sizes = bounds.sizes
    waiting: dict[int, list[int]] = {}
    for kind in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
        if counts[kind]:
            waiting.setdefault(sizes[kind], []).extend([kind] * counts[kind])
    loads = _first_fit(waiting, list(rooms))
    if loads is not None:
        return loads
    order = sorted(range(len(rooms)), key=rooms.__getitem__)
    patterns = _Completion(bounds, waiting, [bounds.usable(rooms[index]) for index in order], effort).run()
    if patterns is None:
        return None
    loads = [[] for _ in rooms]
    for index, pattern in zip(order, patterns):
        loads[index] = [units.pop() for units, count in zip(waiting.values(), pattern) for _ in range(count)]
    return loads


def _first_fit(waiting: dict[int, list[int]], rooms: list[int]) -> list[list[int]] | None:
    loads: list[list[int]] = [[] for _ in rooms]
    for size, units in waiting.items():
        placed = 0
        for index, room in enumerate(rooms):
            if room >= size:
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

    def __init__(self, bounds: Bounds, waiting: dict[int, list[int]], rooms: list[int], effort: Effort) -> None:
        self.bounds, self.rooms, self.effort = bounds, rooms, effort
        self.sizes = tuple(waiting)
        self.counts = tuple(map(len, waiting.values()))
        # Packing weights depend on size alone, and the negative digging weights cannot make a bound fail here.
        self.weights = [bounds.weights[units[0]] for units in waiting.values()]
        self.room_from = [*accumulate(reversed(rooms), initial=0)][::-1]
        self.weight_from = [*accumulate(map(bounds.heaviest, reversed(rooms)), initial=0)][::-1]

    def run(self) -> list[Counts] | None:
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
        fills = self._fills(counts, self.rooms[index], spare)
        while some := list(islice(fills, SORTED_AT_ONCE)):
            ranked = []
            for waste, left in some:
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
