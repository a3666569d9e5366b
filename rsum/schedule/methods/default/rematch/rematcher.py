"""Copies the board's matching into a sketch, anneals that, and routes the plans that changed."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import networkx as nx
import numpy as np

from milp.budget import Budget
from rsum.compiled import compiled
from rsum.instance import DAY
from rsum.schedule.methods.default.rematch.loop import Heat, Sketch, setback_entry, try_moves
from rsum.schedule.methods.default.rematch.tables import CHOICE, JOB_D, JOB_T, NONE, Numbers, tables_of
from rsum.schedule.model.duty import Duty, Plan, services_of
from rsum.schedule.model.site import Service
from rsum.schedule.routing.candidates import Candidates
from rsum.schedule.routing.ejection import push
from rsum.schedule.routing.planner import Planner

CHAIN_LENGTH, CHAIN_TRIES = 10, 3  # ejection chains for one plan
PRICE_STEP = 0.1  # by which a day's price for a job moves at each stage, as a share of the temperature
ALLOWANCE = 0.3  # the share of uncovCost by which a change may raise the cost: its routes are improved later
# What a plan that fails adds to the price of its blocks, and of any shunting for its services. Shares of uncovCost.
BLOCK_SETBACK, SERVICE_SETBACK = 0.3, 0.1
MEMORY = 0.95  # the share of a setback that is left after a round


class Cooling(NamedTuple):
    """One annealing. Temperatures and prices are shares of uncovCost, and those in pairs go from first to last."""

    stages: int
    tries: int  # for each seat, at each stage
    temperatures: tuple[float, float]
    excess_prices: tuple[float, float]
    change_price: float


AFRESH = Cooling(200, 40, (0.15, 0.03), (0.6, 3.0), 0.0)
MENDING = Cooling(15, 30, (0.06, 0.015), (1.5, 3.0), 0.15)


class Draft(NamedTuple):
    """A block as a sketch has it. `jobs` counts those of all its units."""

    source: Service
    trains: tuple[str, ...]
    departure: Service | None
    jobs: int


class Change(NamedTuple):
    """Duties to take off the board, and plans to add."""

    duties: list[Duty]
    plans: list[list[Draft]]

    @property
    def added_jobs(self) -> int:
        """How many more jobs there are afterwards."""
        before = sum(window.units for duty in self.duties for window in duty.windows)
        return sum(draft.jobs for drafts in self.plans for draft in drafts) - before

    @property
    def first_day(self) -> int:
        """The day, from 0, of the first train that it concerns."""
        return (self.duties[0].services[0] if self.duties else self.plans[0][0].source).time // DAY


class Rematcher:
    """It remembers what failed to route, and what a job is worth on each day.

    Making one raises `NotCompiled` if the loop has to be compiled and `budget` does not last for that.
    """

    def __init__(self, planner: Planner, candidates: Candidates, budget: Budget) -> None:
        self._planner, self._board, self._site = planner, planner.board, planner.site
        self._numbers = Numbers(self._site)
        self._tables = tables_of(candidates, self._numbers)
        self._try_moves = compiled(try_moves, budget)
        self._try_moves(self._tables, self._sketch(()), Heat(0.0, 0.0, 0.0), 0, np.random.default_rng(0))

    def rematch(self, afresh: bool, budget: Budget, sketching: Budget | None = None) -> None:
        """Changes the board's matching: all of it if `afresh`. The cost may rise, where a plan fails to route.

        `sketching` is the part of the budget that the annealing may take. The rest is for the routes.
        """
        self._tables.setbacks[:] *= MEMORY
        self._tables.services["setback"] *= MEMORY
        self._tables.services["setback"][[service.number for service in self._board.duty_of]] = 0
        sketch = self._sketch(self._board.duties)
        self._anneal(sketch, AFRESH if afresh else MENDING, sketching or budget)
        changes = self._changes(self._drafts(sketch))
        if afresh:
            duties = [duty for change in changes for duty in change.duties]
            self._apply(Change(duties, [drafts for change in changes for drafts in change.plans]), budget)
            return
        # The changes that save jobs make room for the others.
        for change in sorted(changes, key=lambda change: change.added_jobs):
            mark, before = len(self._board.journal), self._board.cost
            self._apply(change, budget)
            saved = self._tables.day_prices[change.first_day + 1] * max(0, -change.added_jobs)
            if self._board.cost - saved > before + ALLOWANCE * self._site.rules.uncov_cost:
                self._board.undo(mark)

    def _sketch(self, duties: Iterable[Duty]) -> Sketch:
        """A sketch of these duties, which the tables then hold to be routed."""
        trains, numbers = self._tables.trains, self._numbers
        choices, train_of = np.zeros(len(trains), CHOICE), np.full(len(numbers.seat), NONE)
        choices["seat"] = trains["held"] = NONE
        for field in "category", "dbm", "tbm":
            choices[field] = trains[field]
        for duty in duties:
            for block in duty.blocks:
                if block.departure is None:
                    continue
                rows = [numbers.train[train] for train in block.trains]
                # A sketch does not know which way round a route leaves a train.
                seats = sorted(numbers.seat[duty.seats[train].name] for train in block.trains)
                choices["seat"][rows], train_of[seats] = seats, rows
                trains["held"][rows] = block.departure.number
                trains["held_jobs"][rows] = JOB_D * ("D" in block.jobs) + JOB_T * ("T" in block.jobs)
        return Sketch(
            choices=choices,
            train_of=train_of,
            jobs=np.zeros(len(self._tables.day_prices), np.int64),
            before=choices.copy(),
            saved=np.empty(len(trains), np.int64),
            saved_at=np.full(len(trains), NONE),
            pending=np.empty(len(trains), np.int64),
            counts=np.zeros(3, np.int64),
        )

    def _anneal(self, sketch: Sketch, cooling: Cooling, budget: Budget) -> None:
        """A day's price for a job rises while the day is full, and falls while it is not, as a dual value would."""
        rules, prices, seconds = self._tables.rules, self._tables.day_prices, budget.left
        random = np.random.default_rng(self._planner.random.getrandbits(63))
        stage = 0
        while stage < cooling.stages and not budget.spent:
            share = stage / (cooling.stages - 1)
            temperature = rules.uncov_cost * _between(*cooling.temperatures, share)
            excess_price = rules.uncov_cost * _between(*cooling.excess_prices, share)
            heat = Heat(temperature, excess_price, rules.uncov_cost * cooling.change_price)
            self._try_moves(self._tables, sketch, heat, cooling.tries * len(sketch.train_of), random)
            steps = PRICE_STEP * temperature * np.where(sketch.jobs < rules.max_maint, -1, 1)
            prices[1:] = np.clip(prices + steps, 0, 2 * rules.uncov_cost)[1:]
            # When time is short, stages are skipped so that it still ends cold.
            overdue = 0 if budget.left == seconds else int(cooling.stages * (1 - budget.left / seconds))
            stage = max(stage + 1, overdue)

    def _drafts(self, sketch: Sketch) -> list[list[Draft]]:
        """The sketch's plans, each after those whose units it may get."""
        choices = sketch.choices
        leaves = (choices["seat"] != NONE) & (choices["void"] == 0)
        departures = np.where(leaves, self._tables.seats["service"][choices["seat"]], NONE).tolist()
        jobs = (np.sign(choices["day_d"]) + np.sign(choices["day_t"])).tolist()
        number = self._numbers.train

        def blocks(source: Service) -> Iterator[Draft]:
            for departure, run in groupby(source.trains, key=lambda train: departures[number[train]]):
                trains = tuple(run)
                service = None if departure == NONE else self._site.services[departure]
                yield Draft(source, trains, service, sum(jobs[number[train]] for train in trains))

        splits, wholes = [], defaultdict(list)
        for source in self._site.sources:
            first, *others = blocks(source)
            if others:
                splits.append([first, *others])
            elif first.departure:
                wholes[first.departure].append(first)
        return sorted([*splits, *wholes.values()], key=lambda drafts: drafts[-1].source.number)

    def _changes(self, plans: list[list[Draft]]) -> list[Change]:
        """The difference between the board and these plans, in parts that share no service and no unit."""
        wanted, routed = set(map(frozenset, plans)), {_drafts_of(duty): duty for duty in self._board.duties}
        plan_of = {service: drafts for drafts in plans for service in services_of(drafts)}
        added = [drafts for drafts in plans if frozenset(drafts) not in routed]
        # A sketch says nothing of the trains that stay, so they give way only if it has a use for them.
        removed = [d for key, d in routed.items() if key not in wanted and (d.seats or d.services[0] in plan_of)]
        touched = [*(duty.services for duty in removed), *map(services_of, added)]
        changed = {service for services in touched for service in services}
        parts = nx.utils.UnionFind()
        for services in touched:
            parts.union(*services, *self._next_changed(services, plan_of, changed))
        changes: dict[Service, Change] = defaultdict(lambda: Change([], []))
        for duty in removed:
            changes[parts[duty.services[0]]].duties.append(duty)
        for drafts in added:
            changes[parts[drafts[0].source]].plans.append(drafts)
        return list(changes.values())

    def _next_changed(
        self, services: list[Service], plan_of: Mapping[Service, list[Draft]], changed: Container[Service]
    ) -> Iterator[Service]:
        """The first changed arrival as which each unit that leaves with these services comes back."""
        waiting, seen = list(services), set(services)
        while waiting:
            for seat in waiting.pop().seats:
                if (train := self._site.returns_as.get(seat.name)) is None:
                    continue
                if (source := self._site.source_of[train]) in changed:
                    yield source
                    continue
                for draft in plan_of.get(source, ()):
                    if train in draft.trains and draft.departure and draft.departure not in seen:
                        seen.add(draft.departure)
                        waiting.append(draft.departure)

    def _apply(self, change: Change, budget: Budget) -> None:
        board = self._board
        # An ejection chain may have given these services other duties since the change was listed.
        for services in (*(duty.services for duty in change.duties), *map(services_of, change.plans)):
            for service in services:
                if service in board.duty_of:
                    board.remove(board.duty_of[service])
        for drafts in sorted(change.plans, key=lambda drafts: drafts[-1].source.number):
            if not budget.spent:
                self._add(drafts)
        self._planner.settle()

    def _add(self, drafts: list[Draft]) -> None:
        """Routes a plan at no other's loss, or else makes the like of it dearer in later sketches."""
        tables, plan = self._tables, self._board.renewed(drafts)
        if plan and self._fit_in(plan):
            return
        for source, _, departure, jobs in drafts:
            if departure:
                entry = setback_entry(tables, source.number, departure.number, jobs)
                tables.setbacks[entry] += BLOCK_SETBACK * tables.rules.uncov_cost
        for service in services_of(drafts):
            tables.services["setback"][service.number] += SERVICE_SETBACK * tables.rules.uncov_cost

    def _fit_in(self, plan: Plan) -> bool:
        mark = len(self._board.journal)
        for _ in range(CHAIN_TRIES):
            lost = push(self._planner, plan, CHAIN_LENGTH)
            if not lost:
                return lost is not None
            self._board.undo(mark)
        return False


def _drafts_of(duty: Duty) -> frozenset[Draft]:
    return frozenset(Draft(b.source, b.trains, b.departure, len(b.jobs) * len(b.trains)) for b in duty.blocks)


def _between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share
