"""The track assignment methods side by side: the columns of Haahr and Lusby's Tables 1 to 3."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import tap
from cases import Yard
from milp import Budget
from rollyard.assignment import checked_result, stays_problem
from rollyard.bench.table import Row, geometric_mean
from tap import methods
from tap.problem import Problem

TOY = Problem((2.0, 2.0), tuple(tap.Stay(k % 2, 1.0, k, k + 4) for k in range(4)))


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


class Form(NamedTuple):
    """A method, as the paper states it or with our additions. It is named like `bap` or `bap-published`."""

    method: str
    published: bool = False

    @classmethod
    def named(cls, name: str) -> "Form":
        """The form that has this name."""
        return cls(name.removesuffix("-published"), name.endswith("-published"))

    def run(self, problem: Problem, budget: Budget, solver: str | None) -> tap.Assignment:
        """The method's parking, before the heuristic's swaps."""
        if self.method == "rematch":
            return methods.swap_exactly(problem, budget, solver)
        return methods.solve(problem, budget, self.method, solver, self.published)


def measure(
    yard: Yard, names: Sequence[str], time_limit: float, whole: Budget, solver: str | None = None
) -> Iterator[Row]:
    """Tables 2 and 3: a row for each named `Form`, whose parking is checked both before and after swaps.

    `gap_pct` is the share of the unparked units that the method did not prove necessary. A run that Ctrl-C cut short
    has no row.
    """
    for name in names:
        form = Form.named(name)
        is_rematch = form.method == "rematch"
        # A toy is solved first, so that no yard's time includes importing an engine.
        form.run(TOY, Budget(10), solver)
        problem, budget = stays_problem(yard), whole.within(time_limit)
        found = form.run(problem, budget, solver)
        seconds, budget = budget.elapsed, whole.within(time_limit)
        swapped = found if is_rematch else methods.swap(problem, found, budget, solver, form.published)
        swap_seconds = budget.elapsed
        if whole.interrupted:
            return
        summary = checked_result(yard, found).summary
        yield {
            "yard": yard.name,
            "method": name,
            "solver": (solver or "scip") if is_rematch else methods.engine_of(problem, form.method, solver),
            "status": found.status,
            "root": None if found.effort.root is None else round(found.effort.root, 6),
            "unparked": found.unparked,
            **({"cost": summary["cost"]} if "cost" in summary else {}),
            "gap_pct": None if form.method == "fel" else 100 * (found.unparked - found.bound) / max(found.unparked, 1),
            "columns": found.effort.columns,
            "nodes": found.effort.nodes,
            "depth": found.effort.depth,
            "seconds": round(seconds, 4),
            "after_swaps": swapped.unparked,
            "swaps": swapped.swaps,
            "changed": checked_result(yard, swapped).summary["changed_departures"],
            "swap_seconds": None if is_rematch else round(swap_seconds, 4),
        }


def optima(rows: Sequence[Row]) -> dict[object, object]:
    """The fewest unparked units without swaps, for each yard on which some method proved that."""
    return {row["yard"]: row["unparked"] for row in rows if row["status"] == "optimal" and row["method"] != "rematch"}


def totals(rows: Sequence[Row]) -> list[Row]:
    """A row for each method. A run that met the time limit counts with the time that it took.

    `missed_optimum` counts the runs that came to their end above an optimum that another method proved.
    """
    fewest = optima(rows)
    missed = [
        row["method"]
        for row in rows
        if row["status"] == "heuristic" and row["method"] != "rematch"
        if row["unparked"] != fewest.get(row["yard"], row["unparked"])
    ]
    return [
        {
            "method": method,
            "yards": len(own := [row for row in rows if row["method"] == method]),
            "proved": sum(row["status"] == "optimal" for row in own),
            "missed_optimum": missed.count(method),
            "out_of_time": sum(row["status"] == "time_limit" for row in own),
            "geometric_mean_seconds": geometric_mean(float(str(row["seconds"])) for row in own),
            "all_parked_with_swaps": sum(row["after_swaps"] == 0 for row in own),
        }
        for method in dict.fromkeys(row["method"] for row in rows)
    ]
