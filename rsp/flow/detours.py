"""Prices every change by the cheapest day of a train that makes it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from milp import Vector
from rsp.flow.model import FlowModel
from rsp.network.connections import NONE
from rsp.network.stops import Shape

# The price of a change that is ruled out. It is finite, so that differences of prices stay numbers.
BARRED = 1e30


class Priced(NamedTuple):
    """Under these prices any choice of changes that keeps the cover and balance rows costs at least `least`.

    `reduced` has the prices with the best duals of the balance rows, under which only a train's first change can
    have a negative one. `excess` is by how much each exceeds the least of those into its leg.
    """

    least: float
    reduced: Vector
    excess: Vector


class Detours:
    """Shortest paths through the nodes (leg, composition), for all trains at once, level by level.

    The model must have every cancellation. A path cannot follow both parts of a join. So the balance rows of the
    rear part keep the duals that they are given.
    """

    def __init__(self, flow: FlowModel) -> None:
        self.flow, changes = flow, flow.changes
        # One node past the legs' own stands for every depot, and for a cancellation.
        self.depot = len(flow.balance)
        self.tail = np.where(changes.arriving > 0, flow.node(flow.before, changes.arriving), self.depot)
        self.head = np.where(changes.leaving > 0, flow.node(flow.after, changes.leaving), self.depot)
        self.rear = np.where(changes.rear > 0, flow.node(flow.rear, changes.rear), self.depot)
        levels = _levels(flow)
        level = levels[flow.before]
        level[flow.joins] = np.maximum(level[flow.joins], levels[flow.rear[flow.joins]])
        order = np.argsort(level, kind="stable")
        edges = np.r_[np.flatnonzero(np.diff(level[order], prepend=-2)), len(order)]
        self._steps = [order[first:past] for first, past in pairwise(edges)]
        self._splits, self._joins = (
            [own[level[own] == level[step[0]]] for step in self._steps] for own in (flow.splits, flow.joins)
        )
        self._entering = np.flatnonzero(flow.after != NONE)
        self.joining = np.unique(self.rear[flow.joins])
        self._partners = np.array([exclusion.partner for exclusion in flow.graph.exclusions], dtype=int)

    def with_tolls(self, prices: Vector) -> Vector:
        """Raises the duals of the timetable rows as far as the prices of the cancellations allow.

        Otherwise a train could leave its given chain of trips for nothing wherever those rows are slack.
        """
        exclusion, change = self.flow.partings
        sharing = np.bincount(self._partners)[self._partners]
        tolls = prices[self._partners].clip(0) / (sharing + 1)
        paid = np.bincount(change, tolls[exclusion], len(prices)) - np.bincount(self._partners, tolls, len(prices))
        return np.asarray(prices + paid)

    def price(self, prices: Vector, joining: Vector) -> Priced:
        """`joining` is the most that a train may count for the rest of its day at each of the nodes `self.joining`."""
        flow, tail, head, rear = self.flow, self.tail, self.head, self.rear
        behind = np.full(self.depot + 1, BARRED)
        behind[self.joining] = joining
        prices = prices.copy()
        prices[flow.joins] -= behind[rear[flow.joins]]
        paid = behind[rear[flow.joins]]
        for step, splits in zip(self._steps[::-1], self._splits[::-1]):
            behind[self.depot] = 0
            prices[splits] += behind[rear[splits]]
            np.minimum.at(behind, tail[step], prices[step] + behind[head[step]])
        behind[self.depot] = 0
        reduced = prices + behind[head] - behind[tail]
        reduced[flow.joins] += paid - behind[rear[flow.joins]]
        # The extra last entry is for the changes that lead into no leg.
        least = np.r_[np.full(len(flow.graph.legs), BARRED), 0.0]
        least[flow.rear[flow.splits]] = 0
        np.minimum.at(least, flow.after[self._entering], reduced[self._entering])
        return Priced(float(least.sum()), reduced, reduced - least[flow.after])

    def through(self, prices: Vector) -> tuple[Vector, Vector]:
        """For each change, the least that a train's day costs up to and with it. And that for each node."""
        tail, head, rear = self.tail, self.head, self.rear
        ahead, through = np.full(self.depot + 1, BARRED), prices.copy()
        for step, splits, joins in zip(self._steps, self._splits, self._joins):
            ahead[self.depot] = 0
            through[step] += ahead[tail[step]]
            # Both parts of a join may come from one train, whose earlier cost must count only once.
            through[joins] += (ahead[rear[joins]] - ahead[tail[joins]]).clip(0)
            np.minimum.at(ahead, head[step], through[step])
            np.minimum.at(ahead, rear[splits], through[splits])
        return through, ahead

    def whole_days(self, wanted: Vector, reduced: Vector, through: Vector) -> Vector:
        """The mask `wanted`, with the changes before and after each on its cheapest day."""
        flow, tail, head, rear = self.flow, self.tail, self.head, self.rear
        every, chosen = np.arange(len(tail)), wanted.copy()
        into = _cheapest(np.r_[head, rear[flow.splits]], np.r_[every, flow.splits], through, self.depot)
        out_of = _cheapest(np.r_[tail, rear[flow.joins]], np.r_[every, flow.joins], reduced, self.depot)
        entered, left = np.zeros((2, self.depot + 1), dtype=bool)
        splits = np.zeros(len(tail), dtype=bool)
        splits[flow.splits] = True
        new = np.flatnonzero(wanted)
        while len(new):
            heads, tails = np.r_[head[new], rear[new[splits[new]]]], np.r_[tail[new], rear[new[~splits[new]]]]
            entered[heads] = left[tails] = True
            new = np.unique(np.r_[into[tails[~entered[tails]]], out_of[heads[~left[heads]]]])
            new = new[(new != NONE) & ~chosen[new]]
            chosen[new] = True
        return chosen

    def best_into_each_leg(self, through: Vector) -> Vector:
        """A mask of the changes with the least `through`."""
        best = _cheapest(self.flow.after[self._entering], self._entering, through, len(self.flow.graph.legs))
        return np.bincount(best[best != NONE], minlength=len(through)) > 0


