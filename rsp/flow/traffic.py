"""What a choice of changes moves in and out of each depot."""

import numpy as np

from milp import Vector
from rsp.network.depots import Depot
from rsp.network.graph import Changes, Network


class Traffic:
    """The changes that move something at one depot, in the order of its moments: which, when, and what block."""

    def __init__(self, network: Network, depot: Depot, moment: Vector, change: Vector, block: Vector) -> None:
        self.out = np.array([each.out for each in depot.moments], dtype=bool)
        self.moment, self.change, self.block = moment, change, block
        self.units = network.compositions.counts[block]
        self.sign = np.where(self.out[moment], -1, 1)
        # The entries of the moments before m are the first `edge[m]`.
        self.edge = np.searchsorted(moment, np.arange(len(self.out) + 1))

    def at(self, moment: int) -> slice:
        """The entries of one moment."""
        return slice(self.edge[moment], self.edge[moment + 1])

    def offered(self, moment: int) -> set[int]:
        """The blocks that can move at a moment, and 0 for none."""
        return {0, *self.block[self.at(moment)].tolist()}

    def moved(self, point: Vector) -> Vector:
        """Moments by types: the units that move."""
        used = np.flatnonzero(point[self.change])
        moved = np.zeros((len(self.out), self.units.shape[1]))
        np.add.at(moved, self.moment[used], self.units[used] * point[self.change[used], None])
        return moved

    def blocks(self, point: Vector) -> Vector:
        """The composition that moves at each moment, at an integer point; 0 for none."""
        chosen = point[self.change] > 0.5
        blocks = np.zeros(len(self.out), dtype=np.int64)
        blocks[self.moment[chosen]] = self.block[chosen]
        return blocks


def depot_traffic(network: Network, changes: Changes) -> list[Traffic]:
    """One for each depot."""
    graph = network.graph
    ins, outs = np.flatnonzero(changes.going_in), np.flatnonzero(changes.coming_out)
    moment = np.r_[graph.moment_in[changes.connection[ins]], graph.moment_out[changes.connection[outs]]]
    order = np.argsort(moment, kind="stable")
    moment, change = moment[order], np.r_[ins, outs][order]
    block = np.r_[changes.going_in[ins], changes.coming_out[outs]][order]
    traffic = []
    for depot in graph.depots:
        own = slice(*np.searchsorted(moment, [depot.first, depot.first + len(depot.moments)]))
        traffic.append(Traffic(network, depot, moment[own] - depot.first, change[own], block[own]))
    return traffic
