"""Runs a paper's matcher from `rsum.matching`, and turns its pairs of single units into plans for whole trains.

The papers' matchers know nothing of joint trains, and would scatter their units. So a greedy pass over whole trains
proposes partners for them, which the matcher is given as wished reuses. It may overrule them.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import networkx as nx

from milp.budget import Budget
from rsum.compiled import NotCompiled
from rsum.instance import Instance, JobType
from rsum.matching.model.days import without_needless_jobs
from rsum.matching.model.problem import Problem
from rsum.matching.model.search import Search
from rsum.schedule.methods.published.parts.ledger import Ledger
from rsum.schedule.model.duty import Plan, services_of
from rsum.schedule.model.site import Service, Site

WIDTH = 5  # sources offered to a departure in the greedy pass
WISH = 0.3  # the least that a wish is worth, as a share of uncovCost
ADDED_TIME = 900  # seconds that a visit to a facility takes beyond the job and the least times: the winners' addTime
GAP = 0.01


class Matched(NamedTuple):
    """Plans in order of time, and each train's jobs. A job may be one that only a later departure needs."""

    plans: list[Plan]
    jobs: dict[str, tuple[JobType, ...]]


class _Part(NamedTuple):
    """Neighbouring units of one source that the matcher sends to one departure, or to none."""

    source: Service
    trains: tuple[str, ...]
    departure: Service | None


def match(site: Site, matcher: Callable[[Search], None], budget: Budget, seed: int, wish_turns: bool) -> Matched:
    """With `wish_turns`, the trains that the greedy pass turns at the platform are wished to do so too."""
    proposal = Ledger(site, seed)
    for departure in site.departures:
        if not budget.spent:
            proposal.cover(departure, WIDTH)
    wished = [plan for plan in proposal.plans if _is_joint(plan) or (wish_turns and _turns(proposal, plan))]
    problem = _problem(proposal, dict(_seats(wished)))
    search = Search(problem, budget, GAP, seed=abs(seed))
    with suppress(NotCompiled):
        matcher(search)

    departure_of, jobs = {}, {}
    for train, departure_number, way in without_needless_jobs(problem, search.pairs):
        name = problem.trains[train].name
        departure_of[name] = site.departure_of[problem.departures[departure_number].name]
        jobs[name] = tuple(window.job for window in way)
    return _as_plans(Ledger(site, seed), departure_of, jobs)


def _is_joint(plan: Plan) -> bool:
    return any(len(service.members) > 1 for service in services_of(plan))


def _turns(ledger: Ledger, plan: Plan) -> bool:
    return ledger.planner.router.can_turn(plan[0], plan)


def _seats(plans: Iterable[Plan]) -> Iterator[tuple[str, str]]:
    """Each train that leaves, and the seat that it would take."""
    for plan in plans:
        for departure in (service for service in services_of(plan) if service.seats):
            trains = (train for block in plan if block.departure is departure for train in block.trains)
            yield from zip(trains, (seat.name for seat in departure.seats))


def _problem(ledger: Ledger, wishes: Mapping[str, str]) -> Problem:
    """The matching problem, with these wishes besides the instance's own."""
    site, rules = ledger.site, ledger.site.rules
    handling = ADDED_TIME + 2 * (ledger.candidates.shunt_time or 0) + site.least_stop
    problem = Problem.of(_with_handling(_without_barred(site, ledger.candidates.possible), handling), site.least_stop)
    number = {trip.name: index for index, trip in enumerate(problem.departures)}
    wish_of = {train: number[seat] for train, seat in wishes.items()}
    # No departure can be wished for by two trains.
    proposed = set(wish_of.values())
    trains = [
        train._replace(wish=wish_of.get(train.name, None if train.wish in proposed else train.wish))
        for train in problem.trains
    ]
    return replace(problem, trains=tuple(trains), reuse_cost=max(rules.reuse_cost, WISH * rules.uncov_cost))


def _without_barred(site: Site, possible: Container[Service]) -> Instance:
    """The instance without the arrivals and departures that imposed moves and closures leave no way for."""
    instance = site.instance
    return replace(
        instance,
        arrivals={name: row for name, row in instance.arrivals.items() if site.source_of[row.train] in possible},
        departures={name: row for name, row in instance.departures.items() if site.departure_of[name] in possible},
    )


def _with_handling(instance: Instance, seconds: int) -> Instance:
    """The instance with longer jobs, so that a matching leaves time to reach the facility and come back."""
    categories = {
        name: replace(each, maint_time_d=each.maint_time_d + seconds, maint_time_t=each.maint_time_t + seconds)
        for name, each in instance.categories.items()
    }
    return replace(instance, categories=categories)


def _as_plans(ledger: Ledger, departure_of: Mapping[str, Service], jobs: dict[str, tuple[JobType, ...]]) -> Matched:
    """The matched trains as plans. A departure whose trains make no plan gets the best of the trains left over."""
    board, starting = ledger.planner.board, {}
    board.planned_jobs = jobs
    for parts in _groups(ledger.site, departure_of):
        if _is_plan(parts):
            first = min((part.departure for part in parts if part.departure), key=lambda service: service.number)
            starting[first] = parts
            ledger.taken.update(services_of(parts))
        else:
            _forget_jobs(jobs, parts)
    matched = set(departure_of.values())
    for departure in (each for each in ledger.site.departures if each in matched):
        if parts := starting.get(departure, []):
            if plan := board.renewed(parts):
                ledger.add(plan)
                continue
            ledger.taken.difference_update(services_of(parts))
            _forget_jobs(jobs, parts)
        ledger.cover(departure, WIDTH)
    return Matched(ledger.plans, jobs)


def _forget_jobs(jobs: dict[str, tuple[JobType, ...]], parts: list[_Part]) -> None:
    for train in (train for part in parts for train in part.trains):
        jobs.pop(train, None)


def _groups(site: Site, departure_of: Mapping[str, Service]) -> Iterable[list[_Part]]:
    """The parts of the matched sources, in groups that share no service."""
    parts = [
        _Part(source, tuple(trains), departure)
        for source in site.sources
        if any(train in departure_of for train in source.trains)
        for departure, trains in groupby(source.trains, key=departure_of.get)
    ]
    joined, groups = nx.utils.UnionFind(), defaultdict(list)
    for part in parts:
        joined.union(*services_of([part]))
    for part in parts:
        groups[joined[part.source]].append(part)
    return groups.values()


def _is_plan(parts: list[_Part]) -> bool:
    """Whether one source is split among different departures, or two whole ones are joined."""
    sources, departures = {part.source for part in parts}, {part.departure for part in parts}
    return len(departures) == len(parts) if len(sources) == 1 else len(sources) == len(parts) == 2
