"""One entry to every method."""

from collections.abc import Callable

from milp import Budget
from tap.exact.branch_and_cut import bac1, bac2
from tap.exact.branch_and_price import bap, fel
from tap.exact.fast import fast
from tap.problem import Assignment, Problem

METHODS: dict[str, Callable[[Problem, Budget], Assignment]] = {
    "fast": fast,
    "bac1": bac1,
    "bac2": bac2,
    "bap": bap,
    "fel": fel,
}


def solve(problem: Problem, budget: Budget | None = None, method: str = "fast") -> Assignment:
    """Parks as many stays as possible, each leaving when the problem says. There is always a valid answer."""
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    return METHODS[method](problem, budget or Budget())


def park_all(problem: Problem, budget: Budget | None = None) -> Assignment:
    """Decides whether every stay can be parked, and spends nothing more on how many cannot.

    Yes if `unparked` is 0; no, proved, if `bound` is above 0; otherwise the budget ran out.
    """
    return fast(problem, budget or Budget(), all_or_nothing=True)
