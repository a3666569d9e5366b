"""From the master's relaxation to a matching, by fixing chains and pricing again."""

from itertools import islice

import numpy as np

from rsum.matching.chains.interior import Interior, Relaxation
from rsum.matching.chains.pricing import Pricer
from rsum.matching.model.problem import NONE
from rsum.matching.model.search import Search

RETRIES = 3


class Diver:
    """Solves the master's relaxation, then fixes chains in batches and prices again until none is left."""

    def __init__(self, search: Search, pricer: Pricer, random: np.random.Generator) -> None:
        self.pricer, self._search, self._chains, self._random = pricer, search, pricer.chains, random
        self._rough, exact = Interior(pricer, rough=True), Interior(pricer)
        problem = search.problem
        tolerances = 0.05 * problem.uncov_cost, 0.25 * problem.reuse_cost * (problem.wishes > 0)
        self._tolerance = min(tolerance for tolerance in tolerances if tolerance)
        self._freed = 0.15
        self._current: list[int] = self._chains.add_matching(search.pairs).tolist()
        near = self._rough.solve(self._chains.limits, self._tolerance, search.budget)
        self.root = exact.solve(self._chains.limits, self._tolerance, search.budget, near)
        search.prove(bound := problem.idle_cost + self.root.bound)
        if not search.over and problem.round_up(bound + self._tolerance) > search.bound:
            closer = exact.solve(self._chains.limits, self._tolerance / 20, search.budget, self.root)
            search.prove(problem.idle_cost + closer.bound)

    def _cost(self, fixed: list[int]) -> float:
        return self._search.problem.idle_cost + float(self._chains.cost[fixed].sum())

    def _relax(self, fixed: list[int], near: Relaxation, cutoff: float) -> tuple[float, Relaxation]:
        """About the least that a matching with these chains costs. It steers the dive, and proves nothing."""
        limits, cost = self._chains.limits - self._chains.usage(fixed), self._cost(fixed)
        relaxation = self._rough.solve(limits, self._tolerance, self._search.budget, near, cutoff - cost)
        return cost + relaxation.bound, relaxation

    def dive(self, fixed: list[int], relaxation: Relaxation, cutoff: float = np.inf) -> None:
        """A batch that costs too much of what can be lost is taken back, and a smaller one tried."""
        search, bound, share = self._search, self._cost(fixed) + relaxation.bound, 0.1
        while not search.over and -np.inf < bound <= cutoff:
            target = max(search.problem.round_up(bound), search.bound / (1 - search.gap))
            allowed = min(bound + max((target - bound) / 3, self._tolerance), target + self._tolerance / 2, cutoff)
            for attempt in range(RETRIES + 1):
                if not (batch := self._batch(fixed, relaxation, share, noisy=attempt > 0)):
                    return self._finish(fixed)
                after, below = self._relax(fixed + batch, relaxation, allowed if attempt < RETRIES else cutoff)
                if after <= allowed:
                    share = min(0.3, share * 1.3)
                    break
                share = max(0.03, share / 1.7)
            fixed, bound, relaxation = fixed + batch, max(bound, after), below

    def _batch(self, fixed: list[int], relaxation: Relaxation, share: float, noisy: bool) -> list[int]:
        """The chains that are all but chosen, and this share of the rest, the likeliest first."""
        values, limits = relaxation.values, self._chains.limits - self._chains.usage(fixed)
        sure = int(np.sum(values > 0.97))
        scores = np.where(values > 0.97, 2, values * self._random.uniform(0.3 if noisy else 0.9, 1, len(values)))
        order = np.argsort(-scores)[: np.sum(scores > 0.003)]
        size = sure + max(1, round(share * (values.sum() - sure)))
        return list(islice(self._chains.packing(relaxation.columns[order], limits), size))

    def _finish(self, fixed: list[int]) -> None:
        if self._cost(fixed) <= self._search.cost:
            self._current = fixed
            self._search.offer(self._chains.matching(fixed))

    def dive_again(self) -> None:
        """Frees the chains of the best matching that are dear or lie near a random time, and dives on those."""
        search, chains, random = self._search, self._chains, self._random
        if search.over:
            return
        if self._cost(self._current) > search.cost:
            self._current = chains.add_matching(search.pairs).tolist()
        current = np.array(self._current, dtype=np.int64)
        departures = chains.departures[current]
        away = np.abs(departures / len(search.problem.departures) - random.random())
        distance = np.where(departures == NONE, 1, away).min(axis=1) + random.exponential(0.2, len(current))
        distance[chains.reduced_costs(current, self.root.duals) > self._tolerance] *= 0.3
        fixed = current[np.argsort(distance)[int(self._freed * len(current)) + 1 :]].tolist()
        cutoff = search.cost + self._tolerance / 2
        bound, relaxation = self._relax(fixed, self.root, cutoff)
        if search.problem.round_up(bound) >= search.cost:
            self._freed = min(1.0, self._freed * 1.2)
        else:
            self.dive(fixed, relaxation, cutoff)
            self._freed *= 0.95
