"""What each unit does in a valid plan: its trips, empty runs and workshop visits."""

from collections import defaultdict
from typing import NamedTuple

from cases.model.case import CaseTables
from cases.model.plan import PlanTables


class Job(NamedTuple):
    """A "trip", an "empty" run or a "visit", and the unit's `place` from the front. Jobs sort by time.

    `row` is the row that orders its depot moves among others of the same second.
    """

    start: int
    end: int
    kind: str
    name: str
    origin: str
    destination: str
    km: float
    place: int | None
    row: int


def jobs(case: CaseTables, plan: PlanTables) -> dict[str, list[Job]]:
    """Each unit's jobs in time order; an empty list for a unit with none."""
    found = defaultdict(list)
    names = [trip.name for trip in case.trips] + [slot.name for slot in case.workshop]
    rows = {name: row for row, name in enumerate(names)}
    for trip in case.trips:
        facts = (trip.departure, trip.arrival, "trip", trip.name, trip.origin, trip.destination, trip.km)
        for place, unit in enumerate(plan.trains.get(trip.name, ()), 1):
            found[unit].append(Job(*facts, place, rows[trip.name]))
    km = {(way.origin, way.destination): way.km for way in case.empty_runs}
    for run in plan.empties:
        way = (run.origin, run.destination)
        row = rows[run.after or run.before or ""]
        for place, unit in enumerate(run.units, 1):
            found[unit].append(Job(run.departure, run.arrival, "empty", run.name, *way, km[way], place, row))
    slots = {slot.name: slot for slot in case.workshop}
    for visit in plan.visits:
        slot = slots[visit.slot]
        here = (slot.station, slot.station)
        found[visit.unit].append(Job(slot.start, slot.end, "visit", slot.name, *here, 0, None, rows[slot.name]))
    return {unit.name: sorted(found[unit.name]) for unit in case.units}
