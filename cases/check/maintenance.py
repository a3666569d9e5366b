"""The limits between workshop visits, and the rules for a plan that repeats."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cases.case import Case
from cases.check.circulation import Circulation, Need
from cases.check.depots import Depots
from cases.check.faults import Fault
from cases.check.trains import Kinds, Trains, spelt
from cases.model.case import TOLERANCE, UnitType
from cases.model.times import format_time
from cases.model.words import listed

HOUR = 3600


class Step(NamedTuple):
    """A "trip", a trip that has "begun", an "empty" run or a "visit". Steps sort by time."""

    start: int
    end: int
    what: str
    name: str
    km: float


def limited_work(case: Case, trains: Trains, circulation: Circulation, kinds: Kinds) -> dict[str, list[Step]]:
    """The steps of each unit that has any limit, in time order."""
    work: dict[str, list[Step]] = {
        unit.name: []
        for unit in case.units
        if unit.km_left is not None or unit.due is not None or kinds[unit.name].has_limits
    }
    under_way = {unit.trip for unit in case.units}
    for trip in case.trips if work else ():
        for unit in filter(work.__contains__, trains[trip.name]):
            what = "begun" if trip.name in under_way else "trip"
            work[unit].append(Step(trip.departure, trip.arrival, what, trip.name, trip.km))
    for run, way, train in circulation.empties:
        for unit in filter(work.__contains__, train):
            work[unit].append(Step(run.departure, run.arrival, "empty", run.name, way.km))
    for slot, unit in circulation.visits:
        if unit in work:
            work[unit].append(Step(slot.start, slot.end, "visit", slot.name, 0))
    return {unit: sorted(steps) for unit, steps in work.items()}


def maintenance_faults(case: Case, work: Mapping[str, list[Step]], kinds: Kinds) -> Iterator[Fault]:
    """In a plan that does not repeat, each unit keeps its own limits up to its first visit, and then its type's."""
    for unit in case.units:
        if unit.name in work:
            km, seconds = _allowance(kinds[unit.name])
            km_left = km if unit.km_left is None else unit.km_left
            due = seconds if unit.due is None else unit.due
            yield from _overruns(((unit.name, 0, step) for step in work[unit.name]), kinds[unit.name], km_left, due)


def repeat_faults(
    period: float, needs: Sequence[Need], depots: Depots, work: Mapping[str, list[Step]], kinds: Kinds
) -> Iterator[Fault]:
    """Tracks end as they began, a depot's moves fit in the `period` of seconds, and each rotation is maintained."""
    first_moves = {need.station: need for need in reversed(needs)}
    for station, last in {need.station: need for need in needs}.items():
        if last.time - first_moves[station].time >= period:
            message = f"the depot's first move is at {format_time(first_moves[station].time, True)}"
            message += ", and this one must come less than repeat_h after it"
            yield Fault("repeat", message, last.trip, last.unit, station, time=last.time)
    takes_over: dict[str, str] = {}
    for place in depots.first | depots.last:
        began, ends = depots.first.get(place, ()), depots.last.get(place, ())
        before, after = (tuple(kinds[unit].name for unit in units) for units in (began, ends))
        if before == after:
            takes_over.update(zip(ends, began))
        else:
            message = f"the track starts with {spelt(before)}, and ends with {spelt(after)}"
            yield Fault("repeat", message, station=place[0], track=place[1])
    for rotation in _closed_rotations(takes_over):
        if rotation[0] in work:
            yield from _rotation_faults(rotation, period, work, kinds[rotation[0]])


def _closed_rotations(takes_over: dict[str, str]) -> Iterator[list[str]]:
    """Those that pass a track which ends wrongly do not close, and are left out."""
    for first in list(takes_over):
        rotation, unit = [], first
        while unit in takes_over:
            rotation.append(unit)
            unit = takes_over.pop(unit)
        if rotation and unit == first:
            yield rotation


def _rotation_faults(
    rotation: list[str], period: float, work: Mapping[str, list[Step]], kind: UnitType
) -> Iterator[Fault]:
    steps = [(unit, day * period, step) for day, unit in enumerate(rotation) for step in work[unit]]
    whats = [step.what for _, _, step in steps]
    if "trip" not in whats:
        return
    if "visit" not in whats:
        yield Fault("rotation", f"the rotation of {listed(rotation)} runs trips, and has no visit", unit=rotation[0])
        return
    # Once round, from the first visit to the same visit again.
    first, lap = whats.index("visit"), len(rotation) * period
    again = [(unit, delay + lap, step) for unit, delay, step in steps[:first]]
    yield from _overruns(steps[first:] + again, kind, math.inf, math.inf)


def _overruns(steps: Iterable[tuple[str, float, Step]], kind: UnitType, km_left: float, due: float) -> Iterator[Fault]:
    """Each step comes with whose it is in the plan, and the seconds by which it is put off in a rotation.

    A limit that is passed is reported once, until the next visit.
    """
    driven, since = 0.0, ""
    for unit, delay, step in steps:
        driven += step.km
        if step.what == "visit":
            km_left, seconds = _allowance(kind)
            driven, due, since = 0.0, step.end + delay + seconds, f" since the visit {step.name}"
        if driven > km_left + TOLERANCE:
            message = f"{unit} has driven {driven:.10g} km{since}, and may drive {km_left:.10g}"
            yield Fault("km_left", message, step.name, unit, time=step.end)
            km_left = math.inf
        if step.what == "trip" and step.end + delay > due + TOLERANCE:
            message = f"{unit} arrives {format_time(math.ceil(step.end + delay - due))} after it is due"
            yield Fault("due", message, step.name, unit, time=step.end)
            due = math.inf


def _allowance(kind: UnitType) -> tuple[float, float]:
    """The km and the seconds from one visit to the next."""
    km, hours = (math.inf if limit is None else limit for limit in (kind.km_between, kind.hours_between))
    return km, hours * HOUR
