"""Branch-and-price on the path model: itineraries are priced at every node."""

import heapq
import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from integration.branching import Branching, Limit
from integration.itinerary_check import ItineraryCheck
from integration.separation import DepotSeparator
from milp import Row, Undecided, Vector
from rsp.path import Column, PathModel

# Without km limits the path and flow relaxations agree, so any penalty will do and a small one gives a bound soonest.
SMALL_PENALTY = 1e-2
# Rounds of pricing at a node whose changes are fractional, when more could not raise its bound by much.
ROUNDS_BEFORE_BRANCHING = 3


@dataclass(order=True)
class Node:
    bound: float
    age: int
    limits: tuple[Limit, ...] = field(default=(), compare=False)
    rows: tuple[tuple[int, int], ...] = field(default=(), compare=False)


class BranchAndPrice:
    """Branches on spares, stocks and changes until those are whole, and then on whether a limited unit uses an arc."""

    def __init__(self, separator: DepotSeparator) -> None:
        self.separator, self.part, self.flow = separator, separator.part, separator.flow
        self.limited = self.part.has_limits
        self.penalty = max(1.0, float(np.median(self.flow.changes.cost)) / 10) if self.limited else SMALL_PENALTY
        self.branching = Branching(separator)
        self.master = PathModel(self.flow, self.penalty)
        self.check = ItineraryCheck(separator, self.master)
        self.nodes = 0
        self._ages = count(0, -1)
        self._arc_rows: dict[tuple[int, int], int] = {}

    def run(self) -> bool:
        """True if the tree was searched to its end."""
        try:
            return self._search()
        except Undecided:
            return False

    def _search(self) -> bool:
        budget, first_cost = self.separator.budget, self.part.cost
        if (point := self.branching.relaxed(())) is not None:
            self.master.seed(point)
        open_nodes, node = [Node(self.part.bound, 0)], None
        while not budget.spent:
            lowest = min([math.inf, *(each.bound for each in (*open_nodes[:1], node) if each)])
            self.separator.on_bound(min(lowest, self.cutoff))
            if lowest >= self.cutoff:
                return True
            if lowest >= self.separator.outside and self.part.cost < first_cost:
                break
            node, self.nodes = node or heapq.heappop(open_nodes), self.nodes + 1
            children = self._explore(node)
            for child in children:
                heapq.heappush(open_nodes, child)
            node = self._plunge(open_nodes, children, lowest)
        return False

    @property
    def cutoff(self) -> float:
        return self.part.cost - self.part.slack

    def _plunge(self, open_nodes: list[Node], children: list[Node], lowest: float) -> Node | None:
        """The first child, unless it has fallen too far behind the best open node."""
        room = 0.02 * lowest if not self.part.planned else 0.5 * (self.cutoff - lowest)
        if not children or children[0].bound > min(self.cutoff, lowest + room):
            return None
        open_nodes.remove(children[0])
        heapq.heapify(open_nodes)
        return children[0]

    def _explore(self, node: Node) -> list[Node]:
        self._enter(node)
        while (values := self._generate_columns(node)) is not None:
            point, chosen = values[: self.flow.model.column_count], self.master.chosen(values)
            if rows := self.separator.at_fractional(point):
                self._add_rows(list(rows))
            elif not self.flow.model.is_integral(point):
                splits = self.branching.split(point, node.limits)
                return [Node(max(node.bound, b), next(self._ages), (*node.limits, s), node.rows) for b, s in splits]
            elif (row := self._fractional_arc(chosen)) is not None:
                if rows := self.separator.no_goods(self.flow.model.rounded(point))[0]:
                    self._add_rows(rows)
                    continue
                return [Node(node.bound, next(self._ages), node.limits, (*node.rows, (row, side))) for side in (1, 0)]
            elif self.check.accepts(self.flow.model.rounded(point), chosen):
                break
        return []

    def _add_rows(self, rows: list[Row]) -> None:
        self.master.program.add_rows(rows)
        self.branching.program.add_rows(rows)

    def _enter(self, node: Node) -> None:
        program = self.master.program
        self.branching.apply(program, node.limits)
        program.set_row_bounds(list(self._arc_rows.values()), -math.inf, math.inf)
        for row, side in node.rows:
            program.set_row_bounds([row], side, side)
        self.master.set_penalty(self.penalty)

    def _generate_columns(self, node: Node) -> Vector | None:
        """The master's solution, or None if the node holds no better plan. Raises the node's bound."""
        master, budget = self.master, self.separator.budget
        for rounds in count(1):
            status = master.program.solve(budget)
            if status == "infeasible":
                return None
            if status == "stopped" or budget.spent:
                raise Undecided
            values, objective = master.program.values, master.program.objective
            matched = master.mismatch(values) < 1e-6
            if matched and objective <= node.bound + 1e-6:
                break
            bound, added = master.price(budget)
            if budget.spent:
                raise Undecided
            node.bound = max(node.bound, bound)
            if node.bound >= self.cutoff:
                return None
            fractional = not self.flow.model.is_integral(values[: self.flow.model.column_count])
            if (matched and not added) or (fractional and not self.limited and rounds >= ROUNDS_BEFORE_BRANCHING):
                break
            if not added:
                master.set_penalty(master.penalty * 8)
        return np.r_[values, np.zeros(master.program.column_count - len(values))]

    def _fractional_arc(self, chosen: dict[Column, float]) -> int | None:
        """The row of the arc that a limited unit most nearly uses, if one is split over itineraries."""
        shares: Counter[tuple[int, int]] = Counter()
        for (fleet, arcs), share in chosen.items():
            if self.master.fleets[fleet].unit:
                shares.update(dict.fromkeys(((fleet, arc) for arc in arcs), share))  # type: ignore[arg-type]
        split = [use for use, share in shares.items() if 1e-5 < share < 1 - 1e-5]
        if not split:
            return None
        use = max(split, key=shares.__getitem__)
        if use not in self._arc_rows:
            self._arc_rows[use] = self.master.add_row(Row([], []), {use: 1.0})
        return self._arc_rows[use]
