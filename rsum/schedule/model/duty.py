"""What the solvers add to a schedule and take out of it: one train's units, from their arrival to their departure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from rsum.instance import DAY, Arrival, Category, Departure, JobType
from rsum.schedule.model.corridor import Load, Passage
from rsum.schedule.model.site import Service, Site
from rsum.schedule.model.workshop import Window


class Outline(Protocol):
    """What the matching alone says of a block."""

    @property
    def source(self) -> Service:
        """The arrival or the initial train that brings the units."""

    @property
    def trains(self) -> tuple[str, ...]:
        """The units, from side A of their arrival platform."""

    @property
    def departure(self) -> Service | None:
        """None if the units stay to the end."""


class Block(NamedTuple):
    """Units that stay coupled throughout, from side A of their arrival platform. With no departure, they stay.

    Coupled units have the same events, so all of them get each of the `jobs`.
    """

    source: Service
    trains: tuple[str, ...]
    departure: Service | None
    categories: tuple[Category, ...]
    jobs: tuple[JobType, ...]
    load: Load

    def job_time(self, job: JobType) -> int:
        return self.categories[0].maint_time(job)


Plan = tuple[Block, ...]
"""One block; the blocks into which one arrival is split, from side A; or two blocks that are joined to leave."""


def load_of(blocks: Sequence[Block]) -> Load:
    if len(blocks) == 1:
        return blocks[0].load
    categories, lengths, units = zip(*(block.load for block in blocks))
    return Load(frozenset().union(*categories), sum(lengths), sum(units))


def load_at(plan: Plan, service: Service) -> Load:
    """What arrives or leaves with one of a plan's services."""
    return load_of([block for block in plan if block.source is service or block.departure is service])


def services_of(plan: Sequence[Outline]) -> list[Service]:
    """A plan's sources and departures, each once."""
    return list({service: None for block in plan for service in (block.source, block.departure) if service})


class Job(NamedTuple):
    kind: JobType
    start: int
    end: int


class Route(NamedTuple):
    """A block's passages in order, its arrival and departure sequences included, and its jobs."""

    passages: tuple[Passage, ...]
    jobs: tuple[Job, ...] = ()


@dataclass(eq=False, slots=True)
class Stay:
    """A block on a track or in a yard over [enter, exit]. `position` sorts the stays on a track from side A."""

    resource: str
    enter: int
    exit: int
    length: float
    units: int
    position: tuple[int, int] = (0, 0)
    exit_side: str = ""
    came: Passage | None = None
    goes: Passage | None = None
    flipped: bool = False
    owner: "Duty | None" = None


def position(time: int, side: str, rank: int = 0) -> tuple[int, int]:
    return (-time - 1 if side == "A" else time + 1), rank


