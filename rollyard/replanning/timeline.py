"""When each trip, empty run and workshop visit of a plan runs, once the delays are known.

A delay passes on along given `next` links as far as it must. Nobody has replanned before `now`, so whatever was due to
leave by then has waited for its planned units too. Later turns pass nothing on: they are planned afresh.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from cases import Case, Plan
from rollyard.replanning.events import Event


@dataclass(frozen=True)
class Working:
    """A "trip", an "empty" run or a "visit", with its train and the times that it really has.

    A cancelled trip has no `units`. `delays` are the events that have made it late.
    """

    kind: str
    name: str
    origin: str
    destination: str
    km: float
    units: tuple[str, ...]
    departure: int
    arrival: int
    delays: tuple[Event, ...] = field(default=(), compare=False)


class Timeline:
    """`planned` and `actual` hold every working by name, in the order of their planned departures.

    `days` names each unit's workings in order.
    """

    def __init__(self, case: Case, plan: Plan, now: int, events: Sequence[Event]) -> None:
        self.case, self.now = case, now
        self.planned = {each.name: each for each in sorted(_workings(case, plan), key=lambda each: each.departure)}
        self.actual: dict[str, Working] = {}
        self.days: dict[str, list[str]] = defaultdict(list)
        self._from_depot = {(move.unit, move.trip) for move in plan.moves if move.move == "out"}
        cancelled = {event.trip for event in events if event.kind == "cancel"}
        self._links = {(trip.name, after) for trip in case.trips for after in (trip.next, trip.next_rear) if after}
        self._leaders = defaultdict(list)
        for trip in case.trips:
            for after in () if trip.cancel or trip.name in cancelled else (trip.next, trip.next_rear):
                self._leaders[after].append(trip.name)
        delays = defaultdict(list)
        for event in events:
            if event.kind == "delay" and event.minutes:
                delays[event.trip].append(event)
        for name, working in self.planned.items():
            self.actual[name] = self._retimed(working, delays[name])
            for unit in working.units:
                self.days[unit].append(name)

    def has_left(self, name: str) -> bool:
        """Whether it runs, and left before now."""
        return bool(self.actual[name].units) and self.actual[name].departure < self.now

    def before(self, unit: str, name: str) -> Working | None:
        """What the unit does before this working."""
        at = self.days[unit].index(name)
        return self.actual[self.days[unit][at - 1]] if at else None

    def after(self, unit: str, name: str) -> Working:
        """What a unit that stays out of the depot does after this working."""
        return self.actual[self.days[unit][self.days[unit].index(name) + 1]]

    def _retimed(self, planned: Working, own: list[Event]) -> Working:
        departure, delays = planned.departure, list(own)
        for ready, late in self._waits(planned):
            if ready > planned.departure:
                departure = max(departure, ready)
                delays += late.delays
        if not delays:
            return planned
        seconds = round(60 * sum(event.minutes or 0 for event in own))
        running_time = planned.arrival - planned.departure
        if planned.kind == "visit":
            arrival = max(planned.arrival, departure + 1)
        elif planned.units and departure < self.now:
            arrival = departure + running_time + seconds
        else:
            departure = max(departure, planned.departure + seconds)
            arrival = departure + running_time
        return replace(planned, departure=departure, arrival=arrival, delays=tuple(dict.fromkeys(delays)))

    def _waits(self, planned: Working) -> Iterator[tuple[int, Working]]:
        """The late workings that this one must wait for, each with the time at which it could then leave."""
        if planned.departure >= self.now or not planned.units:
            for leader in map(self.actual.__getitem__, self._leaders[planned.name]):
                yield leader.arrival, leader
            return
        station = self.case.station(planned.origin)
        for unit in filter(self.days.get, planned.units):
            last = self.actual[self.days[unit][-1]]
            if (unit, planned.name) in self._from_depot:
                least = 2 * station.shunt_seconds
            else:
                least = 0 if (last.name, planned.name) in self._links else station.turn_seconds
            yield last.arrival + least, last


def _workings(case: Case, plan: Plan) -> Iterator[Working]:
    for trip in case.trips:
        train = tuple(plan.trains[trip.name])
        yield Working("trip", trip.name, trip.origin, trip.destination, trip.km, train, trip.departure, trip.arrival)
    km = {(way.origin, way.destination): way.km for way in case.empty_runs}
    for run in plan.empties:
        way = run.origin, run.destination
        yield Working("empty", run.name, *way, km[way], tuple(run.units), run.departure, run.arrival)
    slots = {slot.name: slot for slot in case.workshop}
    for visit in plan.visits:
        slot = slots[visit.slot]
        yield Working("visit", slot.name, slot.station, slot.station, 0, (visit.unit,), slot.start, slot.end)
