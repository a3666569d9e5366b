"""A trial plans a changed case, and holds the result against the plan that is being explained."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cases import Audit, Case, InputError, Plan
from cases.model.prices import negligible
from cases.model.words import amount, listed
from integration.result import Result
from integration.solving import solve
from milp import Budget
from rollyard.cancellations import is_optional

PARTS = {"cancel": "cancelling", "seats": "missing seats", "empty": "empty runs", "targets": "missed targets"}


@dataclass(frozen=True)
class Solver:
    """Solves within one budget for the whole explanation."""

    budget: Budget
    gap: float
    engine: str
    threads: int | None
    say: Callable[[str], None]

    def solve(self, case: Case, left: float) -> Result:
        """`left` counts the solves still to come, this one included, so that each gets its share of the time."""
        if self.budget.spent:
            return Result("unknown", None, 0)
        seconds = self.budget.left / left
        return solve(case, solver=self.engine, gap=self.gap, time_limit=seconds, threads=self.threads)


@dataclass(frozen=True)
class Subject:
    """The valid plan that is being explained, with the checker's findings."""

    case: Case
    plan: Plan
    audit: Audit

    @property
    def cancelled(self) -> list[str]:
        """The trips that it chooses to cancel."""
        trains = self.plan.trains
        left_out = (trip for trip in self.case.trips if not trains.get(trip.name))
        return [trip.name for trip in left_out if not trip.cancel and not is_optional(trip, self.case)]

    def try_out(self, solver: Solver, what: str, left: float, **changes: Any) -> "Trial":
        """Plans the case with these tables or settings in place of its own."""
        solver.say(f"Planning {what}")
        try:
            changed = replace(self.case, **changes)
        except InputError:
            return Trial(self, what, Result("infeasible", None, math.inf))
        return Trial(self, what, solver.solve(changed, left))


@dataclass(frozen=True)
class Trial:
    """`what` names the change, in words such as "without unit L"."""

    subject: Subject
    what: str
    result: Result

    def runs(self, trip: str) -> bool:
        """Whether its plan runs this trip."""
        return bool(self.result.plan and self.result.plan.trains[trip])

    @property
    def rescued(self) -> list[str]:
        """The trips that it runs and the subject cancels."""
        return [trip for trip in self.subject.cancelled if self.runs(trip)]

    @property
    def lost(self) -> list[str]:
        """The trips that it cancels and the subject runs."""
        case, trains = self.subject.case, self.subject.plan.trains
        ran = (trip for trip in case.trips if trains.get(trip.name) and not is_optional(trip, case))
        return [trip.name for trip in ran if not self.runs(trip.name)]

    @property
    def cancels_fewer(self) -> bool:
        """Whether it runs more trips, and not just others."""
        return len(self.rescued) > len(self.lost)

    def sentence(self) -> str:
        """What came of it, with no more than is proved."""
        opening, result = self.what[0].upper() + self.what[1:], self.result
        if result.status == "infeasible":
            return f"{opening}, there is no plan."
        if result.cost is None or result.audit is None:
            return f"{opening}, no plan was found in the time given."
        extra = result.cost - self.subject.audit.cost
        proved = result.cost - result.bound <= negligible(result.cost)
        relative = _relative(extra, negligible(result.cost))
        text = f"{opening}, the best plan{' found' * (not proved)} costs {relative}{self._parts(result.audit)}."
        trips = [f"runs {listed(self.rescued)}"] * bool(self.rescued)
        trips += [f"cancels {listed(self.lost)}"] * bool(self.lost)
        if trips:
            text += f" It {', and '.join(trips)}."
        if not proved:
            least = math.floor((result.bound - self.subject.audit.cost) * 100) / 100
            text += f" None costs under {amount(least)} more." if least > 0 else f" None saves over {amount(-least)}."
        return text

    def _parts(self, audit: Audit) -> str:
        before = self.subject.audit.costs
        moved = {name: audit.costs.get(name, 0) - before.get(name, 0) for name in {**before, **audit.costs}}
        named = [
            f"{PARTS.get(name, name)} {'+' * (change > 0)}{amount(change)}"
            for name, change in moved.items()
            if abs(change) > negligible(audit.cost)
        ]
        return f" ({', '.join(named)})" if named else ""


def _relative(extra: float, unnoticed: float) -> str:
    return "the same" if abs(extra) <= unnoticed else f"{amount(abs(extra))} {'more' if extra > 0 else 'less'}"
