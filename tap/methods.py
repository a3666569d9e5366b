"""One entry to every method."""

from dataclasses import replace

from milp import Budget
from tap.exact.branch_and_cut import bac1, bac2, cheapest
from tap.exact.branch_and_price import bap, fel
from tap.exact.fast import fast
from tap.exact.rematching import rematch
from tap.heuristics.swaps import ITERATIONS, swap_as_published, swap_units
from tap.problem import Assignment, Problem, unproved

METHODS = ("fast", "bac1", "bac2", "bap", "fel")


def solve(
    problem: Problem,
    budget: Budget | None = None,
    method: str = "fast",
    solver: str | None = None,
    published: bool = False,
) -> Assignment:
    """Parks as many stays as possible, each leaving when the problem says, at the least cost of tracks.

    There is always a valid answer. `solver` is the engine for a MIP, and `published` leaves out our additions.
    """
    budget, engine = budget or Budget(), engine_of(problem, method, solver)
    match method:
        case "bac1":
            return bac1(problem, budget, engine)
        case "bac2":
            return bac2(problem, budget, engine, published)
        case "bap":
            return bap(problem, budget, published)
        case "fel":
            return fel(problem, budget, published)
        case "fast" if any(problem.costs):
            most_parked = fast(replace(problem, costs=()), budget.within(budget.left / 2))
            return cheapest(problem, most_parked, budget, engine)
        case "fast":
            return fast(problem, budget)
    raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")


def swap(
    problem: Problem,
    start: Assignment,
    budget: Budget,
    solver: str | None = None,
    published: bool = False,
    iterations: int = ITERATIONS,
) -> Assignment:
    """Parks more units than `start` by a heuristic that exchanges departures: Algorithm 1, or our longer form."""
    if published:
        return _with_cost_bound(problem, swap_as_published(problem, start, budget, iterations=iterations), budget)
    found = swap_units(problem, start, _share_for_exchanges(problem, budget), iterations=iterations)
    return _on_cheaper_tracks(problem, found, budget, solver)


def swap_exactly(problem: Problem, budget: Budget, solver: str | None = None) -> Assignment:
    """Parks the most units under any exchange of departures, and changes the fewest departures to do so."""
    found = rematch(replace(problem, costs=()), _share_for_exchanges(problem, budget), solver or "scip")
    return _on_cheaper_tracks(problem, found, budget, solver)


def _share_for_exchanges(problem: Problem, budget: Budget) -> Budget:
    return budget.within(budget.left / 2) if any(problem.costs) else budget


def _on_cheaper_tracks(problem: Problem, found: Assignment, budget: Budget, solver: str | None) -> Assignment:
    """Exchanges are blind to the cost of tracks, so that is lowered afterwards, with the departures as they are."""
    if any(problem.costs):
        cheaper = cheapest(problem.rematched(found.departures), found, budget, solver or "scip")
        found = replace(found, tracks=cheaper.tracks)
    return _with_cost_bound(problem, found, budget)


def _with_cost_bound(problem: Problem, found: Assignment, budget: Budget) -> Assignment:
    """Other exchanges might allow cheaper tracks, unless every unit is on the cheapest."""
    least = (len(problem.stays) - found.unparked) * min(problem.costs, default=0)
    is_cheapest = all(problem.costs[t] == min(problem.costs) for t in found.tracks if t is not None and problem.costs)
    status = unproved(budget) if found.status == "optimal" and not is_cheapest else found.status
    return replace(found, status=status, cost_bound=least)


def solves_mip(problem: Problem, method: str) -> bool:
    """Whether the engine can be chosen. The other methods solve only linear programmes, which are HiGHS's."""
    return method in ("bac1", "bac2") or (method == "fast" and any(problem.costs))


def engine_of(problem: Problem, method: str, solver: str | None) -> str:
    """The engine that the method runs on, if `solver` is asked for."""
    if not solves_mip(problem, method):
        return "highs"
    return solver or ("highs" if method == "bac1" else "scip")


def park_all(problem: Problem, budget: Budget | None = None) -> Assignment:
    """Decides whether every stay can be parked, and spends nothing more on how many cannot, or on cost.

    Yes if `unparked` is 0; no, proved, if `bound` is above 0; otherwise the budget ran out.
    """
    return fast(replace(problem, costs=()), budget or Budget(), all_or_nothing=True)
