"""Says in the terms of a case where each unit is that stands on no track.

A case knows only units that are under way on a trip. A train that runs empty, stands shunted at a platform or is in
the workshop therefore gets a *stand-in*: a trip without passengers that ends where and when the train is free again.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from cases import Move, Plan, Trip
from rollyard.replanning.playing import Moment
from rollyard.replanning.timeline import Working

STANDS_FOR = "stands_for"
"""The column of a case's trips that marks a stand-in."""

Train = tuple[str, ...]


class Link(NamedTuple):
    """A `next` that what has been done already makes binding."""

    after: str
    turns: bool
    joins: str | None = None


class Away:
    """`trains` has the train that is under way on each trip and stand-in.

    `stand_ins` are listed under the trip whose row they take; `links` and `turns` lead on from them. `in_workshop` has
    the visits of units that are no train on their own. `touched` names the trips and units that events speak of.
    """

    def __init__(self, moment: Moment, plan: Plan, cancelled: Collection[str], touched: Collection[str]) -> None:
        self.trains: dict[str, Train] = {}
        self.stand_ins: dict[str | None, list[Trip]] = {}
        self.links: dict[str, Link] = {}
        self.turns: dict[str, str] = {}
        self.in_workshop: list[Working] = []
        self._moment, self._timeline, self._case = moment, moment.timeline, moment.timeline.case
        self._now, self._plan, self._cancelled, self._touched = self._timeline.now, plan, cancelled, touched
        self._trips = {trip.name: trip for trip in self._case.trips}
        self._runs = {run.name: run for run in plan.empties}
        self._ways = {(way.origin, way.destination): way for way in self._case.empty_runs}
        self._types = {unit.name: unit.type for unit in self._case.units}
        self._names = {*self._timeline.actual, *(slot.name for slot in self._case.workshop)}
        # Later workings come first, because a train that is formed for one takes over the units that have arrived.
        self._settled: set[str] = set()
        for working, units in reversed(list(moment.away())):
            if self._settled.isdisjoint(units):
                self._settle(working, units)

    def _settle(self, working: Working, units: Train) -> None:
        if working.kind == "visit":
            self._visit(working)
        elif units != working.units:
            (self._part_of_arrival if self._timeline.has_left(working.name) else self._waits_to_couple)(working, units)
        elif working.kind == "empty":
            self._runs_empty(working)
        elif self._timeline.has_left(working.name):
            self._hold(working.name, units)
        else:
            self._formed(working, None)

    def _formed(self, working: Working, arrived: Working | None) -> None:
        """The shunting for a trip is done, and its train stands ready. It is under way, unless that says too much."""
        trip, station = self._trips[working.name], self._case.station(working.origin)
        touched = any(name in self._touched for name in (trip.name, *working.units))
        takes_platform = arrived and station.platforms is not None and self._now < working.departure
        if not (touched or takes_platform) or (working.departure <= 0 and trip.name not in self._cancelled):
            self._hold(trip.name, working.units)
            return
        # A delay can leave time to bring another train from the depot.
        can_be_replaced = touched and not arrived and working.departure - station.shunt_seconds >= self._now
        goes_on = trip.name not in self._cancelled and not can_be_replaced
        reverses = self._reverses(arrived, trip) if arrived else True
        side = self._trips[arrived.name].to_side if arrived else trip.from_side
        since = arrived.arrival if arrived else self._now - 1
        until = working.departure if goes_on and not arrived else self._now
        name = self._stands(trip.name, station.name, _turned(working.units, reverses), since, until, side)
        if goes_on:
            self.links[name] = Link(trip.name, reverses)

    def _part_of_arrival(self, working: Working, units: Train) -> None:
        """Some of a train's units have gone in, or have left on another trip."""
        moves = self._pending(working.name, "in")
        if not moves:
            self._formed(self._timeline.after(units[0], working.name), working)
        elif self._is_train(units):
            times = working.arrival - 1, working.arrival
            name = self._stands(working.name, working.destination, units, *times, self._trips[working.name].to_side)
            self._moment.pending = [replace(m, trip=name) if m in moves else m for m in self._moment.pending]
        else:
            self._go_in_early(moves)

    def _waits_to_couple(self, working: Working, block: Train) -> None:
        """A block has come out, to be coupled to a train that may not have arrived."""
        other = next(unit for unit in working.units if unit not in block)
        coming, trip = self._timeline.before(other, working.name), self._trips[working.name]
        assert coming is not None
        if coming.arrival < self._now:
            self._formed(working, coming)
        elif self._is_train(block):
            self._couples(coming, working, block)
        elif self._timeline.has_left(coming.name) and not working.delays and not coming.delays:
            # The case cannot hold such a block, so it begins with the two coupled.
            self._formed(working, None)
        else:
            self._put_back(trip.name)

    def _couples(self, coming: Working, working: Working, block: Train) -> None:
        """The block joins the coming train, or waits for the trip alone if that train will not be in time."""
        trip, leader = self._trips[working.name], self._trips[coming.name]
        runs = trip.name not in self._cancelled
        until = working.departure if runs else self._now
        name = self._stands(trip.name, trip.origin, block[::-1], self._now - 1, until, trip.from_side)
        least = 0 if leader.next == trip.name else self._case.station(trip.origin).turn_seconds
        if runs and coming.arrival + least <= working.departure and leader.name not in self._cancelled:
            in_front = working.units[0] in block
            self.links[name] = Link(trip.name, True, None if in_front else "rear")
            self.links[leader.name] = Link(trip.name, self._reverses(coming, trip), "rear" if in_front else None)
        elif runs:
            self.links[name] = Link(trip.name, True)

    def _runs_empty(self, working: Working) -> None:
        run, way = self._runs[working.name], self._ways[working.origin, working.destination]
        served = run.after or run.before or ""
        if run.before in self._cancelled and not self._timeline.has_left(run.name):
            self._stands(served, run.origin, working.units[::-1], self._now - 1, self._now, way.from_side)
            return
        if working.arrival <= 0 and run.before:
            # No trip can end before the first midnight.
            self._formed(self._timeline.actual[run.before], None)
            return
        times, sides = (
            (max(working.departure, 0), working.arrival),
            {"from_side": way.from_side, "to_side": way.to_side},
        )
        self._stand_in(served, Trip(run.name, run.origin, run.destination, *times, way.km), "empty run", **sides)
        self._hold(run.name, working.units)
        if run.before and run.before not in self._cancelled:
            station = self._case.station(run.destination)
            if self._case.settings.free_turns and station.turn_seconds <= station.max_wait_seconds:
                self.turns[run.name] = run.before
            elif working.arrival <= self._timeline.actual[run.before].departure:
                self.links[run.name] = Link(run.before, way.to_side == self._trips[run.before].from_side)

    def _visit(self, working: Working) -> None:
        if self._is_train(working.units):
            times = max(working.departure, 0), max(working.arrival, 1)
            self._stand_in(None, Trip(working.name, working.origin, working.origin, *times, 0), "workshop")
            self._hold(working.name, working.units)
        else:
            self.in_workshop.append(working)

    def _stands(self, served: str, station: str, units: Train, since: int, until: int, side: str) -> str:
        """A stand-in for a train that stands at a station, facing as if it had come in at this side."""
        name = next(name for name in _names(f"{served} standing") if name not in self._names)
        self._names.add(name)
        until = max(until, 1)
        trip = Trip(name, station, station, min(max(since, 0), until - 1), until, 0)
        self._stand_in(served, trip, "standing train", from_side="", to_side=side)
        self._hold(name, units)
        return name

    def _stand_in(self, served: str | None, trip: Trip, what: str, from_side: str = "", to_side: str = "") -> None:
        trip = replace(trip, cost_cancel=0, extra={STANDS_FOR: what}, from_side=from_side, to_side=to_side)
        self.stand_ins.setdefault(served, []).append(trip)

    def _hold(self, name: str, units: Train) -> None:
        self.trains[name] = units
        self._settled.update(units)

    def _pending(self, name: str, direction: str) -> list[Move]:
        return [move for move in self._moment.pending if (move.trip, move.move) == (name, direction)]

    def _go_in_early(self, moves: list[Move]) -> None:
        """For a block that is no train on its own, and is minutes from its track."""
        for move in moves:
            self._moment.put(move.unit, (move.station, move.track), move.end)
            self._moment.pending.remove(move)

    def _put_back(self, name: str) -> None:
        """For a block that is no train on its own: it waits on its track for the late train."""
        moves = [move for move in self._plan.moves if (move.trip, move.move) == (name, "out")]
        for move in reversed(moves):
            self._moment.put(move.unit, (move.station, move.track), move.end)
        self._moment.pending += moves
        self._moment.came_out[name].clear()

    def _is_train(self, units: Train) -> bool:
        types = tuple(self._types[unit] for unit in units)
        return not self._case.formations or any(each.types in (types, types[::-1]) for each in self._case.formations)

    def _reverses(self, arrived: Working, trip: Trip) -> bool:
        leader = self._trips[arrived.name]
        given = {leader.next_rear: leader.turns_rear, leader.next: leader.turns}
        return given.get(trip.name, leader.to_side == trip.from_side)


def _turned(train: Train, reverses: bool) -> Train:
    return train[::-1] if reverses else train


def _names(wanted: str) -> Iterator[str]:
    yield wanted
    yield from (f"{wanted} {number}" for number in count(2))
