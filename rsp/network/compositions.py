"""The trains that a fleet can form, and the ways in which one turns into another at a stop."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cases import Case
from milp import Vector

Composition = tuple[int, ...]
"""Unit types, front first. The empty one cancels a trip."""

FRONT, REAR = 0, 1
SIDES = {"both": (FRONT, REAR), "front": (FRONT,), "rear": (REAR,), "none": ()}


class Stop(NamedTuple):
    """All that decides which changes a connection allows."""

    arrives: bool
    leaves: bool
    depot: bool
    couple: tuple[int, ...] = ()
    uncouple: tuple[int, ...] = ()
    turns: bool = False


class Change(NamedTuple):
    """Four compositions, by number, and the side of the arriving train at which a block comes off or on."""

    arriving: int
    leaving: int
    going_in: int
    coming_out: int
    side: int


class Compositions:
    """Every composition, numbered, with the empty one as 0."""

    def __init__(self, case: Case) -> None:
        self.all = list(_compositions(case))
        self.number = {composition: n for n, composition in enumerate(self.all)}
        types = range(len(case.unit_types))
        self.counts = np.array([[units.count(kind) for kind in types] for units in self.all], dtype=np.int64)
        self.sizes = self.counts.sum(axis=1)
        self.reversed = np.array([self.number[units[::-1]] for units in self.all])

    def __len__(self) -> int:
        return len(self.all)

    def changes(self, stop: Stop, keep_sides: bool) -> Vector:
        """One `Change` a row. Those that differ only in their side are one, unless units must be told apart."""
        distinct: dict[tuple[int, ...], Change] = {}
        for change in self._changes(stop):
            distinct.setdefault(change if keep_sides else change[:4], change)
        return np.array(list(distinct.values()), dtype=np.int32)

    def _changes(self, stop: Stop) -> Iterator[Change]:
        def leaving(units: Composition) -> int:
            return self.number[units[::-1] if stop.turns else units]

        yield Change(0, 0, 0, 0, REAR)
        for n, units in enumerate(self.all[1:], 1):
            if stop.arrives and stop.leaves:
                yield Change(n, leaving(units), 0, 0, REAR)
            if not stop.depot:
                continue
            if stop.arrives:
                yield Change(n, 0, n, 0, REAR)
            if stop.leaves:
                yield Change(0, n, 0, n, REAR)
            for cut in range(1, len(units)):
                for side, block, rest in (FRONT, units[:cut], units[cut:]), (REAR, units[cut:], units[:cut]):
                    if side in stop.uncouple:
                        yield Change(n, leaving(rest), self.number[block], 0, side)
                    if side in stop.couple:
                        yield Change(self.number[rest], leaving(units), 0, leaving(block), side)


def _compositions(case: Case) -> Iterator[Composition]:
    owned = Counter(unit.type for unit in case.units)
    fleet = [owned[kind.name] for kind in case.unit_types]
    family = [kind.family for kind in case.unit_types]
    trains: list[Composition] = [()]
    while trains:
        yield from trains
        trains = [
            (*units, kind)
            for units in trains
            if len(units) < case.settings.max_units
            for kind in range(len(fleet))
            if units.count(kind) < fleet[kind] and (not units or family[units[0]] == family[kind])
        ]
