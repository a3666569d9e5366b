"""The unit types and prices that stand in for a user's own."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from cases.model.case import Settings, Trip, Unit, UnitType

LENGTH_M = 100
SEATS = 300
COST_UNIT = 10_000
COST_MOVE = 100


def stand_in_types(fleets: Collection[str], length_m: float = LENGTH_M) -> dict[str, UnitType]:
    """A type for each fleet, named after it. A feed of one mode has the one type `train`."""
    if len(fleets) == 1:
        return {fleet: UnitType("train", length_m, SEATS, cost_unit=COST_UNIT) for fleet in fleets}
    return {fleet: UnitType(fleet, length_m, SEATS, cost_unit=COST_UNIT, family=fleet) for fleet in fleets}


def spares(counts: Mapping[str, int]) -> tuple[Unit, ...]:
    """So many units of each type, which the solver may start anywhere or leave out."""
    types = [name for name, count in counts.items() for _ in range(count)]
    digits = len(str(len(types)))
    return tuple(Unit(f"U{number:0{digits}}", name) for number, name in enumerate(types, 1))


def cost_cancel(types: Iterable[UnitType], trips: Sequence[Trip], cost_km: float = 1) -> float:
    """A price above what cancelling a trip could save: its train, and its km at `cost_km`."""
    saving = 2 * max(kind.cost_unit for kind in types) + cost_km * max(trip.km for trip in trips)
    return max(Settings.cost_cancel, math.ceil(saving))
