"""What each composition costs on a trip or an empty run. The cost is infinite where it may not run."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cases import Case, Trip
from cases.model.case import TOLERANCE
from milp import Vector
from rsp.network.compositions import Compositions, under_way
from rsp.network.own_types import usual_name


class TripCosts(NamedTuple):
    """Trips by compositions, in the parts that the checker names. `barred` is 0, or infinite."""

    cancel: Vector
    seats: Vector
    km: Vector
    visits: Vector
    changes: Vector
    barred: Vector


def trip_costs(case: Case, trips: list[Trip], compositions: Compositions) -> TripCosts:
    """`trips` ends with the workshop's slots. Each part may lack a dimension along which it does not vary."""
    settings, kinds, counts = case.settings, case.unit_types, compositions.counts
    runs = compositions.sizes > 0
    km = _column(trip.km for trip in trips)
    second = _column(trip.demand for trip in trips) - counts @ [kind.seats for kind in kinds]
    first = _column(trip.demand_first for trip in trips) - counts @ [kind.seats_first for kind in kinds]
    cancel = _column(settings.cost_cancel if trip.cost_cancel is None else trip.cost_cancel for trip in trips)
    return TripCosts(
        cancel=cancel * ~runs,
        seats=(second.clip(0) + first.clip(0)) * (settings.cost_seat + settings.cost_seat_km * km) * runs,
        km=km * _cost_per_km(case, compositions),
        visits=_column([0] * len(case.trips) + [slot.cost for slot in case.workshop]) * runs,
        changes=settings.cost_change * _differs(case, compositions, [trip.planned for trip in trips], loosely=True),
        barred=np.where(_barred(case, trips, compositions) & runs, np.inf, 0.0),
    )


def run_costs(case: Case, compositions: Compositions) -> Vector:
    """Empty runs by compositions. An extra last row of zeros stands for no run."""
    runs = case.empty_runs
    km = _column([*(run.km for run in runs), 0])
    costs = _column([*(run.cost for run in runs), 0])
    costs = costs + km * (case.settings.cost_empty_km + _cost_per_km(case, compositions))
    costs[:-1][has_other_types(case, compositions, [run.types for run in runs])] = np.inf
    return costs


def pinned_trains(case: Case) -> list[list[tuple[str, ...]]]:
    """The trains, as types, that a trip must run with: three lists with an entry a trip, blank where it is free."""
    type_of, begun = {unit.name: unit.type for unit in case.units}, under_way(case)
    return [
        [trip.fixed_types for trip in case.trips],
        [tuple(type_of[unit] for unit in trip.fixed_units) for trip in case.trips],
        [tuple(case.units[row].type for row in begun.get(trip.name, ())) for trip in case.trips],
    ]


def has_other_types(case: Case, compositions: Compositions, allowed: list[tuple[str, ...]]) -> Vector:
    """Whether each composition holds a type that each list leaves out. An empty list allows all."""
    barred = np.zeros((len(allowed), len(compositions)), dtype=bool)
    known: dict[tuple[str, ...], Vector] = {}
    for row, names in enumerate(allowed):
        if names:
            if names not in known:
                known[names] = compositions.counts @ [kind.name not in names for kind in case.unit_types] > 0
            barred[row] = known[names]
    return barred


def _barred(case: Case, trips: list[Trip], compositions: Compositions) -> Vector:
    longest = _column(np.inf if trip.max_length_m is None else trip.max_length_m for trip in trips)
    barred = has_other_types(case, compositions, [trip.types for trip in trips])
    barred |= compositions.lengths > longest + TOLERANCE
    barred |= compositions.sizes < _column(trip.min_units or 0 for trip in trips)
    barred |= _column(trip.cancel for trip in trips) > 0
    real, slots = barred[: len(case.trips)], barred[len(case.trips) :]
    real |= ~compositions.is_train
    slots |= compositions.sizes != 1
    by_types, *by_units = pinned_trains(case)
    real |= _differs(case, compositions, by_types, loosely=True)
    for trains in by_units:
        real |= _differs(case, compositions, trains)
    return barred


def _differs(case: Case, compositions: Compositions, trains: list[tuple[str, ...]], loosely: bool = False) -> Vector:
    """Whether each composition is another than each of these trains. Nothing differs from a blank one.

    Compared `loosely`, an own type also passes for its usual one.
    """
    number = {kind.name: n for n, kind in enumerate(case.unit_types)}
    usual = [number[usual_name(kind) if loosely else kind.name] for kind in case.unit_types]
    passing = defaultdict(list)
    for n, units in enumerate(compositions.all):
        for alike in {units, compositions.canonical(tuple(usual[kind] for kind in units))}:
            passing[alike].append(n)
    differs = np.zeros((len(trains), len(compositions)), dtype=bool)
    for row, names in enumerate(trains):
        if names:
            differs[row] = True
            differs[row, passing[compositions.canonical(tuple(number[name] for name in names))]] = False
    return differs


def _cost_per_km(case: Case, compositions: Compositions) -> Vector:
    usual = case.settings.cost_km
    return compositions.counts @ np.array([usual if k.cost_km is None else k.cost_km for k in case.unit_types], float)


def _column(values: Iterable[float]) -> Vector:
    return np.fromiter(values, dtype=float)[:, None]
