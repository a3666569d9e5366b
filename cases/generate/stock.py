"""How many trains each depot needs if every train is one unit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from cases.model.case import Trip


class Stock(NamedTuple):
    """The trains of one depot."""

    start: int
    """The fewest trains that must start in the depot."""
    peak: int
    """The most that then stand in it at once."""


def depot_stock(trips: Sequence[Trip], shunt_s: int, yards: Mapping[str, tuple[str, int]] = {}) -> dict[str, Stock]:
    """The stock of each station where a train starts or ends: the deficit function's highest value and its range.

    A terminus in `yards` keeps its trains at another station, which is so many seconds away.
    """
    followers = {trip.next for trip in trips}
    moves = defaultdict(list)
    for trip in trips:
        if trip.name not in followers:
            depot, away = yards.get(trip.origin, (trip.origin, 0))
            moves[depot].append((trip.departure - away - shunt_s, 1))
        if trip.next is None:
            depot, away = yards.get(trip.destination, (trip.destination, 0))
            moves[depot].append((trip.arrival + away + shunt_s, -1))
    stock = {}
    for station in sorted(moves):
        deficit = list(accumulate((out for _, out in sorted(moves[station])), initial=0))
        stock[station] = Stock(max(deficit), max(deficit) - min(deficit))
    return stock
