"""The rotations of a plan that repeats: the unit that ends in a place takes over from the one that started there."""

from collections import defaultdict, deque
from collections.abc import Mapping

from cases.model.case import CaseTables
from cases.model.plan import Duty, PlanTables
from cases.model.work import Job, jobs


def rotations(case: CaseTables, plan: PlanTables) -> tuple[Duty, ...]:
    """The duties of a valid plan, rotation by rotation and day by day; none unless the case has `repeat_h`."""
    if case.settings.repeat_h is None:
        return ()
    work = jobs(case, plan)
    types = {unit.name: unit.type for unit in case.units}
    homes = {start.unit: start.station for start in plan.start}
    duties = []
    for number, cycle in enumerate(cycles(plan, work), 1):
        for day, unit in enumerate(cycle, 1):
            after = cycle[day % len(cycle)]
            trips = sum(job.kind == "trip" for job in work[unit])
            km = round(sum(job.km for job in work[unit]), 6)
            visits = tuple(job.name for job in work[unit] if job.kind == "visit")
            duties.append(Duty(number, day, unit, types[unit], homes[unit], homes[after], trips, km, visits, after))
    return tuple(duties)


def cycles(plan: PlanTables, work: Mapping[str, list[Job]]) -> list[list[str]]:
    """Each rotation as the units whose work is done one period after another. They begin in the order of `work`."""
    following = _takeovers(plan, work)
    found = []
    for unit in work:
        cycle = []
        while unit in following:
            cycle.append(unit)
            unit = following.pop(unit)
        if cycle:
            found.append(cycle)
    return found


def _takeovers(plan: PlanTables, work: Mapping[str, list[Job]]) -> dict[str, str]:
    """For each unit, the one that started where it ends."""
    first = defaultdict(list)
    for start in sorted(plan.start, key=lambda start: start.position):
        first[start.station, start.track].append(start.unit)
    last = defaultdict(deque, {track: deque(units) for track, units in first.items()})
    # A plan lists its moves by time only, and those of one second happen in the order of rows and places.
    order = {(unit, job.name): (job.row, job.place or 0) for unit, its in work.items() for job in its}
    for move in sorted(plan.moves, key=lambda move: (move.time, move.move, order[move.unit, move.trip])):
        standing = last[move.station, move.track]
        if move.move == "out":
            standing.remove(move.unit)
        elif move.end == "B":
            standing.appendleft(move.unit)
        else:
            standing.append(move.unit)
    return {unit: started for track, units in first.items() for unit, started in zip(last[track], units)}
