"""Plans a case."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cases import Case, InputError, Plan
from cases.validate.arguments import checked
from integration.depots.solvers import DepotSolvers, method_served, require_fit
from integration.result import Progress, Result

if TYPE_CHECKING:
    from integration.methods.run import Run

METHODS = ("rlm", "rfm")
SOLVERS = ("scip", "highs", "cbc")


@checked
def solve(
    case: Case,
    *,
    method: str | None = None,
    solver: str = "scip",
    gap: float = 0.001,
    time_limit: float | None = 600,
    published: bool = False,
    ignore_parking: bool = False,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    start: Plan | None = None,
    depot_solver: str | None = None,
    swap: bool = True,
    on_plan: Callable[[Plan], None] | None = None,
) -> Result:
    """The cheapest plan to within `gap`, or the best found when the time limit or Ctrl-C ends the search.

    `method` is "rlm" or "rfm"; by default RLM, unless units have km limits. `published` runs it as the paper states
    it. `ignore_parking` keeps only each depot's total length, and gives a cost and a bound but no plan. `threads` is
    how many cores are used; by default, all. `start` is an earlier plan, valid or not. Its trains are tried first, and
    its turns, empty runs, units and tracks are kept as far as the gap allows.

    `depot_solver` is "search" or "mip" for RLM, and "fast", "bac1", "bac2" or "bap" for RFM; it chooses the method if
    none is named. `swap` lets RFM repair a depot by unit swaps. `on_plan` gets each better plan of a long search,
    checked, and at most one every few seconds.
    """
    search = (method, solver, gap, time_limit, published, ignore_parking, threads, on_progress, start)
    return solve_run(case, *search, depot_solver, swap, on_plan, own_types=not published and not ignore_parking)[0]


def solve_run(
    case: Case,
    method: str | None = None,
    solver: str = "scip",
    gap: float = 0.001,
    time_limit: float | None = 600,
    published: bool = False,
    ignore_parking: bool = False,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    start: Plan | None = None,
    depot_solver: str | None = None,
    swap: bool = True,
    on_plan: Callable[[Plan], None] | None = None,
    own_types: bool = False,
) -> "tuple[Result, Run]":
    """`solve`, and also the run, whose parts hold the schedules. With `own_types`, single units may get one."""
    _require_sense(method, solver, gap, time_limit, threads)
    if depot_solver is not None:
        if ignore_parking:
            raise InputError(f"With parking ignored, the depot solver {depot_solver} has no use.")
        require_fit(case, method, depot_solver)
        method = method_served(depot_solver)
    from milp import Budget

    with Budget(time_limit).catching_interrupt() as budget:
        from integration.methods.choice import choose_method
        from integration.methods.run import Run
        from integration.search.part import Options
        from rsp.network.sizing import telling_apart

        retyped = telling_apart(case) if own_types else case
        method, part, notes = choose_method(retyped, method, published)
        depots = DepotSolvers(method, depot_solver, solver, published, swap)
        options = Options(solver, gap, published, not ignore_parking, start=start, depots=depots)
        run = Run(case, part, options, budget, retyped)
        # RFM's tree is our own, and its linear programmes are HiGHS's.
        engine = solver if method == "rlm" else "highs"
        result = run.solve(threads or cores(), on_progress, on_plan, method=method, solver=engine, published=published)
    if not ignore_parking:
        notes = (*notes, *depots.notes(case))
    return replace(result, notes=(*notes, *result.notes)), run


def _require_sense(method: str | None, solver: str, gap: float, time_limit: float | None, threads: int | None) -> None:
    for holds, message in (
        (method in (None, *METHODS), f"method is {method!r}; choose from {', '.join(METHODS)}"),
        (solver in SOLVERS, f"solver is {solver!r}; choose from {', '.join(SOLVERS)}"),
        (0 <= gap < 1, f"gap is {gap!r}; it must be at least 0 and below 1"),
        (time_limit is None or time_limit >= 0, f"time_limit is {time_limit!r}; it cannot be negative"),
        (threads is None or threads >= 1, f"threads is {threads!r}; it must be at least 1"),
    ):
        if not holds:
            raise ValueError(message)


def cores() -> int:
    """Those that this process may use, within its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, max(1, quota // period))
    return count
