"""Cliques: of stays that all get in each other's way, a track holds one."""

from collections.abc import Iterator, Sequence

import numpy as np

from milp import Budget, Vector
from tap.problem import Problem
from tap.room import peaks

Matching = tuple[int, int]
"""The arrival of one stay with the departure of another, or its own."""


class Cliques:
    """Finds heavy cliques among matchings.

    Put p before q if p's arrival is q's or earlier in time, and the same holds for their departures. Among the
    matchings present at one moment, two that are so ordered share a movement or conflict, so a chain is a clique.
    The heaviest chain is a longest path, which takes seven times as long with networkx. Listing all maximal cliques
    instead would not scale, as their number can grow exponentially.
    """

    def __init__(self, problem: Problem, matchings: Sequence[Matching]) -> None:
        stays = problem.stays
        table = np.array([(s, e, stays[s].arrival, stays[e].departure) for s, e in matchings], int).reshape(-1, 4)
        self.unit, self.leaving, self.arrival, self.departure = table.T.copy()
        self.peaks = peaks(problem)
        self._order = np.lexsort((self.departure, self.arrival))

    def heavier(self, weights: Vector, limit: float, budget: Budget) -> Iterator[list[int]]:
        """For each moment at which there is one, a maximal clique that weighs more than `limit`, time allowing."""
        support, seen = self._order[weights[self._order] > 1e-6], set()
        for time in self.peaks:
            if budget.spent:
                return
            used = self._present(support, time)
            if weights[used].sum() > limit + 1e-3:
                chain = self._heaviest_chain(used, weights[used].tolist())
                if weights[chain].sum() > limit + 1e-3 and tuple(chain) not in seen:
                    seen.add(tuple(chain))
                    yield self._grown(chain, self._present(self._order, time))

    def _present(self, matchings: Vector, time: int) -> Vector:
        return matchings[(self.arrival[matchings] <= time) & (time <= self.departure[matchings])]

    def _before(self, first: Vector, second: Vector) -> Vector:
        one = first[:, None]
        arrives = (self.arrival[one] < self.arrival[second]) | (self.unit[one] == self.unit[second])
        leaves = (self.departure[one] < self.departure[second]) | (self.leaving[one] == self.leaving[second])
        return arrives & leaves

    def _heaviest_chain(self, used: Vector, weights: list[float]) -> list[int]:
        before, total, previous = self._before(used, used).T.copy(), np.zeros(len(used)), []
        for k, weight in enumerate(weights):
            reach = total * before[k]
            best = int(reach.argmax())
            previous.append(best if reach[best] else -1)
            total[k] = reach[best] + weight
        chain, k = [], int(total.argmax())
        while k >= 0:
            chain.append(int(used[k]))
            k = previous[k]
        return chain

    def _grown(self, chain: list[int], crowd: Vector) -> list[int]:
        """Fills the chain's gaps, first with the matchings that the problem gave, and then with short stays."""
        clique, rest = list(chain), self._clashing(np.array(chain), crowd)
        rest = rest[np.lexsort((self.departure[rest] - self.arrival[rest], self.unit[rest] != self.leaving[rest]))]
        while len(rest):
            clique.append(int(rest[0]))
            rest = self._clashing(rest[:1], rest)
        return clique

    def _clashing(self, members: Vector, others: Vector) -> Vector:
        return others[(self._before(members, others) ^ self._before(others, members).T).all(axis=0)]
