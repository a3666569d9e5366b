"""Haahr and Bull's compact MIP (section 5), with the reductions of 5.2. Numbers in brackets are the paper's.

It differs from the paper in two ways. A column is a match together with its jobs, so that m, f and g are sums of
columns, (5) holds by itself, and jobs take time and have a choice of days. And (14) is written with the one term
M (1 - m), which allows the same whole points with far fewer entries.
"""

from collections import defaultdict
from collections.abc import Iterator

import milp
from milp.model import Model
from rsum.matching.model.problem import MM_PER_KM, Pair, Problem, Way
from rsum.matching.model.search import TOLERANCE, Search
from rsum.matching.pairs.assignment import add_matching_rows
from rsum.matching.pairs.greedy import greedy, needed_ways

# Each job, the field of a unit and of a departure that it concerns, and the model's unit for it: km and hours.
LIMITS = ("D", "dbm", MM_PER_KM), ("T", "tbm", 3600)


def compact_mip(search: Search) -> None:
    problem = search.problem
    search.offer(greedy(problem))
    formulation = _Formulation(problem)
    for _ in formulation.build():
        if search.over:
            return
    cutoff = search.cost - TOLERANCE / 2
    solution = milp.solve(formulation.model, search.solver, budget=search.budget, gap=search.gap, cutoff=cutoff)
    if solution.values is not None:
        chosen = [pair for pair, column in formulation.pairs.items() if solution.values[column] > 0.5]
        search.offer(_feasible_part(problem, chosen))
    search.prove(solution.bound)


def _feasible_part(problem: Problem, pairs: list[Pair]) -> list[Pair]:
    """A solver's tolerance, times a big M, can let through a unit that is a few metres short."""
    units, kept = [train.unit for train in problem.trains], []
    for pair in sorted(pairs, key=lambda pair: pair.departure):
        train, trip = problem.trains[pair.train], problem.departures[pair.departure]
        unit, jobs = problem.after(units[pair.train], pair.way, pair.departure), "".join(job for job, *_ in pair.way)
        in_time = pair.way in problem.ways(unit.category, jobs, train.ready, trip.time)
        if in_time and unit.category in trip.categories and min(unit.dbm, unit.tbm) >= 0:
            kept.append(pair)
            if trip.link is not None:
                units[trip.link] = unit
    return kept


