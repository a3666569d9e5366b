"""Workshops, and the km limits that send units there."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from cases.case import Case
from cases.generate.yards import spread
from cases.model.case import WorkshopSlot
from cases.model.times import DAY

HOUR = 3600
VISIT_HOURS = 3
VISIT_COST = 200
# Between the rush hours, and in the evening: when units can be spared.
START_HOURS = (10, 20, 11, 21, 9.5, 19.5, 10.5, 20.5)
SPARE_SLOTS = 2
"""There are this many times the slots that the timetable's km would need if every unit ran to its limit."""


def with_workshops(case: Case, depot_of: Mapping[str, str], days: int, km_between: float, rng: random.Random) -> Case:
    """The case with a km limit on every type, and daily slots at enough depots for each to have a workshop near.

    `depot_of` gives each terminus's depot. Unless the case repeats, its units start at random points of their cycle.
    """
    fleets = Counter(unit.station or "" for unit in case.units)
    near: dict[str, set[str]] = defaultdict(set)
    for trip in case.trips:
        if trip.origin in depot_of and trip.destination in depot_of:
            near[depot_of[trip.origin]].add(depot_of[trip.destination])
    workshops = spread({depot: near[depot] for depot, _ in fleets.most_common()})
    served: Counter[str] = Counter()
    for depot, count in fleets.items():
        served[next(shop for shop in workshops if shop == depot or depot in near[shop])] += count

    # A train is taken to be halfway between the shortest and the longest.
    daily_km = sum(trip.km for trip in case.trips) / days * (1 + case.settings.max_units) / 2
    slots_per_unit = SPARE_SLOTS * daily_km / len(case.units) / km_between
    starts = sorted(
        (day * DAY + round(START_HOURS[number % len(START_HOURS)] * HOUR), shop)
        for day in range(days)
        for shop in workshops
        for number in range(math.ceil(slots_per_unit * served[shop]))
    )
    # A line's name is letters alone, so no trip's name has a hyphen.
    slots = tuple(
        WorkshopSlot(f"W-{number}", shop, start, start + VISIT_HOURS * HOUR, cost=VISIT_COST)
        for number, (start, shop) in enumerate(starts, 1)
    )
    units = case.units
    if case.settings.repeat_h is None:
        units = tuple(replace(unit, km_left=round(km_between * rng.uniform(0.03, 1))) for unit in units)
    types = tuple(replace(kind, km_between=km_between) for kind in case.unit_types)
    return replace(case, unit_types=types, units=units, workshop=slots)
