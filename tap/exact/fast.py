"""The default method: ever dearer searches and bounds in turn, until they meet."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from milp import Budget
from tap.exact.branch_and_price import branch_and_price
from tap.exact.master import MOST_STAYS, Master, Node
from tap.exact.relaxation import Relaxation
from tap.heuristics.local import greedy, improved
from tap.heuristics.windows import bound_parts, improve_parts
from tap.problem import Assignment, Effort, Places, Problem, conclude, round_up
from tap.room import overflow

# Steps of tabu search without gain, for each stay.
SHORT, MEDIUM, LONG = 2, 6, 25
# A problem that is half as large again as one of these is first solved in parts of about that many stays.
PART_SIZES = (70, 100, 150, 220)


def quick(problem: Problem, budget: Budget) -> Assignment:
    """A greedy pass and, if that leaves units out, a short tabu search. Its only bound is the tracks' total room."""
    places = greedy(problem)
    if None not in places:
        return conclude(places, 0, budget)
    bound = overflow(problem)
    if places.count(None) > bound:
        places = improved(problem, places, min(SHORT * len(places), 1000), bound, budget)
    return conclude(places, bound, budget)


def fast(problem: Problem, budget: Budget, all_or_nothing: bool = False) -> Assignment:
    """Exact. With `all_or_nothing` it stops as soon as it has proved that some unit cannot be parked."""
    start = quick(problem, budget)
    search = _Search(problem, start.tracks, start.bound, budget, all_or_nothing)
    if len(problem.stays) > MOST_STAYS:
        return search.run(search.in_parts, partial(search.tabu, LONG))
    return search.run(search.cliques, search.in_parts, *search.stages(), search.branch)


def _solve_part(problem: Problem, places: Places, budget: Budget) -> Assignment:
    search = _Search(problem, places, overflow(problem), budget)
    return search.run(search.cliques, *search.stages())


class _Search:
    """The best parking and the best bound so far. Each stage tries to improve one of them."""

    def __init__(
        self, problem: Problem, places: Places, bound: int, budget: Budget, all_or_nothing: bool = False
    ) -> None:
        self.problem, self.places, self.bound, self.budget = problem, places, bound, budget
        self.all_or_nothing, self.count, self.effort = all_or_nothing, len(places), Effort()

    @property
    def enough(self) -> int:
        """The bound that would end the search."""
        return min(self.places.count(None), 1 if self.all_or_nothing else self.count)

    @property
    def unsettled(self) -> bool:
        return self.bound < self.enough and not self.budget.spent

    def run(self, *stages: Callable[[], None]) -> Assignment:
        for stage in stages:
            if self.unsettled:
                stage()
        return conclude(self.places, self.bound, self.budget, self.effort)

    def stages(self) -> list[Callable[[], None]]:
        return [partial(self.tabu, MEDIUM), self.pooled_columns, partial(self.tabu, LONG)]

    def cliques(self) -> None:
        relaxation = Relaxation(self.problem, [(s, s) for s in range(self.count)])
        self.bound = max(self.bound, round_up(relaxation.tighten(self.enough - 1, self._share(2))))

    def tabu(self, steps: int) -> None:
        self.places = improved(self.problem, self.places, steps * self.count, self.bound, self._share(2))

    def in_parts(self) -> None:
        for size in PART_SIZES:
            if self.unsettled and 3 * size // 2 + 10 < self.count:
                self.places = improve_parts(self.problem, self.places, size, _solve_part, self._share(3))
                if self.unsettled:
                    parts = bound_parts(self.problem, self.places, size, _solve_part, self._share(3))
                    self.bound = max(self.bound, parts)

    def pooled_columns(self) -> None:
        pool = Master.pooled(self.problem)
        pool.add_parking(self.places)
        value = pool.solve(Node(self.bound), self._share(2), self.enough)
        self.bound = max(self.bound, round_up(pool.bound if value is None else value))
        if self.unsettled:
            # The columns know which units to leave out, which is what tabu search is slowest to learn.
            spread = pool.spread_over(self.problem)
            places = improved(self.problem, spread, MEDIUM * self.count, self.bound, self._share(2))
            self.places = min(places, self.places, key=lambda places: places.count(None))

    def branch(self) -> None:
        def improve(rounded: Places, target: int) -> Places:
            return improved(self.problem, rounded, SHORT * self.count, target, self.budget)

        found = branch_and_price(Master(self.problem), self.places, self.budget, self.bound, improve)
        self.places, self.bound, self.effort = found.tracks, found.bound, replace(found.effort, root=None)

    def _share(self, parts: int) -> Budget:
        return self.budget.within(self.budget.left / parts)
