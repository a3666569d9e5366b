"""What a solve reports while it runs, and when it ends."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cases import Audit, Plan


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


@dataclass(frozen=True)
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
