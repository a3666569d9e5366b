"""Puts the page of a plan, or of a yard's parking, together."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from cases import Audit, Case, Fault, Plan, UnitType, Yard, YardResult, check_plan, check_yard
from cases.io.output import StrPath
from cases.validate.arguments import checked
from rollyard.report.depots import depot_days
from rollyard.report.lines import line_of, lines
from rollyard.report.overview import plan_overview, yard_overview
from rollyard.report.page import write_page
from rollyard.report.yards import as_moves

if TYPE_CHECKING:
    from rollyard.explanation.records import Explanation

MARGIN = 600


@checked
def write_report(case: Case, plan: Plan, path: StrPath, explanation: "Explanation | None" = None) -> Audit:
    """Draws the plan, valid or not, and returns what the checker found. `explanation` comes from `explain`."""
    audit = check_plan(case, plan)
    row = {trip.name: number for number, trip in enumerate(case.trips)}
    place = {(trip, unit): number for trip, train in plan.trains.items() for number, unit in enumerate(train)}
    moves = sorted(plan.moves, key=lambda m: (m.time, m.move, row.get(m.trip, -1), place.get((m.trip, m.unit), 0)))
    times = [time for trip in case.trips for time in (trip.departure, trip.arrival)] + [move.time for move in moves]
    kinds = {unit.name: unit.type for unit in case.units}
    named = [row.unit for row in plan.start] + [move.unit for move in moves] + [unit for _, unit in place]
    data: dict[str, Any] = _common(case.unit_types, kinds, named, times, audit.faults) | {
        "trips": _trips(case, plan, audit),
        "lines": lines(case.trips),
        "wholeTrains": case.settings.whole_trains,
        "depots": depot_days(case.tracks, plan.start, moves),
    }
    stations = {station for trip in case.trips for station in (trip.origin, trip.destination)}
    filters = {
        "line": [line["name"] for line in data["lines"] if line["name"]],
        "station": sorted(stations | {depot["station"] for depot in data["depots"]}),
    }
    paragraphs = explanation.paragraphs() if explanation else []
    overview = plan_overview(case, plan, audit)
    write_page(
        path,
        "plan.html",
        plan.summary,
        name=case.name,
        data=data,
        filters=filters,
        overview=overview,
        paragraphs=paragraphs,
    )
    return audit


@checked
def write_yard_report(yard: Yard, result: YardResult, path: StrPath) -> tuple[Fault, ...]:
    """Draws the yard's tracks under a result of `tusp` or `tap`, and returns the rules that it breaks."""
    parked = result.movements or result.stays or result.summary.get("status") not in ("infeasible", "unknown")
    faults = check_yard(yard, result) if parked else ()
    kinds, start, moves = as_moves(yard, result)
    times = [row.time for row in yard.movements] + [move.time for move in moves]
    times += [time for stay in yard.stays for time in (stay.arrival, stay.departure)]
    data = _common(yard.unit_types, kinds, kinds, times, faults)
    data |= {"trips": [], "lines": [], "depots": depot_days(yard.tracks, start, moves), "staysToEnd": bool(yard.stays)}
    write_page(
        path,
        "yard.html",
        result.summary,
        name=yard.name,
        data=data,
        filters={},
        overview=yard_overview(yard, result, faults),
    )
    return faults


def _common(
    types: Sequence[UnitType], kinds: dict[str, str], named: Iterable[str], times: list[int], faults: Sequence[Fault]
) -> dict[str, Any]:
    """A unit that the problem does not have is drawn too, with no type."""
    used = dict.fromkeys(named)
    return {
        "span": [(min(times, default=0) - MARGIN) // 60 * 60, (max(times, default=0) + MARGIN) // 60 * 60],
        "types": [{"name": t.name, "length": t.length_m, "seats": t.seats + t.seats_first} for t in types],
        "units": [{"name": unit, "type": kinds.get(unit), "used": unit in used} for unit in kinds | used],
        "faults": [asdict(fault) for fault in faults],
    }


def _trips(case: Case, plan: Plan, audit: Audit) -> list[dict[str, Any]]:
    return [
        {
            "name": trip.name,
            "line": line_of(trip),
            "from": trip.origin,
            "to": trip.destination,
            "start": trip.departure,
            "end": trip.arrival,
            "km": trip.km,
            "demand": trip.demand + trip.demand_first,
            "missing": audit.missing_seats.get(trip.name, 0),
            "next": trip.next,
            "units": plan.trains.get(trip.name, ()),
        }
        for trip in case.trips
    ]
