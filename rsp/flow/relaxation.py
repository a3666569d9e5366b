"""What any duals of the flow model prove. `sifted` and `smoothed` are two ways to find good ones."""

import math
from functools import cached_property

import numpy as np

from milp import Vector
from rsp.flow.detours import BARRED, Detours, Priced
from rsp.flow.model import FlowModel
from rsp.network.connections import NONE


class Relaxation:
    """A plan that makes change j costs at least `bound + detours[j]`.

    That is the Lagrangian bound: all rows but the balance are priced at their duals, and each train takes its cheapest
    day. It holds for any duals, so also when the budget ends a solve early.
    """

    def __init__(self, flow: FlowModel) -> None:
        self.flow, self.paths = flow, Detours(flow)
        self.bound = -math.inf
        # Reduced costs that are never negative, and add up along a train's day.
        self.excess = np.zeros(len(flow.changes))

    @cached_property
    def detours(self) -> Vector:
        """Under the duals of the best bound."""
        return self.paths.through(self.excess)[0]

    @property
    def shares(self) -> Vector:
        """Of each change, in the last solution."""
        raise NotImplementedError

    @property
    def promise(self) -> Vector:
        """The lower, the likelier a change is to be in a good plan. It proves nothing."""
        return self.detours

    def _lagrangian(
        self, duals: Vector, entries: tuple[Vector, Vector, Vector], extra: Vector | float = 0.0
    ) -> tuple[Vector, float]:
        """The changes' prices, and the least that the rows and the other columns add to them."""
        flow, model, duals = self.flow, self.flow.model, duals[: self.flow.model.row_count].copy()
        duals[flow.balance[flow.balance != NONE]] = 0
        side = np.where(duals > 0, model.row_lower, model.row_upper)
        # Within an engine's tolerance a dual may point to a side that the row does not have.
        duals[np.isinf(side)] = 0
        rows, columns, values = entries
        paid = np.bincount(columns, duals[rows] * values, model.column_count)
        prices = np.array(model.cost) - paid[: model.column_count]
        others = slice(len(flow.changes), None)
        rest = np.minimum(prices[others] * model.lower[others], prices[others] * model.upper[others]).sum()
        constant = model.offset + duals[duals != 0] @ side[duals != 0] + rest
        return self.paths.with_tolls(prices[: len(flow.changes)] + extra), float(constant)

    def _prove(self, constant: float, priced: Priced) -> None:
        if (bound := constant + priced.least) >= self.bound - 1e-9 * abs(bound) and bound < BARRED / 2:
            self.bound, self.excess = bound, priced.excess
            vars(self).pop("detours", None)


def most_promising(flow: FlowModel, promise: Vector, count: int, among: Vector | None = None) -> Vector:
    """A mask of the best `count` changes into each leg, and of half as many from each leg into a depot."""
    candidates = np.arange(len(promise)) if among is None else np.flatnonzero(among)
    after = flow.after[candidates]
    group = np.where(after == NONE, -1 - flow.before[candidates], after)
    chosen = np.zeros(len(promise), dtype=bool)
    chosen[candidates] = lowest(group, promise[candidates], np.where(group < 0, (count + 1) // 2, count))
    return chosen


def lowest(groups: Vector, scores: Vector, count: Vector | int) -> Vector:
    """A mask of the `count` lowest scores in each group."""
    order = np.lexsort((scores, groups))
    rank = np.empty(len(order), dtype=int)
    rank[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return np.asarray(rank < count)
