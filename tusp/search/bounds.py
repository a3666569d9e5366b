"""Inequalities that look ahead from any state of a depot.

Give each type a weight w, of either sign, and a toll λ ≥ 0. From now to any later move, each track keeps some of its
units, loses the others, and gains at most the heaviest fill of the room that leaves. No more units are lost than
depart. So for every later move τ

    w · stock(τ) - λ · departures(now, τ)  ≤  Σ over tracks of max over what can be kept of
                                              w · kept + heaviest fill - λ · lost.

Weights that follow length give packing bounds. A weight of -1 on one type, with a toll on the others, gives digging
bounds. The right side is a sum over tracks and the left depends on the moves alone, so both are tabled.

A whole train that leaves with type u ahead of type v needs two such neighbours on one track. They stand there now, or
an arrival makes them, one pair at most. That gives one more inequality for each such pair of types.

A vector with one value per inequality is held in one integer, a field for each, so that all of them are added or
compared in a single operation.
"""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise

Vector = int
Pair = tuple[int, int]
Types = frozenset[int] | None
"""The types that a track admits; None for all."""
Inequality = tuple[tuple[int, ...], tuple[int, ...]]

UNIT = 12
PROHIBITIVE = 20 * UNIT
MOST_FILLS = 3000
MOST_MEASURES = 8
MOST_PAIRED = 20
MOST_DUG_FOR = 60


def _packing_weights(sizes: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Lengths rounded to coarse measures, which is how room is lost, and to one fine measure."""
    distinct = sorted(set(sizes))[-MOST_MEASURES:]
    for measure in distinct:
        for parts in (1, 2) if len(distinct) > 2 else (1,):
            coarse = [size * parts // measure for size in sizes]
            if max(coarse) <= 8:
                yield tuple(UNIT * weight // math.gcd(*coarse) for weight in coarse)
    yield (UNIT,) * len(sizes)
    if len(distinct) > 2 or distinct[-1] % distinct[0]:
        yield tuple(8 * UNIT * size // distinct[-1] for size in sizes)


def _inequalities(sizes: tuple[int, ...], barred: tuple[frozenset[int], ...]) -> Iterator[Inequality]:
    kinds = range(len(sizes))

    def on(chosen: int, value: int, others: int = 0) -> tuple[int, ...]:
        return tuple(value if kind == chosen else others for kind in kinds)

    for weights in _packing_weights(sizes):
        for toll in (1, UNIT // 4, UNIT // 2, UNIT, PROHIBITIVE):
            yield weights, (toll,) * len(sizes)
        for kind in kinds if len(sizes) <= 4 else ():
            for toll in (UNIT // 2, UNIT):
                yield weights, on(kind, toll)
    for group in barred:
        # These types compete for the tracks that admit them, whatever room the others leave.
        for weights in _packing_weights(tuple(sizes[kind] for kind in sorted(group))):
            weight_of = dict(zip(sorted(group), weights))
            for toll in (1, UNIT):
                yield tuple(weight_of.get(kind, 0) for kind in kinds), (toll,) * len(sizes)
    for kind in kinds[:MOST_DUG_FOR]:
        for toll in (UNIT // 4, UNIT // 2, UNIT, 2 * UNIT, PROHIBITIVE):
            yield on(kind, -UNIT), on(kind, 0, toll)
        for other in kinds if 2 < len(sizes) <= MOST_PAIRED else ():
            if other != kind:
                yield on(kind, -UNIT), on(other, UNIT)
                yield on(kind, -UNIT), on(other, PROHIBITIVE)


class Bounds:
    """The inequalities for these unit sizes, in fields of `width` bits, on tracks up to `longest`.

    `pairs` are the neighbours that whole trains need, and `barred` the groups of types that some track does not admit.
    """

    def __init__(
        self,
        sizes: tuple[int, ...],
        longest: int,
        width: int,
        pairs: tuple[Pair, ...],
        barred: tuple[frozenset[int], ...],
    ) -> None:
        self.sizes, self.longest = sizes, longest
        self._width = width
        self.rows = rows = list(dict.fromkeys(_inequalities(sizes, barred)))
        self.pairs = {pair: UNIT << (width * field) for field, pair in enumerate(pairs, len(rows))}
        self.ones = self.vector([1] * (len(rows) + len(pairs)))
        self.signs = self.ones << (width - 1)
        self.weights = [self.vector(weights[kind] for weights, _ in rows) for kind in range(len(sizes))]
        self.tolls = [self.vector(tolls[kind] for _, tolls in rows) for kind in range(len(sizes))]
        self._knapsacks: dict[Types, Knapsack] = {}

    def holds(self, slack: Vector) -> bool:
        """Whether no field is negative."""
        return (slack + self.signs) & self.signs == self.signs

    def maximum(self, first: Vector, second: Vector) -> Vector:
        """The larger value in each field."""
        excess = first - second + self.signs
        ahead = excess & self.signs
        return second + (excess & (ahead - (ahead >> (self._width - 1))))

    def weigh(self, counts: Iterable[int]) -> Vector:
        """The weight of so many units of each type."""
        return sum(count * weight for count, weight in zip(counts, self.weights))

    def neighbours(self, units: tuple[int, ...]) -> Vector:
        """The pairs that these units form when they leave in this order."""
        return sum(self.pairs.get(pair, 0) for pair in pairwise(units))

    def knapsack(self, types: Types = None) -> "Knapsack":
        """What room is worth on a track that admits these types."""
        if types not in self._knapsacks:
            self._knapsacks[types] = Knapsack(self, types)
        return self._knapsacks[types]

    def vector(self, values: Iterable[int]) -> Vector:
        """One value for each inequality, as one integer."""
        return sum(value << (self._width * field) for field, value in enumerate(values))


class Knapsack:
    """The best that units of some types can make of each amount of room."""

    def __init__(self, bounds: Bounds, types: Types) -> None:
        self._bounds = bounds
        self._kinds = [kind for kind in range(len(bounds.sizes)) if types is None or kind in types]
        self._heaviest: dict[int, Vector] = {}
        self._tabled_to = self._table_fills()
        self._fills = list(self._heaviest)

    def usable(self, room: int) -> int:
        """The room without the part that no choice of units can fill."""
        return self._fills[bisect_right(self._fills, room) - 1] if room <= self._tabled_to else room

    def heaviest(self, room: int) -> Vector:
        """At least the weight of any units that fit in this room."""
        room = self.usable(room)
        if room not in self._heaviest:
            # Past the table, units may be cut to fit.
            sizes = self._bounds.sizes
            self._heaviest[room] = self._bounds.vector(
                max([0, *(weights[kind] * room // sizes[kind] for kind in self._kinds)])
                for weights, _ in self._bounds.rows
            )
        return self._heaviest[room]

    def _table_fills(self) -> int:
        """Solve the knapsack for each length that units add up to, shortest first; return how far that went."""
        bounds = self._bounds
        waiting, best, heaviest = [0], {0: 0}, 0
        while waiting:
            if len(self._heaviest) == MOST_FILLS:
                return waiting[0] - 1
            fill = heapq.heappop(waiting)
            self._heaviest[fill] = heaviest = bounds.maximum(heaviest, best.pop(fill))
            for kind in self._kinds:
                fuller, heavier = fill + bounds.sizes[kind], heaviest + bounds.weights[kind]
                if fuller in best:
                    best[fuller] = bounds.maximum(best[fuller], heavier)
                elif fuller <= bounds.longest:
                    best[fuller] = heavier
                    heapq.heappush(waiting, fuller)
        return bounds.longest
