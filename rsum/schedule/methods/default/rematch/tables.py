"""The site and a sketch as arrays, for the compiled loop.

Trains and seats are numbered in order of time, so that those of one service are neighbours. Services keep their own
numbers. A set of jobs is a sum of `JOB_D` and `JOB_T`.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsum.instance import Category, JobType
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.candidates import Candidates

NONE = -1
JOB_D, JOB_T = 1, 2
NEAREST = 80  # partners that a train or a seat can be offered
SETBACKS = 262_147  # a prime; on a large site, a few pairs of services share an entry

# Prices steer the choices and are no part of the objective. They are shares of uncovCost.
SHUNT_PRICE = 0.08  # each move to or from a platform
HOUR_PRICE = 0.003  # each hour that a unit waits for its departure
PARKING_PRICE = 0.015  # each hour of a unit that stays to the end
JOB_PRICE = 0.05
TWO_JOBS_PRICE = 0.2  # the way from one facility to the other
COUPLING_PRICE = 0.05
MARGIN = 300  # seconds to spare, without which a visit to a yard or a facility is not counted on

Table = NDArray[Any]


def _record(integers: str, reals: str) -> np.dtype[Any]:
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()], align=True)


# `near_seats[first:last]` may suit a train. `held` and `held_jobs` are the departure and the jobs of its duty.
TRAIN = _record("source category tbm wish first last held held_jobs", "dbm")
# `near_trains[first:last]` may suit a seat, whose unit comes `back` as a train.
SEAT = _record("service tbm back first last", "dbm")
# A service has `size` trains or seats from `first` on. `room` is the longest train that can reach a platform.
SERVICE = _record("time first size ideal_dwell max_dwell initial can_turn", "room setback parking_price")
# `room_d` and `room_t` are the lengths of the longest facilities that take the category.
CATEGORY = _record("group tbm time_d time_t", "dbm length room_d room_t")
# What a sketch says of a train: its seat, how it arrives, and the days of its jobs (from 1; 0 is none).
# A `void` train cannot take its seat after all. `cost` is that of its whole source, on the source's first train.
CHOICE = _record("seat category tbm day_d day_t void", "dbm cost")


class Rules(NamedTuple):
    """The instance's parameters and the steering prices, in seconds and in units of cost."""

    uncov_cost: float
    reuse_cost: float
    dwell_cost: float
    rem_d_cost: float
    rem_t_cost: float
    junction_price: float
    disjunction_price: float
    shunt_price: float
    second_price: float
    job_price: float
    two_jobs_price: float
    junction_time: int
    disjunction_time: int
    least_stop: int
    shunt_time: int
    max_maint: int


class Tables(NamedTuple):
    """`allowed` says which categories suit each seat. `setbacks` has the price of the blocks that failed to route."""

    trains: Table
    seats: Table
    services: Table
    categories: Table
    allowed: Table
    near_trains: Table
    near_seats: Table
    setbacks: Table
    day_prices: Table
    rules: Rules


class Numbers:
    """The number of each train, seat and category."""

    def __init__(self, site: Site) -> None:
        self.train = _numbered(train for source in site.sources for train in source.trains)
        self.seat = _numbered(seat.name for departure in site.departures for seat in departure.seats)
        self.category = _numbered(site.instance.categories)


def _numbered(names: Iterable[Any]) -> dict[Any, int]:
    return {name: number for number, name in enumerate(names)}


def tables_of(candidates: Candidates, numbers: Numbers) -> Tables:
    """The tables of a site in which nothing is routed yet."""
    site = candidates.site
    trains, near_seats = _trains(candidates, numbers)
    seats, near_trains = _seats(candidates, numbers)
    departures = [site.instance.departures[name] for name in numbers.seat]
    return Tables(
        trains=trains,
        seats=seats,
        services=np.array([_service(candidates, numbers, service) for service in site.services], SERVICE),
        categories=_categories(site),
        allowed=np.array([[name in seat.categories for name in numbers.category] for seat in departures]),
        near_trains=near_trains,
        near_seats=near_seats,
        setbacks=np.zeros(SETBACKS),
        day_prices=np.zeros(site.rules.nb_days + 2),
        rules=_rules(site, candidates.shunt_time),
    )


