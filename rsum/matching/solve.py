"""One entry to every method. Nothing leaves it unchecked."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

from cases.validate.arguments import checked
from milp import SOLVERS, Budget
from rsum.compiled import NotCompiled
from rsum.instance import Instance
from rsum.matching.check import check_matching
from rsum.matching.model.days import with_days, without_needless_jobs
from rsum.matching.model.problem import Problem
from rsum.matching.model.search import TOLERANCE, Search
from rsum.matching.result import MatchResult

# Each method's module and function. They are imported when they are chosen.
METHODS = {
    "default": ("default.combined", "combined"),
    "mip": ("pairs.compact", "compact_mip"),
    "bap": ("chains.branch_and_price", "branch_and_price"),
    "assignment": ("pairs.assignment", "stepwise_assignment"),
    "greedy-ip": ("pairs.assignment", "greedy_and_ip"),
    "greedy": ("pairs.greedy", "greedy_alone"),
}


@checked
def match_departures(
    instance: Instance,
    method: str = "default",
    *,
    time_limit: float | None = 600,
    gap: float = 0.01,
    turnaround: int = 0,
    solver: str = "highs",
    seed: int = 0,
    progress: Callable[[float, float], None] | None = None,
) -> MatchResult:
    """Decides which train serves which departure, and when it is maintained.

    An arriving train is idle for its first `turnaround` seconds. `progress` hears the cost and the bound whenever one
    improves. The time limit and Ctrl-C end the search, which then returns its best matching.
    """
    for name, value, known in ("method", method, METHODS), ("solver", solver, SOLVERS):
        if value not in known:
            raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(known)}")
    if not (0 <= gap < 1 and turnaround >= 0 and seed >= 0 and (time_limit or 0) >= 0):
        raise ValueError("gap must be from 0 to below 1, and time_limit, turnaround and seed at least 0")
    with Budget(time_limit).catching_interrupt() as budget:
        problem = Problem.of(instance, turnaround)
        search = Search(problem, budget, gap, solver, seed, progress)
        module, function = METHODS[method]
        with suppress(NotCompiled):
            getattr(import_module(f"rsum.matching.{module}"), function)(search)
        matching = with_days(problem, without_needless_jobs(problem, search.pairs))
        audit = check_matching(instance, matching, turnaround)
    if not audit.valid or abs(audit.cost - search.cost) > TOLERANCE:
        fault = audit.faults[0].message if audit.faults else f"it costs {audit.cost}, not {search.cost}"
        raise RuntimeError(f"the {method} method made a matching that the checker refuses: {fault}")
    return MatchResult(
        matching,
        _status(search),
        float(audit.cost),
        float(search.bound),
        budget.elapsed,
        method,
        turnaround,
        tuple(instance.departures),
        audit.missed_reuses,
    )


def _status(search: Search) -> str:
    if search.cost - search.bound <= TOLERANCE:
        return "optimal"
    if search.is_enough(search.bound):
        return "within_gap"
    if search.budget.spent:
        return "interrupted" if search.budget.interrupted else "time_limit"
    return "heuristic"
