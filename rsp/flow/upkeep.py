"""What the limits of single units imply for each type as a whole. With v_u the visits that type u makes:

km      km driven by type u <= what its units in the plan have left + km_between v_u
hours   in a plan that repeats, the units of type u on trips at one time <= ceil(hours_between / repeat_h) v_u

A plan that repeats starts with nothing left. The hours row holds since a visit covers that many periods at most.
"""

import math

import numpy as np

from milp import Model, Vector
from rsp.flow.inventory import Inventory
from rsp.network.graph import Changes, Network
from rsp.network.limits import at_first, has_limits
from rsp.network.stops import Shape

# The hours row is written for so many of the busiest times.
BUSY_TIMES = 4


def add_upkeep(network: Network, changes: Changes, inventories: list[Inventory], model: Model) -> dict[int, Vector]:
    """Returns, for each type with such a row, the changes that bring a unit of it to the workshop."""
    case, graph = network.case, network.graph
    if not has_limits(case):
        return {}
    period, visiting = case.settings.repeat_h, {}
    for number, kind in enumerate(case.unit_types):
        units = network.compositions.counts[:, number]
        visits = np.flatnonzero(on_legs(network, changes, graph.is_visit, units))
        km = on_legs(network, changes, graph.km, units)
        km += graph.run_km[changes.connection] * units[np.where(changes.arriving, changes.arriving, changes.leaving)]
        if kind.km_between is not None or not len(visits):
            km[visits] -= kind.km_between or 0
            _add_km(network, number, km, inventories, model)
        if period and kind.hours_between is not None:
            for running in _busiest(network):
                needs = on_legs(network, changes, running, units)
                needs[visits] -= math.ceil(kind.hours_between / period)
                model.add_row(np.flatnonzero(needs), needs[needs != 0], upper=0)
        if kind.has_limits and len(visits):
            visiting[number] = visits
    return visiting


def on_legs(network: Network, changes: Changes, by_leg: Vector, by_composition: Vector) -> Vector:
    """For each change, the product of the two values, added up over the legs that it leads into."""
    graph, by_leg = network.graph, np.r_[by_leg, 0.0]
    after, rear, shape = (column[changes.connection] for column in (graph.after, graph.rear, graph.shape))
    second = (shape == Shape.SPLIT) * by_leg[rear] * by_composition[changes.rear]
    return np.asarray(by_leg[after] * by_composition[changes.leaving] + second)


def _add_km(network: Network, number: int, km: Vector, inventories: list[Inventory], model: Model) -> None:
    """The spares that start have at most the sum of the largest allowances: one row for each tangent to that sum."""
    case, kind = network.case, network.case.unit_types[number]
    units = [unit for unit in case.units if unit.type == kind.name]
    if case.settings.repeat_h:
        left = dict.fromkeys(units, math.inf if kind.km_between is None else 0.0)
    else:
        left = {unit: at_first(kind, unit).km for unit in units}
    if not units or math.inf in left.values():
        return
    placed = sum(left[unit] for unit in units if unit.station or unit.trip)
    spares = np.array(sorted(left[unit] for unit in units if not unit.station and not unit.trip))
    starts, own = [each.start[number] for each in inventories], sum(each.own[number] for each in inventories)
    # Columns and limits are in hundreds of km, to keep the row's scale near the others'.
    driven = model.add_column(lower=-math.inf, upper=(placed + spares.sum()) / 100, integer=False)
    model.lower[driven] = -(kind.km_between or 0) * len(case.workshop) / 100
    model.add_row([*np.flatnonzero(km), driven], [*km[km != 0] / 100, -1], 0, 0)
    for slope in np.unique(spares[:: 1 + len(spares) // 8]):
        most = placed + (spares - slope).clip(0).sum() - slope * own
        model.add_row([driven, *starts], [1, *[-slope / 100] * len(starts)], upper=most / 100 + 1e-6)


def _busiest(network: Network) -> list[Vector]:
    """For each of a few times, whether each leg is then under way."""
    graph = network.graph
    trips = ~graph.is_visit
    departures, arrivals = np.sort(graph.departure[trips]), np.sort(graph.arrival[trips])
    running = np.arange(1, len(departures) + 1) - np.searchsorted(arrivals, departures, side="right")
    times = departures[np.argsort(-running, kind="stable")[:BUSY_TIMES]]
    return [trips & (graph.departure <= time) & (time < graph.arrival) for time in times]