class Duty:
    """A routed plan. `seats` gives each train's departure, and is set once, before the duty is booked."""

    __slots__ = ("blocks", "passages", "routes", "seats", "services", "site", "stays", "stops", "windows")

    def __init__(
        self, site: Site, blocks: Plan, routes: Sequence[Route], seats: dict[str, Departure] | None = None
    ) -> None:
        self.site, self.blocks, self.routes, self.seats = site, blocks, tuple(routes), seats or {}
        self.passages = tuple(dict.fromkeys(passage for route in routes for passage in route.passages))
        self.services = services_of(blocks)
        self.stops = [list(self._stops(rank, *each)) for rank, each in enumerate(zip(blocks, routes))]
        self.stays = [stay for stops in self.stops for stay in stops]
        for block, route in zip(blocks, routes):
            self.stays += self._stays_on_the_way(block, route)
        self.windows = [
            self._window(job, block, stops)
            for block, route, stops in zip(blocks, routes, self.stops)
            for job in route.jobs
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Duty, (self.site, self.blocks, self.routes, self.seats)

    def regated(self, passages: Mapping[Passage, Passage]) -> "Duty":
        """The same duty with some passages replaced by others that differ in their gates alone."""
        routes = [
            Route(tuple(passages.get(each, each) for each in route.passages), route.jobs) for route in self.routes
        ]
        return Duty(self.site, self.blocks, routes, self.seats)

    @property
    def splits(self) -> bool:
        return len(self.blocks) > 1 and self.blocks[0].source is self.blocks[1].source

    @property
    def joins(self) -> bool:
        return len(self.blocks) > 1 and not self.splits

    def _stops(self, rank: int, block: Block, route: Route) -> Iterator[Stay]:
        """The block's stays between its passages."""
        _, length, units = block.load
        onward: list[Passage | None] = [*route.passages] if block.departure else [*route.passages, None]
        came, flipped = None if block.source.place else onward.pop(0), False
        for goes in onward:
            if came is None:
                resource, enter, place = block.source.place or "", 0, (0, block.source.number)
            else:
                resource, enter = came.destination.resource, came.end
                place = position(enter, came.corridor.destination_side, -rank if flipped else rank)
            leave, side = (goes.start, goes.corridor.origin_side) if goes else (self.site.instance.horizon_end, "")
            yield Stay(resource, enter, leave, length, units, place, side, came, goes, flipped, self)
            came, flipped = goes, flipped != (goes is not None and goes.corridor.flips)

    def _stays_on_the_way(self, block: Block, route: Route) -> Iterator[Stay]:
        resources, (_, length, units) = self.site.instance.resources, block.load
        for passage in route.passages:
            for hop in passage.corridor.hops(passage.lane) if passage.corridor.tracks else ():
                if resources[hop.resource].kind != "track_group":
                    enter = passage.start + hop.offset
                    place, side = position(enter, hop.gate_in.side), hop.gate_out.side
                    yield Stay(
                        hop.resource,
                        enter,
                        enter + hop.duration,
                        length,
                        units,
                        place,
                        side,
                        passage,
                        passage,
                        owner=self,
                    )

    def _window(self, job: Job, block: Block, stops: list[Stay]) -> Window:
        """The days to which a job could be put off without changing a move."""
        day = job.start // DAY
        if block.load.units > 1:
            return Window(day, day, block.load.units)
        rules = self.site.rules
        done_by = next(stay.exit for stay in stops if stay.exit >= job.end)
        if self.joins and block.departure:
            done_by = min(done_by, block.departure.time - rules.min_asb_time) - rules.jun_time
        latest_start = done_by - (job.end - job.start)
        return Window(day, max(day, latest_start // DAY), 1)

    def junction(self) -> list[tuple[Block, Stay]]:
        """The two blocks where they are joined, from side A."""
        back = max(n for n, (one, other) in enumerate(zip(*(s[::-1] for s in self.stops))) if one.goes == other.goes)
        return sorted(((b, stops[-1 - back]) for b, stops in zip(self.blocks, self.stops)), key=lambda e: e[1].position)

    def convoys(self) -> Iterator[tuple[Service, tuple[str, ...]]]:
        """Each departure's trains, from side A of its platform."""
        if self.joins and (departure := self.blocks[0].departure):
            (first, stay), (second, other) = self.junction()
            convoy = oriented(first, stay) + oriented(second, other)
            turned = stay.flipped != self.stops[self.blocks.index(first)][-1].flipped
            yield departure, convoy[::-1] if turned else convoy
        else:
            yield from (
                (b.departure, oriented(b, stops[-1])) for b, stops in zip(self.blocks, self.stops) if b.departure
            )

    def cost(self) -> float:
        """The change in the objective, but for maintenance, whose cost depends on earlier duties."""
        site, rules = self.site, self.site.rules
        coupling = (len(self.blocks) - 1) * (rules.disj_cost if self.splits else rules.jun_cost)
        events = sum(block.load.units for block in self.blocks) + len(self.seats)
        reuses = sum(site.wished.get(train) == seat.name for train, seat in self.seats.items())
        return coupling + self.platform_cost() - rules.uncov_cost * events - rules.reuse_cost * reuses

    def platform_cost(self) -> float:
        """The cost of dwells that are not ideal, and of platforms that are not preferred."""
        cost = 0.0
        for block, stops in zip(self.blocks, self.stops):
            for train in block.trains:
                arrival, departure = self.site.instance.arrival_of_train.get(train), self.seats.get(train)
                if len(stops) == 1:
                    cost += self._call_cost(stops[0], arrival, departure)
                else:
                    cost += self._call_cost(stops[0], arrival) + self._call_cost(stops[-1], departure)
        return cost

    def _call_cost(self, stay: Stay, *events: Arrival | Departure | None) -> float:
        rules, deviation, cost = self.site.rules, stay.exit - stay.enter, 0.0
        for event in events:
            if event is not None:
                deviation -= event.ideal_dwell
                if event.preferred_platforms and stay.resource not in event.preferred_platforms:
                    cost += rules.plat_asg_cost
        return cost + rules.dwell_cost * abs(deviation) if any(events) else 0.0


def oriented(block: Block, stay: Stay) -> tuple[str, ...]:
    return block.trains[::-1] if stay.flipped else block.trains
