"""The depots as lazy rows of a flow model."""

import math
from collections.abc import Sequence

import numpy as np

from integration.cuts.no_good import Demands, NoGood
from integration.cuts.opening import add_opening, has_opening
from integration.methods.part import Cut, Part
from integration.plans.schedule import Parked, Schedule
from milp import Budget, Row, Separator, Undecided, Vector
from rsp.flow.model import FlowModel
from tusp.depot import Verdict

FAILURES_BEFORE_OPENING = 3
OPENING_MARGIN = 8


class DepotSeparator(Separator):
    """Hands the part each plan that can be parked, and each cut, so that both outlive this model.

    A check gets `patience` seconds. If that is too few, the plan is set aside by a row that is no cut: the row stays
    in this model alone, `set_aside` becomes true, and nothing that the engine concludes from then on is a proof.
    """

    def __init__(self, part: Part, flow: FlowModel, budget: Budget, patience: float = math.inf) -> None:
        self.part, self.flow, self.budget, self.patience = part, flow, budget, patience
        self.set_aside = False
        # The least cost of the plans that this model leaves out.
        self.outside = math.inf
        # True once the search was stopped so that it can begin again with an opening.
        self.needs_opening = False
        # How many slots the model follows, for each depot that can have an opening.
        self._opened: dict[int, int] = {}

    @property
    def cuts_fractional(self) -> bool:
        return self.part.options.parking and not self.part.options.published

    def known_rows(self) -> list[Row]:
        return [cut.row(inventory) for inventory, cuts in zip(self.flow.inventories, self.part.cuts) for cut in cuts]

    def add_openings(self) -> None:
        """Puts into the model the opening of each depot where several plans have failed in it."""
        for depot, (check, inventory) in enumerate(zip(self.part.checks, self.flow.inventories)):
            if has_opening(check, inventory):
                self._opened[depot] = slots = self._failed_opening(depot)
                if slots:
                    add_opening(self.flow.model, check, inventory, slots, self.budget)

    def _failed_opening(self, depot: int, beyond: int = 0) -> int:
        """How many slots of this depot's opening are worth following."""
        slots = self.part.checks[depot].depot.slots
        failures = [cut.demands.blocks for cut in self.part.cuts[depot] if isinstance(cut, NoGood)]
        lengths = [len(blocks) for blocks in failures if all(slot.out for slot, block in zip(slots, blocks) if block)]
        lengths = [length for length in lengths if length > beyond]
        return min(len(slots), max(lengths) + OPENING_MARGIN) if len(lengths) >= FAILURES_BEFORE_OPENING else 0

    def on_bound(self, bound: float) -> None:
        if not self.set_aside:
            self.part.prove(min(bound, self.outside))

    def at_fractional(self, point: Vector) -> Sequence[Row]:
        return [self.keep(depot, cut) for depot, cut in self._counting_cuts(point)]

    def at_integer(self, point: Vector) -> Sequence[Row]:
        if rows := list(self.at_fractional(point)):
            return rows
        rows, depots = self._no_goods(point)
        if rows and any(self._failed_opening(depot, slots) for depot, slots in self._opened.items()):
            self.needs_opening = True
            raise Undecided
        if not rows:
            self.offer(point, depots)
        return rows

    def _no_goods(self, point: Vector) -> tuple[list[Row], list[Parked]]:
        """A row for each depot that cannot be parked, and the parkings of the others."""
        rows, depots = [], []
        for depot, (check, demands) in enumerate(zip(self.part.checks, self.demands(point))):
            budget = self.budget.within(self.patience)
            verdict = check.verdict(demands, budget) if self.part.options.parking else Verdict("feasible")
            if verdict.status == "feasible":
                depots.append(Parked(demands, verdict.parking))
            elif verdict.status == "infeasible":
                rows.append(self.keep(depot, check.no_good(demands, verdict.failing)))
            elif self.budget.spent or self.patience == math.inf:
                raise Undecided
            else:
                self.set_aside = True
                rows.append(check.no_good(demands, None).row(self.flow.inventories[depot]))
            if rows and self.part.options.published:
                break
        return rows, depots

    def offer(self, point: Vector, depots: list[Parked]) -> None:
        changes = self.flow.changes[np.flatnonzero(point[: len(self.flow.changes)] > 0.5)]
        self.part.offer(Schedule(self.flow.model.objective(point), changes, tuple(depots)))

    def accepts(self, point: Vector) -> bool:
        # An engine may ask before it has checked the model's own rows.
        if not self.flow.model.allows(point):
            return False
        # SCIP asks first and enforces afterwards, and only what it enforces can spoil a proof.
        set_aside, rows = self.set_aside, self.at_integer(point)
        self.set_aside = set_aside
        return not rows

    def demands(self, point: Vector) -> list[Demands]:
        return [
            Demands(inventory.spares(point), tuple(inventory.traffic.blocks(point).tolist()))
            for inventory in self.flow.inventories
        ]

    def _counting_cuts(self, point: Vector) -> list[tuple[int, Cut]]:
        if not self.cuts_fractional:
            return []
        pairs = enumerate(zip(self.part.checks, self.flow.inventories))
        return [(depot, cut) for depot, (check, held) in pairs for cut in check.counting.violated(held, point)]

    def keep(self, depot: int, cut: Cut) -> Row:
        self.part.cuts[depot][cut] = None
        return cut.row(self.flow.inventories[depot])
