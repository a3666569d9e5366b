"""What a solve reports while it runs, and when it ends."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from cases import Audit, Plan
from cases.model.words import money
from cases.views.facts import facts_html, plan_counts, plan_facts, summary_facts
from cases.views.sketch import duties_html

if TYPE_CHECKING:
    from pandas import DataFrame


def relative_gap(cost: float, bound: float) -> float:
    return max(0.0, cost - bound) / cost if cost > 0 else 0.0


@dataclass(frozen=True)
class Progress:
    """`cost` is None until there is a plan that does more than cancel."""

    seconds: float
    cost: float | None
    bound: float
    cuts: int

    @property
    def gap(self) -> float | None:
        return None if self.cost is None else relative_gap(self.cost, self.bound)


@dataclass(frozen=True, repr=False)
class Result:
    """`status` is optimal, within_gap, time_limit, interrupted or heuristic; or, with no cost, infeasible or unknown.

    `plan` has passed the checker, whose findings are in `audit`. Both are None if parking was ignored. `summary` is
    what summary.json holds, and `notes` are sentences for the user.
    """

    status: str
    cost: float | None
    bound: float
    plan: Plan | None = None
    audit: Audit | None = None
    summary: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        return None if self.cost is None else relative_gap(self.cost, self.bound)

    def to_frame(self, table: str = "trains") -> "DataFrame":
        """One of the plan's tables, as `Plan.to_frame` gives it."""
        if self.plan is None:
            raise ValueError(
                f"this result has no plan: {'parking was ignored' if self.cost is not None else self.status}"
            )
        return self.plan.to_frame(table)

    def __repr__(self) -> str:
        figures = "no plan" if self.cost is None else f"cost {money(self.cost)}, bound {money(self.bound)}"
        return f"<Result {self.status}: {figures}{f'; {plan_counts(self.plan)}' if self.plan else ''}>"

    def _repr_html_(self) -> str:
        facts = plan_facts(self.plan) if self.plan else summary_facts({"status": self.status, **self.summary})
        picture = duties_html(self.plan.itineraries) if self.plan else ""
        return facts_html("Result", facts | {"Notes": " ".join(self.notes)}) + picture
