"""Legs: trips merged across the stations where nothing can change, and what each composition costs on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cases import Case
from cases.model.case import TOLERANCE
from milp import Vector
from rsp.network.compositions import Compositions


class Leg(NamedTuple):
    """Rows of `case.trips`, and for each whether the train then runs the other way round than on the first."""

    trips: tuple[int, ...]
    turned: tuple[bool, ...]


def chains(case: Case) -> Iterator[list[Leg]]:
    """The legs of each train, from the trip that is no trip's `next` to the one that has none."""
    row_of = {trip.name: row for row, trip in enumerate(case.trips)}
    followers = {trip.next for trip in case.trips}
    depots = {track.station for track in case.tracks}
    for first in case.trips:
        if first.name in followers:
            continue
        legs, rows, turned = [], [], [False]
        name: str | None = first.name
        while name is not None:
            trip = case.trips[row_of[name]]
            rows.append(row_of[name])
            name = trip.next
            if name is None or trip.destination in depots:
                legs.append(Leg(tuple(rows), tuple(turned)))
                rows, turned = [], [False]
            else:
                turned.append(turned[-1] != trip.turns)
        yield legs


def trip_costs(case: Case, compositions: Compositions) -> Vector:
    """Trips by compositions; infinite where the composition is too long or has a barred type."""
    settings, kinds, counts = case.settings, case.unit_types, compositions.counts

    def column(values: list[float]) -> Vector:
        return np.array(values, dtype=float)[:, None]

    km = column([trip.km for trip in case.trips])
    second = column([trip.demand for trip in case.trips]) - counts @ [kind.seats for kind in kinds]
    first = column([trip.demand_first for trip in case.trips]) - counts @ [kind.seats_first for kind in kinds]
    costs = (second.clip(0) + first.clip(0)) * (settings.cost_seat + settings.cost_seat_km * km)
    costs += km * (counts @ [settings.cost_km if kind.cost_km is None else kind.cost_km for kind in kinds])
    longest = column([np.inf if trip.max_length_m is None else trip.max_length_m for trip in case.trips])
    costs[counts @ [kind.length_m for kind in kinds] > longest + TOLERANCE] = np.inf
    for row, trip in enumerate(case.trips):
        if trip.types:
            costs[row, counts @ [kind.name not in trip.types for kind in kinds] > 0] = np.inf
    costs[:, 0] = [settings.cost_cancel if trip.cost_cancel is None else trip.cost_cancel for trip in case.trips]
    return costs
