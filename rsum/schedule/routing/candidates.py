"""Which plans could cover a departure, and about what each would cost before it is routed."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from itertools import chain, combinations, islice

import networkx as nx

from rsum.instance import DAY
from rsum.schedule.model.board import maintained
from rsum.schedule.model.corridor import Load
from rsum.schedule.model.duty import Block, Plan
from rsum.schedule.model.occupancy import Occupancy
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.router import SHUNT_PRICE, Router
from rsum.schedule.routing.timing import Timing

# Prices steer the choices and are no part of the objective. They are shares of uncovCost, for each unit.
WAIT_PRICE = 0.02  # an hour on the site
JOB_PRICE = 0.4
LOOK_AHEAD = 60  # departures searched for the rest of a joint arrival
REST_GAIN = 0.3  # the rest of a joint arrival is used too

Offer = tuple[float, Plan]
IsOpen = Callable[[Service], bool]


class Candidates:
    """Services in `taken` are left alone. By default those are the ones that the board has a duty for.

    `possible` has the services that imposed moves and closures leave a way for, each with the length of the longest
    train that it can be. `shunt_time` is the shortest way from a platform to a place, if there is any.
    """

    def __init__(self, router: Router, taken: Container[Service] | None = None) -> None:
        self.router, self.board, self.site = router, router.board, router.site
        self.taken = self.board.duty_of if taken is None else taken
        self._family = _families(self.site)
        self._sources: dict[str, list[Service]] = defaultdict(list)
        self._departures: dict[str, list[Service]] = defaultdict(list)
        empty = Timing(self.site, Occupancy(self.site), router.random)
        self.possible = {service: room for service in self.site.services if (room := longest_platform(empty, service))}
        for service in self.possible:
            (self._departures if service.seats else self._sources)[self._family[service]].append(service)
        self.shunt_time = min((corridor.duration for corridor in router.places.access.values()), default=None)

    def sources_before(self, departure: Service) -> Iterator[Service]:
        """The sources that may suit a departure, taken or not, latest first."""
        sources = self._sources[self._family[departure]]
        return reversed(sources[: bisect_left(sources, departure.time, key=_time)])

    def departures_after(self, source: Service) -> list[Service]:
        departures = self._departures[self._family[source]]
        return departures[bisect_right(departures, source.time, key=_time) :]

    def offers(
        self, departure: Service, width: int, source: Service | None = None, only_open: bool = True
    ) -> list[Offer]:
        """Plans made from about `width` free sources, the latest and those wished for, best first.

        With `source`, only plans that use it. With `only_open`, only services that have a free lane as things stand.
        """
        is_open = self.router.timing.is_open if only_open else self.possible.__contains__
        size, offers, parts = len(departure.seats), [], []
        for each in filter(is_open, self._free_sources(departure, source)):
            found = self._wholes(each, departure) if len(each.trains) <= size else []
            if found and len(each.trains) < size:
                parts.append(found[0])
            # Splitting may spare one of the units a job that only the other needs.
            if len(each.trains) > 1 and source in (None, each) and (not found or found[0][1][0].jobs):
                found += self._splits(each, departure, is_open)
            offers += found
            width -= bool(found)
            if width <= 0 or (each is source and len(each.trains) >= size):
                break
        offers += self._joins(parts, departure)
        return sorted((o for o in offers if source is None or any(b.source is source for b in o[1])), key=_cost)

    def _free_sources(self, departure: Service, source: Service | None) -> Iterator[Service]:
        site = self.site
        wished = [site.source_of[site.wishing[seat.name]] for seat in departure.seats if seat.name in site.wishing]
        first = dict.fromkeys([source, *wished] if source else wished)
        for each in chain(first, (each for each in self.sources_before(departure) if each not in first)):
            if each not in self.taken:
                yield each

    def _joins(self, parts: list[Offer], departure: Service) -> Iterator[Offer]:
        rules = self.site.rules
        for (cost, (one,)), (more, (other,)) in combinations(sorted(parts, key=_cost)[:4], 2):
            ready = max(one.source.time, other.source.time) + rules.jun_time + rules.min_asb_time
            if one.load.units + other.load.units <= len(departure.seats) and ready <= departure.time:
                yield cost + more + rules.jun_cost + SHUNT_PRICE * rules.uncov_cost, (one, other)

    def _wholes(self, source: Service, departure: Service) -> list[Offer]:
        found = self._block(source, source.trains, departure)
        return [(found[0] - 2 * self.site.rules.uncov_cost * len(source.trains), (found[1],))] if found else []

    def _splits(self, source: Service, departure: Service, is_open: IsOpen) -> list[Offer]:
        """Some units at one end of a joint arrival serve the departure, and the rest serve others or stay."""
        rules, trains, offers = self.site.rules, source.trains, []
        count = min(len(departure.seats), len(trains) - 1)
        for ours, rest, step in (trains[:count], trains[count:], 1), (trains[-count:], trains[:-count], -1):
            if found := self._block(source, ours, departure):
                gain = rules.uncov_cost * (2 * count + REST_GAIN * len(rest))
                for cost, others in islice(self._uses(source, rest, (departure,), is_open), 3):
                    plan = (found[1], *others) if step == 1 else (*others, found[1])
                    offers.append((found[0] + cost + rules.disj_cost * len(others) - gain, plan))
        return offers

    def _uses(
        self, source: Service, trains: tuple[str, ...], busy: tuple[Service, ...], is_open: IsOpen
    ) -> Iterator[Offer]:
        """What these units of a joint arrival could do, the earliest departures first."""
        rules = self.site.rules
        for departure in islice(self.departures_after(source), LOOK_AHEAD):
            if departure in self.taken or departure in busy or not is_open(departure):
                continue
            count = min(len(trains), len(departure.seats))
            if found := self._block(source, trains[:count], departure):
                cost = found[0] + rules.uncov_cost * (len(departure.seats) - count)
                if count == len(trains):
                    yield cost, (found[1],)
                else:
                    for more, others in islice(self._uses(source, trains[count:], (*busy, departure), is_open), 1):
                        yield cost + more, (found[1], *others)
        hours = (self.site.instance.horizon_end - source.time) / 3600
        if hours < 24 and (block := self.board.block(source, trains, None)):
            yield rules.uncov_cost * WAIT_PRICE * hours * len(trains), (block,)

    def _block(self, source: Service, trains: tuple[str, ...], departure: Service) -> tuple[float, Block] | None:
        """The cheapest block of these units for a departure, with its estimated cost."""
        best, firsts = None, range(len(departure.seats) - len(trains) + 1)
        for first in firsts:
            if (block := self.board.block(source, trains, departure, first)) is not None:
                cost = self._estimate(block, departure, first)
                if cost is not None and (best is None or cost < best[0]):
                    best = cost, block
        return best

    def _estimate(self, block: Block, departure: Service, first: int) -> float | None:
        board, site, rules, source, units = self.board, self.site, self.site.rules, block.source, block.load.units
        gap, ideal = departure.time - source.time, source.ideal_dwell + departure.ideal_dwell
        costs = []
        if self.router.can_turn(block, (block,)):
            costs.append(rules.dwell_cost * units * abs(gap - ideal))
        if self.shunt_time is not None:
            legs = 1 if source.place else 2
            spare = gap - legs * self.shunt_time - max(site.least_stop, sum(map(block.job_time, block.jobs)))
            if spare >= legs * site.least_stop:
                legs += len(block.jobs) == 2 or bool(block.jobs and source.place)
                costs.append(
                    rules.dwell_cost * units * max(0, ideal - spare) + rules.uncov_cost * SHUNT_PRICE * legs * 2
                )
        if not costs or (block.jobs and not self._has_jobs_left(block, departure)):
            return None
        cost = min(costs) + rules.uncov_cost * units * (WAIT_PRICE * min(gap / 3600, 24) + JOB_PRICE * len(block.jobs))
        for train, seat in zip(block.trains, departure.seats[first:]):
            condition = board.condition[train]
            if block.jobs:
                cost += board.upkeep(condition, block.jobs)
            if seat.name in site.returns_as:
                cost += rules.uncov_cost * board.harm(maintained(condition, block.jobs), seat)
            if train in site.wished:
                cost += rules.reuse_cost * (-1 if site.wished[train] == seat.name else 0.5)
        return cost

    def _has_jobs_left(self, block: Block, departure: Service) -> bool:
        room = self.board.occupancy.workshop.room(block.source.time // DAY, departure.time // DAY)
        return room >= block.load.units * len(block.jobs)


def longest_platform(timing: Timing, service: Service) -> float:
    """The longest empty platform to which a service has a free lane at its time: 0 if there is none."""
    if service.place:
        return math.inf
    lanes = timing.call(service, Load(frozenset(), 0, 1)).lanes
    least = timing.site.rules.min_res_time
    begin = max(0, service.time - least) if service.seats else service.time
    open_platforms = [name for name in lanes if not timing.layers[0].stays(name, begin, begin + least)]
    return max((timing.site.instance.resources[name].length or math.inf for name in open_platforms), default=0)


def _time(service: Service) -> int:
    return service.time


def _cost(offer: Offer) -> float:
    return offer[0]


def _families(site: Site) -> dict[Service, str]:
    """Labels the services so that no unit of one family can ever serve a departure of another."""
    departures, names = site.instance.departures, {}
    for service in site.services:
        links = [site.instance.arrival_of_train[t].linked_departure for t in service.trains if not service.place]
        seats = [*service.seats, *(departures[link] for link in links if link)]
        names[service] = {site.listed[t].category.name for t in service.trains}.union(*(s.categories for s in seats))
    joined = nx.utils.UnionFind()
    for group in names.values():
        joined.union(*group)
    return {service: joined[min(group)] if group else "" for service, group in names.items()}
