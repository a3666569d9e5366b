from dataclasses import replace

import pytest

from cases import check_plan
from integration.result import Result
from tests.integration.railways import best_plan


@pytest.fixture(autouse=True)
def exhaustive(monkeypatch):
    """Exhaustive search in the solver's place, so that a test pins the rest of the day as a case and nothing else."""

    def solve(case, **options):
        if (plan := best_plan(case)) is None:
            return Result("infeasible", None, 0, summary={"status": "infeasible"})
        audit = check_plan(case, plan)
        summary = {"status": "optimal", "cost": audit.cost, "bound": audit.cost, "units": audit.units}
        summary |= {"format": 2, "cancelled": len(audit.cancelled)}
        return Result("optimal", audit.cost, audit.cost, replace(plan, summary=summary), audit, summary)

    monkeypatch.setattr("rollyard.replanning.recovery.solve", solve)
    monkeypatch.setattr("rollyard.replanning.conflict.solve", solve)
