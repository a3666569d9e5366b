"""Gives a few single units types of their own, so that the flow model itself keeps their `due` and their pins.

Planned by types alone, a failed unit would be counted on for trips that it may not run, and no plan that is made so can
be given units. Such a case has the same plans at the same costs, because an own type counts as its usual one for
`planned`, `fixed_types` and the targets.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import count, product
from typing import Any

from cases import Case, Formation, Trip, Unit, UnitType
from cases.model import columns

# Units that still run trips multiply the trains, so only so many are told apart.
MOST_RUNNING = 4
# In a case of so few trips, itineraries keep km limits sooner than more types do.
FEW_TRIPS = 60


@dataclass(frozen=True)
class OwnType(UnitType, columns=columns.UNIT_TYPES):
    """Its units `are_spent` if they run no trip but the one on which they are under way."""

    usual: str = ""
    are_spent: bool = False
    are_nearly_spent: bool = False


def usual_name(kind: UnitType) -> str:
    """The type that this one counts as."""
    return kind.usual if isinstance(kind, OwnType) else kind.name


def spent_types(case: Case) -> set[str]:
    """Those that form no new trains."""
    return {kind.name for kind in case.unit_types if isinstance(kind, OwnType) and kind.are_spent}


def nearly_spent_types(case: Case) -> list[int]:
    """The numbers of the own types whose units have few km left."""
    return [n for n, kind in enumerate(case.unit_types) if isinstance(kind, OwnType) and kind.are_nearly_spent]


def with_own_types(case: Case, running: bool = True) -> Case:
    """One for the spent units of each type. With `running`, also one for each unit that is pinned or falls due, and
    one for the units of each type that have few km left: the flow model then keeps their km as a whole.
    """
    if case.settings.repeat_h is not None:
        return case
    groups: dict[tuple[str, str | None], list[Unit]] = defaultdict(list)
    falling_due = list(_falling_due(case))
    for unit in falling_due:
        if _is_spent(case, unit):
            groups[unit.type, None].append(unit)
    spent = {unit.name for units in groups.values() for unit in units}
    wanted = {unit.name for unit in falling_due} | {name for trip in case.trips for name in trip.fixed_units}
    if running and len(wanted - spent) <= MOST_RUNNING:
        groups |= {(unit.type, unit.name): [unit] for unit in case.units if unit.name in wanted - spent}
    for unit in _nearly_spent(case) if running else ():
        if unit.name not in wanted:
            groups[unit.type, ""].append(unit)
    if not groups:
        return case
    kinds = {kind.name: kind for kind in case.unit_types}
    names = (name for n in count(1) if (name := f"own type {n}") not in kinds)
    own: dict[Unit, OwnType] = {}
    for (usual, alone), units in groups.items():
        kind = OwnType(**vars(kinds[usual]), usual=usual, are_spent=alone is None, are_nearly_spent=alone == "")
        # The trips' lists of types keep its `due` from now on.
        kind = replace(kind, name=next(names), hours_between=None if units[0] in falling_due else kind.hours_between)
        own |= dict.fromkeys(units, kind)
    return _retyped(case, own, {unit: unit.due or 0 for unit in falling_due if unit in own})


def _falling_due(case: Case) -> Iterator[Unit]:
    """The units whose `due` bars some trip, and that no workshop visit can bring back."""
    latest = max((trip.arrival for trip in case.trips), default=-math.inf)
    for kind in case.unit_types:
        if kind.hours_between == 0 or not any(not slot.types or kind.name in slot.types for slot in case.workshop):
            yield from (unit for unit in case.units if unit.type == kind.name and _due(unit) < latest)


def _nearly_spent(case: Case) -> list[Unit]:
    """Units with far fewer km left than a usual unit drives, where they are few and no workshop takes them."""
    if len(case.trips) <= FEW_TRIPS or case.workshop or not case.units:
        return []
    usual = sum(trip.km for trip in case.trips) / len(case.units)
    short = [unit for unit in case.units if unit.km_left is not None and unit.km_left < usual]
    return short if 2 * len(short) < len(case.units) else []


def _due(unit: Unit) -> float:
    return math.inf if unit.due is None else unit.due


def _is_spent(case: Case, unit: Unit) -> bool:
    begun = {each.trip for each in case.units}
    free_from = next((trip.arrival for trip in case.trips if trip.name == unit.trip), -math.inf)
    possible = (trip for trip in case.trips if trip.name not in begun and trip.departure >= free_from)
    return all(trip.arrival > _due(unit) for trip in possible)


def _retyped(case: Case, own: Mapping[Unit, OwnType], dues: Mapping[Unit, int]) -> Case:
    kinds = list(dict.fromkeys(own.values()))
    every = tuple(kind.name for kind in (*case.unit_types, *kinds))
    by_name = {unit.name: kind for unit, kind in own.items()}
    begun = {unit.trip for unit in case.units}

    def admitting(record: Any) -> Any:
        more = [kind.name for kind in kinds if kind.usual in record.types]
        return replace(record, types=(*record.types, *more)) if more else record

    def trip_for(trip: Trip) -> Trip:
        trip = admitting(trip)
        barred = {own[unit].name for unit, due in dues.items() if own[unit].are_spent or trip.arrival > due}
        if barred and trip.name not in begun:
            trip = replace(trip, types=tuple(name for name in trip.types or every if name not in barred))
        pinned = [by_name[name] for name in trip.fixed_units if name in by_name]
        is_exact = len(pinned) == len(trip.fixed_units) and trip.fixed_types in ((), tuple(map(usual_name, pinned)))
        if pinned and is_exact and not any(kind.are_spent for kind in pinned):
            trip = replace(trip, fixed_units=(), fixed_types=tuple(kind.name for kind in pinned))
        return trip

    def unit_for(unit: Unit) -> Unit:
        return replace(unit, type=own[unit].name, due=None if unit in dues else unit.due) if unit in own else unit

    tables = {name: tuple(map(admitting, getattr(case, name))) for name in ("tracks", "empty_runs", "workshop")}
    # What follows from a valid case is valid, so it is not checked again.
    retyped = copy(case)
    vars(retyped).update(
        tables,
        unit_types=(*case.unit_types, *kinds),
        units=tuple(map(unit_for, case.units)),
        trips=tuple(map(trip_for, case.trips)),
        formations=tuple(_formations(case.formations, [kind for kind in kinds if not kind.are_spent])),
    )
    return retyped


def _formations(listed: Sequence[Formation], running: Sequence[OwnType]) -> Iterator[Formation]:
    """Each with the own types in every place that they can take."""
    for formation in listed:
        places = ([name, *(kind.name for kind in running if kind.usual == name)] for name in formation.types)
        for types in product(*places):
            if all(types.count(kind.name) <= 1 for kind in running):
                yield Formation(types)
