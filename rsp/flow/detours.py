"""How much dearer a train's day becomes if it must make a given change."""

import numpy as np

from milp import Vector
from rsp.network.graph import Changes, Network


class Detours:
    """Shortest paths through each train's compositions, forwards and backwards, for all trains at once."""

    def __init__(self, network: Network, changes: Changes) -> None:
        first = network.before < 0
        train = np.cumsum(first) - 1
        step = (np.arange(len(first)) - np.flatnonzero(first)[train])[changes.connection]
        order = np.argsort(step, kind="stable")
        self._steps = np.split(order, np.flatnonzero(np.diff(step[order])) + 1)
        self._train, self._trains = train[changes.connection], int(first.sum())
        width, legs = len(network.compositions), len(network.legs)
        before, after = network.before[changes.connection], network.after[changes.connection]
        # Two nodes past the legs' own stand for every train's beginning and end.
        self._source, self._sink = legs * width, legs * width + 1
        self._tail = np.where(before < 0, self._source, before * width + changes.arriving)
        self._head = np.where(after < 0, self._sink, after * width + changes.leaving)

    def __call__(self, prices: Vector) -> tuple[Vector, float]:
        """Each change's detour under these prices, and the sum over trains of the cheapest day."""
        ahead, behind = np.full((2, self._sink + 1), np.inf)
        ahead[self._source] = behind[self._sink] = 0
        for step in self._steps:
            np.minimum.at(ahead, self._head[step], ahead[self._tail[step]] + prices[step])
        for step in reversed(self._steps):
            np.minimum.at(behind, self._tail[step], behind[self._head[step]] + prices[step])
        through = ahead[self._tail] + prices + behind[self._head]
        cheapest = np.full(self._trains, np.inf)
        np.minimum.at(cheapest, self._train, through)
        return through - cheapest[self._train], float(cheapest.sum())


def smallest(detours: Vector, count: float) -> float:
    """A reach that takes in at least this many of the detours, and all that tie with them."""
    if not len(detours):
        return 0.0
    rank = min(int(count), len(detours) - 1)
    return float(np.partition(detours, rank)[rank]) + 1e-6
