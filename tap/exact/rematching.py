"""Exact re-matching: park the most units and, among such parkings, change the fewest departures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

import milp
from milp import Budget, Row, Separator, Undecided, Vector
from tap.exact.cliques import Matching
from tap.exact.fast import fast, quick
from tap.exact.master import MOST_STAYS, Master, Node
from tap.exact.relaxation import Relaxation
from tap.heuristics.local import greedy
from tap.heuristics.swaps import count_swaps, swap_units
from tap.problem import Assignment, Places, Problem, round_up, unproved_by_engine

MENDING_ROUNDS = 4
# Past this many, the master problem takes gigabytes and its first relaxation is out of reach.
MOST_MATCHINGS = 500_000


def rematch(problem: Problem, budget: Budget, solver: str = "scip") -> Assignment:
    """Logic-based Benders decomposition, started from the swapping heuristic.

    The master problem is the `Relaxation` over every possible matching. Each matching that it proposes is given to
    the track assignment methods, which park it or return a row that cuts it off.
    """
    start = quick(problem, budget.within(budget.left / 4))
    search = _Search(problem, swap_units(problem, start, budget), budget)
    bound = search.best.bound * search.penalty
    if bound < search.cost(search.best) and not budget.spent:
        bound = max(bound, search.prove(solver))
    best = search.best
    unparked = max(best.bound, bound // search.penalty)
    status = "optimal" if bound >= search.cost(best) else unproved_by_engine(budget)
    departures = _own_where_equal(problem, best.departures)
    changes = max(0, bound - best.unparked * search.penalty)
    return Assignment(status, best.tracks, departures, unparked, count_swaps(departures), changes_bound=changes)


class _Search(Separator):
    def __init__(self, problem: Problem, start: Assignment, budget: Budget) -> None:
        self.problem, self.best, self.budget = problem, start, budget
        self.penalty = len(problem.stays) + 1

    def cost(self, found: Assignment) -> int:
        return found.unparked * self.penalty + self.problem.count_changes(found.departures)

    def prove(self, solver: str) -> int:
        """Improves `best`, and returns a lower bound on the cost."""
        if len(self.problem.stays) > MOST_STAYS:
            return 0
        self.matchings = list(islice(_possible_matchings(self.problem), MOST_MATCHINGS + 1))
        if len(self.matchings) > MOST_MATCHINGS:
            return 0
        self.master = Relaxation(self.problem, self.matchings, self.penalty)
        if cut := _dual_weights(self.problem, greedy(self.problem), self.budget.within(self.budget.left / 4)):
            self.master.model.add_row(*self._row(range(len(self.problem.stays)), self.problem, *cut))
        bound = round_up(self.master.tighten(self.cost(self.best) - 1, self.budget))
        if bound < self.cost(self.best):
            cutoff = self.cost(self.best) - 0.5
            solution = milp.solve(
                self.master.model, solver, budget=self.budget, cutoff=cutoff, separator=self, light=True
            )
            bound = max(bound, round_up(solution.bound))
        return min(bound, self.cost(self.best))

    def at_fractional(self, point: Vector) -> Sequence[Row]:
        return self.master.clique_rows(point, self.budget)

    def at_integer(self, point: Vector) -> Sequence[Row]:
        if rows := self.at_fractional(point):
            return rows
        x = self.master.x
        chosen, parked = np.flatnonzero(point[x] + point[self.master.y] > 0.5), np.flatnonzero(point[x] > 0.5)
        departures = tuple(self.matchings[m][1] for m in chosen)
        units, stays = [self.matchings[m][0] for m in parked], self.problem.rematched(departures).stays
        part = Problem(self.problem.tracks, tuple(stays[s] for s in units))
        found = fast(part, self.budget, all_or_nothing=True)
        self._offer(tuple(map(dict(zip(units, found.tracks)).get, range(len(stays)))), departures)
        if not found.unparked:
            return ()
        if not found.bound:
            raise Undecided
        no_good = np.ones(len(parked)), len(parked) - 1
        return [self._row(units, part, *(_dual_weights(part, found.tracks, self.budget) or no_good))]

    def on_bound(self, bound: float) -> None:
        if round_up(bound) >= self.cost(self.best):
            raise Undecided  # the engine does not know of parkings that swaps have mended

    def _row(self, units: Sequence[int], part: Problem, weights: Vector, most: float) -> Row:
        """Limits the parked weight of these units' stays in `part`, whichever of two equal departures they take."""
        weight, departure = np.zeros((2, len(self.problem.stays)))
        weight[list(units)], departure[list(units)] = weights, [stay.departure for stay in part.stays]
        every = self.master.cliques
        named = (every.departure == departure[every.unit]) & (weight[every.unit] > 1e-9)
        return Row(self.master.x[named], weight[every.unit[named]], upper=most)

    def _offer(self, places: Places, departures: tuple[int, ...]) -> None:
        """Keeps a proposal, mended by swaps if it cannot all be parked, when it is the best yet."""
        found = replace(self.best, tracks=places, departures=departures)
        if found.unparked > self.best.bound:
            found = min(found, swap_units(self.problem, found, self.budget, iterations=MENDING_ROUNDS), key=self.cost)
        self.best = min(self.best, found, key=self.cost)


def _possible_matchings(problem: Problem) -> Iterator[Matching]:
    stays = problem.stays
    return (
        (s, e)
        for s, unit in enumerate(stays)
        for e, leaving in enumerate(stays)
        if unit.type == leaving.type and unit.arrival <= leaving.departure
    )


def _dual_weights(part: Problem, places: Places, budget: Budget) -> tuple[Vector, float] | None:
    """Weights for the stays, and a limit on the parked weight that is below their sum, if column generation has one.

    No track holds stays whose duals add up to more than its own dual, so neither do all the tracks together.
    """
    for master in Master.pooled(part), Master(part):
        master.add_parking(places)
        if (master.solve(Node(0), budget) or 0) > 0.01:
            prizes, tracks = np.split(master.lp.duals, [master.count])
            return prizes, 1e-3 - master.copies * tracks.sum()
    return None


def _own_where_equal(problem: Problem, departures: Sequence[int]) -> tuple[int, ...]:
    """The same times, with every stay that keeps its time taking its own departure."""
    taken = list(departures)
    for s, stay in enumerate(problem.stays):
        if taken[s] != s and problem.stays[taken[s]].departure == stay.departure:
            taken[taken.index(s)], taken[s] = taken[s], s
    return tuple(taken)
