"""The matching methods side by side."""

from collections.abc import Iterable, Iterator
from time import process_time

from milp import Budget
from rollyard.bench.table import Row
from rsum import Instance
from rsum.matching import match_departures


def measure(instance: Instance, methods: Iterable[str], time_limit: float, gap: float, budget: Budget) -> Iterator[Row]:
    """A row for each method, until `budget` is interrupted. The run that was cut short has none."""
    for method in methods:
        started = process_time()
        result = match_departures(instance, method, time_limit=time_limit, gap=gap)
        if budget.interrupted:
            return
        yield {
            "instance": instance.name,
            "method": method,
            "status": result.status,
            "cost": result.cost,
            "bound": result.bound,
            "gap %": 100 * result.gap,
            "uncovered": len(result.uncovered),
            "missed reuses": len(result.missed_reuses),
            "seconds": result.seconds,
            "CPU seconds": process_time() - started,
        }
