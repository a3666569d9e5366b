"""Haahr and Bull's column generation (section 6), completed to branch-and-price.

A node decides whether a departure is covered, then whether a train serves a departure, then which jobs a train has.
Each of these is a restriction that the labelling can keep.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np

import milp
from milp.budget import Budget
from milp.model import Model, Vector
from rsum.matching.chains.master import Chains
from rsum.matching.chains.pricing import Branch, Pricer
from rsum.matching.chains.stays import Variant, variant_of
from rsum.matching.model.problem import NONE
from rsum.matching.model.search import Search
from rsum.matching.pairs.greedy import greedy

SMOOTHING, EPSILON = 0.8, 1e-6
# With many more, HiGHS does not get past its presolve, in which it cannot be stopped.
MOST_COLUMNS = 4000


def branch_and_price(search: Search) -> None:
    """As in the paper, the root gets half of the time, and its columns then go to a MIP solver. The tree follows."""
    search.offer(greedy(search.problem))
    if search.over:
        return
    tree = Tree(search, Pricer(Chains(search.problem), search.budget))
    tree.grow(search.budget.within(search.budget.left / 2), nodes=1)
    if not search.over:
        tree.solve_restricted(search.budget.within(min(search.budget.left / 2, 1 + search.budget.elapsed)))
    tree.grow(search.budget)


class Tree:
    """Dives from the open node of least bound. `centre` is a good guess at the duals."""

    def __init__(self, search: Search, pricer: Pricer, centre: Vector | None = None) -> None:
        self._search, self._pricer, self._chains, self._centre = search, pricer, pricer.chains, centre
        self._slacks, limits = len(search.problem.departures), pricer.chains.limits
        # A departure's row has a slack column, which is made too dear where a node wants the departure covered.
        model = Model()
        model.add_empty_rows(len(limits), np.where(np.arange(len(limits)) < self._slacks, 1, -math.inf), limits)
        model.add_entries(range(self._slacks), model.add_columns(np.zeros(self._slacks), upper=math.inf), 1)
        self._lp = milp.LinearProgram(model, primal=True, presolve=False)
        self._columns, self._duals = np.empty(0, np.int64), np.zeros(len(limits))
        self._add(self._chains.add_matching(search.pairs))
        self._order = count(0, -1)
        self._open: list[tuple[float, int, Branch]] = [(search.bound, next(self._order), Branch())]
        self._least_closed = math.inf

    def grow(self, budget: Budget, nodes: float = math.inf) -> None:
        search, child = self._search, None
        while (child or self._open) and nodes > 0 and not (search.over or budget.spent):
            (bound, _, branch), child, nodes = child or heapq.heappop(self._open), None, nodes - 1
            bound, values = (bound, None) if search.is_enough(bound) else self._relax(branch, bound, budget)
            if values is not None:
                self._round(values)
            if values is None and not search.is_enough(bound):
                children = [branch]
            else:
                children = [] if values is None or search.is_enough(bound) else self._split(branch, values)
            if children:
                child, *others = ((bound, next(self._order), each) for each in children)
                for other in others:
                    heapq.heappush(self._open, other)
            else:
                self._least_closed = min(self._least_closed, bound)
            search.prove(min(self._least_closed, *(node[0] for node in (*self._open[:1], child) if node), math.inf))
        if child:
            heapq.heappush(self._open, child)
        self._pricer.restrict(Branch())

    def solve_restricted(self, budget: Budget) -> None:
        """The best matching of the likeliest columns so far. Its bound says nothing of the others, and is dropped."""
        search, chains, model = self._search, self._chains, Model()
        likeliest = np.argsort(chains.reduced_costs(self._columns, self._duals), kind="stable")[:MOST_COLUMNS]
        known = chains.add_matching(search.pairs)
        columns = np.union1d(self._columns[likeliest], known)
        model.offset = search.problem.idle_cost
        model.add_empty_rows(len(chains.limits), upper=chains.limits)
        for column, (rows, values) in zip(model.add_columns(chains.cost[columns]), self._entries(columns)):
            model.add_entries(rows, column, values)
        start = np.isin(columns, known)
        solution = milp.solve(model, search.solver, budget=budget, gap=search.gap, start=start, light=True)
        if solution.values is not None:
            search.offer(chains.matching(columns[solution.values > 0.5]))

    def _entries(self, columns: Vector) -> list[tuple[Vector, Vector]]:
        usages = (self._chains.usage([column]) for column in columns.tolist())
        return [(rows := usage.nonzero()[0], usage[rows]) for usage in usages]

    def _add(self, columns: Vector) -> int:
        new = np.setdiff1d(columns, self._columns)
        self._lp.add_columns(self._chains.cost[new], self._entries(new))
        self._columns = np.append(self._columns, new)
        return len(new)

    def _relax(self, branch: Branch, bound: float, budget: Budget) -> tuple[float, Vector | None]:
        """A node's bound, and its chains' values unless it was cut short. Duals are smoothed (Wentges, 1997)."""
        search, problem, limits = self._search, self._search.problem, self._chains.limits
        slack_cost = np.zeros(len(limits))
        slack_cost[list(branch.covered)] = 10 * problem.idle_cost
        self._pricer.restrict(branch)
        self._lp.set_costs(range(self._slacks), slack_cost[: self._slacks])
        self._lp.set_bounds(
            self._slacks + np.arange(len(self._columns)), 0, np.where(self._breaks(branch), 0, math.inf)
        )
        centre, self._centre, best = self._centre, None, -math.inf
        while not budget.spent and self._lp.solve(budget) == "optimal":
            value, values = problem.idle_cost + self._lp.objective, self._lp.values[self._slacks :]
            duals = self._duals = np.minimum(self._lp.duals, slack_cost)
            for point in [duals] if centre is None else [SMOOTHING * centre + (1 - SMOOTHING) * duals, duals]:
                priced = self._pricer.price(point, limits)
                if priced.bound > best:
                    best, centre = priced.bound, point
                if added := self._add(priced.columns):
                    break
            bound = max(bound, problem.round_up(problem.idle_cost + best))
            if search.is_enough(bound):
                break
            if not added or value <= bound + EPSILON:
                return bound, values
        self._centre = None if branch != Branch() else centre
        return bound, None

    def _breaks(self, branch: Branch) -> Vector:
        """Which columns a node does not allow."""
        chains, count = self._chains, self._slacks
        trains, departures, ways = (part[self._columns] for part in (chains.trains, chains.departures, chains.ways))
        codes = trains.astype(np.int64) * count + departures
        broken = np.isin(departures, list(branch.uncovered))
        broken |= np.isin(codes, [train * count + departure for train, departure in branch.forbidden])
        tied = np.isin(trains, list(branch.forced)) | np.isin(departures, list(branch.forced.values()))
        broken |= tied & ~np.isin(codes, [train * count + departure for train, departure in branch.forced.items()])
        for train, variants in branch.variants.items():
            allowed = [number for way, number in chains.stays.number.items() if variant_of(way) in variants]
            broken |= (trains == train) & ~np.isin(ways, allowed)
        first = trains[np.arange(len(trains)), np.sum(trains != NONE, axis=1) - 1]
        return broken.any(axis=1) | np.isin(chains.links[first], list(branch.covered))

    def _round(self, values: Vector) -> None:
        order = np.argsort(-values, kind="stable")[: np.sum(values > EPSILON)]
        chosen = list(self._chains.packing(self._columns[order], self._chains.limits))
        if self._search.problem.idle_cost + self._chains.cost[chosen].sum() < self._search.cost:
            self._search.offer(self._chains.matching(chosen))

    def _split(self, branch: Branch, values: Vector) -> list[Branch]:
        """The children of a node, the likelier first."""
        cover: dict[int, float] = defaultdict(float)
        flow: dict[tuple[int, int], float] = defaultdict(float)
        variants: dict[int, dict[Variant, None]] = defaultdict(dict)
        for index in np.flatnonzero(values > EPSILON):
            for train, departure, way in self._chains.pairs(self._columns[index]):
                cover[departure] += values[index]
                flow[train, departure] += values[index]
                variants[train][variant_of(way)] = None
        if unsure := [d for d, share in cover.items() if share < 1 - EPSILON and d not in branch.covered]:
            chosen = {max(unsure, key=cover.__getitem__)}
            return [
                replace(branch, covered=branch.covered | chosen),
                replace(branch, uncovered=branch.uncovered | chosen),
            ]
        if pairs := [pair for pair, share in flow.items() if share < 1 - EPSILON and pair[0] not in branch.forced]:
            train, departure = max(pairs, key=lambda pair: flow[pair] + (self._chains.wishes[pair[0]] == pair[1]))
            return [
                replace(branch, covered=branch.covered | {departure}, forced=branch.forced | {train: departure}),
                replace(branch, forbidden=branch.forbidden | {(train, departure)}),
            ]
        for train, (first, *others) in variants.items():
            if others:
                every = branch.variants.get(train) or frozenset(map(variant_of, self._chains.stays.ways))
                return [
                    replace(branch, variants=branch.variants | {train: s}) for s in (every & {first}, every - {first})
                ]
        return []
