"""The trains that a fleet can form, and the blocks of units that move in and out of depots."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import groupby, islice, product

import numpy as np

from cases import Case
from cases.model.case import TOLERANCE
from rsp.network.own_types import spent_types

Composition = tuple[int, ...]
"""Unit types, front first. The empty one cancels a trip."""


class Orders(Enum):
    """Which orders of types in a train a model tells apart. Ten cars of two types have 2,046."""

    EVERY = "every order"
    IGNORED = "units counted by type"
    """A relaxation: its bound holds for the case, but its solutions are no plans."""
    TWO_BLOCKS = "at most two blocks of one type each"
    """A restriction, like the next: its plans hold for the case, but its bound does not."""
    ONE_TYPE = "trains of one type"


class Compositions:
    """Every train and every block, numbered, with the empty one as 0."""

    def __init__(self, case: Case, orders: Orders = Orders.EVERY) -> None:
        self.orders = orders
        trains = {self.canonical(train) for train in list_trains(case, orders)}
        blocks = {block for train in trains for block, _ in self.cuts(train)}
        singles = {(kind,) for kind in range(len(case.unit_types))}
        every = {(), *trains, *blocks, *singles}
        every |= {self.canonical(units[::-1]) for units in every}
        self.all = sorted(every, key=lambda units: (len(units), units))
        self.number = {units: n for n, units in enumerate(self.all)}
        self.is_train = np.array([units in trains for units in self.all])
        self.reversed = np.array([self.number[self.canonical(units[::-1])] for units in self.all], dtype=np.int32)
        kinds = range(len(case.unit_types))
        self.counts = np.array([[units.count(kind) for kind in kinds] for units in self.all], dtype=np.int64)
        self.sizes = self.counts.sum(axis=1)
        self.lengths = self.counts @ np.array([kind.length_m for kind in case.unit_types], dtype=float)

    def __len__(self) -> int:
        return len(self.all)

    def canonical(self, units: Composition) -> Composition:
        """The composition that stands for these units."""
        return tuple(sorted(units)) if self.orders is Orders.IGNORED else units

    def cuts(self, train: Composition) -> Iterator[tuple[Composition, Composition]]:
        """Each way to part a train into a front and a rear."""
        if self.orders is not Orders.IGNORED:
            yield from ((train[:cut], train[cut:]) for cut in range(1, len(train)))
            return
        owned = Counter(train)
        for numbers in product(*(range(count + 1) for count in owned.values())):
            front = Counter(dict(zip(owned, numbers)))
            if 0 < front.total() < len(train):
                yield tuple(sorted(front.elements())), tuple(sorted((owned - front).elements()))


def list_trains(case: Case, orders: Orders) -> Iterator[Composition]:
    """The trains that may run. They come one by one, so that a caller can stop when they are too many."""
    number = {kind.name: n for n, kind in enumerate(case.unit_types)}
    spent = spent_types(case)
    fleet = Counter(number[unit.type] for unit in case.units if unit.type not in spent)
    begun = ([case.units[row].type for row in rows] for rows in under_way(case).values())
    yield from _both_ways(tuple(map(number.__getitem__, train)) for train in begun if spent.intersection(train))
    if case.formations:
        listed = [tuple(number[name] for name in formation.types) for formation in case.formations]
        yield from _both_ways(train for train in listed if Counter(train) <= fleet)
        return
    yield from _free_trains(case, fleet, orders)
    if orders in (Orders.TWO_BLOCKS, Orders.ONE_TYPE):
        named = (tuple(number[name] for name in names) for names in _named_trains(case))
        yield from _both_ways(train for train in named if _may_couple(case, train))


def count_trains(case: Case, orders: Orders, most: int) -> int:
    """How many trains there are, or `most` if there are more."""
    return sum(1 for _ in islice(list_trains(case, orders), most))


def under_way(case: Case) -> dict[str, list[int]]:
    """For each trip that has left with its train, the rows of its units in `case.units`, front first."""
    trains = defaultdict(list)
    for row, unit in sorted(enumerate(case.units), key=lambda pair: pair[1].position or 0):
        if unit.trip:
            trains[unit.trip].append(row)
    return dict(trains)


def _free_trains(case: Case, fleet: Counter[int], orders: Orders) -> Iterator[Composition]:
    kinds = case.unit_types
    longest = max((np.inf if trip.max_length_m is None else trip.max_length_m for trip in case.trips), default=0)
    most_blocks = {Orders.TWO_BLOCKS: 2, Orders.ONE_TYPE: 1}.get(orders, np.inf)
    growing: list[tuple[Composition, float]] = [((), 0.0)]
    for units, length in growing:
        for kind in sorted(fleet) if len(units) < case.settings.max_units else ():
            train, longer = (*units, kind), length + kinds[kind].length_m
            possible = units.count(kind) < fleet[kind] and longer <= longest + TOLERANCE
            couples = kinds[kind].family == kinds[train[0]].family
            listed = kind >= max(train) if orders is Orders.IGNORED else len(list(groupby(train))) <= most_blocks
            if possible and couples and listed:
                growing.append((train, longer))
                yield train


def _named_trains(case: Case) -> set[tuple[str, ...]]:
    """Those that the case pins or plans. A restriction without them could have no plan at all."""
    type_of = {unit.name: unit.type for unit in case.units}
    named = {tuple(case.units[row].type for row in rows) for rows in under_way(case).values()}
    for trip in case.trips:
        named |= {trip.fixed_types, trip.planned, tuple(type_of[unit] for unit in trip.fixed_units)}
    return named - {()}


def _may_couple(case: Case, train: Composition) -> bool:
    return len(train) <= case.settings.max_units and len({case.unit_types[kind].family for kind in train}) == 1


def _both_ways(trains: Iterable[Composition]) -> list[Composition]:
    return sorted({way for train in trains for way in (train, train[::-1])})