def _cheapest(groups: Vector, members: Vector, values: Vector, count: int) -> Vector:
    """The member of least value in each of the groups 0 to `count` - 1; NONE for an empty one, and for one more."""
    own, least, best = values[members], np.full(count + 1, BARRED / 2), np.full(count + 1, NONE)
    np.minimum.at(least, groups, own)
    ties = np.flatnonzero(own == least[groups])
    best[groups[ties]] = members[ties]
    best[count] = NONE
    return best


def _levels(flow: FlowModel) -> Vector:
    """For each leg, the most legs that can precede it without a stay in a depot. An extra last entry is -1."""
    graph = flow.graph
    linked = np.flatnonzero((graph.before != NONE) & (graph.after != NONE))
    level = [0] * len(graph.legs) + [-1]
    # By the last leg that a connection leads from, which is later than all that lead to that leg.
    joining = np.where(graph.shape[linked] == Shape.JOIN, graph.rear[linked], NONE)
    linked = linked[np.argsort(np.maximum(graph.before[linked], joining), kind="stable")]
    columns = graph.before, graph.after, graph.rear, graph.shape
    for before, after, rear, shape in zip(*(column[linked].tolist() for column in columns)):
        level[after] = max(level[after], level[before] + 1, level[rear] + 1 if shape == Shape.JOIN else 0)
        if shape == Shape.SPLIT:
            level[rear] = max(level[rear], level[before] + 1)
    return np.array(level, dtype=np.int16 if max(level) < 2**15 else np.int32)


def smallest(detours: Vector, count: float) -> float:
    """A reach that takes in at least this many of the detours, and all that tie with them."""
    if not len(detours):
        return 0.0
    rank = int(min(count, len(detours) - 1))
    return float(np.partition(detours, rank)[rank]) + 1e-6
