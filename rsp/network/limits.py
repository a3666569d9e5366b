"""What a single unit may drive before it visits the workshop."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from cases import Case, Unit, UnitType
from rsp.network.graph import Graph

HOUR = 3600


class Allowance(NamedTuple):
    """The km left, and the time by which a trip must arrive. Either may be infinite."""

    km: float
    due: float


def after_visit(kind: UnitType, end: float) -> Allowance:
    """What a visit that ends then gives a unit."""
    km, hours = (math.inf if limit is None else limit for limit in (kind.km_between, kind.hours_between))
    return Allowance(km, end + hours * HOUR)


def at_first(kind: UnitType, unit: Unit) -> Allowance:
    """What a unit has at the start of a plan that does not repeat."""
    km, due = after_visit(kind, 0)
    return Allowance(km if unit.km_left is None else unit.km_left, due if unit.due is None else unit.due)


def has_limits(case: Case) -> bool:
    """Whether any unit has a limit on its km or its hours."""
    own = any(unit.km_left is not None or unit.due is not None for unit in case.units)
    return own or any(kind.has_limits for kind in case.unit_types)


def has_unit_rules(case: Case) -> bool:
    """Whether it can matter which unit of a type does what."""
    return has_limits(case) or any(trip.fixed_units for trip in case.trips)


def limited_units(graph: Graph) -> list[Unit]:
    """Those that could reach a limit within the plan. In a plan that repeats, limits belong to rotations instead."""
    case = graph.case
    if case.settings.repeat_h or not has_limits(case):
        return []
    farthest, latest = _longest_day(graph), graph.arrival.max(initial=0)

    def could_bind(unit: Unit) -> bool:
        kind = case.unit_types[graph.type_number[unit.type]]
        allowances = [at_first(kind, unit), *(after_visit(kind, slot.end) for slot in case.workshop)]
        return any(km < farthest or due < latest for km, due in allowances)

    return list(filter(could_bind, case.units))


def _longest_day(graph: Graph) -> float:
    """No unit drives more: the km of the best legs that do not overlap, each between two of the longest empty runs."""
    order = np.argsort(graph.arrival, kind="stable").tolist()
    arrivals, empty = graph.arrival[order].tolist(), 2 * graph.run_km.max(initial=0)
    most = [0.0]
    for n, leg in enumerate(order):
        most.append(max(most[-1], most[bisect_right(arrivals, graph.departure[leg], hi=n)] + graph.km[leg] + empty))
    return most[-1]
