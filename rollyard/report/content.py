"""A case and its plan as the plain data that the page's scripts draw."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from cases import Audit, Case, Fault, Move, Plan, UnitType, itineraries, rotations
from cases.model.lists import duty_list
from rollyard.cancellations import is_optional
from rollyard.report.codes import station_codes
from rollyard.report.corridors import corridors, own_column
from rollyard.report.days import calendar
from rollyard.report.depots import Record, depot_days

MARGIN = 600
STAND_INS = {"workshop": "visit", "standing train": ""}
"""How the trips are drawn that a replanned day has in place of other things. A standing train is not drawn."""


def plan_content(
    case: Case,
    plan: Plan,
    audit: Audit,
    runs: list[Record],
    depots: list[Record],
    whole_day: Case | None = None,
    also_drawn: Sequence[Record] = (),
) -> Record:
    """`runs` come from `plan_runs`, and `depots` from `plan_depots`.

    If the case is the rest of a day, the corridors are those of the `whole_day`. The runs that are `also_drawn` get
    room on the time axis, and their units and stations get names.
    """
    whole_day, drawn = whole_day or case, [*runs, *also_drawn]
    times = [run[edge] for run in drawn for edge in ("start", "end")]
    times += [move["time"] for depot in depots for move in depot["moves"]]
    times += [] if case.settings.now is None else [case.settings.now]
    named = [stay["unit"] for depot in depots for stay in depot["stays"]] + [move.unit for move in plan.moves]
    named += [unit for run in drawn for unit in run["units"]]
    content = common_content(case.unit_types, {unit.name: unit.type for unit in case.units}, named, times, audit.faults)
    stations = [run[end] for run in drawn for end in ("from", "to")] + [depot["station"] for depot in depots]
    return content | {
        **calendar(whole_day.trips, content["span"]),
        "now": case.settings.now,
        "runs": runs,
        "depots": depots,
        "duties": _duties(case, plan, audit),
        "corridors": [corridor._asdict() for corridor in corridors(whole_day.trips, whole_day.empty_runs)],
        "codes": sorted(station_codes(stations).items()),
        "platforms": _platforms(case, audit),
        "closures": [asdict(closure) for closure in case.closures],
        "wholeTrains": case.settings.whole_trains,
    }


def common_content(
    types: Sequence[UnitType], kinds: dict[str, str], named: Iterable[str], times: list[int], faults: Sequence[Fault]
) -> Record:
    """What the pages of plans and of yards share. A unit that the problem does not have is drawn too, with no type."""
    used = dict.fromkeys(named)
    return {
        "span": [(min(times, default=0) - MARGIN) // 60 * 60, (max(times, default=0) + MARGIN) // 60 * 60],
        "types": [{"name": t.name, "length": t.length_m, "seats": t.seats + t.seats_first} for t in types],
        "units": [{"name": unit, "type": kinds.get(unit), "used": unit in used} for unit in kinds | used],
        "faults": [asdict(fault) for fault in faults],
    }


def plan_runs(case: Case, plan: Plan, audit: Audit, reasons: Mapping[str, str]) -> list[Record]:
    """The trips, empty runs and workshop visits. `reasons` say why a trip is not run."""
    runs = []
    for trip in case.trips:
        train = plan.trains.get(trip.name, ())
        kind = STAND_INS.get(own_column(trip, "stands_for"), "empty") if is_optional(trip, case) else "trip"
        if kind != "trip" and not (kind and train):
            continue
        run = _run(kind, trip.name, trip.origin, trip.destination, trip.departure, trip.arrival, trip.km, train)
        more = {
            "line": own_column(trip, "line"),
            "demand": trip.demand + trip.demand_first,
            "missing": audit.missing_seats.get(trip.name),
            "why": reasons.get(trip.name),
        }
        runs.append(run | {name: value for name, value in more.items() if value})
    ways = {(way.origin, way.destination): way.km for way in case.empty_runs}
    for empty in plan.empties:
        way = (empty.origin, empty.destination)
        run = _run("empty", empty.name, *way, empty.departure, empty.arrival, ways.get(way, 0), empty.units)
        runs.append(run | {"follows": empty.after, "leadsTo": empty.before})
    slots = {slot.name: slot for slot in case.workshop}
    for visit in plan.visits:
        if slot := slots.get(visit.slot):
            runs.append(_run("visit", slot.name, slot.station, slot.station, slot.start, slot.end, 0, [visit.unit]))
    return runs


def _run(
    kind: str, name: str, origin: str, destination: str, start: int, end: int, km: float, units: Sequence[str]
) -> Record:
    where = {"from": origin, "to": destination}
    return {"kind": kind, "name": name, **where, "start": start, "end": end, "km": km, "units": units}


def plan_depots(case: Case, plan: Plan) -> list[Record]:
    """Each depot's tracks, moves and stays."""
    return depot_days(case.tracks, plan.start, ordered_moves(case, plan))


def ordered_moves(case: Case, plan: Plan) -> list[Move]:
    """In the order in which they happen, which a plan's file gives only to the second."""
    row = {job.name: number for number, job in enumerate(case.trips)}
    row |= {slot.name: number for number, slot in enumerate(case.workshop, len(row))}
    row |= {empty.name: row.get(empty.after or empty.before or "", -1) for empty in plan.empties}
    trains = {empty.name: empty.units for empty in plan.empties} | dict(plan.trains)
    place = {(name, unit): number for name, train in trains.items() for number, unit in enumerate(train)}
    return sorted(plan.moves, key=lambda m: (m.time, m.move, row.get(m.trip, -1), place.get((m.trip, m.unit), 0)))


def breaks_rules(audit: Audit) -> bool:
    """Whether more is wrong with the plan than its summary."""
    return any(fault.rule != "summary" for fault in audit.faults)


def _duties(case: Case, plan: Plan, audit: Audit) -> list[dict[str, Any]]:
    """Which duty follows which. That can be told only of a plan that keeps the rules."""
    if breaks_rules(audit):
        return []
    # The plan's own views may be older than a change by hand.
    lines = duty_list(replace(plan, itineraries=itineraries(case, plan), rotations=rotations(case, plan)))
    return [{"unit": line.duty, "next": line.next, "rotation": line.rotation, "day": line.day} for line in lines]


def _platforms(case: Case, audit: Audit) -> list[Record]:
    """The stations at which trains wait, each wait as [start, end, the trip that it is before or after]."""
    found = []
    for station, waits in sorted(audit.waits.items()):
        if real := sorted(wait for wait in waits if wait[0] < wait[1]):
            found.append({"station": station, "limit": case.station(station).platforms, "waits": real})
    return found
