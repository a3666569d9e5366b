"""The flow model as the smoothed relaxation reads it: flows on arcs, bounded columns, and equations."""

from copy import copy
from typing import Self

import numpy as np
from scipy import sparse

from milp import Vector
from rsp.flow.detours import Detours
from rsp.flow.model import FlowModel
from rsp.network.connections import NONE

# The width of an inequality's slack.
WIDE = 1e4

Ends = tuple[Vector, Vector, Vector]


class StandardForm:
    """min constant + cost·x + column_cost·s  where  arcsᵀ x + columnsᵀ s = sides,  0 <= s <= width,  x is a flow.

    The arcs are the changes, and then one for each rear part of a join and one for the slack of each timetable row.
    The balance rows are left to the flow, except that a join's row pairs it with its rear part. `ends` has the arcs'
    tails, heads and second heads, in the order that the kernels need.
    """

    def __init__(self, flow: FlowModel, paths: Detours) -> None:
        self._flow, self.depot = flow, paths.depot
        model, changes = flow.model, len(flow.changes)
        matrix, lower, upper = self._kept_rows(paths)
        own_rows = np.searchsorted(self._rows, np.r_[flow.balance[paths.joining], flow.timetable].astype(int))
        self._timetable = own_rows[len(paths.joining) :]

        tail = np.r_[paths.tail, paths.joining, np.full(len(self._timetable), self.depot)]
        head, rear = np.r_[paths.head, np.full(len(own_rows), self.depot)], np.full(len(tail), self.depot)
        rear[flow.splits] = paths.rear[flow.splits]
        order = np.argsort(np.where(tail == self.depot, -1, tail), kind="stable")
        self._change = np.minimum(order, changes)
        self.ends = picked((tail.astype(np.int32), head.astype(np.int32), rear.astype(np.int32)), order)
        self.arcs = sparse.vstack([matrix[:changes], _unit_rows(own_rows, 1.0, len(lower))]).tocsr()[order]
        self.cost = np.r_[flow.changes.cost, 0.0][self._change]

        cost, least, most = (np.array(part)[changes:] for part in (model.cost, model.lower, model.upper))
        slack = np.setdiff1d(np.flatnonzero(lower < upper), self._timetable)
        slacks = _unit_rows(slack, np.where(np.isfinite(upper[slack]), 1.0, -1.0), len(lower))
        self.columns = sparse.vstack([matrix[changes:][least < most], slacks]).tocsr()
        self.column_cost = np.r_[cost[least < most], np.zeros(len(slack))]
        self.width = np.r_[(most - least)[least < most], np.full(len(slack), WIDE)]
        self.sides = np.where(np.isfinite(upper), upper, lower) - matrix[changes:].T @ least
        self.constant = float(model.offset + cost @ least)

    def _kept_rows(self, paths: Detours) -> tuple[sparse.csr_matrix, Vector, Vector]:
        """The matrix, columns by rows, and the rows' sides. Each row is scaled to its bounded columns."""
        flow, model = self._flow, self._flow.model
        kept = np.ones(model.row_count, dtype=bool)
        kept[flow.balance[flow.balance != NONE]] = False
        rows, columns, values = model.entries()
        rows, columns, values = (part[kept[rows]] for part in (rows, columns, values))
        rows, columns = np.r_[rows, flow.balance[paths.rear[flow.joins]]], np.r_[columns, flow.joins]
        values = np.r_[values, -np.ones(len(flow.joins))]
        kept[flow.balance[paths.joining]] = True
        self._rows, rows = np.flatnonzero(kept), (np.cumsum(kept) - 1)[rows]
        largest, bounded = np.ones(len(self._rows)), columns >= len(flow.changes)
        np.maximum.at(largest, rows[bounded], np.abs(values[bounded]))
        self._scale = 1 / largest
        shape = model.column_count, len(self._rows)
        lower, upper = (np.array(side)[kept] * self._scale for side in (model.row_lower, model.row_upper))
        return sparse.csr_matrix((values * self._scale[rows], (columns, rows)), shape=shape), lower, upper

    def first_duals(self, temperature: float) -> Vector:
        """Each leg pays a little less than it costs, and leaving a given chain of trips costs a cancellation."""
        flow, duals = self._flow, np.zeros(len(self.sides))
        least, partners = flow.network.leg_costs[:-1].min(axis=1), flow.timetable_partners
        duals[flow.cover] = least - 3 * temperature
        saving = (flow.changes.cost[partners] - least[partners]).clip(0)
        duals[self._timetable] = -saving / (np.bincount(partners)[partners] + 1)
        return duals

    def keeping(self, changes: Vector) -> Self:
        """The same form with only the changes of this mask."""
        form, kept = copy(self), np.flatnonzero(np.r_[changes, True][self._change])
        form._change, form.cost, form.arcs = self._change[kept], self.cost[kept], self.arcs[kept]
        form.ends = picked(self.ends, kept)
        return form

    def by_change(self, by_arc: Vector) -> Vector:
        """0 for the changes that were dropped."""
        values = np.zeros(len(self._flow.changes) + 1)
        values[self._change] = by_arc
        return values[:-1]

    def model_duals(self, duals: Vector) -> Vector:
        """For the flow model's own rows."""
        spread = np.zeros(self._flow.model.row_count)
        spread[self._rows] = duals * self._scale
        return spread


def _unit_rows(places: Vector, values: Vector | float, width: int) -> sparse.csr_matrix:
    entries = np.broadcast_to(values, len(places)), (np.arange(len(places)), places)
    return sparse.csr_matrix(entries, shape=(len(places), width))


def picked(ends: Ends, arcs: Vector) -> Ends:
    """The ends of only these arcs."""
    return ends[0][arcs], ends[1][arcs], ends[2][arcs]
