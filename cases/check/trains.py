"""What may run a trip: the rules for each train on its own."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from cases.case import Case
from cases.check.faults import Fault
from cases.model.case import TOLERANCE, Trip, UnitType
from cases.model.plan import ListedTrains, PlanTables

Train = tuple[str, ...]
Trains = Mapping[str, Train]
Kinds = Mapping[str, UnitType]
"""Each unit's type."""
_Breach = tuple[str, str, str | None]
"""A rule, a message, and perhaps a unit."""


def spelt(train: Train) -> str:
    """A train of units or of types, as messages show it."""
    return "|".join(train) or "no train"


def known_trains(case: Case, plan: PlanTables, kinds: Kinds) -> tuple[Trains, list[Fault]]:
    """A train for every trip, without the units that cannot be meant."""
    trains, faults = {}, []
    for trip in case.trips:
        if trip.name not in plan.trains:
            faults.append(Fault("trains", "the trip has no row in trains", trip.name, time=trip.departure))
        listed = tuple(plan.trains.get(trip.name, ()))
        trains[trip.name] = tuple(filter(kinds.__contains__, dict.fromkeys(listed)))
        for unit, times in Counter(listed).items() if trains[trip.name] != listed else ():
            if unit not in kinds or times > 1:
                what = "is in the train twice" if unit in kinds else "is not one of the units"
                faults.append(Fault("trains", f"{unit} {what}", trip.name, unit, time=trip.departure))
    strangers = dict.fromkeys(trip for trip in (*plan.trains, *plan.next) if trip not in trains)
    faults += [Fault("trains", "the case has no such trip", trip) for trip in strangers]
    if isinstance(plan.trains, ListedTrains):
        faults += [Fault("trains", "the trip has more than one row in trains", trip) for trip in plan.trains.repeated]
    return trains, faults


def trains_under_way(case: Case) -> dict[str, Train]:
    """The train of each trip that has left before the plan begins."""
    found: dict[str, Train] = defaultdict(tuple)
    for unit in sorted(case.units, key=lambda unit: unit.position or 0):
        if unit.trip:
            found[unit.trip] += (unit.name,)
    return dict(found)


def train_faults(case: Case, trains: Trains, kinds: Kinds) -> Iterator[Fault]:
    """What is wrong with each train on its own."""
    under_way = trains_under_way(case)
    formations = {formation.types[::way] for formation in case.formations for way in (1, -1)}
    for trip in case.trips:
        train = trains[trip.name]
        breaches = list(_pins(trip, train, under_way.get(trip.name), kinds))
        if train:
            breaches += _coupling(train, kinds, formations, case.settings.max_units)
            breaches += _suitability(trip, train, kinds)
        for rule, message, unit in breaches:
            yield Fault(rule, message, trip.name, unit, time=trip.departure)


def barred_units(train: Train, allowed: tuple[str, ...], kinds: Kinds) -> Iterator[_Breach]:
    """The units that a column `types` does not allow."""
    for unit in train if allowed else ():
        if kinds[unit].name not in allowed:
            yield "types", f"{unit} is of type {kinds[unit].name}, and only {spelt(allowed)} is allowed", unit


def _pins(trip: Trip, train: Train, under_way: Train | None, kinds: Kinds) -> Iterator[_Breach]:
    if under_way and train != under_way:
        yield "under_way", f"the trip is under way with {spelt(under_way)}, and the plan has {spelt(train)}", None
    if trip.fixed_units and train != trip.fixed_units:
        yield "pin", f"fixed_units is {spelt(trip.fixed_units)}, and the plan has {spelt(train)}", None
    if trip.fixed_types and (types := tuple(kinds[unit].name for unit in train)) != trip.fixed_types:
        yield "pin", f"fixed_types is {spelt(trip.fixed_types)}, and the plan has {spelt(types)}", None
    if trip.cancel and train:
        yield "pin", f"the case cancels the trip, and the plan runs it with {spelt(train)}", None


def _coupling(train: Train, kinds: Kinds, formations: set[tuple[str, ...]], max_units: int) -> Iterator[_Breach]:
    """Listed formations take the place of max_units and the families."""
    if formations:
        if (types := tuple(kinds[unit].name for unit in train)) not in formations:
            yield "formation", f"{spelt(types)} is not among the formations", None
        return
    if len(train) > max_units:
        yield "max_units", f"the train has {len(train)} units, and max_units is {max_units}", None
    for unit in train[1:]:
        if kinds[unit].family != kinds[train[0]].family:
            yield "family", f"{unit} cannot couple with {train[0]}, which is of another family", unit


def _suitability(trip: Trip, train: Train, kinds: Kinds) -> Iterator[_Breach]:
    if len(train) < (trip.min_units or 0):
        yield "min_units", f"the train is only {spelt(train)}, and min_units is {trip.min_units}", None
    if trip.max_length_m is not None:
        length = sum(kinds[unit].length_m for unit in train)
        if length > trip.max_length_m + TOLERANCE:
            yield "max_length", f"the train is {length:.10g} m long, and {trip.max_length_m:.10g} m is allowed", None
    yield from barred_units(train, trip.types, kinds)
