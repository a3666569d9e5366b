"""Branch-and-price on the path model: itineraries are priced at every node."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np

from integration.cuts.unit_digging import UnitDigging
from integration.methods.branching import Branching, Limit
from integration.methods.itinerary_check import ItineraryCheck
from integration.search.separation import DepotSeparator
from milp import Row, Undecided, Vector
from rsp.path.model import Column, PathModel

# Without limits the path and flow relaxations agree, so any penalty will do and a small one gives a bound soonest.
SMALL_PENALTY = 1e-2
# Rounds of pricing at a node whose changes are fractional, when more could not raise its bound by much.
ROUNDS_BEFORE_BRANCHING = 3
ROUNDS_IN_A_DIVE = 10
TAILING_OFF = 1e-3


@dataclass(eq=False)
class Node:
    """`rows` says, for rows that count one unit's use of one arc, whether it is 0 or 1 here."""

    bound: float
    limits: tuple[Limit, ...] = ()
    rows: tuple[tuple[int, int], ...] = ()


class BranchAndPrice:
    """Branches on the arcs of units with a limit until those are whole, and then on spares, stocks and changes."""

    def __init__(self, separator: DepotSeparator) -> None:
        self.separator, self.part, self.flow = separator, separator.part, separator.flow
        # Whether any itineraries belong to single units.
        self.limited = self.part.has_limits or any(unit.trip for unit in self.part.network.case.units)
        costs = self.flow.changes.cost if len(self.flow.changes) else [0.0]
        self.penalty = max(1.0, float(np.median(costs)) / 10) if self.limited else SMALL_PENALTY
        self.branching = Branching(separator)
        self.master = PathModel(self.flow, self.penalty, only_limited=self.limited and not self.part.options.published)
        self.check = ItineraryCheck(separator, self.master)
        # Without cores the master is large, and leans on the flow relaxation wherever the two agree.
        self._whole_model = self.part.options.published and not self.limited
        self.nodes = 0
        self.paused = False
        depots = enumerate(self.part.checks if self.limited and separator.cuts_fractional else ())
        self.digging = [UnitDigging(self.master, depot, check) for depot, check in depots]
        self._open = [Node(self.part.bound)]
        self._arc_rows: dict[tuple[int, int], int] = {}

    def run(self) -> bool:
        """True if the tree was searched to its end. After the budget ran out, another call goes on from there."""
        try:
            return self._search()
        except Undecided:
            self.paused = True
            return False

    def _search(self) -> bool:
        self.paused, first_cost = False, self.part.cost
        if not self.nodes:
            self._consult_flows(self._open[0])
        while True:
            best = min(self._open, key=lambda node: node.bound, default=None)
            lowest = best.bound if best else math.inf
            self.separator.on_bound(min(lowest, self.part.cutoff))
            if best is None or lowest >= self.part.cutoff:
                return True
            if self._core_is_too_small(lowest, first_cost):
                return False
            node = self._open[-1] if self._open[-1].bound <= lowest + self._plunge_depth(lowest) else best
            children = self._explore(node) if node.bound < self.part.cutoff else []
            self._open.remove(node)
            self._open += reversed(children)
            if not self.nodes:
                self.penalty = self.master.penalty
            self.nodes += 1
            self.part.nodes += 1

    def _core_is_too_small(self, lowest: float, first_cost: float) -> bool:
        """Better plans may lie outside. The search goes on for a first plan unless the root already shows that."""
        return lowest >= self.separator.outside and (self.part.cost < first_cost or (self.limited and self.nodes == 1))

    def _plunge_depth(self, lowest: float) -> float:
        """How far the newest node's bound may lie above the best one's, and the search still go depth first."""
        if self.part.planned:
            return 0.5 * (self.part.cutoff - lowest)
        return (0.25 if self.limited else 0.02) * lowest

    def _explore(self, node: Node) -> list[Node]:
        """The node's children, the most promising first."""
        self._enter(node)
        if self._whole_model and self.nodes:
            self._consult_flows(node)
        while (values := self._generate_columns(node)) is not None:
            point, chosen = values[: self.flow.model.column_count], self.master.chosen(values)
            if self._add_cuts(point, chosen):
                continue
            if children := self._split_by_itinerary(node, chosen):
                return children
            if not self.flow.model.is_integral(point):
                splits = self.branching.split(point, node.limits)
                return [Node(max(node.bound, bound), (*node.limits, limit), node.rows) for bound, limit in splits]
            if self.check.accepts(self.flow.model.rounded(point), chosen):
                break
            self._add_flow_rows(self.check.flow_rows)
            self.check.flow_rows.clear()
            if self._whole_model:
                self._consult_flows(node)
        return []

    def _consult_flows(self, node: Node) -> None:
        """The flow relaxation gives the node columns and a bound.

        The master is so degenerate that pricing alone takes far longer to prove a value than to reach it.
        """
        if (point := self.branching.relaxed(node.limits)) is not None:
            self.master.seed(point)
            node.bound = max(node.bound, self.branching.program.objective)

    def _add_flow_rows(self, rows: list[Row]) -> None:
        """They are hard rows: at the small penalty of a mismatch, the master would rather break them."""
        self.master.program.add_rows(rows)
        self.branching.program.add_rows(rows)

    def _add_cuts(self, point: Vector, chosen: dict[Column, float]) -> bool:
        if rows := list(self.separator.at_fractional(point)):
            self._add_flow_rows(rows)
            return True
        if not self.limited or self.master.mismatch(self.master.program.values) > 1e-6:
            return False
        cuts = [cut for digging in self.digging for cut in digging.violated(point, chosen)]
        for row, terms in cuts:
            self.master.add_row(row, terms)
        self.part.unit_cuts += len(cuts)
        return bool(cuts)

    def _split_by_itinerary(self, node: Node, chosen: dict[Column, float]) -> list[Node]:
        """Takes the itinerary that a limited unit most nearly has. The first child uses all its arcs that are in
        doubt; each other child uses the first few and not the next."""
        shares: dict[tuple[int, int], float] = defaultdict(float)
        own = {column: share for column, share in chosen.items() if self.master.fleets[column.fleet].unit}
        for (fleet, arcs), share in own.items():
            for arc in arcs:
                shares[fleet, arc] += share
        for fleet, arcs in sorted(own, key=own.__getitem__, reverse=True):
            if rows := [self._arc_row((fleet, arc)) for arc in arcs if 1e-5 < shares[fleet, arc] < 1 - 1e-5]:
                used = [(row, 1) for row in rows]
                sides = [used, *([*used[:n], (rows[n], 0)] for n in range(len(rows)))]
                return [Node(node.bound, node.limits, (*node.rows, *side)) for side in sides]
        return []

    def _arc_row(self, use: tuple[int, int]) -> int:
        if use not in self._arc_rows:
            self._arc_rows[use] = self.master.add_row(Row([], []), {use: 1.0})
        return self._arc_rows[use]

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
            if not self.nodes:
                self.separator.on_bound(min(node.bound, self.part.cutoff))
            if node.bound >= self.part.cutoff:
                return None
            fractional = not self.flow.model.is_integral(values[: self.flow.model.column_count])
            diving = not self.part.planned and rounds >= ROUNDS_IN_A_DIVE
            close = not self.limited or (matched and (diving or objective - node.bound < TAILING_OFF * objective))
            if (matched and not added) or (fractional and close and rounds >= ROUNDS_BEFORE_BRANCHING):
                break
            if not added or (
                not matched and rounds % ROUNDS_IN_A_DIVE == 0 and master.penalty < self.part.cutoff / 100
            ):
                master.set_penalty(master.penalty * 8)
        return np.r_[values, np.zeros(master.program.column_count - len(values))]
