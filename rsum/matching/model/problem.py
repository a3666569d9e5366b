"""The departure matching problem as its solvers see it: numbered trains and departures, and whole-number limits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cases.errors import InputError
from rsum.instance import DAY, Instance, JobType, day_of

MM_PER_KM = 1_000_000
MOST_DAYS = 60  # the models have a row for every run of days
NONE = -1  # None, in an array


class Unit(NamedTuple):
    """A unit's category and what it has left: DBM in millimetres, so that sums are exact, and TBM in seconds."""

    category: int
    dbm: int
    tbm: int


class Train(NamedTuple):
    """`unit` is what arrives unless the departure `link` is covered; `wish` is the departure of its reuse."""

    name: str
    ready: int
    unit: Unit
    link: int | None
    wish: int | None


class Trip(NamedTuple):
    """A departure. `link` is the train as which its unit comes back."""

    name: str
    time: int
    categories: frozenset[int]
    dbm: int
    tbm: int
    link: int | None


class Window(NamedTuple):
    """A job, and the first and last day on which it can start."""

    job: JobType
    first: int
    last: int


Way = tuple[Window, ...]
"""The jobs of one stay, in their order."""


class Pair(NamedTuple):
    train: int
    departure: int
    way: Way = ()


@dataclass(frozen=True)
class Problem:
    """Trains and departures are in time order. `full` is each category's unit after both jobs."""

    trains: tuple[Train, ...]
    departures: tuple[Trip, ...]
    full: tuple[Unit, ...]
    durations: tuple[dict[JobType, int], ...]
    days: int
    max_maint: int
    uncov_cost: float
    reuse_cost: float

    @classmethod
    def of(cls, site: Instance, turnaround: int = 0) -> "Problem":
        """A train is ready `turnaround` seconds after it arrives."""
        category = {name: index for index, name in enumerate(site.categories)}
        departures = sorted(site.departures.values(), key=lambda departure: departure.time)
        days = day_of(departures[-1].time) if departures else 1
        if days > MOST_DAYS:
            raise InputError(f"departures.csv runs to day {days}; a matching covers at most {MOST_DAYS} days")
        number: dict[str | None, int] = {departure.name: index for index, departure in enumerate(departures)}

        def unit(name: str, dbm: float, tbm: int) -> Unit:
            return Unit(category[name], round(dbm * MM_PER_KM), tbm)

        trains = [Train(t.name, 0, unit(t.category, t.dbm, t.tbm), None, None) for t in site.initial_trains.values()]
        for a in sorted(site.arrivals.values(), key=lambda arrival: arrival.time):
            link, wish = number.get(a.linked_departure), number.get(site.reuses.get(a.name))
            trains.append(Train(a.train, a.time + turnaround, unit(a.category, a.dbm, a.tbm), link, wish))
        back = {train.link: index for index, train in enumerate(trains)}
        allowed = [frozenset(category[name] for name in departure.categories) for departure in departures]
        return cls(
            trains=tuple(trains),
            departures=tuple(
                Trip(d.name, d.time, allowed[index], round(d.req_dbm * MM_PER_KM), d.req_tbm, back.get(index))
                for index, d in enumerate(departures)
            ),
            full=tuple(unit(c.name, c.max_dbm, c.max_tbm) for c in site.categories.values()),
            durations=tuple({"D": c.maint_time_d, "T": c.maint_time_t} for c in site.categories.values()),
            days=days,
            max_maint=site.parameters.max_maint,
            uncov_cost=site.parameters.uncov_cost,
            reuse_cost=site.parameters.reuse_cost,
        )

    @cached_property
    def wishes(self) -> int:
        return sum(train.wish is not None for train in self.trains)

    @property
    def idle_cost(self) -> float:
        """The cost of the empty matching."""
        return self.uncov_cost * len(self.departures) + self.reuse_cost * self.wishes

    def saving(self, train: int, departure: int) -> float:
        return self.uncov_cost + self.reuse_cost * (self.trains[train].wish == departure)

    def cost(self, pairs: list[Pair]) -> float:
        missed = self.wishes - sum(self.trains[pair.train].wish == pair.departure for pair in pairs)
        return self.uncov_cost * (len(self.departures) - len(pairs)) + self.reuse_cost * missed

    def round_up(self, bound: float) -> float:
        """The least cost, not below `bound`, that whole numbers of uncovered departures and missed reuses make."""
        bound = min(bound, self.idle_cost) - 1e-7 * self.idle_cost
        costs: list[float] = []
        for uncovered in range(len(self.departures) + 1):
            rest = bound - self.uncov_cost * uncovered
            if rest <= 0:
                return min([*costs, self.uncov_cost * uncovered])
            if rest <= self.reuse_cost * self.wishes:
                costs.append(self.uncov_cost * uncovered + self.reuse_cost * math.ceil(rest / self.reuse_cost))
        return min(costs)

    def ways(self, category: int, jobs: str, ready: int, leaves: int) -> list[Way]:
        """The ways to fit `jobs` ("", "D", "T" or "DT") between two instants, one after the other.

        Any choice of a day from each window can be carried out, once the days are put in rising order.
        """
        durations = self.durations[category]
        order = [job for job in durations if job in jobs]
        latest = leaves - sum(durations[job] for job in order)
        if latest < ready or (jobs and not self.max_maint):
            return []
        first, last = day_of(ready), day_of(latest)
        if len(order) < 2:
            return [tuple(Window(job, first, last) for job in order)]
        ways: dict[tuple[int, int], Way] = {}
        # Where both orders open on the same days, the longer job first leaves the wider window.
        order.sort(key=lambda job: -durations[job])
        for one, other in order, order[::-1]:
            # After a job of a day or more, the second window depends on the day of the first.
            spans = [(first, last)] if durations[one] < DAY else [(day, day) for day in range(first, last + 1)]
            for begin, end in spans:
                second = day_of(max(ready, (begin - 1) * DAY) + durations[one]), day_of(leaves - durations[other])
                ways.setdefault((begin, second[0]), (Window(one, begin, end), Window(other, *second)))
        return list(ways.values())

    def needs(self, unit: Unit, departure: int) -> str | None:
        """The jobs without which a unit cannot serve a departure; None if no job would help."""
        trip, full = self.departures[departure], self.full[unit.category]
        if unit.category not in trip.categories or max(unit.dbm, full.dbm) < trip.dbm:
            return None
        if max(unit.tbm, full.tbm) < trip.tbm:
            return None
        return "D" * (unit.dbm < trip.dbm) + "T" * (unit.tbm < trip.tbm)

    def after(self, unit: Unit, way: Way, departure: int) -> Unit:
        """The unit as it returns from a departure. A negative limit means that it could not have left."""
        trip, full, jobs = self.departures[departure], self.full[unit.category], [window.job for window in way]
        dbm, tbm = full.dbm if "D" in jobs else unit.dbm, full.tbm if "T" in jobs else unit.tbm
        return Unit(unit.category, dbm - trip.dbm, tbm - trip.tbm)

    def possible_categories(self, train: Train) -> frozenset[int]:
        inherited = frozenset[int]() if train.link is None else self.departures[train.link].categories
        return inherited | {train.unit.category}

    def spans(self) -> Iterator[tuple[int, int]]:
        """Every run of days, as its first and last."""
        return ((first, last) for first in range(1, self.days + 1) for last in range(first, self.days + 1))
