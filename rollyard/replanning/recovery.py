"""Finds a plan for the rest of the day, and keeps the old one where that will do."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from cases import Audit, Case, Plan, check_plan, itineraries
from cases.model.prices import denoised, negligible
from cases.tables.formats import format_of
from integration.result import Progress, Result, relative_gap
from integration.solving import solve
from rollyard.replanning.conflict import why_no_plan
from rollyard.replanning.events import Event
from rollyard.replanning.failures import ways_out, with_failure
from rollyard.replanning.rest import Rest

# A plan that stays in any case needs the solver only for a bound.
SECONDS_FOR_A_BOUND = 10.0


class Recovery:
    """The solves of one replanning, which share its time limit."""

    def __init__(
        self,
        rest: Rest,
        events: Sequence[Event],
        solver: str,
        gap: float,
        time_limit: float | None,
        threads: int | None,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self._rest, self._gap, self._time_limit = rest, gap, time_limit
        self._solver, self._threads, self._on_progress = solver, threads, on_progress
        failed = {event.unit for event in events if event.kind == "fail"}
        self._exits = {
            unit.name: len(ways_out(rest.case, rest.plan, unit)) for unit in rest.case.units if unit.name in failed
        }
        self._started = time.monotonic()

    def run(self, may_improve: bool) -> tuple[Case, Result]:
        """The case with its failures, and the result. Unless it `may_improve`, an old plan that is valid stays."""
        if not may_improve and check_plan(self._rest.case, self._rest.plan).valid:
            self._time_limit = min(SECONDS_FOR_A_BOUND, math.inf if self._time_limit is None else self._time_limit)
        case, result = self._at_first_exits()
        if result.status == "infeasible" and (cause := why_no_plan(case, self._solver, self._seconds_left())):
            return case, replace(result, notes=(cause,))
        old = check_plan(case, self._rest.plan)
        if old.valid and not (may_improve and self._is_worth_changing(case, old, result)):
            result = _unchanged(case, self._rest.plan, old, result, self._gap)
        return case, result

    def _at_first_exits(self) -> tuple[Case, Result]:
        """Each failed unit runs on only as far as it must for there to be a plan."""
        first = self._attempt(dict.fromkeys(self._exits, 0))
        passed = {unit: exits - 1 for unit, exits in self._exits.items()}
        if first[1].status != "infeasible" or not any(passed.values()):
            return first
        best = self._attempt(passed)
        for unit in list(passed) if best[1].plan else ():
            for stops in range(passed[unit]):
                if any((fewer := passed | {unit: stops}).values()) and (found := self._attempt(fewer))[1].plan:
                    best, passed = found, fewer
                    break
        return best

    def _attempt(self, stops_passed: Mapping[str, int]) -> tuple[Case, Result]:
        case = self._rest.case
        for unit, stops in stops_passed.items():
            case = with_failure(case, self._rest.plan, unit, stops)
        return case, solve(
            case,
            solver=self._solver,
            gap=self._gap,
            time_limit=self._seconds_left(),
            threads=self._threads,
            on_progress=self._on_progress,
            start=self._rest.plan,
        )

    def _seconds_left(self) -> float | None:
        if self._time_limit is None or self._time_limit <= 0:
            return self._time_limit
        return max(0.0, self._time_limit - (time.monotonic() - self._started))

    def _is_worth_changing(self, case: Case, old: Audit, result: Result) -> bool:
        """A saving must pay for one change at least, unless the very best plan is asked for."""
        if result.cost is None or relative_gap(old.cost, result.bound) <= self._gap:
            return False
        least = negligible(old.cost)
        return old.cost - result.cost > (max(least, case.settings.cost_change) if self._gap else least / 2)


def _unchanged(case: Case, plan: Plan, audit: Audit, solved: Result, gap: float) -> Result:
    """The old plan as a result, with the bound that the solver proved."""
    cost = denoised(audit.cost)
    bound = min(solved.bound, cost)
    if cost - bound <= negligible(cost):
        status = "optimal"
    elif relative_gap(cost, bound) <= gap:
        status = "within_gap"
    else:
        status = solved.status if solved.status in ("time_limit", "interrupted") else "heuristic"
    summary = {"cuts": 0, "seconds": 0, "depot_seconds": 0, **solved.summary, "format": format_of(case)}
    summary |= {"status": status, "cost": cost, "bound": bound, "units": audit.units, "cancelled": len(audit.cancelled)}
    summary |= {f"cost_{part}": denoised(value) for part, value in audit.costs.items()}
    summary.pop("tidy", None)
    plan = replace(plan, summary=summary, itineraries=itineraries(case, plan))
    return Result(status, cost, bound, plan, check_plan(case, plan), summary)
