"""What one track can hold, and where each move takes it.

A free start is decided lazily. A GAP in a track's units marks where loose units may yet turn out to have stood since
the start, and `spare` is the room that has stayed unused all that time. A departure that meets the gap either draws a
loose unit from it, or closes it and takes the unit behind.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from tusp.depot import End
from tusp.search.bounds import Bounds, Knapsack, Pair, Types, Vector

GAP = -1
MOST_BYTES = 100_000_000
DEEPEST_BOUND = 12

Units = tuple[int, ...]
Train = tuple[bool, Units]
"""What a move does: whether it goes out, and its types."""

# Clutter, in the same points as a tight bound. Room is measured in shortest units.
MIXING = 2.0  # for neighbours of different types, unless whole trains leave like that
WASTE = 2.0  # for room that no unit can fill
SPREAD = 1.0  # for room that is scattered over many tracks
SPARE = 1.0  # for room that is lost to loose units
DRAW = 2.0  # off for each loose unit placed


class Access(IntEnum):
    """Where units can enter and leave a track."""

    DEAD_END = 0
    TWO_ENDED = 1
    ANYWHERE = 2
    """A relaxation in which no unit blocks another."""


@dataclass(frozen=True, eq=False)
class Shape:
    """All that sets a track apart but its length. There is one object for each shape."""

    access: Access
    types: Types
    knapsack: Knapsack


class Stack:
    """A track's units from end B. `value` is its side of the bounds, and `clutter` ranks it for the search."""

    __slots__ = ("clutter", "room", "shape", "spare", "steps", "units", "value")

    def __init__(self, shape: Shape, room: int, units: Units, spare: int, value: Vector, clutter: float) -> None:
        self.shape, self.room, self.units, self.spare = shape, room, units, spare
        self.value, self.clutter = value, clutter
        self.steps: dict[Train, tuple[Step, ...]] = {}

    @property
    def is_symmetric(self) -> bool:
        """Whether the two ends are alike, in which case only the steps at end A are listed."""
        return self.shape.access is Access.TWO_ENDED and self.units == self.units[::-1]


class Step(NamedTuple):
    """One way for a track to make a move, with the changes in value and clutter and the loose units drawn."""

    stack: Stack
    value: Vector
    clutter: float
    end: End
    drawn: Units


