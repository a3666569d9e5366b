"""Finds the chains of least reduced cost, and with them a bound on the master problem."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from milp.budget import Budget
from milp.model import Vector
from rsum.compiled import loop_for
from rsum.matching.chains.labelling import OPTION, PARENT, label_chains
from rsum.matching.chains.master import Chains, Paths, integers
from rsum.matching.chains.stays import Variant, variant_of
from rsum.matching.model.problem import NONE


@dataclass(frozen=True)
class Branch:
    """What a node of the search has decided.

    `forced` gives trains their departures, which are then `covered` too. `forbidden` has pairs of a train and a
    departure. A train in `variants` may spend its stay only in those ways.
    """

    covered: frozenset[int] = frozenset()
    uncovered: frozenset[int] = frozenset()
    forced: dict[int, int] = field(default_factory=dict)
    forbidden: frozenset[tuple[int, int]] = frozenset()
    variants: dict[int, frozenset[Variant]] = field(default_factory=dict)


class Priced(NamedTuple):
    """The best chain to each departure where its reduced cost is negative, and the Lagrangian bound.

    The bound is π·limits + Σ over departures of the least reduced cost of a chain that ends there, if negative. It
    holds for the sum of the chains' costs at any π <= 0, since at most one chain ends at a departure.
    """

    columns: Vector
    bound: float


class Pricer:
    def __init__(self, chains: Chains, budget: Budget) -> None:
        self.chains, problem = chains, chains.problem
        self._trips = [integers(getattr(d, name) for d in problem.departures) for name in ("dbm", "tbm", "link")]
        self._units = np.array([train.unit for train in problem.trains], dtype=np.int64).reshape(-1, 3).T.copy()
        self._allowed = {c: np.array([c in d.categories for d in problem.departures]) for c in chains.stays.options}
        self._label = loop_for(len(problem.departures), label_chains, budget)
        self._costs, self._labels = np.empty(1024), np.empty((1024, 5), np.int64)
        self.restrict(Branch())

    def restrict(self, branch: Branch) -> None:
        """From now on only chains that `branch` allows are found."""
        problem, stays = self.chains.problem, self.chains.stays
        taken = set(branch.forced.values())
        pooled_from = np.zeros(len(problem.trains), np.int64)
        for number, departure in branch.forbidden:
            pooled_from[number] = max(pooled_from[number], departure + 1)
        targets = [
            [d for d in {*range(until), wish} if d != NONE and d not in taken and (train, d) not in branch.forbidden]
            for train, (until, wish) in enumerate(zip(pooled_from.tolist(), self.chains.wishes.tolist()))
        ]
        for number, departure in branch.forced.items():
            pooled_from[number], targets[number] = len(problem.departures), [departure]
        first_target = np.cumsum([0, *map(len, targets)])
        self._access = self.chains.wishes, pooled_from, first_target, integers(d for some in targets for d in some)
        self._open = ~np.isin(np.arange(len(problem.departures)), list(taken))
        self._uncovered = list(branch.uncovered)
        self._may_start = ~np.isin(self.chains.links, list(branch.covered))
        self._closed_options = {
            category: [
                option
                for train, variants in branch.variants.items()
                for option in range(*options.first_of_train[train : train + 2])
                if variant_of(stays.ways[options.way[option]]) not in variants
            ]
            for category, options in stays.options.items()
        }

    def price(self, duals: Vector, limits: Vector, rough: bool = False) -> Priced:
        """Adds the chains that it finds to the set. None of them uses a row whose limit is 0.

        `rough` is quicker but may miss the best chains, so its bound is only an estimate.
        """
        chains, count = self.chains, len(self.chains.problem.departures)
        tolls = np.where(chains.per_entry(limits <= 0) > 0, np.inf, -chains.per_entry(duals))
        costs = np.zeros(count)
        steps = np.full((count, 1, 2), NONE)
        for category, options in chains.stays.options.items():
            best, labels = self._run(category, tolls, rough * chains.problem.full[category].tbm // 20)
            ends = np.flatnonzero(best < costs)
            costs[ends], steps[ends] = best[ends], NONE
            labels, depth = labels[ends], 0
            while len(ends):
                if depth == steps.shape[1]:
                    steps = np.pad(steps, ((0, 0), (0, 1), (0, 0)), constant_values=NONE)
                option, labels = self._labels[labels, OPTION], self._labels[labels, PARENT]
                steps[ends, depth, 0], steps[ends, depth, 1] = options.train[option], options.way[option]
                ends, labels, depth = ends[labels != NONE], labels[labels != NONE], depth + 1
        ends = np.flatnonzero(costs < -1e-9 * chains.problem.uncov_cost)
        columns = chains.add(Paths(ends, steps[ends, :, 0], steps[ends, :, 1]))
        return Priced(columns, float(duals @ limits + costs.sum()))

    def _run(self, category: int, tolls: Vector, blur: int) -> tuple[Vector, Vector]:
        chains, options = self.chains, self.chains.stays.options[category]
        price = tolls[chains.rows_of_way].sum(axis=1)[options.way]
        price[options.widens & (price >= np.roll(price, 1))] = np.inf
        price[self._closed_options[category]] = np.inf
        start_cost = tolls[chains.row_of_train]
        starts = np.flatnonzero((self._units[0] == category) & (start_cost < np.inf) & self._may_start)
        trip_cost = np.where(self._allowed[category], tolls[: len(self._open)] - chains.problem.uncov_cost, np.inf)
        trip_cost[self._uncovered] = np.inf
        while True:
            done, best, labels = self._label(
                (starts, start_cost[starts], self._units[1, starts], self._units[2, starts]),
                (trip_cost, *self._trips, self._open),
                (options.first_of_train, options.release, price, options.restored_dbm, options.restored_tbm),
                self._access,
                float(chains.problem.reuse_cost),
                blur,
                self._costs,
                self._labels,
            )
            if done:
                return best, labels
            size = 4 * len(self._costs)
            self._costs, self._labels = np.empty(size), np.empty((size, 5), np.int64)