def _possible_categories(site: Site, train: str) -> Iterator[str]:
    yield site.listed[train].category.name
    arrival = site.instance.arrival_of_train.get(train)
    if arrival and arrival.linked_departure:
        yield from site.instance.departures[arrival.linked_departure].categories


def _trains(candidates: Candidates, numbers: Numbers) -> tuple[Table, Table]:
    site, rows, near = candidates.site, [], list[int]()
    for name in numbers.train:
        source, (category, dbm, tbm), first = site.source_of[name], site.listed[name], len(near)
        if source in candidates.possible:
            possible = set(_possible_categories(site, name))
            later = (seat for departure in candidates.departures_after(source) for seat in departure.seats)
            suited = (numbers.seat[seat.name] for seat in later if not possible.isdisjoint(seat.categories))
            near += islice(suited, NEAREST)
        wish = numbers.seat.get(site.wished.get(name), NONE)
        rows.append((source.number, numbers.category[category.name], tbm, wish, first, len(near), NONE, 0, dbm))
    return np.array(rows, TRAIN), np.array(near, np.int64)


def _seats(candidates: Candidates, numbers: Numbers) -> tuple[Table, Table]:
    site, rows, near = candidates.site, [], list[int]()
    possible = {train: set(_possible_categories(site, train)) for train in numbers.train}
    for name in numbers.seat:
        departure, seat, first = site.departure_of[name], site.instance.departures[name], len(near)
        if departure in candidates.possible:
            earlier = (train for source in candidates.sources_before(departure) for train in source.trains)
            suited = (numbers.train[train] for train in earlier if not possible[train].isdisjoint(seat.categories))
            near += islice(suited, NEAREST)
        back = numbers.train.get(site.returns_as.get(name), NONE)
        rows.append((departure.number, seat.req_tbm, back, first, len(near), seat.req_dbm))
    return np.array(rows, SEAT), np.array(near, np.int64)


def _service(candidates: Candidates, numbers: Numbers, service: Service) -> tuple[float, ...]:
    site = candidates.site
    first = numbers.seat[service.seats[0].name] if service.seats else numbers.train[service.trains[0]]
    hours_left = (site.instance.horizon_end - service.time) / 3600
    return (
        service.time,
        first,
        len(service.seats or service.trains),
        service.ideal_dwell,
        service.max_dwell,
        service.place is not None,
        service.place in (None, *site.network.platforms),
        candidates.possible.get(service, 0.0),
        0.0,
        PARKING_PRICE * site.rules.uncov_cost * hours_left,
    )


def _categories(site: Site) -> Table:
    def room(category: Category, job: JobType) -> float:
        facilities = (place for place in site.places if place.job == job and category.name in place.categories)
        return max((place.length or 0.0 for place in facilities), default=0.0)

    categories = site.instance.categories.values()
    group = _numbered(each.group for each in categories)
    rows = [
        (group[c.group], c.max_tbm, c.maint_time_d, c.maint_time_t, c.max_dbm, c.length, room(c, "D"), room(c, "T"))
        for c in categories
    ]
    return np.array(rows, CATEGORY)


def _rules(site: Site, shunt_time: int | None) -> Rules:
    # Each field has one type whatever the instance gives, or numba would compile the loop again.
    rules, scale = site.rules, float(site.rules.uncov_cost)
    return Rules(
        uncov_cost=scale,
        reuse_cost=float(rules.reuse_cost),
        dwell_cost=float(rules.dwell_cost),
        rem_d_cost=float(rules.rem_d_cost),
        rem_t_cost=float(rules.rem_t_cost),
        junction_price=rules.jun_cost + COUPLING_PRICE * scale,
        disjunction_price=rules.disj_cost + COUPLING_PRICE * scale,
        shunt_price=SHUNT_PRICE * scale,
        second_price=HOUR_PRICE * scale / 3600,
        job_price=JOB_PRICE * scale,
        two_jobs_price=TWO_JOBS_PRICE * scale,
        junction_time=rules.jun_time + rules.min_asb_time,
        disjunction_time=rules.disj_time,
        least_stop=site.least_stop,
        shunt_time=site.instance.horizon_end if shunt_time is None else shunt_time,
        max_maint=rules.max_maint,
    )
