"""The rest of the day as a case that has begun, and the old plan carried over to it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cases import Case, Closure, EmptyTrain, InputError, Move, Plan, Start, Target, Trip, Unit
from cases.errors import Problem
from cases.model import limits
from cases.validate.timetable import clock
from rollyard.replanning.away import Away
from rollyard.replanning.difference import chosen_turns
from rollyard.replanning.events import Event
from rollyard.replanning.playing import Moment
from rollyard.replanning.timeline import Timeline
from rollyard.replanning.upkeep import Bay, bay, vacated_bays, with_limits_left

LATE = "late_min"
"""The column of a case's trips that says how late each arrives, over all replannings so far."""
BEFORE_THE_DAY = -limits.SECONDS


@dataclass(frozen=True)
class LateTrip:
    """A trip with its new times. It is `passed_on` if no event delays it, and it only waits for its train."""

    trip: str
    departure: int
    arrival: int
    minutes: float
    events: tuple[Event, ...]

    @property
    def passed_on(self) -> bool:
        """Whether it is late only because another trip is."""
        return all(event.trip != self.trip for event in self.events)


@dataclass(frozen=True)
class Rest:
    """`case` has all events but the failures. `plan` is the old one at the new times, and need not be valid for it."""

    case: Case
    plan: Plan
    late: tuple[LateTrip, ...]
    notes: tuple[str, ...]


def rest_of_day(
    case: Case, plan: Plan, now: int | None, events: Sequence[Event], cost_change: float, spares: bool = True
) -> Rest:
    """Plays a valid plan up to `now`. With None the day has not begun, and the case keeps its starts and its ending."""
    return _Builder(case, plan, now, events).rest(cost_change, spares)


