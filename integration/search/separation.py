"""The depots as lazy rows of a flow model."""

import math
from collections.abc import Sequence

import numpy as np

from integration.cuts.no_good import NoGood, same_schedule
from integration.cuts.opening import add_opening, has_opening
from integration.depots.check import Demands, Parked
from integration.plans.schedule import Schedule
from integration.plans.stints import Stints
from integration.search.part import Cut, Part
from integration.units.giving_out import Outcome, give_out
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
        self.part, self.flow, self.budget = part, flow, budget
        self.patience = max(patience, part.options.depots.least_patience)
        self.set_aside = False
        # The least cost of the plans that this model leaves out.
        self.outside = math.inf
        # True once the search was stopped so that it can begin again with an opening.
        self.needs_opening = False
        # How many moments the model follows, for each depot that can have an opening.
        self._opened: dict[int, int] = {}

    @property
    def cuts_fractional(self) -> bool:
        return self.part.options.parking and not self.part.options.published

    def known_rows(self, counting_only: bool = False) -> list[Row]:
        """The part's cuts so far, for this model. Another thread may be adding to them."""
        cuts = ((cut, held) for held, own in zip(self.flow.inventories, self.part.cuts) for cut in list(own))
        return [cut.row(held) for cut, held in cuts if not (counting_only and isinstance(cut, NoGood))]

    def add_openings(self) -> None:
        """Puts into the model the opening of each depot where several plans have failed in it."""
        for depot, (check, inventory) in enumerate(zip(self.part.checks, self.flow.inventories)):
            if has_opening(check, inventory):
                self._opened[depot] = moments = self._failed_opening(depot)
                if moments:
                    add_opening(self.flow.model, check, inventory, moments, self.budget)

    def _failed_opening(self, depot: int, beyond: int = 0) -> int:
        """How many moments of this depot's opening are worth following."""
        moments = self.part.checks[depot].depot.moments
        failures = [cut.demands.blocks for cut in list(self.part.cuts[depot]) if isinstance(cut, NoGood)]
        lengths = [
            len(blocks) for blocks in failures if all(moment.out for moment, block in zip(moments, blocks) if block)
        ]
        lengths = [length for length in lengths if length > beyond]
        return min(len(moments), max(lengths) + OPENING_MARGIN) if len(lengths) >= FAILURES_BEFORE_OPENING else 0

    def on_bound(self, bound: float) -> None:
        if not self.set_aside:
            self.part.prove(min(bound, self.outside))

    def at_fractional(self, point: Vector) -> Sequence[Row]:
        return [self.keep(depot, cut) for depot, cut in self._counting_cuts(point)]

    def at_integer(self, point: Vector) -> Sequence[Row]:
        if rows := list(self.at_fractional(point)):
            return rows
        rows, depots = self._no_goods(point)
        if rows and any(self._failed_opening(depot, moments) for depot, moments in self._opened.items()):
            self.needs_opening = True
            raise Undecided
        return rows or self.offer(point, depots)

    def _no_goods(self, point: Vector) -> tuple[list[Row], list[Parked]]:
        """A row for each depot that cannot be parked, and the parkings of the others."""
        rows, depots = [], []
        for depot, (check, demands) in enumerate(zip(self.part.checks, self.demands(point))):
            budget = self.budget.within(self.patience)
            verdict = check.verdict(demands, budget) if self.part.options.parking else Verdict("feasible")
            if verdict.status == "feasible":
                depots.append(Parked(demands, verdict.parking))
            elif verdict.status == "unknown" and (self.budget.spent or self.patience == math.inf):
                raise Undecided
            else:
                rows += self.against_parking(depot, demands, verdict)
            if rows and self.part.options.published:
                break
        return rows, depots

    def against_parking(self, depot: int, demands: Demands, verdict: Verdict) -> list[Row]:
        """Rows that cut off demands which were not parked."""
        if verdict.status == "infeasible":
            return [self.keep(depot, NoGood(self.part.checks[depot].failing_part(demands, verdict.failing)))]
        self.set_aside = True
        return [NoGood(demands).row(self.flow.inventories[depot])]

    def offer(self, point: Vector, depots: list[Parked], has_units: bool = False) -> list[Row]:
        """Hands a parked solution to the part, or returns rows against it if its units cannot be given out."""
        part, chosen = self.part, np.flatnonzero(point[: len(self.flow.changes)] > 0.5)
        schedule = Schedule(self.flow.model.objective(point), self.flow.changes[chosen], tuple(depots))
        if part.has_unit_rules and part.options.parking and not has_units and schedule.cost < part.cost:
            outcome = give_out(Stints(part.network, part.checks, schedule), self.budget, self.patience)
            if not outcome.schedule:
                if self.budget.spent:
                    raise Undecided
                return self.against_units(point, chosen, outcome)
            schedule = outcome.schedule
        part.offer(schedule)
        return []

    def against_units(self, point: Vector, chosen: Vector, outcome: Outcome) -> list[Row]:
        """Rows that cut off the chosen changes, for which no units were found."""
        self.set_aside |= not outcome.proved
        self.part.unit_cuts += outcome.proved
        return [same_schedule(self.flow.inventories, point, chosen)]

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
        pairs = enumerate(zip(self.part.counting, self.flow.inventories))
        return [(depot, cut) for depot, (counting, held) in pairs for cut in counting.violated(held, point)]

    def keep(self, depot: int, cut: Cut) -> Row:
        self.part.cuts[depot][cut] = None
        return cut.row(self.flow.inventories[depot])
