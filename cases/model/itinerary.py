"""A plan seen from each unit."""

from collections import defaultdict
from collections.abc import Iterator

from cases.model.case import CaseTables, Trip
from cases.model.plan import Activity, Move, PlanTables, Start


def itineraries(case: CaseTables, plan: PlanTables) -> tuple[Activity, ...]:
    """The day of each unit in a valid plan, in the order of the case's units: its stays on tracks, and its trips."""
    runs = defaultdict(list)
    for trip in sorted(case.trips, key=lambda trip: trip.departure):
        for place, unit in enumerate(plan.trains.get(trip.name, ()), 1):
            runs[unit].append((trip, place))
    moves = {(move.unit, move.trip, move.move): move for move in plan.moves}
    starts = {start.unit: start for start in plan.start}
    return tuple(
        activity
        for unit in case.units
        if unit.name in starts
        for activity in _day(starts[unit.name], unit.type, runs[unit.name], moves)
    )


def _day(
    start: Start, kind: str, runs: list[tuple[Trip, int]], moves: dict[tuple[str, str, str], Move]
) -> Iterator[Activity]:
    unit, step, km = start.unit, 0, 0.0
    since: int | None = None
    station, track = start.station, start.track
    for trip, place in runs:
        if out := moves.get((unit, trip.name, "out")):
            step += 1
            yield Activity(unit, kind, step, "stay", since, out.time, station, station, None, None, track, km)
        step, km = step + 1, round(km + trip.km, 6)
        ends = (trip.departure, trip.arrival, trip.origin, trip.destination)
        yield Activity(unit, kind, step, "trip", *ends, trip.name, place, None, km)
        if back := moves.get((unit, trip.name, "in")):
            since, station, track = back.time, back.station, back.track
    yield Activity(unit, kind, step + 1, "stay", since, None, station, station, None, None, track, km)
