"""Large neighbourhood search: frees some legs of the best plan, and lets an engine plan them again."""

import numpy as np

from integration.heuristics.nearby import Nearby
from integration.heuristics.restricting import RestrictingSeparator
from integration.search.part import Part
from milp import Budget, Vector, solve

# The free legs of the first neighbourhood, and the changes that are offered for each.
FIRST_SIZE, PER_LEG = 100, 12
# A neighbourhood gets this long. The next is larger if it took under a third of that, and smaller if it ran out.
SECONDS, GROWTH = 1.2, 1.15


class Neighbourhoods:
    """`failures` counts the searches since the plan last became cheaper."""

    def __init__(self, part: Part, promise: Vector, seed: int) -> None:
        self.part, self.nearby, self.failures = part, Nearby(part.network, promise, seed), 0
        self._size = float(FIRST_SIZE)

    def search(self, budget: Budget) -> None:
        """One neighbourhood."""
        part, best = self.part, self.part.best
        assert best
        own, time_slice = best.changes.number, budget.within(SECONDS)
        order = (self._window, self._related, self._dearest, self._dearest)[self.nearby.random.integers(4)](own)
        flow = self.nearby.model(own, order[: int(self._size)], PER_LEG)
        separator = RestrictingSeparator(part, flow, time_slice)
        flow.model.add_rows(separator.known_rows(counting_only=True))
        cutoff = best.cost * (1 - 1e-7)
        solve(flow.model, "scip", budget=time_slice, gap=1e-5, cutoff=cutoff, separator=separator, light=True)
        self.failures = 0 if part.cost < best.cost else self.failures + 1
        if time_slice.spent:
            self._size = max(self._size / GROWTH, 10)
        elif time_slice.elapsed < SECONDS / 3:
            self._size *= GROWTH

    def _regrets(self, own: Vector) -> Vector:
        """For each leg, how unpromising the plan's changes at it are."""
        nearby, scale = self.nearby, self.part.network.leg_scale
        regrets = np.zeros(len(nearby.graph.legs) + 1)
        for ends in nearby.before, nearby.after:
            np.add.at(regrets, ends[own], nearby.promise[own].clip(0, 10 * scale))
        return np.asarray(regrets[:-1] + 1e-3 * scale)

    def _seed(self, own: Vector) -> int:
        regrets = self._regrets(own)
        return int(self.nearby.random.choice(len(regrets), p=regrets / regrets.sum()))

    def _window(self, own: Vector) -> Vector:
        """The legs, nearest in time to one of them first."""
        middle = (self.nearby.graph.departure + self.nearby.graph.arrival) / 2
        return np.argsort(np.abs(middle - middle[self._seed(own)]), kind="stable")

    def _related(self, own: Vector) -> Vector:
        """Whole trains, by how nearly they meet one train at a station."""
        trains = self.nearby.trains(own)
        return self.nearby.meeting(trains, np.flatnonzero(np.r_[trains, trains] == trains[self._seed(own)]))

    def _dearest(self, own: Vector) -> Vector:
        """Whole trains, drawn by their regrets."""
        trains = self.nearby.trains(own)
        weights = np.bincount(trains, self._regrets(own))[trains] / np.sqrt(np.bincount(trains)[trains])
        return np.argsort(self.nearby.random.exponential(size=len(trains))[trains] / weights, kind="stable")
