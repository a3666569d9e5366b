"""The track assignment methods side by side: the columns of Haahr and Lusby's Tables 1 to 3."""

from collections.abc import Iterator, Sequence

import tap
from cases import Yard
from milp import Budget
from rollyard.assignment import checked_result, stays_problem
from rollyard.bench.table import Row, geometric_mean
from tap.problem import Problem


def describe(yard: Yard) -> Row:
    """Table 1."""
    problem = stays_problem(yard)
    times = [time for stay in problem.stays for time in (stay.arrival, stay.departure)]
    lengths = {stay.type: stay.length for stay in problem.stays}
    return {
        "yard": yard.name,
        "stays": len(problem.stays),
        "tracks": len(problem.tracks),
        "longest_m": max(problem.tracks, default=0),
        "horizon_s": max(times, default=0) - min(times, default=0),
        "types": len(lengths),
        "lengths_m": " ".join(f"{length:.10g}" for length in sorted(lengths.values())),
    }


def measure(yard: Yard, methods: Sequence[str], time_limit: float, whole: Budget) -> Iterator[Row]:
    """Tables 2 and 3: a row for each method, whose parking is checked both before and after swaps.

    `gap_pct` is the share of the unparked units that the method did not prove necessary. A run that Ctrl-C cut short
    has no row.
    """
    for method in methods:
        _load_engines(method)
        problem, budget = stays_problem(yard), whole.within(time_limit)
        found = _run(problem, method, budget)
        seconds, budget = budget.elapsed, whole.within(time_limit)
        swapped = found if method == "rematch" else tap.swap_units(problem, found, budget)
        swap_seconds = budget.elapsed
        if whole.interrupted:
            return
        checked_result(yard, found)
        yield {
            "yard": yard.name,
            "method": method,
            "status": found.status,
            "root": None if found.effort.root is None else round(found.effort.root, 6),
            "unparked": found.unparked,
            "gap_pct": None if method == "fel" else 100 * (found.unparked - found.bound) / max(found.unparked, 1),
            "columns": found.effort.columns,
            "nodes": found.effort.nodes,
            "depth": found.effort.depth,
            "seconds": round(seconds, 4),
            "after_swaps": swapped.unparked,
            "swaps": swapped.swaps,
            "changed": checked_result(yard, swapped).summary["changed_departures"],
            "swap_seconds": None if method == "rematch" else round(swap_seconds, 4),
        }


def totals(rows: Sequence[Row]) -> list[Row]:
    """A row for each method. A run that met the time limit counts with the time that it took."""
    return [
        {
            "method": method,
            "yards": len(own := [row for row in rows if row["method"] == method]),
            "proved": sum(row["status"] == "optimal" for row in own),
            "geometric_mean_seconds": geometric_mean(float(str(row["seconds"])) for row in own),
            "all_parked_with_swaps": sum(row["after_swaps"] == 0 for row in own),
        }
        for method in dict.fromkeys(row["method"] for row in rows)
    ]


def _run(problem: Problem, method: str, budget: Budget) -> tap.Assignment:
    return tap.rematch(problem, budget) if method == "rematch" else tap.solve(problem, budget, method)


def _load_engines(method: str) -> None:
    """Solves a toy, so that no yard's time includes importing a solver."""
    toy = Problem((2.0, 2.0), tuple(tap.Stay(k % 2, 1.0, k, k + 4) for k in range(4)))
    _run(toy, method, Budget(10))
