"""Takes a failed unit out of service at the first stop where the rules let it leave."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from cases import Case, EmptyRun, Formation, Plan, Track, Trip, Unit, WorkshopSlot
from cases.model.case import TOLERANCE

Admitting = TypeVar("Admitting", Track, EmptyRun, WorkshopSlot)


def with_failure(case: Case, plan: Plan, name: str, stops_passed: int = 0) -> Case:
    """The case in which the unit is `due` at its first way out, or that many ways out later. `plan` gives its route."""
    unit = next(unit for unit in case.units if unit.name == name)
    exits = ways_out(case, plan, unit)
    due = exits[min(stops_passed, len(exits) - 1)]
    failed = replace(unit, due=due if unit.due is None else min(due, unit.due))
    case = replace(case, units=tuple(failed if each is unit else each for each in case.units))
    if any(not slot.types or unit.type in slot.types for slot in case.workshop):
        return _with_own_type(case, plan, failed)
    return case


def ways_out(case: Case, plan: Plan, unit: Unit) -> list[int]:
    """When the unit reaches a depot, or a station with an empty run to one, until the plan puts it on a track."""
    if unit.trip is None:
        return [case.settings.now or 0]
    length = next(kind.length_m for kind in case.unit_types if kind.name == unit.type)
    tracks = [track for track in case.tracks if _admits(track, unit.type) and length <= track.length_m + TOLERANCE]
    depots = {track.station for track in tracks}
    exits = depots | {run.origin for run in case.empty_runs if run.destination in depots and _admits(run, unit.type)}
    first_in = min(move.time for move in plan.moves if (move.unit, move.move) == (unit.name, "in"))
    route = [trip for trip in case.trips if unit.name in plan.trains[trip.name]]
    route = [trip for trip in route if trip.name == unit.trip or trip.arrival <= first_in]
    return sorted(trip.arrival for trip in route if trip.destination in exits) or [max(t.arrival for t in route)]


def _admits(record: Track | EmptyRun, kind: str) -> bool:
    return not record.types or kind in record.types


def _with_own_type(case: Case, plan: Plan, unit: Unit) -> Case:
    """A workshop visit would put the unit back in service. As a type of its own, it is due again as the visit ends."""
    usual = next(kind for kind in case.unit_types if kind.name == unit.type)
    if usual.hours_between == 0:
        return case
    own = replace(usual, name=f"{usual.name} (failed)", hours_between=0)

    def admitting(record: Admitting) -> Admitting:
        lacks = usual.name in record.types and own.name not in record.types
        return replace(record, types=(*record.types, own.name)) if lacks else record

    def trip_with(trip: Trip) -> Trip:
        train = plan.trains[trip.name]
        if unit.name not in train or (trip.name != unit.trip and trip.arrival > (unit.due or 0)):
            return trip
        types = tuple(dict.fromkeys((*trip.types, own.name))) if trip.types else ()
        changed = {train.index(unit.name): own.name}
        pinned = _replaced(trip.fixed_types, changed) if len(trip.fixed_types) == len(train) else trip.fixed_types
        return replace(trip, types=types, planned=_replaced(trip.planned, changed), fixed_types=pinned)

    return replace(
        case,
        unit_types=tuple(dict.fromkeys((*case.unit_types, own))),
        units=tuple(replace(each, type=own.name) if each.name == unit.name else each for each in case.units),
        trips=tuple(map(trip_with, case.trips)),
        tracks=tuple(map(admitting, case.tracks)),
        empty_runs=tuple(map(admitting, case.empty_runs)),
        workshop=tuple(map(admitting, case.workshop)),
        formations=tuple(dict.fromkeys((*case.formations, *_formations_with(case, usual.name, own.name)))),
    )


def _formations_with(case: Case, usual: str, own: str) -> Iterator[Formation]:
    """Each formation with one more unit of the usual type failed."""
    for formation in case.formations:
        for place, kind in enumerate(formation.types):
            if kind == usual:
                yield Formation(_replaced(formation.types, {place: own}))


def _replaced(types: tuple[str, ...], changed: Mapping[int, str]) -> tuple[str, ...]:
    return tuple(changed.get(place, kind) for place, kind in enumerate(types))
