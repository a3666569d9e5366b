"""A Lagrangian relaxation for depots that resist the plain search: each track plans alone, and is paid for its moves.

Put a price π on each move and on each loose type, and drop the rule that exactly one track makes each move. A dynamic
program over a track's contents then gives Z, the sum of exp(earnings) over all that the track could do. The function

    Σ over tracks of log Z  -  Σ π

is convex, and least where each move is made once on average. There, log Z from a state onwards estimates in how many
ways the state can be completed, which guides a beam. And if, at any prices, the tracks' best earnings on a prefix add
up to less than its prices, then no parking makes all of its moves.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tusp.depot import End, Shunt
from tusp.measure import loose_counts
from tusp.search.space import Space

Array = NDArray[Any]

MOST_CONTENTS = 150_000
MOST_CELLS = 10_000_000
CELLS_PER_STEP = 1000


def count_contents(space: Space) -> int | None:
    """How many different things the tracks can hold; None if a table of them at every move would be too large."""
    most = min(MOST_CONTENTS, MOST_CELLS // (len(space.moves) + 1))
    total, loads = len(space.lengths), {0: 1}
    while loads and total <= most:
        longer: dict[int, int] = {}
        for load, ways in loads.items():
            for size in space.bounds.sizes:
                if tracks := sum(load + size <= length for length in space.lengths):
                    longer[load + size] = longer.get(load + size, 0) + ways
                    total += ways * tracks
        loads = longer
    return total if total <= most else None


class Relaxation:
    """Numbers all contents of all tracks. A vector of prices has one for each move, then one for each type."""

    def __init__(self, space: Space) -> None:
        self.space, self.moves = space, space.moves
        loads, self.contents = zip(*sorted(_all_contents(space.bounds.sizes, max(space.lengths))))
        self._number = {units: number for number, units in enumerate(self.contents)}
        self._counts = [bisect_right(loads, length) for length in space.lengths]
        self.firsts = np.cumsum([0, *self._counts[:-1]])
        self.size = sum(self._counts)
        self.loose = np.array(loose_counts(space.depot))
        self.wanted = np.concatenate([np.ones(len(self.moves)), self.loose])
        self.starts = [self._starts(track) for track in range(len(space.lengths))]
        self.arcs = {move: self._arcs(move) for move in set(self.moves)}
        self._steps = 1 + self.size // CELLS_PER_STEP

    def prospects(self, prices: Array) -> Array:
        """log Z from each contents, after each number of moves."""
        table = np.zeros((len(self.moves) + 1, self.size))
        for index in reversed(range(len(self.moves))):
            self.space.effort.step(self._steps)
            now, later = table[index], table[index + 1]
            now[:] = later
            for _, before, after in self.arcs[self.moves[index]]:
                now[before] = np.logaddexp(now[before], later[after] + prices[index])
        return table

    def start_chances(self, prices: Array, prospects: Array) -> Iterator[tuple[float, Array]]:
        """For each track, log Z and the chance of each of its starts."""
        for numbers, drawn in self.starts:
            weights = prospects[0, numbers] + drawn @ prices[len(self.moves) :]
            total = np.logaddexp.reduce(weights)
            yield total, np.exp(weights - total)

    def evaluate(self, prices: Array) -> tuple[float, Array]:
        """The function and its gradient: how much more often than wanted each move is made and each type drawn."""
        prospects = self.prospects(prices)
        value, made, chance = -float(prices @ self.wanted), np.zeros(len(prices)), np.zeros(self.size)
        for (numbers, drawn), (total, chances) in zip(self.starts, self.start_chances(prices, prospects)):
            value += total
            chance[numbers] = chances
            made[len(self.moves) :] += chances @ drawn
        for index, move in enumerate(self.moves):
            self.space.effort.step(self._steps)
            now, later = prospects[index], prospects[index + 1]
            arcs = self.arcs[move]
            flows = [chance[before] * np.exp(later[after] - now[before] + prices[index]) for _, before, after in arcs]
            for (_, before, after), flow in zip(arcs, flows):
                chance[before] -= flow
                chance[after] += flow
                made[index] += flow.sum()
        return value, made - self.wanted

    def refuted_prefix(self, prices: Array) -> int | None:
        """The shortest prefix that these prices prove infeasible."""
        best, for_types = np.full(self.size, -np.inf), prices[len(self.moves) :]
        for numbers, drawn in self.starts:
            best[numbers] = drawn @ for_types
        rounding = 1e-9 * (1 + np.abs(prices) @ (self.wanted + 1)) * len(self.firsts)
        owed = self.loose @ for_types - rounding
        for index, move in enumerate(self.moves):
            self.space.effort.step(self._steps)
            for after, earned in [(after, best[before] + prices[index]) for _, before, after in self.arcs[move]]:
                best[after] = np.maximum(best[after], earned)
            owed += prices[index]
            if np.maximum.reduceat(best, self.firsts).sum() < owed:
                return index + 1
        return None

    def _starts(self, track: int) -> tuple[Array, Array]:
        """The contents that a track can start with, and how many loose units of each type each takes."""
        given = self.space.depot.tracks[track].start
        numbers = [self._number[given]]
        if self.loose.any():
            numbers = [
                n for n, units in enumerate(self.contents[: self._counts[track]]) if units[: len(given)] == given
            ]
        kinds = range(len(self.loose))
        drawn = np.array([[self.contents[number][len(given) :].count(kind) for kind in kinds] for number in numbers])
        possible = (drawn <= self.loose).all(axis=1)
        return np.array(numbers)[possible] + self.firsts[track], drawn[possible]

    def _arcs(self, move: Shunt) -> list[tuple[End, Array, Array]]:
        """For each end, the contents before and after the move. A departure is an arrival in reverse."""
        train = move.types[::-1] if move.out else move.types
        arcs: list[tuple[End, Array, Array]] = []
        ends: tuple[End, End] = ("A", "B")
        for end in ends:
            tracks = [index for index, track in enumerate(self.space.depot.tracks) if end == "A" or track.two_ended]
            if tracks:
                joined = (units + train if end == "A" else train[::-1] + units for units in self.contents)
                fuller = np.array([self._number.get(units, self.size) for units in joined])
                fitting = [np.flatnonzero(fuller < self._counts[track]) for track in tracks]
                without = np.concatenate([rows + self.firsts[track] for rows, track in zip(fitting, tracks)])
                within = np.concatenate([fuller[rows] + self.firsts[track] for rows, track in zip(fitting, tracks)])
                arcs.append((end, within, without) if move.out else (end, without, within))
        return arcs


def _all_contents(sizes: tuple[int, ...], length: int) -> list[tuple[int, tuple[int, ...]]]:
    found: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    for load, units in found:
        found += [(load + size, (*units, kind)) for kind, size in enumerate(sizes) if load + size <= length]
    return found
