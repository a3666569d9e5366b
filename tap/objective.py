"""Objective (19): a penalty for each unparked unit, plus the cost of each parked unit's track."""

import math
from collections.abc import Sequence

from milp.budget import Budget
from tap.problem import Assignment, Effort, Problem, unproved

SLACK = 1e-4
"""What is forgiven of a solver's bound, in the objective's units."""
COST_DECIMALS = 6


class Objective:
    """Without track costs it counts the unparked units.

    With them the dearest track has the price 1, and the penalty outweighs all prices together, so that no unit is
    ever left out to save cost.
    """

    def __init__(self, problem: Problem) -> None:
        self.count = len(problem.stays)
        self.dearest = max(problem.costs, default=0.0)
        self.prices = [0.0] * len(problem.tracks)
        self.penalty, self._step = 1.0, 1.0
        if self.dearest:
            self.prices = [cost / self.dearest for cost in problem.costs]
            self.penalty = self.count + 1.0
            self._step = _common_divisor(problem.costs) / self.dearest

    def value(self, places: Sequence[int | None]) -> float:
        """The objective of a parking."""
        return sum(self.penalty if t is None else self.prices[t] for t in places)

    def lifted(self, bound: float) -> float:
        """The least value that a parking can have, given a solver's bound: all values are multiples of one step."""
        if not 0 < bound < math.inf:
            return 0.0
        return math.ceil((bound - SLACK) / self._step) * self._step if self._step > 2 * SLACK else bound

    def is_met(self, bound: float, value: float) -> bool:
        """Whether a lifted bound leaves no room below this value."""
        return value <= bound + SLACK

    @property
    def gap(self) -> float:
        """An absolute gap at which an engine may stop, as `lifted` will close it."""
        return max(self._step - 3 * SLACK, SLACK / 2)

    def conclude(self, places: Sequence[int | None], bound: float, budget: Budget, effort: Effort) -> Assignment:
        """The result of a search without swaps, with the status that its lifted bound earns."""
        status = "optimal" if self.is_met(bound, self.value(places)) else unproved(budget)
        most_cost = self.count if self.dearest else 0
        unparked = max(0, math.ceil((bound - most_cost - SLACK) / self.penalty))
        cost_bound = max(0.0, bound - self.penalty * places.count(None)) * self.dearest
        departures = tuple(range(self.count))
        return Assignment(status, tuple(places), departures, unparked, effort=effort, cost_bound=cost_bound)


def _common_divisor(costs: Sequence[float]) -> float:
    """The largest amount of which every cost is a multiple; 0 if they have too many decimals to tell."""
    if any(round(cost, COST_DECIMALS) != cost for cost in costs):
        return 0.0
    scale = 10**COST_DECIMALS
    return math.gcd(*(round(cost * scale) for cost in costs)) / scale
