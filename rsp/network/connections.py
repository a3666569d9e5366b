"""The arcs of the connection graph: every way from a leg to the next one, into a depot, or out of one."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from cases import Case, Trip
from cases.model.case import EmptyRun
from rsp.network.compositions import under_way
from rsp.network.legs import Leg
from rsp.network.stops import SIDES, Shape, Stop

NONE = -1
"""In place of a leg, an empty run or a slot."""


class Way(IntEnum):
    """The ways of FORMAT-2, and the two by which a leg needs no train from anywhere."""

    CANCELLED = 0
    UNDER_WAY = 1
    GIVEN = 2
    DEPOT = 3
    PULL = 4
    """A pull-in or a pull-out."""
    TURN = 5
    TRANSFER = 6


class Wait(NamedTuple):
    """A train holds a platform from `start` up to `end`."""

    station: str
    start: int
    end: int


class Call(NamedTuple):
    """When units can move at a depot."""

    station: str
    time: int


class Connection(NamedTuple):
    """Hands the train of leg `before` to leg `after`. `rear` is the third leg of a split or a join.

    `run` is a row of `case.empty_runs`. Only waits at stations with a limit on platforms are listed.
    """

    way: Way
    stop: Stop
    before: int = NONE
    after: int = NONE
    rear: int = NONE
    run: int = NONE
    going_in: Call | None = None
    coming_out: Call | None = None
    waits: tuple[Wait, ...] = ()


class Exclusion(NamedTuple):
    """The timetable links `leg` to `partner`, so it may end (or start) without it only if that one is cancelled."""

    leg: int
    at_end: bool
    partner: int


class Timetable:
    """Lists the connections between a case's legs."""

    def __init__(self, case: Case, trips: list[Trip], legs: list[Leg]) -> None:
        self.case = case
        self.first = [trips[leg.rows[0]] for leg in legs]
        self.last = [trips[leg.rows[-1]] for leg in legs]
        self._is_visit = [leg.rows[0] >= len(case.trips) for leg in legs]
        self._leg_of = {trip.name: leg for leg, trip in enumerate(self.first)}
        self._begun = {self._leg_of[trip] for trip in under_way(case)}
        self._depots = {track.station for track in case.tracks}
        self._station = cache(case.station)
        self._now = -(2**62) if case.settings.now is None else case.settings.now
        self._runs_from, self._runs_to = defaultdict(list), defaultdict(list)
        for row, run in enumerate(case.empty_runs):
            self._runs_from[run.origin].append((row, run))
            self._runs_to[run.destination].append((row, run))
        self._leaving: dict[str, list[int]] = defaultdict(list)
        for leg, trip in enumerate(self.first):
            if case.settings.free_turns and leg not in self._begun and not self._is_visit[leg]:
                self._leaving[trip.origin].append(leg)
        self._departures = {name: [self.first[leg].departure for leg in legs] for name, legs in self._leaving.items()}
        self._leaders: dict[int, list[int]] = defaultdict(list)
        for leg in sorted(range(len(legs)), key=lambda leg: self.last[leg].joins == "rear"):
            if name := self.last[leg].next:
                self._leaders[self._leg_of[name]].append(leg)

    def connections(self) -> Iterator[Connection]:
        """The first ones cancel the legs, in their order."""
        legs, cancel = range(len(self.first)), Stop(Shape.CANCEL)
        yield from (Connection(Way.CANCELLED, cancel, after=leg) for leg in legs)
        for leg in legs:
            yield from self._given(leg)
            yield from self._loose_starts(leg)
            yield from self._loose_ends(leg)

    def exclusions(self) -> Iterator[Exclusion]:
        for before in range(len(self.first)):
            for after in self._followers(before):
                yield Exclusion(before, True, after)
                yield Exclusion(after, False, before)

    def empty_departure(self, connection: Connection) -> int:
        """When the connection's empty run leaves."""
        if connection.before != NONE:
            return self._ready(self.last[connection.before])
        return self._due(self.first[connection.after]) - self.case.empty_runs[connection.run].seconds

    def _followers(self, leg: int) -> list[int]:
        return [self._leg_of[name] for name in (self.last[leg].next, self.last[leg].next_rear) if name]

    def _given(self, after: int) -> Iterator[Connection]:
        """To the leg that others name as their `next`. Where one part of a split or join runs alone, it goes on."""
        leaders = self._leaders.get(after, [])
        if not leaders:
            return
        before, trip = leaders[0], self.last[leaders[0]]
        if len(leaders) == 2:
            rear = leaders[1]
            stop = Stop(Shape.JOIN, trip.turns, self.last[rear].turns)
            alone = [(before, after, stop.turns), (rear, after, stop.turns_rear)]
        elif trip.next_rear:
            rear = self._leg_of[trip.next_rear]
            stop = Stop(Shape.SPLIT, trip.turns, trip.turns_rear)
            alone = [(before, after, stop.turns), (before, rear, stop.turns_rear)]
        else:
            yield self._at_platform(Way.GIVEN, before, after, trip.turns)
            return
        spans = [(self.last[a].arrival, self.first[b].departure) for a, b, _ in alone]
        together = min(start for start, _ in spans), max(end for _, end in spans)
        yield Connection(Way.GIVEN, stop, before, after, rear, waits=self._wait(trip.destination, *together))
        for (a, b, turns), span in zip(alone, spans):
            yield Connection(Way.GIVEN, Stop(Shape.GO_ON, turns), a, b, waits=self._wait(trip.destination, *span))

    def _at_platform(self, way: Way, before: int, after: int, turns: bool) -> Connection:
        """The train waits for its next trip, and may couple or uncouple meanwhile."""
        station = self._station(self.first[after].origin)
        arrival, departure = self.last[before].arrival, self.first[after].departure
        going_in = coming_out = None
        if departure - arrival >= round(station.couple_min * 60):
            going_in, coming_out = self._going_in(station.name, arrival), self._coming_out(station.name, departure)
        couple = SIDES[station.couple] if coming_out else ()
        uncouple = SIDES[station.uncouple] if going_in else ()
        stop, waits = Stop(Shape.GO_ON, turns, False, couple, uncouple), self._wait(station.name, arrival, departure)
        return Connection(way, stop, before, after, NONE, NONE, going_in, coming_out, waits)

    def _loose_starts(self, leg: int) -> Iterator[Connection]:
        trip = self.first[leg]
        if leg in self._begun:
            yield Connection(Way.UNDER_WAY, Stop(Shape.APPEAR), after=leg)
            return
        if call := self._coming_out(trip.origin, trip.departure):
            yield Connection(Way.DEPOT, Stop(Shape.COME_OUT), after=leg, coming_out=call)
        if self._is_visit[leg] or trip.origin not in self._runs_to:
            return
        due = self._due(trip)
        waits = self._wait(trip.origin, due, trip.departure)
        for row, run in self._runs_to[trip.origin]:
            if call := self._coming_out(run.origin, due - run.seconds):
                stop = Stop(Shape.COME_OUT, run.to_side == trip.from_side)
                yield Connection(Way.PULL, stop, after=leg, run=row, coming_out=call, waits=waits)

    def _loose_ends(self, leg: int) -> Iterator[Connection]:
        trip = self.last[leg]
        if call := self._going_in(trip.destination, trip.arrival):
            yield Connection(Way.DEPOT, Stop(Shape.GO_IN), before=leg, going_in=call)
        if self._is_visit[leg]:
            return
        for after in self._turns(leg, trip.destination, trip.arrival):
            yield self._at_platform(Way.TURN, leg, after, trip.to_side == self.first[after].from_side)
        for row, run in self._runs_from.get(trip.destination, ()):
            yield from self._running_empty(leg, row, run)

    def _running_empty(self, leg: int, row: int, run: EmptyRun) -> Iterator[Connection]:
        trip = self.last[leg]
        departure, turns = self._ready(trip), trip.to_side == run.from_side
        arrival, waits = departure + run.seconds, self._wait(run.origin, trip.arrival, departure)
        if call := self._going_in(run.destination, arrival):
            yield Connection(Way.PULL, Stop(Shape.GO_IN, turns), before=leg, run=row, going_in=call, waits=waits)
        for after in self._turns(leg, run.destination, arrival):
            following = self.first[after]
            stop = Stop(Shape.GO_ON, turns != (run.to_side == following.from_side))
            both = waits + self._wait(run.destination, arrival, following.departure)
            yield Connection(Way.TRANSFER, stop, leg, after, run=row, waits=both)

    def _turns(self, leg: int, name: str, arrival: int) -> list[int]:
        """The legs that this one's train could take, if it stood at that station from then on."""
        if name not in self._leaving:
            return []
        station, departures, given = self._station(name), self._departures[name], self._followers(leg)
        first = bisect_left(departures, arrival + station.turn_seconds)
        last = bisect_right(departures, arrival + station.max_wait_seconds)
        return [after for after in self._leaving[name][first:last] if after not in given]

    def _ready(self, trip: Trip) -> int:
        """When its train can leave empty."""
        return max(trip.arrival + self._station(trip.destination).turn_seconds, self._now)

    def _due(self, trip: Trip) -> int:
        """When a pull-out must bring its train."""
        return trip.departure - self._station(trip.origin).turn_seconds

    def _going_in(self, station: str, arrival: int) -> Call | None:
        if station not in self._depots:
            return None
        return Call(station, max(arrival + self._station(station).shunt_seconds, self._now))

    def _coming_out(self, station: str, departure: int) -> Call | None:
        time = departure - self._station(station).shunt_seconds
        return Call(station, time) if station in self._depots and time >= self._now else None

    def _wait(self, station: str, start: int, end: int) -> tuple[Wait, ...]:
        limited = self._station(station).platforms is not None
        return (Wait(station, start, end),) if limited and start < end else ()
