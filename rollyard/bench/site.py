"""The scheduling methods side by side, with the bound that matching alone gives."""

from collections.abc import Iterator, Mapping
from typing import Any

from milp import Budget
from rollyard.bench.table import Row
from rsum import Instance
from rsum.matching import match_departures
from rsum.schedule.routing.losses import REASONS
from rsum.schedule.solve import schedule_site


def measure(
    instance: Instance, time_limits: Mapping[str, float], bound_limit: float, whole: Budget, **options: Any
) -> Iterator[Row]:
    """A row for each method that has a time limit. A run that Ctrl-C cut short has none.

    Every schedule holds a matching, so `matching_bound` is a lower bound on its `departures` plus its `reuses`.
    """
    bound = match_departures(instance, time_limit=bound_limit).bound
    for method, time_limit in time_limits.items():
        if whole.interrupted:
            return
        result = schedule_site(instance, method, time_limit=time_limit, **options)
        if not result.interrupted:
            yield {
                "instance": instance.name,
                "method": method,
                "covered": len(result.audit.covered),
                "covered_pct": 100 * result.audit.coverage,
                **{reason: list(result.uncovered.values()).count(reason) for reason in REASONS},
                "cost": result.cost,
                "matching_bound": bound,
                "iterations": result.iterations,
                "first_seconds": round(result.first_seconds, 2),
                "seconds": round(result.seconds, 2),
                **result.audit.costs,
            }
