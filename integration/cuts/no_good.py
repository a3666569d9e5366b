"""The no-good cut, (25) of Haahr and Lusby, written on what each slot moves."""

from typing import NamedTuple

import numpy as np

from milp import Row
from rsp.flow.model import Inventory


class Demands(NamedTuple):
    """All that a rolling stock plan asks of one depot: the spares that start there, and each slot's block."""

    spares: tuple[int, ...]
    blocks: tuple[int, ...]


class NoGood(NamedTuple):
    """Demands, for the first slots only, that the depot cannot meet.

    Valid because a plan that starts the same spares and moves the same blocks in these slots, the empty ones included,
    gives the depot the same start and the same first moves. So at least one of them must differ.
    """

    demands: Demands

    def row(self, inventory: Inventory) -> Row:
        traffic, blocks = inventory.traffic, np.array(self.demands.blocks, dtype=int)
        end = traffic.edge[len(blocks)]
        wanted = blocks[traffic.slot[:end]]
        agree = traffic.change[:end][traffic.block[:end] == wanted].tolist()
        differ = traffic.change[:end][wanted == 0].tolist()
        needed = int(np.count_nonzero(blocks))
        for spares, at_least in zip(self.demands.spares, inventory.at_least):
            agree += at_least[spares - 1 : spares] if spares else []
            differ += at_least[spares : spares + 1]
            needed += spares > 0
        return Row(agree + differ, [1] * len(agree) + [-1] * len(differ), upper=needed - 1)
