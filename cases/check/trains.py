"""The rules for trains: what may run a trip, how a train may change, and the depot moves that follow."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cases.case import Case
from cases.check.faults import Fault
from cases.model.case import TOLERANCE, Trip, UnitType
from cases.model.times import format_time

Trains = Mapping[str, tuple[str, ...]]


class Duty(NamedTuple):
    """A move that the trains call for. Duties sort in the order in which they happen."""

    time: int
    move: str  # "in" sorts before "out"
    row: int
    place: int
    station: str
    unit: str
    trip: str


def train_faults(case: Case, trains: Trains, kinds: Mapping[str, UnitType]) -> Iterator[Fault]:
    """What is wrong with each train on its own, and with the distance that each unit drives."""
    limits = {unit.name: unit.km_left for unit in case.units if unit.km_left is not None}
    driven = dict.fromkeys(limits, 0.0)
    for trip in sorted(case.trips, key=lambda trip: trip.departure):
        train = trains[trip.name]
        for rule, message, unit in _composition(case, trip, train, kinds):
            yield Fault(rule, message, trip.name, unit, time=trip.departure)
        for unit in filter(limits.__contains__, train):
            driven[unit] += trip.km
            if driven[unit] > limits[unit] + TOLERANCE:
                message = (
                    f"{unit} has driven {driven[unit]:.10g} km after this trip, with km_left {limits.pop(unit):.10g}"
                )
                yield Fault("km_left", message, trip.name, unit, time=trip.arrival)


def _composition(
    case: Case, trip: Trip, train: tuple[str, ...], kinds: Mapping[str, UnitType]
) -> Iterator[tuple[str, str, str | None]]:
    if len(train) > case.settings.max_units:
        yield "max_units", f"the train has {len(train)} units, and max_units is {case.settings.max_units}", None
    length = sum(kinds[unit].length_m for unit in train)
    if trip.max_length_m is not None and length > trip.max_length_m + TOLERANCE:
        yield "max_length", f"the train is {length:.10g} m long, and {trip.max_length_m:.10g} m is allowed", None
    for unit in train:
        if kinds[unit].family != kinds[train[0]].family:
            yield "family", f"{unit} cannot couple with {train[0]}, which is of another family", unit
        if trip.types and kinds[unit].name not in trip.types:
            yield "types", f"{unit} is of type {kinds[unit].name}, and only {'|'.join(trip.types)} is allowed", unit


def connection_faults(case: Case, trains: Trains) -> Iterator[Fault]:
    """What is wrong with the way in which each train becomes that of its next trip."""
    trips = {trip.name: trip for trip in case.trips}
    for trip in case.trips:
        if not trip.next or not trains[trip.name] or not trains[trip.next]:
            continue
        arriving, leaving = trains[trip.name], trains[trip.next]
        found = _change(case, trip, trips[trip.next], arriving, leaving[::-1] if trip.turns else leaving)
        for rule, why in found:
            message = f"{'|'.join(arriving)} cannot go on as {'|'.join(leaving)} on {trip.next}: {why}"
            odd = next((unit for unit in arriving + leaving if (unit in arriving) != (unit in leaving)), None)
            yield Fault(rule, message, trip.name, odd, trip.destination, time=trip.arrival)


def _change(
    case: Case, trip: Trip, after: Trip, arriving: tuple[str, ...], leaving: tuple[str, ...]
) -> Iterator[tuple[str, str]]:
    """Both trains are listed from the arriving train's front."""
    if arriving == leaving:
        return
    station = case.station(trip.destination)
    short, long = sorted((arriving, leaving), key=len)
    verb, allowed = ("couple", station.couple) if long is leaving else ("uncouple", station.uncouple)
    side = "rear" if long[: len(short)] == short else "front" if long[-len(short) :] == short else None
    if set(arriving) == set(leaving):
        yield "connection", "the units change places" + (" (the train turns here, which reverses it)" * trip.turns)
    elif not set(short) <= set(long):
        yield "connection", "units cannot be both uncoupled and coupled at one stop"
    elif side is None:
        yield "connection", f"only one block, at the front or the rear, can be {verb}d, and the rest keep their order"
    elif allowed not in (side, "both"):
        yield "side", f"trains cannot {verb} at the {side} here"
    stop = after.departure - trip.arrival
    if set(arriving) != set(leaving) and stop < station.couple_min * 60:
        yield "couple_min", f"the stop lasts {format_time(stop)}, and a change takes {station.couple_min:g} min"


def duties(case: Case, trains: Trains) -> list[Duty]:
    """A unit comes out for a trip unless it is on the trip before, and goes in after it unless it is on the next."""
    before = {trip.next: trip.name for trip in case.trips}
    shunt = Counter({station.name: station.shunt_seconds for station in case.stations})
    found = []
    for row, trip in enumerate(case.trips):
        brought = set(trains[before[trip.name]]) if trip.name in before else ()
        kept = set(trains[trip.next]) if trip.next else ()
        for place, unit in enumerate(trains[trip.name]):
            if unit not in brought:
                found.append(Duty(trip.departure - shunt[trip.origin], "out", row, place, trip.origin, unit, trip.name))
            if unit not in kept:
                time = trip.arrival + shunt[trip.destination]
                found.append(Duty(time, "in", row, place, trip.destination, unit, trip.name))
    return sorted(found)
