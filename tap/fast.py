"""The default method: ever dearer searches and bounds in turn, until they meet."""

from milp import Budget
from tap.branch_and_price import branch_and_price
from tap.local import TabuSearch, greedy
from tap.master import Master, Node
from tap.problem import Assignment, Places, Problem, conclude, round_up
from tap.relaxation import Relaxation
from tap.room import overflow

# Steps of tabu search without gain, for each stay.
SHORT, LONG, AT_NODE = 3, 30, 5


def quick(problem: Problem, budget: Budget) -> Assignment:
    """A greedy pass and, if that leaves units out, a short tabu search. Its only bound is the tracks' total room."""
    places = greedy(problem)
    if None not in places:
        return conclude(places, 0, budget)
    bound = overflow(problem)
    if places.count(None) > bound:
        places = TabuSearch(problem, places).run(SHORT * len(places), bound, budget)
    return conclude(places, bound, budget)


def fast(problem: Problem, budget: Budget, all_or_nothing: bool = False) -> Assignment:
    """Exact. With `all_or_nothing` it stops as soon as it has proved that some unit cannot be parked."""
    start = quick(problem, budget)
    places, bound, count = start.tracks, start.bound, len(problem.stays)

    def enough() -> int:
        return min(places.count(None), 1 if all_or_nothing else count)

    def unsettled() -> bool:
        return bound < enough() and not budget.spent

    def improve(rounded: Places, target: int) -> Places:
        return TabuSearch(problem, rounded).run(AT_NODE * count, target, budget)

    if unsettled():
        cliques = Relaxation(problem, [(s, s) for s in range(count)])
        bound = max(bound, round_up(cliques.tighten(enough() - 1, budget)))
    if unsettled():
        search = TabuSearch(problem, places)
        places = search.run(SHORT * count, bound, budget)
    if unsettled():
        pool = Master.pooled(problem)
        pool.add_parking(places)
        value = pool.solve(Node(bound), budget.within(budget.left / 2), enough())
        bound = max(bound, round_up(pool.bound if value is None else value))
    if unsettled():
        places = search.run(LONG * count, bound, budget)
    if unsettled():
        return branch_and_price(Master(problem), places, budget, bound, improve)
    return conclude(places, bound, budget)
