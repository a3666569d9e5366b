"""Rows on how many units a depot holds and has given out. With n the stock after a move and o the units taken out
so far, both counted by type, each has the form

    w·n - b·o <= limit.

Packing (b = 0, w >= 0). The limit is the sum over tracks of the most weight that fits on the track. Valid because
every unit in stock stands on one track. A track counts only for its own types, and not while it must be clear.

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

from integration.depots.check import DepotCheck
from milp import Row, Vector
from rsp.flow.inventory import Inventory
from tusp.depot import TOLERANCE, DepotTrack

MOST_WEIGHTINGS = 300
LARGEST_WEIGHT = 7
VIOLATION = 1e-3
CUTS_PER_ROUND = 6


class CountingCut(NamedTuple):
    """The row w·n - b·o <= limit after the first `moments` moments of a depot."""

    moments: int
    stock: tuple[int, ...]
    taken: tuple[int, ...]
    limit: float

    def row(self, inventory: Inventory) -> Row:
        held = inventory.stock(self.moments, np.array(self.stock))
        taken = inventory.taken_out(self.moments, -np.array(self.taken))
        return Row(np.r_[held[0], taken[0]], np.r_[held[1], taken[1]], upper=self.limit)


class CountingRows:
    """Every weighting that is tried at one depot."""

    def __init__(self, check: DepotCheck) -> None:
        lengths, tracks, fleet = check.network.graph.lengths, check.tracks, len(check.network.case.units)
        packing = np.unique(np.vstack([packing_weights(lengths), *admission_weights(lengths, tracks)]), axis=0)
        by_track = packing_limits(packing, lengths, tracks, fleet)
        finite = np.isfinite(by_track).all(axis=0)
        packing, by_track = packing[finite], by_track[:, finite]
        rows = [(w, 0 * w, limit) for w, limit in zip(packing, by_track.sum(axis=0))]
        rows += digging_rows(tracks, len(lengths))
        self._by_track = np.pad(by_track, ((0, 0), (0, len(rows) - len(packing))))
        self._clearings = [closure for closure in check.closures if closure.clear]
        self.stock = np.array([row[0] for row in rows]).reshape(len(rows), len(lengths))
        self.taken = np.array([row[1] for row in rows]).reshape(len(rows), len(lengths))
        self.limit = np.array([row[2] for row in rows], dtype=float)
        self.norm = np.sqrt((self.stock**2).sum(axis=1) + (self.taken**2).sum(axis=1))

    def violated(self, inventory: Inventory, point: Vector) -> list[CountingCut]:
        """The most violated rows, at most one for each moment."""
        if not len(self.limit):
            return []
        stock, taken = inventory.counts(point)
        # A moment that moves nothing repeats the row of the moment before it.
        moments = np.r_[0, 1 + np.flatnonzero(np.abs(np.diff(stock, axis=0)).sum(axis=1) > VIOLATION)]
        moments = np.union1d(moments, [closure.first for closure in self._clearings]).astype(int)
        excess = (stock[moments] @ self.stock.T - taken[moments] @ self.taken.T - self._limits(moments)) / self.norm
        worst = excess.max(axis=1)
        broken = [n for n in np.argsort(-worst, kind="stable")[:CUTS_PER_ROUND] if worst[n] > VIOLATION]
        return [self.cut(int(moments[n]), int(excess[n].argmax())) for n in broken]

    def cut(self, moments: int, weighting: int) -> CountingCut:
        stock, taken = (tuple(side[weighting].tolist()) for side in (self.stock, self.taken))
        return CountingCut(moments, stock, taken, float(self._limits(np.array([moments]))[0, weighting]))

    def _limits(self, moments: Vector) -> Vector:
        """After so many moments, by weightings."""
        cleared = np.zeros((len(moments), len(self._by_track)))
        for track, first, past, _ in self._clearings:
            cleared[(first <= moments) & (moments <= past), track] = 1
        return np.asarray(self.limit - cleared @ self._by_track)


@cache
def packing_weights(lengths: tuple[float, ...]) -> Vector:
    """Small weights that grow with length. Any others give weaker rows."""
    distinct = sorted(set(lengths))
    sizes = (n for n in range(LARGEST_WEIGHT, 0, -1) if math.comb(n + len(distinct), n) <= MOST_WEIGHTINGS)
    rising = itertools.combinations_with_replacement(range(next(sizes, 1) + 1), len(distinct))
    place = [distinct.index(length) for length in lengths]
    rows = [[weights[n] for n in place] for weights in rising if math.gcd(*weights) == 1]
    return np.array(rows, dtype=np.int64).reshape(len(rows), len(lengths))


def admission_weights(lengths: tuple[float, ...], tracks: Sequence[DepotTrack]) -> Iterator[Vector]:
    """The usual weights, on only the types that some track turns away, and on each type alone."""
    kinds = np.arange(len(lengths))
    for admitted in {track.types for track in tracks if track.types is not None}:
        weights = np.vstack([packing_weights(lengths) * ~np.isin(kinds, list(admitted)), np.eye(len(kinds), dtype=int)])
        yield weights[weights.any(axis=1)]


def packing_limits(weights: Vector, lengths: tuple[float, ...], tracks: Sequence[DepotTrack], fleet: int) -> Vector:
    """Tracks by weightings. Infinite where the track could hold the whole fleet."""
    units = min(fleet, int(max(track.length for track in tracks) / min(lengths)) + 1)
    weighting, limits = np.arange(len(weights))[:, None], np.zeros((len(tracks), len(weights)))
    for types in {track.types for track in tracks}:
        admitted = np.where([types is None or kind in types for kind in range(len(lengths))], lengths, np.inf)
        # shortest[w, v]: the least length of units that weigh at least v under weighting w.
        shortest = np.full((len(weights), int(weights.max()) * units + 2), np.inf)
        shortest[:, 0] = 0
        for value in range(1, shortest.shape[1]):
            shortest[:, value] = (shortest[weighting, (value - weights).clip(0)] + admitted).min(axis=1)
        for n in (n for n, track in enumerate(tracks) if track.types == types):
            most = (shortest <= tracks[n].length + TOLERANCE).sum(axis=1) - 1
            limits[n] = np.where(most == shortest.shape[1] - 1, np.inf, most)
    return limits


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
