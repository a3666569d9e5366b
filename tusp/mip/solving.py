"""The published method: solve model (13)-(18), and solve it again on prefixes to find the shortest that fails."""

from milp import Budget
from milp.apart import solve_on_time
from tusp.depot import Depot, Verdict
from tusp.measure import first_shortage
from tusp.mip.matchings import MatchingModel
from tusp.replay import final_contents


def solve_mip(depot: Depot, budget: Budget, solver: str = "highs", *, shorten: bool = True) -> Verdict:
    """With `shorten`, an infeasible depot's shortest failing prefix is found by bisection.

    The model grows with the cube of the moves. One that would take gigabytes is not built, and the verdict is unknown.
    The model cannot express `repeats`, which is refused with a ValueError.
    """
    if depot.repeats:
        raise ValueError("the shunting MIP cannot make a depot repeat; use the search")
    failing = first_shortage(depot)
    if failing is None:
        verdict = _solve_once(depot, budget, solver)
        if verdict.status != "infeasible":
            return verdict
        failing = len(depot.moves)
    feasible = -1
    while shorten and feasible + 1 < failing:
        middle = (feasible + failing) // 2
        status = _solve_once(depot.prefix(middle), budget, solver).status
        if status == "unknown":
            break
        feasible, failing = (middle, failing) if status == "feasible" else (feasible, middle)
    return Verdict("infeasible", failing=failing, shortest=feasible + 1 == failing)


def _solve_once(depot: Depot, budget: Budget, solver: str) -> Verdict:
    matchings = MatchingModel(depot)
    if matchings.is_too_large or any(budget.spent for _ in matchings.build()):
        return Verdict("unknown")
    solution = solve_on_time(matchings.model, solver, budget)
    if solution.values is None:
        return Verdict("infeasible" if solution.status == "infeasible" else "unknown")
    parking = matchings.parking(solution.values)
    try:
        final_contents(depot, parking)
    except ValueError:  # the engine's own tolerance can let a track overflow by a hair
        return Verdict("unknown")
    return Verdict("feasible", parking)
