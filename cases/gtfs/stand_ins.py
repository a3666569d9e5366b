"""An invented fleet, tracks and prices, under which the cheapest plan is the one with the fewest trains."""

import math
from collections.abc import Sequence

from cases.case import Case
from cases.generate.stock import depot_stock
from cases.model.case import Settings, Station, Track, Trip, Unit, UnitType
from cases.model.words import counted

TRAIN = UnitType("train", length_m=100, seats=300, cost_unit=10_000)
TRAINS_PER_TRACK = 4
COST_MOVE = 100


def stand_in_case(trips: Sequence[Trip], min_turn_s: int, name: str, notes: list[str]) -> tuple[Case, int]:
    """The case, and the fewest trains that run it.

    With one unit a train, km and moves are the same in every plan that cancels nothing, so only the fleet is left
    to choose. Cancelling a trip saves at most one train, two moves and its km, which is less than it costs. A unit
    takes half the minimum turn to reach the depot and half to come back, so the depot is no short cut.
    """
    shunt_s = math.ceil(min_turn_s / 2)
    stock = depot_stock(trips, shunt_s)
    fewest = sum(depot.start for depot in stock.values())
    tracks = tuple(
        Track(station, str(number + 1), TRAINS_PER_TRACK * TRAIN.length_m)
        for station, depot in stock.items()
        for number in range(depot.peak // TRAINS_PER_TRACK + 1)
    )
    spares = fewest + math.ceil(fewest / 10)
    units = tuple(Unit(f"U{number + 1:0{len(str(spares))}}", TRAIN.name) for number in range(spares))
    ends = sorted({station for trip in trips for station in (trip.origin, trip.destination)})
    stations = tuple(Station(station, shunt_min=shunt_s / 60) for station in ends)
    cost_cancel = max(Settings.cost_cancel, math.ceil(2 * TRAIN.cost_unit + max(trip.km for trip in trips)))
    settings = Settings(max_units=1, cost_move=COST_MOVE, cost_cancel=cost_cancel)
    notes += [
        f"Invented: one unit type ({TRAIN.length_m} m, {TRAIN.seats} seats, cost_unit {TRAIN.cost_unit}), "
        f"{counted(spares, 'spare unit')}, and one unit a train (max_units).",
        f"Invented: {counted(len(tracks), 'track')} of {tracks[0].length_m} m at the {counted(len(stock), 'station')} "
        f"where trains start or end, and a shunt_min of {shunt_s / 60:g}, half the minimum turn.",
        "Invented: all costs, and which trip follows which (next). There are no loads, targets or empty runs.",
    ]
    return Case((TRAIN,), tracks, units, tuple(trips), stations, settings=settings, name=name), fewest
