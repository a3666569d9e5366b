"""Follows the units of a schedule from depot to depot, before they have names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from integration.depots.check import DepotCheck
from integration.plans.schedule import Schedule
from rsp.network.compositions import under_way
from rsp.network.connections import NONE
from rsp.network.depots import Moment
from rsp.network.graph import Network
from rsp.network.stops import Shape, carry


@dataclass
class Stint:
    """One unit's work from leaving a depot to entering the next: trips and empty runs, or one workshop visit.

    `arrival` is that of its last trip to which `due` applies. `pins` has the units that it is pinned to, by their rows;
    `begun` says that its unit is under way at the start. `changes` are places in the schedule's changes.
    """

    kind: int
    km: float = 0.0
    arrival: float = -math.inf
    visit_end: float | None = None
    pins: set[int] = field(default_factory=set)
    begun: bool = False
    changes: list[int] = field(default_factory=list)


class Event(NamedTuple):
    """One move of a depot's problem: its `number` there, and the stints that it begins or ends."""

    moment: Moment
    depot: int
    number: int
    stints: tuple[int, ...]
    closed: frozenset[int]


class Stints:
    """`trains` has the stints with which each leg sets out, and `empties` those on each connection's empty run."""

    def __init__(self, network: Network, checks: Sequence[DepotCheck], schedule: Schedule) -> None:
        self.network, self.checks, self.schedule = network, checks, schedule
        self.all: list[Stint] = []
        self.trains: dict[int, Sequence[int]] = {}
        self.empties: dict[int, Sequence[int]] = {}
        self._blocks: dict[int, Sequence[int]] = {}
        self._begun = under_way(network.case)
        self._unit_row = {unit.name: row for row, unit in enumerate(network.case.units)}
        graph, connections = network.graph, schedule.changes.connection
        joining = np.where(graph.shape[connections] == Shape.JOIN, graph.rear[connections], NONE)
        # Every connection leads from earlier legs to later ones.
        for change in np.argsort(np.maximum(graph.before[connections], joining), kind="stable").tolist():
            self._follow(change)
        self.events = sorted(self._events())

    def _follow(self, change: int) -> None:
        graph, changes = self.network.graph, self.schedule.changes
        number, sizes = int(changes.connection[change]), self.network.compositions.sizes
        _, stop, before, after, rear, run, *_ = graph.connections[number]
        if stop.shape is Shape.CANCEL:
            return
        arriving, joining = self._arriving(before), self._arriving(rear if stop.shape is Shape.JOIN else NONE)
        if stop.shape is Shape.APPEAR:
            arriving = self._begin(int(changes.leaving[change]), self._begun[graph.timetable.first[after].name])
        if block := int(changes.coming_out[change]):
            joining = self._blocks[graph.moment_out[number]] = self._begin(block)
        going_on, parting = carry(stop, changes.side[change], sizes[changes.leaving[change]], arriving, joining)
        for stint in *arriving, *joining:
            self.all[stint].changes.append(change)
            self.all[stint].km += graph.run_km[number]
        if run != NONE:
            reverses = before != NONE and graph.timetable.last[before].to_side == graph.case.empty_runs[run].from_side
            self.empties[number] = (arriving or joining)[:: -1 if reverses else 1]
        if after != NONE:
            self._run(after, going_on)
        if stop.shape is Shape.SPLIT:
            self._run(rear, parting)
        elif parting:
            self._blocks[graph.moment_in[number]] = parting

    def _arriving(self, leg: int) -> Sequence[int]:
        return () if leg == NONE else self.trains[leg][:: -1 if self.network.graph.ends_turned[leg] else 1]

    def _begin(self, block: int, units: Sequence[int] = ()) -> Sequence[int]:
        first = len(self.all)
        self.all += map(Stint, self.network.compositions.all[block])
        for stint, unit in zip(self.all[first:], units):
            stint.pins, stint.begun = {unit}, True
        return range(first, len(self.all))

    def _run(self, leg: int, train: Sequence[int]) -> None:
        graph, self.trains[leg] = self.network.graph, train
        for row, turned in zip(*graph.legs[leg]):
            trip, stints = graph.trips[row], [self.all[stint] for stint in train[:: -1 if turned else 1]]
            for stint, unit in zip(stints, trip.fixed_units):
                stint.pins.add(self._unit_row[unit])
            for stint in stints:
                stint.km += trip.km
                if graph.is_visit[leg]:
                    stint.visit_end = trip.arrival
                elif trip.name not in self._begun:
                    stint.arrival = trip.arrival

    def _events(self) -> list[Event]:
        events = []
        for depot, (check, parked) in enumerate(zip(self.checks, self.schedule.depots)):
            shunts = check.shunts(parked.demands)
            waiting = {moment: iter(self._blocks[check.depot.first + moment]) for moment, _ in shunts}
            for number, (moment, shunt) in enumerate(shunts):
                stints = tuple(next(waiting[moment]) for _ in shunt.types)
                events.append(Event(check.depot.moments[moment], depot, number, stints, shunt.closed))
        return events