class _Formulation:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, Model()
        self.pairs: dict[Pair, int] = {}
        self._linked = {number: train for number, train in enumerate(problem.trains) if train.link is not None}
        self._of_train: dict[int, list[Pair]] = defaultdict(list)
        self._into: dict[int | None, dict[int, list[Pair]]] = defaultdict(lambda: defaultdict(list))
        self._category = {
            number: {category: self.model.add_column() for category in problem.possible_categories(train)}
            for number, train in self._linked.items()
        }
        # What a unit has left when it leaves; the last is the big M.
        units = [*problem.full, *(train.unit for train in problem.trains)]
        self._most = {name: max(getattr(unit, name) for unit in units) / scale for _, name, scale in LIMITS}
        self._left = {
            (number, name): self.model.add_column(upper=most, integer=False)
            for number in self._linked
            for name, most in self._most.items()
        }

    def build(self) -> Iterator[None]:
        """Yields now and then, since a week takes seconds to write down."""
        for train in range(len(self.problem.trains)):
            self._add_pairs(train)
            yield
        self.model.offset = self.problem.idle_cost
        add_matching_rows(self.model, self.problem, self.pairs)  # (1) to (4)
        for train in self._linked:
            self._inherit_category(train)
            for limit in LIMITS:
                self._inherit_limit(train, *limit)
            yield

    def _ways(self, number: int, departure: int) -> dict[Way, set[int]]:
        """Each way to serve a departure, and the categories for which it is one."""
        problem, ways = self.problem, defaultdict(set)
        train, trip = problem.trains[number], problem.departures[departure]
        if train.link is None and trip.link is None:
            return {way: {train.unit.category} for way in needed_ways(problem, number, train.unit, departure)}
        for category in problem.possible_categories(train) & trip.categories:
            for jobs in "", "D", "T", "DT":
                for way in problem.ways(category, jobs, train.ready, trip.time):
                    if train.link is not None or min(problem.after(train.unit, way, departure)) >= 0:
                        ways[way].add(category)
        return ways

    def _add_pairs(self, train: int) -> None:
        problem, ready = self.problem, self.problem.trains[train].ready
        by_categories = defaultdict(list)
        for departure in (number for number, trip in enumerate(problem.departures) if trip.time >= ready):
            for way, categories in self._ways(train, departure).items():
                pair = Pair(train, departure, way)
                self.pairs[pair] = self.model.add_column(-problem.saving(train, departure))
                self._of_train[train].append(pair)
                self._into[departure][train].append(pair)
                by_categories[frozenset(categories)].append(pair)
        if train in self._linked:
            self.model.add_row(list(self._category[train].values()), 1, 1, 1)  # (6)
            for allowed, pairs in by_categories.items():
                self._at_most(
                    self._sum(pairs) | {self._category[train][category]: -1 for category in allowed}, 0
                )  # (7)

    def _inherit_category(self, train: int) -> None:
        category, feeders = self._category[train], self._into[self._linked[train].link]
        for feeder, pairs in feeders.items():  # (8)
            if feeder not in self._linked:
                self._at_most(self._sum(pairs) | {category[self.problem.trains[feeder].unit.category]: -1}, 0)
                continue
            for each in category.keys() & self._category[feeder].keys():
                self._at_most(self._sum(pairs) | {self._category[feeder][each]: 1, category[each]: -1}, 1)
        covered = [pair for pairs in feeders.values() for pair in pairs]
        self._at_most(self._sum(covered, -1) | {category[self._linked[train].unit.category]: -1}, -1)  # (9)

    def _inherit_limit(self, number: int, job: str, name: str, scale: int) -> None:
        problem, train, big, left = self.problem, self._linked[number], self._most[name], self._left[number, name]
        feeders, own = self._into[train.link], getattr(train.unit, name) / scale
        covered = [pair for pairs in feeders.values() for pair in pairs]
        maintained = [pair for pair in self._of_train[number] if any(window.job == job for window in pair.way)]
        brought = self.model.add_column(upper=big, integer=False)
        self._at_most({left: 1, brought: -1} | self._sum(covered, own) | self._sum(maintained, -big), own)  # (13)
        known = {}
        for pair in covered:  # (15), and (14) for the trains whose unit is known
            unit = None if pair.train in self._linked else problem.trains[pair.train].unit
            known[self.pairs[pair]] = (
                -big if unit is None else -getattr(problem.after(unit, pair.way, pair.departure), name) / scale
            )
        self._at_most({brought: 1} | known, 0)
        for feeder in feeders.keys() & self._linked.keys():  # (14)
            used = getattr(problem.departures[feeders[feeder][0].departure], name) / scale
            self._at_most({brought: 1, self._left[feeder, name]: -1} | self._sum(feeders[feeder], big + used), big)
        full = {column: -getattr(problem.full[c], name) / scale for c, column in self._category[number].items()}
        self._at_most({left: 1} | full | self._sum(maintained, big), big)  # (11)
        need = {
            self.pairs[pair]: getattr(problem.departures[pair.departure], name) / scale
            for pair in self._of_train[number]
        }
        self._at_most({left: -1} | need, 0)  # (12)

    def _sum(self, pairs: list[Pair], value: float = 1) -> dict[int, float]:
        return {self.pairs[pair]: value for pair in pairs}

    def _at_most(self, terms: dict[int, float], limit: float) -> None:
        self.model.add_row(list(terms), list(terms.values()), upper=limit)
