"""A case with an invented depot at every terminus, whose cheapest plan is the one with the fewest trains."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cases.case import Case
from cases.generate.stock import Stock, depot_stock
from cases.gtfs.build.chains import chain
from cases.gtfs.build.stand_ins import COST_MOVE, COST_UNIT, LENGTH_M, SEATS, cost_cancel, spares, stand_in_types
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.reading import Timetable
from cases.gtfs.timetable.runs import Run
from cases.model.case import Settings, Station, Track, Trip
from cases.model.words import counted, listed

TRAINS_PER_TRACK = 4
TRACK_M = TRAINS_PER_TRACK * LENGTH_M


def termini_case(timetable: Timetable, min_turn_s: int, max_wait_s: float, name: str, notes: Notes) -> tuple[Case, int]:
    """The case, and the fewest trains that run it.

    With one unit a train, km and moves are the same in every plan that cancels nothing, so only the fleet is left
    to choose. Cancelling a trip saves at most one train, two moves and its km, which is less than it costs. A unit
    takes half the minimum turn to reach the depot and half to come back, so the depot is no short cut.
    """
    chained = chain(timetable, min_turn_s, max_wait_s, notes)
    shunt_s = math.ceil(min_turn_s / 2)
    stocks = _stocks(timetable, chained, shunt_s)
    types = stand_in_types(stocks)
    trips = list(chained.values())
    if len(types) > 1:
        trips = [replace(trip, types=(timetable.fleet(run),)) for run, trip in chained.items()]
    fewest = {types[fleet].name: sum(depot.start for depot in stock.values()) for fleet, stock in stocks.items()}
    units = spares({kind: count + math.ceil(count / 10) for kind, count in fewest.items()})
    needed: Counter[str] = Counter()
    for stock in stocks.values():
        needed.update({station: depot.peak // TRAINS_PER_TRACK + 1 for station, depot in stock.items()})
    tracks = tuple(Track(station, str(n + 1), TRACK_M) for station in sorted(needed) for n in range(needed[station]))
    ends = sorted({station for trip in trips for station in (trip.origin, trip.destination)})
    stations = tuple(Station(station, shunt_min=shunt_s / 60) for station in ends)
    settings = Settings(max_units=1, cost_move=COST_MOVE, cost_cancel=cost_cancel(types.values(), trips))
    kinds = "one unit type" if len(types) == 1 else f"a unit type for each of {listed(types)}"
    notes += [
        *_imbalance(trips),
        f"Invented: {kinds} ({LENGTH_M} m, {SEATS} seats, cost_unit {COST_UNIT}), "
        f"{counted(len(units), 'spare unit')}, and one unit a train (max_units).",
        f"Invented: {counted(len(tracks), 'track')} of {TRACK_M} m at the {counted(len(needed), 'station')} "
        f"where trains start or end, and a shunt_min of {shunt_s / 60:g}, half the minimum turn.",
        "Invented: all costs, and which trip follows which (next). There are no loads, targets or empty runs.",
        "With --tracks FILE, a table of your real depots, the case has those alone, empty runs to them, turns that "
        "the solver chooses, and trains that split and join.",
    ]
    case = Case(tuple(types.values()), tracks, units, tuple(trips), stations, settings=settings, name=name)
    return case, sum(fewest.values())


def fewest_trains(timetable: Timetable, min_turn_s: int) -> int:
    """The trains that a timetable needs without empty runs, if they can wait at any terminus."""
    stocks = _stocks(timetable, chain(timetable, min_turn_s, math.inf, Notes()), math.ceil(min_turn_s / 2))
    return sum(depot.start for stock in stocks.values() for depot in stock.values())


def _stocks(timetable: Timetable, trips: Mapping[Run, Trip], shunt_s: int) -> dict[str, dict[str, Stock]]:
    by_fleet = defaultdict(list)
    for run, trip in trips.items():
        by_fleet[timetable.fleet(run)].append(trip)
    return {fleet: depot_stock(by_fleet[fleet], shunt_s) for fleet in sorted(by_fleet)}


def _imbalance(trips: Sequence[Trip]) -> list[str]:
    surplus = Counter(trip.destination for trip in trips) - Counter(trip.origin for trip in trips)
    if not surplus:
        return []
    where = listed(f"{station} ({count:,})" for station, count in surplus.most_common())
    return [f"More trips end than start at {where}. Empty runs, which feeds omit, could save trains."]
