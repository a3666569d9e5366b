"""What km and hours each unit has left, and how a case holds a unit that is in the workshop on its own."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from cases import Case, Closure, Move, Plan, Track, Unit, UnitType, WorkshopSlot
from cases.model.limits import SECONDS as LATEST
from cases.model.rotations import cycles
from cases.model.times import DAY
from cases.model.work import jobs
from rollyard.replanning.playing import Moment
from rollyard.replanning.timeline import Working

HOUR = 3600


def with_limits_left(moment: Moment, plan: Plan, carried_by: Mapping[str, str]) -> Iterator[Unit]:
    """The case's units, with the `km_left` and `due` that they have now.

    A unit that is under way still has the km of the trip that it is `carried_by`, since the new case counts those.
    """
    timeline = moment.timeline
    types = {kind.name: kind for kind in timeline.case.unit_types}
    carried_over = _from_earlier_periods(timeline.case, plan)
    for unit in timeline.case.units:
        done = [
            (working.kind, working.km, working.arrival)
            for working in map(timeline.actual.__getitem__, timeline.days.get(unit.name, ()))
            if moment.has_begun(unit.name, working.name)
            if working.kind == "visit" or working.name != carried_by.get(unit.name)
            if working.kind != "trip" or timeline.has_left(working.name)
        ]
        yield _after(unit, types[unit.type], [*carried_over.get(unit.name, ()), *done])


def _after(unit: Unit, kind: UnitType, steps: Iterable[tuple[str, float, float]]) -> Unit:
    """Each step is a kind of working, its km and its end."""
    km_left, due = unit.km_left, unit.due
    for what, km, end in steps:
        if what == "visit":
            km_left = None
            due = None if kind.hours_between is None else math.floor(end + kind.hours_between * HOUR)
        elif (left := kind.km_between if km_left is None else km_left) is not None:
            km_left = max(0.0, round(left - km, 9))
    return replace(unit, km_left=km_left, due=due if due is None else min(due, LATEST))


def _from_earlier_periods(case: Case, plan: Plan) -> dict[str, list[tuple[str, float, float]]]:
    """In a plan that repeats: the steps of the lap of each unit's rotation that ends as the plan begins."""
    if case.settings.repeat_h is None:
        return {}
    work, period = jobs(case, plan), case.settings.repeat_h * HOUR
    laps = {}
    for cycle in cycles(plan, work):
        if any(job.kind == "visit" for unit in cycle for job in work[unit]):
            for day, unit in enumerate(cycle):
                earlier = [(ago, cycle[day - ago]) for ago in range(len(cycle), 0, -1)]
                laps[unit] = [(job.kind, job.km, job.end - ago * period) for ago, duty in earlier for job in work[duty]]
    return laps


class Bay(NamedTuple):
    """Holds a unit that is in the workshop, where the formations let no stand-in carry it.

    The unit stands on a `track` of its own, which is open for one second and must then be clear. So it has to take the
    `slot`, which is the rest of its visit, by the `move` out.
    """

    track: Track
    closures: tuple[Closure, Closure]
    slot: WorkshopSlot
    move: Move


def bay(case: Case, visit: Working, kind: UnitType, out: int) -> Bay:
    """`out` is the second, soon after now, at which this unit alone comes out."""
    station, name = visit.origin, _bay_name(visit.name)
    start = out + case.station(station).shunt_seconds
    last = max([visit.arrival, start, *(trip.arrival for trip in case.trips)])
    return Bay(
        Track(station, name, kind.length_m, types=(kind.name,)),
        (Closure(station, name, out - HOUR, out), Closure(station, name, out + 1, min(last + 7 * DAY, LATEST), True)),
        WorkshopSlot(visit.name, station, start, max(visit.arrival, start + 1), (kind.name,)),
        Move(out, station, name, visit.units[0], "out", visit.name),
    )


def vacated_bays(case: Case, now: int) -> set[tuple[str, str]]:
    """The stations and tracks of an earlier replanning's bays, whose units have come out by now."""
    begun = (slot for slot in case.workshop if slot.start - case.station(slot.station).shunt_seconds < now)
    cleared = {(closure.station, closure.track) for closure in case.closures if closure.clear}
    return cleared.intersection((slot.station, _bay_name(slot.name)) for slot in begun)


def _bay_name(slot: str) -> str:
    return f"workshop {slot}"