class Stacks:
    """Makes each stack once, and keeps it for later searches of depots with the same types."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.sizes = bounds.sizes
        self._most_kept = MOST_BYTES // (600 + bounds.signs.bit_length() // 4)
        self._shortest = min(bounds.sizes)
        self._shapes: dict[tuple[Access, Types], Shape] = {}
        self._stacks: dict[tuple[Shape, int, Units, int], Stack] = {}
        self._values: dict[tuple[Shape, int, Units], Vector] = {}

    def shape(self, access: Access, types: Types) -> Shape:
        """The shape of tracks with this access that admit these types."""
        return self._shapes.setdefault((access, types), Shape(access, types, self.bounds.knapsack(types)))

    def get(self, shape: Shape, room: int, units: Units, spare: int = 0) -> Stack:
        """The stack with these units. A gap in which no unit fits is dropped."""
        spare = shape.knapsack.usable(spare) if spare else 0
        if not spare and GAP in units:
            units = without_gap(units)
        if shape.access is Access.ANYWHERE:
            units = tuple(sorted(units))
        stack = self._stacks.get((shape, room, units, spare))
        if stack is None:
            if len(self._stacks) + len(self._values) > self._most_kept:
                self._forget()
            seen = without_gap(units) if spare else units
            value = self._value(shape, room, seen) + self._pairs(shape.access, seen, spare)
            stack = Stack(shape, room, units, spare, value, self._clutter(shape, room, seen, spare))
            self._stacks[shape, room, units, spare] = stack
        return stack

    def closed(self, stack: Stack) -> Stack:
        """The stack once it is decided that no more loose units stand in it."""
        return self.get(stack.shape, stack.room, stack.units) if stack.spare else stack

    def steps(self, stack: Stack, train: Train) -> tuple[Step, ...]:
        """The ways in which this track can make a move."""
        if train in stack.steps:
            return stack.steps[train]
        (out, kinds), shape = train, stack.shape
        ends: tuple[End, ...] = ("A", "B") if shape.access is Access.TWO_ENDED and not stack.is_symmetric else ("A",)
        admitted = shape.types is None or shape.types.issuperset(kinds)
        steps = []
        for end in ends if admitted else ():
            facing = stack.units if end == "A" else stack.units[::-1]
            for room, units, spare, drawn in (self._leave if out else self._enter)(stack, facing, kinds):
                after = self.get(shape, room, units if end == "A" else units[::-1], spare)
                credit = sum(DRAW + SPARE * self.sizes[kind] / self._shortest for kind in drawn)
                clutter = after.clutter - stack.clutter - credit
                steps.append(Step(after, after.value - stack.value, clutter, end, drawn))
        stack.steps[train] = found = tuple(steps)
        return found

    def mirrored(self, step: Step) -> Step:
        """A symmetric stack's step, made at end B."""
        after = step.stack
        return step._replace(stack=self.get(after.shape, after.room, after.units[::-1], after.spare), end="B")

    def _enter(self, stack: Stack, units: Units, kinds: Units) -> list[tuple[int, Units, int, Units]]:
        room = stack.room - sum(self.sizes[kind] for kind in kinds)
        return [(room, units + kinds, min(stack.spare, room), ())] if room >= 0 else []

    def _leave(self, stack: Stack, units: Units, kinds: Units) -> list[tuple[int, Units, int, Units]]:
        ways: list[tuple[int, Units, int, Units]] = [(stack.room, units, stack.spare, ())]
        for kind in kinds:
            ways = [after for way in ways for after in self._take(stack.shape.access, kind, *way)]
        return ways

    def _take(
        self, access: Access, kind: int, room: int, units: Units, spare: int, drawn: Units
    ) -> Iterator[tuple[int, Units, int, Units]]:
        size = self.sizes[kind]
        if spare >= size and (access is Access.ANYWHERE or units[-1] == GAP):
            yield room, units, spare - size, (*drawn, kind)
        if access is Access.ANYWHERE:
            if kind in units:
                yield room + size, _without(units, units.index(kind)), spare, drawn
        elif units[-1:] == (kind,):
            yield room + size, units[:-1], spare, drawn
        elif units[-2:] == (kind, GAP):
            yield room + size, units[:-2], 0, drawn

    def _value(self, shape: Shape, room: int, units: Units) -> Vector:
        value = self._values.get((shape, room, units))
        if value is not None:
            return value
        bounds = self.bounds
        if len(units) > DEEPEST_BOUND:
            return shape.knapsack.heaviest(room + sum(self.sizes[kind] for kind in units))
        value = shape.knapsack.heaviest(room) + sum(bounds.weights[kind] for kind in units)
        for index in _free_to_leave(shape.access, units):
            kind = units[index]
            rest = self._value(shape, room + self.sizes[kind], _without(units, index))
            value = bounds.maximum(value, rest - bounds.tolls[kind])
        self._values[shape, room, units] = value
        return value

    def _pairs(self, access: Access, units: Units, spare: int) -> Vector:
        bounds = self.bounds
        if not bounds.pairs:
            return 0
        hidden = (spare // self._shortest + 1) * sum(bounds.pairs.values()) if spare else 0
        return hidden + bounds.neighbours(units[::-1]) + (access is Access.TWO_ENDED) * bounds.neighbours(units)

    def _clutter(self, shape: Shape, room: int, units: Units, spare: int) -> float:
        changes = sum(lower != upper and (upper, lower) not in self.bounds.pairs for lower, upper in pairwise(units))
        usable = shape.knapsack.usable(room)
        return (
            MIXING * changes
            + WASTE * (room - usable) / self._shortest
            + SPREAD * ((usable / self._shortest) ** 0.5 + bool(units) + (spare / self._shortest) ** 0.5)
            - SPARE * spare / self._shortest
        )

    def _forget(self) -> None:
        for stack in list(self._stacks.values()):
            stack.steps.clear()
        self._stacks.clear()
        self._values.clear()


@lru_cache(maxsize=16)
def stacks_for(
    sizes: tuple[int, ...], longest: int, width: int, pairs: tuple[Pair, ...], barred: tuple[frozenset[int], ...]
) -> Stacks:
    """The stacks that all depots with these `Bounds` share."""
    return Stacks(Bounds(sizes, longest, width, pairs, barred))


def without_gap(units: Units) -> Units:
    """The units that are known to stand on a track."""
    return _without(units, units.index(GAP)) if GAP in units else units


def _without(units: Units, index: int) -> Units:
    return units[:index] + units[index + 1 :]


def _free_to_leave(access: Access, units: Units) -> list[int]:
    if access is Access.ANYWHERE:
        return [units.index(kind) for kind in set(units)]
    if not units:
        return []
    return [len(units) - 1] if access is Access.DEAD_END else [0, len(units) - 1]
