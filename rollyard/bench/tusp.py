"""The shunting search beside the published MIP."""

from collections.abc import Sequence

from cases import Yard
from milp import Budget
from rollyard.bench.table import Row, geometric_mean
from rollyard.shunting import METHODS, checked_result, depot_of, method_named
from tusp.search.stacks import stacks_for


def measure(yard: Yard, solver: str, time_limit: float, whole: Budget) -> Row | None:
    """Each method's time to its verdict, from cold; None if Ctrl-C cut the yard short. Every parking is checked."""
    depot, order = depot_of(yard)
    verdicts, seconds = {}, {}
    for method in METHODS:
        decide = method_named(method, solver)
        stacks_for.cache_clear()
        budget = whole.within(time_limit)
        verdict = decide(depot, budget)
        verdicts[method], seconds[method] = verdict.status, min(budget.elapsed, time_limit)
        if verdict.parking:
            checked_result(yard, order, verdict.parking)
    if whole.interrupted:
        return None
    if set(verdicts.values()) == {"feasible", "infeasible"}:
        raise RuntimeError(f"the methods disagree on {yard.name}, which is a bug")
    row: dict[str, object] = {"yard": yard.name, "movements": len(depot.moves), "tracks": len(depot.tracks)}
    row["types"] = len(depot.lengths)
    for method in METHODS:
        row |= {method: verdicts[method], f"{method}_ms": round(1000 * seconds[method], 3)}
    return row | {"speed_up": seconds["mip"] / seconds["search"] if seconds["search"] else 1.0}


def totals(rows: Sequence[Row]) -> str:
    """A method that gave no verdict counts with the time that it took, up to the limit."""
    settled = ", ".join(f"{method} {sum(row[method] != 'unknown' for row in rows)}" for method in METHODS)
    mean = geometric_mean(float(str(row["speed_up"])) for row in rows)
    return f"Verdicts out of {len(rows)}: {settled}. Speed-up of search over mip, geometric mean: {mean:,.1f}"
