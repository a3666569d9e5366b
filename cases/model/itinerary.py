"""A plan seen from each unit."""

from collections.abc import Iterator, Mapping

from cases.model.case import CaseTables, Unit
from cases.model.plan import Activity, Move, PlanTables, Start
from cases.model.work import Job, jobs


def itineraries(case: CaseTables, plan: PlanTables) -> tuple[Activity, ...]:
    """The day of each unit in a valid plan, in the order of the case's units: its stays on tracks, and its jobs."""
    work = jobs(case, plan)
    moves = {(move.unit, move.trip, move.move): move for move in plan.moves}
    starts = {start.unit: start for start in plan.start}
    return tuple(
        activity
        for unit in case.units
        if unit.name in starts or unit.trip
        for activity in _day(unit, starts.get(unit.name), work[unit.name], moves)
    )


def _day(
    unit: Unit, start: Start | None, work: list[Job], moves: Mapping[tuple[str, str, str], Move]
) -> Iterator[Activity]:
    """A unit under way has no `start`. Its first move is in, which says where it stands."""
    name, kind, step, km = unit.name, unit.type, 0, 0.0
    since: int | None = None
    station, track = (start.station, start.track) if start else ("", "")
    for job in work:
        if out := moves.get((name, job.name, "out")):
            step += 1
            yield Activity(name, kind, step, "stay", since, out.time, station, station, None, None, track, km)
        step, km = step + 1, round(km + job.km, 6)
        ends = (job.start, job.end, job.origin, job.destination)
        yield Activity(name, kind, step, job.kind, *ends, job.name, job.place, None, km)
        if back := moves.get((name, job.name, "in")):
            since, station, track = back.time, back.station, back.track
    yield Activity(name, kind, step + 1, "stay", since, None, station, station, None, None, track, km)
