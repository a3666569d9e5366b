"""Whether a plan is one for this case at all."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from cases import Case, InputError, Move, Plan, Start, read_plan
from cases.errors import Problem
from cases.io.loading import Loader
from cases.model.words import listed
from cases.tables import schema

MOST_SHOWN = 5
STRANGER = "the plan does not belong to this case"


def read_plan_of(case: Case, path: Path) -> Plan:
    """Reads a plan. One that names what the case lacks is an `InputError`, with the file, the row and the value."""
    plan = read_plan(path)
    try:
        require_belonging(case, plan)
    except InputError as error:
        loader = Loader(path, schema.DECISIONS, version=2)
        raise InputError(map(loader.locate, error.problems)) from None
    return plan


def require_belonging(case: Case, plan: Plan) -> None:
    """Raises `InputError` unless the plan has the case's trips, and none but its units, tracks and slots."""
    found = list(_strangers(case, plan))
    problems = found[:MOST_SHOWN]
    if len(found) > MOST_SHOWN:
        problems.append(Problem(f"and {len(found) - MOST_SHOWN:,} more like that"))
    if missing := [trip.name for trip in case.trips if trip.name not in plan.trains]:
        problems.append(Problem(f"{STRANGER}: it has no row for {listed(missing)}", "trains"))
    if problems:
        raise InputError(problems)


def _strangers(case: Case, plan: Plan) -> Iterator[Problem]:
    trips, units = {trip.name for trip in case.trips}, {unit.name for unit in case.units}
    tracks, slots = {(track.station, track.name) for track in case.tracks}, {slot.name for slot in case.workshop}

    def lacks(what: str, table: str, row: int, column: str, value: str) -> Problem:
        return Problem(f"{STRANGER}, which has no {what} {value}", table, row, column, value)

    for row, (trip, train) in enumerate(plan.trains.items(), 1):
        if trip not in trips:
            yield lacks("trip", "trains", row, "trip", trip)
        yield from (lacks("unit", "trains", row, "units", unit) for unit in train if unit not in units)
    places: dict[str, Sequence[Start | Move]] = {"start": plan.start, "moves": plan.moves}
    for table, records in places.items():
        for row, record in enumerate(records, 1):
            if record.unit not in units:
                yield lacks("unit", table, row, "unit", record.unit)
            if (record.station, record.track) not in tracks:
                yield lacks(f"{record.station} track", table, row, "track", record.track)
    for row, run in enumerate(plan.empties, 1):
        for column, served in ("after", run.after), ("before", run.before):
            if served and served not in trips:
                yield lacks("trip", "empties", row, column, served)
    for row, visit in enumerate(plan.visits, 1):
        if visit.slot not in slots:
            yield lacks("workshop slot", "visits", row, "slot", visit.slot)
