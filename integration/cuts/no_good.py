"""The no-good cut, (25) of Haahr and Lusby, written on what each moment moves."""

from typing import NamedTuple

import numpy as np

from integration.depots.check import Demands
from milp import Row, Vector
from rsp.flow.inventory import Inventory


class NoGood(NamedTuple):
    """Demands, for the first moments only, that the depot cannot meet.

    Valid because a plan that starts the same spares and moves the same blocks in these moments, the empty ones
    included, gives the depot the same start and the same first moves, at the same times. So one must differ.
    """

    demands: Demands

    def row(self, inventory: Inventory) -> Row:
        traffic, blocks = inventory.traffic, np.array(self.demands.blocks, dtype=int)
        end = traffic.edge[len(blocks)]
        wanted = blocks[traffic.moment[:end]]
        agree = traffic.change[:end][traffic.block[:end] == wanted].tolist()
        differ = traffic.change[:end][wanted == 0].tolist()
        more, fewer = _same_spares(inventory, self.demands.spares)
        needed = int(np.count_nonzero(blocks)) + len([count for count in self.demands.spares if count])
        return _not_all(agree + more, differ + fewer, needed)


def same_schedule(inventories: list[Inventory], point: Vector, chosen: Vector) -> Row:
    """Cuts off just the solutions with these changes and these spares in each depot."""
    agree, differ = chosen.tolist(), list[int]()
    for inventory in inventories:
        more, fewer = _same_spares(inventory, inventory.spares(point))
        agree, differ = agree + more, differ + fewer
    return _not_all(agree, differ, len(agree))


def _same_spares(inventory: Inventory, spares: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """The binaries that are 1, and those that are 0, if and only if that many start here."""
    steps = list(zip(spares, inventory.at_least))
    reached = [step for count, at_least in steps if count for step in at_least[count - 1 : count]]
    return reached, [step for count, at_least in steps for step in at_least[count : count + 1]]


def _not_all(agree: list[int], differ: list[int], needed: int) -> Row:
    return Row(agree + differ, [1] * len(agree) + [-1] * len(differ), upper=needed - 1)
