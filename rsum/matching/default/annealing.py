"""Simulated annealing on swaps of trains. It finds a good matching, and on its way many good chains."""

from collections.abc import Iterator

import numpy as np

from milp.model import Vector
from rsum.compiled import loop_for
from rsum.matching.chains.master import integers
from rsum.matching.default.swaps import TRAIN, try_swaps
from rsum.matching.model.problem import NONE, Pair, Problem
from rsum.matching.model.search import Search

STAGES, TRIES_PER_DEPARTURE = 700, 16
# Temperatures, as shares of what a match saves.
HOT, COLD = 0.08, 0.02


def anneal(search: Search, random: np.random.Generator) -> Iterator[list[Pair]]:
    """Cools once from the empty matching, and yields the matching in hand at intervals.

    A job has a price, which rises on a day that is full and falls on the others. A departure grows more urgent while
    it stays uncovered, which moves the gap on to where a train is spare.
    """
    problem, count = search.problem, len(search.problem.departures)
    site, loop = _tables(problem), loop_for(count, try_swaps, search.budget)
    costs = float(problem.uncov_cost), float(problem.reuse_cost), problem.max_maint
    scale = problem.uncov_cost or problem.reuse_cost
    plan, load = np.tile([NONE, 0, 0], (count, 1)), np.zeros(problem.days + 1, np.int64)
    best_plan = plan.copy()
    state = plan, np.full(len(problem.trains), NONE), load, best_plan
    prices, urgency = np.zeros(len(load)), np.zeros(count)
    cost = best = float(problem.idle_cost)
    for stage, temperature in enumerate(scale * np.geomspace(HOT, COLD, STAGES), 1):
        if search.over:
            break
        cost, best = loop(
            site, costs, state, prices, urgency, temperature, TRIES_PER_DEPARTURE * count, cost, best, random
        )
        prices[1:] = np.clip(prices[1:] + temperature * np.where(load[1:] < problem.max_maint, -0.05, 0.05), 0, scale)
        urgency = 0.99 * urgency + 0.3 * temperature * (plan[:, TRAIN] == NONE)
        if stage % 10 == 0 and best < search.cost:
            search.offer(_pairs(problem, best_plan))
        if stage % 10 == 0 and stage > STAGES // 7:
            yield _pairs(problem, plan)
    search.offer(_pairs(problem, best_plan))


def _tables(problem: Problem) -> tuple[Vector, ...]:
    def table(rows: list[tuple[int | None, ...]]) -> Vector:
        return integers(cell for row in rows for cell in row).reshape(len(rows), -1)

    trains = table([(t.ready, t.link, t.wish, t.unit.dbm, t.unit.tbm, t.unit.category) for t in problem.trains])
    possible = [problem.possible_categories(train) for train in problem.trains]
    wished = {train.wish: number for number, train in enumerate(problem.trains)}
    candidates: list[int] = []
    lists: dict[frozenset[int], tuple[int, Vector]] = {}
    trips: list[tuple[int | None, ...]] = []
    for number, trip in enumerate(problem.departures):
        if trip.categories not in lists:
            fit = [train for train, categories in enumerate(possible) if categories & trip.categories]
            lists[trip.categories] = len(candidates), trains[fit, 0]
            candidates += fit
        first, ready = lists[trip.categories]
        wish = wished.get(number)
        in_time = wish is not None and problem.trains[wish].ready <= trip.time
        last = first + int(np.searchsorted(ready, trip.time, "right"))
        trips.append((trip.time, trip.link, wish if in_time else None, trip.dbm, trip.tbm, first, last))
    categories = table([(*times.values(), u.dbm, u.tbm) for times, u in zip(problem.durations, problem.full)])
    allowed = np.array([[c in trip.categories for c in range(len(categories))] for trip in problem.departures])
    return trains, table(trips), categories, allowed, integers(candidates)


def _pairs(problem: Problem, plan: Vector) -> list[Pair]:
    category, pairs = [train.unit.category for train in problem.trains], []
    for departure, (trip, (train, d_day, t_day)) in enumerate(zip(problem.departures, plan.tolist())):
        if train == NONE:
            continue
        jobs, days = "D" * bool(d_day) + "T" * bool(t_day), sorted(day for day in (d_day, t_day) if day)
        ways = problem.ways(category[train], jobs, problem.trains[train].ready, trip.time) if jobs else [()]
        way = next(way for way in ways if all(job.first <= day <= job.last for job, day in zip(way, days)))
        pairs.append(Pair(train, departure, way))
        if trip.link is not None:
            category[trip.link] = category[train]
    return pairs
