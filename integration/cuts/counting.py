"""Rows on how many units a depot holds and has given out. With n the stock after a move and o the units taken out
so far, both counted by type, each has the form

    w·n - b·o <= limit.

Packing (b = 0, w >= 0). The limit is the sum over tracks of the most weight that fits on the track. Valid because
every unit in stock stands on one track.

Digging (w <= 0, b >= 0, on different types). Let g count the units with a given place and d those of them that have
left. Then d >= g - n and d <= o, so w·n - b·o <= w·g + (-w - b)·d. Units leave a track only by an open end, so d is a
sum over tracks of an outer part of each starting row: a top part, and on a two-ended track a bottom part too. The
limit is w·g plus the best value of (-w - b) over those parts, track by track.

Neither argument depends on how moves are grouped, so both hold for whole trains.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from milp import Row, Vector
from rsp.flow.model import Inventory
from tusp.depot import TOLERANCE, DepotTrack

MOST_WEIGHTINGS = 300
LARGEST_WEIGHT = 7
VIOLATION = 1e-3
CUTS_PER_ROUND = 6


class CountingCut(NamedTuple):
    """The row w·n - b·o <= limit after the first `slots` slots of a depot."""

    slots: int
    stock: tuple[int, ...]
    taken: tuple[int, ...]
    limit: float

    def row(self, inventory: Inventory) -> Row:
        held = inventory.stock(self.slots, np.array(self.stock))
        taken = inventory.taken_out(self.slots, -np.array(self.taken))
        return Row(np.r_[held[0], taken[0]], np.r_[held[1], taken[1]], upper=self.limit)


class CountingRows:
    """Every weighting that is tried at one depot."""

    def __init__(self, lengths: tuple[float, ...], tracks: Sequence[DepotTrack], fleet: int) -> None:
        packing = packing_weights(lengths)
        limits = packing_limits(packing, lengths, [track.length for track in tracks], fleet)
        rows = [(w, 0 * w, limit) for w, limit in zip(packing, limits) if limit < math.inf]
        rows += digging_rows(tracks, len(lengths))
        self.stock = np.array([row[0] for row in rows]).reshape(len(rows), len(lengths))
        self.taken = np.array([row[1] for row in rows]).reshape(len(rows), len(lengths))
        self.limit = np.array([row[2] for row in rows], dtype=float)
        self.norm = np.sqrt((self.stock**2).sum(axis=1) + (self.taken**2).sum(axis=1))

    def violated(self, inventory: Inventory, point: Vector) -> list[CountingCut]:
        """The most violated rows, at most one for each slot."""
        if not len(self.limit):
            return []
        stock, taken = inventory.counts(point)
        # A slot that moves nothing repeats the row of the slot before it.
        slots = np.r_[0, 1 + np.flatnonzero(np.abs(np.diff(stock, axis=0)).sum(axis=1) > VIOLATION)]
        excess = (stock[slots] @ self.stock.T - taken[slots] @ self.taken.T - self.limit) / self.norm
        worst = excess.max(axis=1)
        broken = [n for n in np.argsort(-worst, kind="stable")[:CUTS_PER_ROUND] if worst[n] > VIOLATION]
        return [self.cut(int(slots[n]), int(excess[n].argmax())) for n in broken]

    def cut(self, slots: int, weighting: int) -> CountingCut:
        stock, taken = (tuple(side[weighting].tolist()) for side in (self.stock, self.taken))
        return CountingCut(slots, stock, taken, float(self.limit[weighting]))


@cache
def packing_weights(lengths: tuple[float, ...]) -> Vector:
    """Small weights that grow with length. Any others give weaker rows."""
    distinct = sorted(set(lengths))
    sizes = (n for n in range(LARGEST_WEIGHT, 0, -1) if math.comb(n + len(distinct), n) <= MOST_WEIGHTINGS)
    rising = itertools.combinations_with_replacement(range(next(sizes, 1) + 1), len(distinct))
    place = [distinct.index(length) for length in lengths]
    rows = [[weights[n] for n in place] for weights in rising if math.gcd(*weights) == 1]
    return np.array(rows, dtype=np.int64).reshape(len(rows), len(lengths))


def packing_limits(weights: Vector, lengths: tuple[float, ...], tracks: Sequence[float], fleet: int) -> Vector:
    """Infinite for a weighting in which one track could hold the whole fleet."""
    if not weights.size:
        return np.zeros(0)
    units = min(fleet, int(max(tracks) / min(lengths)) + 1)
    # shortest[w, v]: the least length of units that weigh at least v under weighting w.
    shortest = np.full((len(weights), int(weights.max()) * units + 2), np.inf)
    shortest[:, 0] = 0
    weighting = np.arange(len(weights))[:, None]
    for value in range(1, shortest.shape[1]):
        shortest[:, value] = (shortest[weighting, (value - weights).clip(0)] + lengths).min(axis=1)
    most = np.array([(shortest <= track + TOLERANCE).sum(axis=1) - 1 for track in tracks])
    return np.where((most == shortest.shape[1] - 1).any(axis=0), np.inf, most.sum(axis=0))


def digging_rows(tracks: Sequence[DepotTrack], types: int) -> list[tuple[Vector, Vector, float]]:
    given = np.bincount(np.array([kind for track in tracks for kind in track.start], dtype=int), minlength=types)
    weightings = list(digging_weights(np.flatnonzero(given).tolist(), types))
    if not weightings:
        return []
    wanted, others = (np.array(side) for side in zip(*weightings))
    best = sum(best_outer_part((wanted - others)[:, list(track.start)], track.two_ended) for track in tracks)
    limits = best - wanted @ given
    return [(-a, b, limit) for a, b, limit in zip(wanted, others, np.asarray(limits).tolist()) if limit < 0]


def digging_weights(present: list[int], types: int) -> Iterator[tuple[Vector, Vector]]:
    largest = LARGEST_WEIGHT if len(present) <= 2 else 3
    ratios = [(a, b) for a in range(1, largest + 1) for b in range(1, largest + 1) if math.gcd(a, b) == 1]
    sizes = range(1, len(present)) if len(present) <= 5 else (1, len(present) - 1)
    for size in sizes:
        for group in itertools.combinations(present, size):
            wanted = np.isin(np.arange(types), group)
            others = np.isin(np.arange(types), present) & ~wanted
            yield from ((a * wanted, b * others) for a, b in ratios)


def best_outer_part(values: Vector, two_ended: bool) -> Vector:
    """For each weighting, given the value of each unit from end B."""
    below = np.cumsum(np.c_[np.zeros(len(values)), values], axis=1)
    bottom_part = np.maximum.accumulate(below, axis=1) if two_ended else 0
    return (below[:, -1:] - below + bottom_part).max(axis=1)