class _Builder:
    def __init__(self, case: Case, plan: Plan, now: int | None, events: Sequence[Event]) -> None:
        self._case, self._plan, self._events = case, plan, events
        self._has_begun, self._now = now is not None, BEFORE_THE_DAY if now is None else now
        self._timeline = Timeline(case, plan, self._now, events)
        self._types = {unit.name: unit.type for unit in case.units}
        if problems := list(self._too_late()):
            raise InputError(problems)
        self._orders = {
            event.trip: event
            for event in events
            if event.kind in ("cancel", "pin") and event.trip and not self._timeline.has_left(event.trip)
        }
        cancelled = {trip for trip, event in self._orders.items() if event.kind == "cancel"}
        failed = {event.unit or "" for event in events if event.kind == "fail"}
        self._moment = Moment(self._timeline, plan)
        self._away = Away(self._moment, plan, cancelled, {*self._orders, *failed})
        self._bays = list(self._workshop_bays())
        self._overfull = self._moment.make_room()
        for each in self._bays:
            self._moment.put(each.move.unit, (each.track.station, each.track.name))

    def rest(self, cost_change: float, spares: bool) -> Rest:
        """The case, and the old plan for it."""
        old, trips = self._case, list(self._trips())
        lengths, gone = self._overfull, vacated_bays(old, self._now)
        tracks = [replace(each, length_m=lengths.get((each.station, each.name), each.length_m)) for each in old.tracks]
        tracks = [track for track in tracks if (track.station, track.name) not in gone]
        closures = [closure for closure in self._closures() if (closure.station, closure.track) not in gone]
        slots = [slot for slot in old.workshop if slot.start - old.station(slot.station).shunt_seconds >= self._now]
        tables: dict[str, Any] = {
            "trips": trips,
            "units": [unit for unit in self._units() if spares or self._is_in_plan(unit)],
            "tracks": [*tracks, *(each.track for each in self._bays)],
            "workshop": [*(each.slot for each in self._bays), *slots],
            "closures": [*closures, *(closure for each in self._bays for closure in each.closures)],
            "settings": replace(old.settings, cost_change=cost_change),
        }
        if self._has_begun:
            tables["settings"] = replace(tables["settings"], now=self._now, cyclic=False, repeat_h=None)
            tables["targets"] = self._targets()
        case = replace(old, **tables)
        return Rest(case, self._carried_over(case), tuple(self._late_trips(case)), tuple(self._notes(case)))

    def _too_late(self) -> Iterator[Problem]:
        """Nothing can cancel a trip that has left, or give it another train."""
        for event in self._events:
            if event.kind in ("cancel", "pin") and event.trip and self._timeline.has_left(event.trip):
                trip = self._timeline.actual[event.trip]
                types = tuple(self._types[unit] for unit in trip.units)
                if event.kind == "cancel" or event.units not in ((), trip.units) or event.types not in ((), types):
                    what = "be cancelled" if event.kind == "cancel" else "get another train"
                    fault = (
                        f"{trip.name} left at {clock(trip.departure)} with {'|'.join(trip.units)}, and cannot {what}"
                    )
                    yield event.problem("trip", fault)

    def _workshop_bays(self) -> Iterator[Bay]:
        """A visit that is about to end needs none: its unit goes to its track now, if nothing comes between."""
        kinds, pending = {kind.name: kind for kind in self._case.unit_types}, self._moment.pending
        for number, visit in enumerate(self._away.in_workshop, 1):
            (unit,) = visit.units
            made = bay(self._case, visit, kinds[self._types[unit]], self._now + number)
            back = next(move for move in pending if (move.trip, move.move) == (visit.name, "in"))
            first = next(move for move in pending if (move.station, move.track) == (back.station, back.track))
            if made.slot.end > visit.arrival and first is back:
                self._moment.put(unit, (back.station, back.track), back.end)
                pending.remove(back)
            else:
                yield made

    def _trips(self) -> Iterator[Trip]:
        """A stand-in takes the row of the trip that it serves, so that the moves of one second keep their order."""
        away, actual = self._away, self._timeline.actual
        kept = {name for name, trip in actual.items() if trip.departure >= self._now or name in away.trains}
        trips: list[Trip] = []
        for trip in self._case.trips:
            trips += away.stand_ins.get(trip.name, ())
            trips += [self._updated(trip)] if trip.name in kept else []
        trips += away.stand_ins.get(None, ())
        departures = {trip.name: trip.departure for trip in trips}
        taken = {*away.trains, *(link.after for link in away.links.values())}
        trips = [self._relinked(trip, departures, taken) for trip in trips]
        leaders = Counter(trip.next for trip in trips)
        return (replace(trip, joins=None) if trip.joins and leaders[trip.next] < 2 else trip for trip in trips)

    def _updated(self, trip: Trip) -> Trip:
        """With its real times, its planned train, and what the events order."""
        actual = self._timeline.actual[trip.name]
        changes: dict[str, Any] = {"planned": tuple(self._types[unit] for unit in actual.units)}
        if actual.arrival != trip.arrival:
            late = minutes_late(trip) + (actual.arrival - trip.arrival) / 60
            changes |= {"departure": actual.departure, "arrival": actual.arrival}
            changes["extra"] = {**trip.extra, LATE: f"{late:.10g}"}
        if order := self._orders.get(trip.name):
            pin = order if order.kind == "pin" else Event("pin")
            changes |= {"cancel": order.kind == "cancel", "fixed_types": pin.types, "fixed_units": pin.units}
        return replace(trip, **changes)

    def _relinked(self, trip: Trip, departures: dict[str, int], taken: set[str]) -> Trip:
        """Without links to trips that are over, or whose train is `taken` care of in another way."""
        if link := self._away.links.get(trip.name):
            return replace(trip, next=link.after, turns=link.turns, joins=link.joins, next_rear=None, turns_rear=False)
        given = [link for link in ((trip.next, trip.turns), (trip.next_rear, trip.turns_rear)) if link[0]]
        left = [(name, turns) for name, turns in given if departures.get(name or "", -1) >= trip.arrival]
        left = [(name, turns) for name, turns in left if name not in taken]
        if left == given:
            return trip
        after, turns = left[0] if left else (None, False)
        # A trip that the plan cancelled cannot run after all, if its next has found another train.
        is_ousted = not self._timeline.actual[trip.name].units and trip.name not in self._orders
        return replace(trip, next=after, turns=turns, next_rear=None, turns_rear=False, cancel=trip.cancel or is_ousted)

    def _units(self) -> Iterator[Unit]:
        if not self._has_begun:
            yield from self._case.units
            return
        carried_by = {unit: trip for trip, train in self._away.trains.items() for unit in train}
        starts = {start.unit: start for start in self._starts()}
        for unit in with_limits_left(self._moment, self._plan, carried_by):
            if trip := carried_by.get(unit.name):
                position = self._away.trains[trip].index(unit.name) + 1
                yield replace(unit, station=None, track=None, position=position, trip=trip)
            elif start := starts.get(unit.name):
                yield replace(unit, station=start.station, track=start.track, position=start.position, trip=None)
            else:
                yield unit

    def _is_in_plan(self, unit: Unit) -> bool:
        """Or is wanted by an event, which must then find it in the case."""
        named = any(unit.name in (event.unit, *event.units) for event in self._events)
        pinned = any(unit.name in trip.fixed_units for trip in self._case.trips if trip.fixed_units)
        return bool(unit.station or unit.trip or named or pinned or unit.name in {s.unit for s in self._plan.start})

    def _starts(self) -> Iterator[Start]:
        for (station, track), units in self._moment.standing.items():
            yield from (Start(unit, station, track, position) for position, unit in enumerate(units, 1))

    def _closures(self) -> Iterator[Closure]:
        yield from (closure for closure in self._case.closures if closure.end > self._now)
        for event in self._events:
            if event.kind == "close" and (event.end or 0) > self._now:
                yield Closure(event.station or "", event.track or "", event.start or 0, event.end or 0, event.clear)

    def _targets(self) -> tuple[Target, ...]:
        """A day that was to end as it began must end as the old plan began it."""
        if not self._case.settings.cyclic and self._case.settings.repeat_h is None:
            return self._case.targets
        counts = Counter((start.station, self._types[start.unit]) for start in self._plan.start)
        return tuple(Target(station, kind, units) for (station, kind), units in counts.items())

    def _carried_over(self, case: Case) -> Plan:
        away, actual = self._away, self._timeline.actual
        trains = {trip.name: away.trains.get(trip.name) or actual[trip.name].units for trip in case.trips}
        empties = [
            self._retimed(run)
            for run in self._plan.empties
            if not self._moment.has_begun(run.units[0], run.name) and {run.after, run.before} <= {None, *trains}
        ]
        slots = {slot.name: slot for slot in case.workshop}
        visits = [visit for visit in self._plan.visits if visit.slot in slots]
        linked = {*away.trains, *(link.after for link in away.links.values())}
        turns = {
            trip: after
            for trip, after in chosen_turns(self._case, self._plan).items()
            if trip in trains and after in trains and after not in linked
        }
        times = {trip.name: (trip.departure, trip.arrival) for trip in case.trips}
        times |= {run.name: (run.departure, run.arrival) for run in empties}
        times |= {visit.slot: (slots[visit.slot].start, slots[visit.slot].end) for visit in visits}
        moves = [self._timed(move, *times[move.trip]) for move in self._moment.pending if move.trip in times]
        moves = sorted([*moves, *(each.move for each in self._bays)], key=lambda move: move.time)
        return Plan(
            trains, tuple(self._starts()), tuple(moves), {}, (), turns | away.turns, tuple(empties), tuple(visits)
        )

    def _retimed(self, run: EmptyTrain) -> EmptyTrain:
        """An empty run follows the trip that it serves."""
        actual, seconds = self._timeline.actual, run.arrival - run.departure
        if run.after:
            departure = max(actual[run.after].arrival + self._case.station(run.origin).turn_seconds, self._now)
        else:
            departure = actual[run.before or ""].departure - self._case.station(run.destination).turn_seconds - seconds
        return replace(run, departure=departure, arrival=departure + seconds)

    def _timed(self, move: Move, departure: int, arrival: int) -> Move:
        shunt = self._case.station(move.station).shunt_seconds
        return replace(move, time=departure - shunt if move.move == "out" else max(arrival + shunt, self._now))

    def _late_trips(self, case: Case) -> Iterator[LateTrip]:
        kept = {trip.name for trip in case.trips if not trip.cancel}
        for name, trip in self._timeline.actual.items():
            if trip.delays and trip.kind == "trip" and name in kept:
                minutes = (trip.arrival - self._timeline.planned[name].arrival) / 60
                yield LateTrip(name, trip.departure, trip.arrival, minutes, trip.delays)

    def _notes(self, case: Case) -> Iterator[str]:
        kept = {trip.name for trip in case.trips}
        felt = {event for name, working in self._timeline.actual.items() if name in kept for event in working.delays}
        for event in self._events:
            if event.kind == "delay" and event.minutes and event not in felt:
                yield f"The {event} lies in the past, and changes nothing."
            elif event.kind == "close" and (event.end or 0) <= self._now:
                yield f"The {event} has ended, and changes nothing."
        for (station, track), length in self._overfull.items():
            yield (
                f"{station} has no room for the units that wait for late trains, "
                f"so its track {track} counts as {length:.10g} m long."
            )


def minutes_late(trip: Trip) -> float:
    """How much later than in the timetable the trip arrives, by earlier replannings."""
    try:
        return float(trip.extra.get(LATE) or 0)
    except ValueError:
        return 0
