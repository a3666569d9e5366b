"""What a choice of changes moves in and out of one depot."""

import numpy as np

from milp import Vector
from rsp.network.graph import Changes, Depot, Network


class Traffic:
    """The changes that move something at a depot, in the order of its slots: which, where, and what block."""

    def __init__(self, network: Network, depot: Depot, changes: Changes) -> None:
        self.out = np.array([slot.out for slot in depot.slots], dtype=bool)
        self.connection = np.array([slot.connection for slot in depot.slots], dtype=np.int64)
        first = np.searchsorted(changes.connection, self.connection)
        sizes = np.searchsorted(changes.connection, self.connection, side="right") - first
        slot = np.repeat(np.arange(len(sizes)), sizes)
        change = np.arange(len(slot)) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
        block = np.where(self.out[slot], changes.coming_out[change], changes.going_in[change])
        self.slot, self.change, self.block = slot[block > 0], change[block > 0], block[block > 0]
        self._choices = sizes
        self.units = network.compositions.counts[self.block]
        self.sign = np.where(self.out[self.slot], -1, 1)
        # The entries of slots before s are the first `edge[s]`.
        self.edge = np.searchsorted(self.slot, np.arange(len(sizes) + 1))

    def moved(self, point: Vector) -> Vector:
        """Slots by types: the units that each slot moves."""
        running = np.cumsum(self.units * point[self.change, None], axis=0)
        return np.diff(np.vstack([np.zeros(self.units.shape[1]), running])[self.edge], axis=0)

    def offered(self, slot: int) -> set[int]:
        """The blocks that a slot can move, with 0 if it can move none."""
        blocks = self.block[self.edge[slot] : self.edge[slot + 1]].tolist()
        return {*blocks, 0} if len(blocks) < self._choices[slot] else set(blocks)

    def blocks(self, point: Vector) -> Vector:
        """The composition that each slot moves at an integer point; 0 for none."""
        chosen = point[self.change] > 0.5
        blocks = np.zeros(len(self.out), dtype=np.int64)
        blocks[self.slot[chosen]] = self.block[chosen]
        return blocks
