"""Follows the trains of a plan from trip to trip, and finds the depot moves and the waits that they call for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from cases.case import Case
from cases.check.faults import Fault
from cases.check.stops import Wait, change_faults, join_faults, platform_faults, split_faults, turned
from cases.check.trains import Kinds, Train, Trains, barred_units, spelt
from cases.model.case import EmptyRun, Trip, WorkshopSlot
from cases.model.plan import EmptyTrain, PlanTables
from cases.model.times import format_time

_NO_WAY = EmptyRun("nowhere", "anywhere", minutes=1, km=0)
"""Stands in for a way that is not listed. It costs nothing and bars nothing."""


class Need(NamedTuple):
    """A move that the trains call for, for a trip, an empty run or a slot. Needs sort in the order of the moves."""

    time: int
    move: str  # "in" sorts before "out"
    row: int
    place: int
    station: str
    unit: str
    trip: str


class Circulation:
    """A link that breaks a rule is reported and then made anyway, as far as it can be, so that one slip is one fault.

    `empties` has each empty run with its way and its train, `visits` each slot with its unit, `waits` the trains
    that stand at each station's platforms, and `turns` counts the chosen turns.
    """

    def __init__(self, case: Case, plan: PlanTables, trains: Trains, kinds: Kinds) -> None:
        self.faults: list[Fault] = []
        self.needs: list[Need] = []
        self.empties: list[tuple[EmptyTrain, EmptyRun, Train]] = []
        self.visits: list[tuple[WorkshopSlot, str]] = []
        self.turns = 0
        self._case, self._trains, self._kinds = case, trains, kinds
        self._station = cache(case.station)
        self._trips = {trip.name: trip for trip in case.trips}
        self._slots = {slot.name: slot for slot in case.workshop}
        self._rows = {name: row for row, name in enumerate((*self._trips, *self._slots))}
        self.waits: dict[str, list[Wait]] = defaultdict(list)
        # For each trip whose start or end is settled, by what. The others are loose.
        self._comes_from = {unit.trip: "is under way" for unit in case.units if unit.trip}
        self._goes_to: dict[str, str] = {}
        self._links: set[tuple[str, str]] = set()

        self._follow_timetable()
        self._run_empty(plan.empties)
        for trip, after in plan.next.items():
            if after and trip in self._trips and (trip, after) not in self._links:
                self._turn(self._trips[trip], after)
        self._use_depots()
        self._visit_workshop(plan)
        self.faults += platform_faults(case, self.waits)
        self.needs.sort()

    def _follow_timetable(self) -> None:
        """The given nexts, splits and joins, wherever something runs on both sides."""
        leaders = defaultdict(list)
        for trip in self._case.trips:
            if trip.next:
                leaders[trip.next].append(trip)
        for name, arriving in leaders.items():
            first = arriving[0]
            before = [trip for trip in arriving if self._trains[trip.name]]
            after = [self._trips[each] for each in (name, first.next_rear) if each and self._trains[each]]
            if not before or not after:
                continue
            if len(arriving) > 1:
                self.faults += join_faults(arriving, after[0], self._trains)
            elif first.next_rear:
                self.faults += split_faults(first, self._trains)
            else:
                station = self._station(first.destination)
                self.faults += change_faults(station, first, after[0], self._trains, first.turns)
            self._stop(before, after)

    def _stop(self, before: Sequence[Trip], after: Sequence[Trip]) -> None:
        """One train waits at a platform. Units that do not go on go in, and those that did not arrive come out."""
        arriving = {unit for trip in before for unit in self._trains[trip.name]}
        leaving = {unit for trip in after for unit in self._trains[trip.name]}
        for trip in before:
            self._goes_to[trip.name] = f"goes on as {after[0].name}"
            self._links.update((trip.name, each.name) for each in after)
            if left := [unit for unit in self._trains[trip.name] if unit not in leaving]:
                self._go_in(left, trip.destination, trip.arrival, trip.name, trip.name)
        for trip in after:
            self._comes_from[trip.name] = f"follows {before[0].name}"
            if added := [unit for unit in self._trains[trip.name] if unit not in arriving]:
                self._come_out(added, trip.origin, trip.departure, trip.name, trip.name)
        start, end = min(trip.arrival for trip in before), max(trip.departure for trip in after)
        self.waits[before[0].destination].append((start, end, before[0].name))

    def _turn(self, trip: Trip, name: str) -> None:
        why = self._unavailable(trip.name, self._goes_to) or self._unavailable(name, self._comes_from)
        if not why and self._trips[name].origin != trip.destination:
            why = f"{name} leaves from {self._trips[name].origin}"
        if why:
            self._fault("turn", f"the train cannot turn into {name}: {why}", trip.name, trip.destination, trip.arrival)
            return
        after = self._trips[name]
        self.turns += 1
        self._choose(after, trip.arrival, trip.name)
        reverses = trip.to_side == after.from_side
        self.faults += change_faults(self._station(after.origin), trip, after, self._trains, reverses)
        self._stop([trip], [after])

    def _unavailable(self, name: str, settled: dict[str, str]) -> str | None:
        """Why a trip has no loose start, or no loose end."""
        if name not in self._trips:
            return f"the case has no trip {name}"
        if not self._trains[name]:
            return f"{name} is cancelled"
        return f"{name} {settled[name]}" if name in settled else None

    def _choose(self, after: Trip, arrival: int, by: str) -> None:
        """A train that arrives by a trip or an empty run takes a trip that the timetable does not give it."""
        station, wait = self._station(after.origin), after.departure - arrival
        if not self._case.settings.free_turns:
            message = f"the timetable does not lead on to {after.name}, and free_turns is not set"
            self._fault("turn", message, by, station.name, arrival)
        elif not station.turn_seconds <= wait <= station.max_wait_seconds:
            message = f"the wait for {after.name} lasts {format_time(wait)}"
            message += f", and must be from {station.turn_min:g} to {station.max_wait_min:g} min"
            self._fault("turn", message, by, station.name, arrival)

    def _run_empty(self, runs: Sequence[EmptyTrain]) -> None:
        ways = {(way.origin, way.destination): way for way in self._case.empty_runs}
        names = Counter(run.name for run in runs)
        for run in runs:
            if run.name in self._rows or names[run.name] > 1:
                self._empty_fault(run, "has the name of a trip, a slot or another empty run")
            if why := self._serves_no_trip(run):
                self._empty_fault(run, why)
                continue
            way = ways.get((run.origin, run.destination))
            if way is None:
                self._empty_fault(run, f"is not possible: empty_runs has no row from here to {run.destination}")
            elif run.arrival - run.departure != way.seconds:
                self._empty_fault(run, f"must take {way.minutes:g} min")
            self._make_run(run, way or _NO_WAY)

    def _serves_no_trip(self, run: EmptyTrain) -> str | None:
        if not run.after and not run.before:
            return "has no trip after which it runs, and none before which"
        if run.after and (why := self._unavailable(run.after, self._goes_to)):
            return f"cannot run after {run.after}: {why}"
        if run.before and (why := self._unavailable(run.before, self._comes_from)):
            return f"cannot run before {run.before}: {why}"
        return None

    def _make_run(self, run: EmptyTrain, way: EmptyRun) -> None:
        """A pull-in, a pull-out or a transfer, between trips that are loose."""
        expected = {}
        if run.after:
            expected[run.after] = self._leave_empty(self._trips[run.after], run, way)
        if run.before:
            expected[run.before] = self._arrive_empty(self._trips[run.before], run, way)
        for trip, units in expected.items():
            if tuple(run.units) != units:
                self._empty_fault(run, f"has {spelt(run.units)}, and the train of {trip} runs empty as {spelt(units)}")
        served, train = next(iter(expected.items()))
        if run.after and run.before:
            self._links.add((run.after, run.before))
        elif run.after:
            self._go_in(train, run.destination, run.arrival, run.name, served)
        else:
            self._come_out(train, run.origin, run.departure, run.name, served)
        for rule, message, unit in barred_units(train, way.types, self._kinds):
            self.faults.append(Fault(rule, message, run.name, unit, run.origin, time=run.departure))
        self.empties.append((run, way, train))

    def _leave_empty(self, trip: Trip, run: EmptyTrain, way: EmptyRun) -> Train:
        """The train as it leaves."""
        self._goes_to[trip.name] = f"goes on as {run.name}"
        leaves = self._not_before_now(trip.arrival + self._station(trip.destination).turn_seconds)
        if (run.origin, run.departure) != (trip.destination, leaves):
            self._empty_fault(run, f"must leave {trip.destination} at {format_time(leaves, True)}, after {trip.name}")
        self.waits[trip.destination].append((trip.arrival, leaves, trip.name))
        return turned(self._trains[trip.name], trip.to_side == way.from_side)

    def _arrive_empty(self, trip: Trip, run: EmptyTrain, way: EmptyRun) -> Train:
        """The train as it arrives."""
        self._comes_from[trip.name] = f"follows {run.name}"
        latest = trip.departure - self._station(trip.origin).turn_seconds
        if run.destination != trip.origin:
            self._empty_fault(run, f"must lead to {trip.origin}, where {trip.name} starts")
        elif run.after:
            self._choose(trip, run.arrival, run.name)
        elif run.arrival != latest:
            self._empty_fault(run, f"must arrive at {format_time(latest, True)}, turn_min before {trip.name}")
        self.waits[trip.origin].append((run.arrival, trip.departure, trip.name))
        return turned(self._trains[trip.name], way.to_side == trip.from_side)

    def _use_depots(self) -> None:
        """What is still loose goes into the depot, or comes out of it."""
        for name, trip in self._trips.items():
            if train := self._trains[name]:
                if name not in self._comes_from:
                    self._come_out(train, trip.origin, trip.departure, name, name)
                if name not in self._goes_to:
                    self._go_in(train, trip.destination, trip.arrival, name, name)

    def _visit_workshop(self, plan: PlanTables) -> None:
        taken = set()
        for visit in plan.visits:
            slot = self._slots.get(visit.slot)
            if slot is None or visit.unit not in self._kinds:
                message = f"{visit.unit} is not one of the units" if slot else "the workshop has no such slot"
                self.faults.append(Fault("visits", message, visit.slot, visit.unit))
            elif slot.name in taken:
                self.faults.append(Fault("visits", "the slot is taken twice", slot.name, visit.unit, time=slot.start))
            else:
                taken.add(slot.name)
                for rule, message, unit in barred_units((visit.unit,), slot.types, self._kinds):
                    self.faults.append(Fault(rule, message, slot.name, unit, slot.station, time=slot.start))
                self._come_out([visit.unit], slot.station, slot.start, slot.name, slot.name)
                self._go_in([visit.unit], slot.station, slot.end, slot.name, slot.name)
                self.visits.append((slot, visit.unit))

    def _go_in(self, units: Iterable[str], station: str, arrival: int, name: str, served: str) -> None:
        """The moves bear this `name`, and take the row of the trip or slot that is `served`."""
        time, row = self._not_before_now(arrival + self._station(station).shunt_seconds), self._rows[served]
        self.needs += [Need(time, "in", row, place, station, unit, name) for place, unit in enumerate(units)]

    def _come_out(self, units: Iterable[str], station: str, departure: int, name: str, served: str) -> None:
        time, row = departure - self._station(station).shunt_seconds, self._rows[served]
        if time < self._not_before_now(time):
            self._fault("now", "units would have to come out of the depot before now", name, station, time)
        self.needs += [Need(time, "out", row, place, station, unit, name) for place, unit in enumerate(units)]

    def _not_before_now(self, time: int) -> int:
        now = self._case.settings.now
        return time if now is None else max(time, now)

    def _empty_fault(self, run: EmptyTrain, what: str) -> None:
        self._fault("empties", f"the empty run {what}", run.name, run.origin, run.departure)

    def _fault(self, rule: str, message: str, trip: str, station: str, time: int) -> None:
        self.faults.append(Fault(rule, message, trip, None, station, time=time))
