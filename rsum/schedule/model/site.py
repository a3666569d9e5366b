"""An instance as the solvers see it: whole trains that arrive and leave, and the places where they can wait."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rsum.instance import Arrival, Category, Departure, Instance
from rsum.schedule.model.corridor import Corridor
from rsum.schedule.model.network import Network


class Condition(NamedTuple):
    """A unit's category, and the km and seconds that it has left."""

    category: Category
    dbm: float
    tbm: int


@dataclass(eq=False, slots=True)
class Service:
    """An arrival or a departure, single or joint, or an initial train, which has a `place` and no `members`.

    `members` and `trains` run from side A of the platform. `penalty` is the cost of each platform.
    """

    number: int
    time: int
    trains: tuple[str, ...] = ()
    members: tuple[Arrival | Departure, ...] = ()
    lines: list[Corridor] = field(default_factory=list)
    penalty: Mapping[str, float] = field(default_factory=dict)
    ideal_dwell: int = 0
    max_dwell: int = 0
    place: str | None = None
    seats: tuple[Departure, ...] = ()

    def start(self, line: Corridor) -> int:
        """When the train enters its arrival or departure sequence."""
        return self.time if self.seats else self.time - line.duration


class Site:
    """`sources` (initial trains, then arrivals) and `departures` are in order of time."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.rules, self.network = instance, instance.parameters, Network(instance)
        self.services = [
            Service(n, 0, (t.name,), place=t.resource) for n, t in enumerate(instance.initial_trains.values())
        ]
        for members in sorted(self._joint_events(), key=lambda members: members[0].time):
            self.services.append(self._service(members))
        self.sources = [service for service in self.services if service.trains]
        self.departures = [service for service in self.services if service.seats]
        self.listed = {
            train: Condition(instance.categories[row.category], row.dbm, row.tbm)
            for rows in (instance.initial_trains, instance.arrival_of_train)
            for train, row in rows.items()
        }
        self.source_of = {train: source for source in self.sources for train in source.trains}
        self.departure_of = {seat.name: departure for departure in self.departures for seat in departure.seats}
        self.returns_as = {name: arrival.train for name, arrival in instance.linked_arrival.items()}
        self.wished = {instance.arrivals[name].train: departure for name, departure in instance.reuses.items()}
        self.wishing = {departure: train for train, departure in self.wished.items()}
        self.places = [instance.resources[name] for name in self.network.reach(self.network.platforms)]
        self.least_stop = max(1, self.rules.rev_time, self.rules.min_res_time)
        events = len(self.listed) + len(instance.departures)
        self.empty_cost = self.rules.uncov_cost * events + self.rules.reuse_cost * len(instance.reuses)

    def _joint_events(self) -> Iterator[tuple[Arrival | Departure, ...]]:
        events: dict[str, Arrival | Departure] = {**self.instance.arrivals, **self.instance.departures}
        yield from ((event,) for event in events.values() if event.joint is None)
        yield from (tuple(events[name] for name in names) for names in self.instance.joints.values())

    def _service(self, members: tuple[Arrival | Departure, ...]) -> Service:
        first, arriving = members[0], isinstance(members[0], Arrival)
        lines = self.network.lines(first.sequence, arriving)
        wishes = [member.preferred_platforms for member in members if member.preferred_platforms]
        return Service(
            number=len(self.services),
            time=first.time,
            trains=tuple(member.train for member in members if isinstance(member, Arrival)),
            members=members,
            lines=[line for line in lines if not arriving or line.duration <= first.time],
            penalty={p: self.rules.plat_asg_cost * sum(p not in w for w in wishes) for p in self.network.platforms},
            ideal_dwell=first.ideal_dwell,
            max_dwell=min(member.max_dwell for member in members),
            seats=tuple(member for member in members if isinstance(member, Departure)),
        )
