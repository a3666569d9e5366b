"""What one track can hold, and where each move takes it.

A free start is decided lazily. A GAP in a track's units marks where loose units may yet turn out to have stood since
the start, and `spare` is the room that has stayed unused all that time. A departure that meets the gap either draws a
loose unit from it, or closes it and takes the unit behind.
"""

from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from tusp.depot import End, Shunt
from tusp.search.bounds import Bounds, Pair, Vector

GAP = -1
MOST_BYTES = 100_000_000
DEEPEST_BOUND = 12

Units = tuple[int, ...]

# Clutter, in the same points as a tight bound. Room is measured in shortest units.
MIXING = 2.0  # for neighbours of different types, unless whole trains leave like that
WASTE = 2.0  # for room that no unit can fill
SPREAD = 1.0  # for room that is scattered over many tracks
SPARE = 1.0  # for room that is lost to loose units
DRAW = 2.0  # off for each loose unit placed


class Access(IntEnum):
    DEAD_END = 0
    TWO_ENDED = 1
    ANYWHERE = 2
    """A relaxation in which no unit blocks another."""


class Stack:
    """A track's units from end B. `value` is its side of the bounds, and `clutter` ranks it for the search."""

    __slots__ = ("access", "clutter", "room", "spare", "steps", "units", "value")

    def __init__(self, access: Access, room: int, units: Units, spare: int, value: Vector, clutter: float) -> None:
        self.access, self.room, self.units, self.spare = access, room, units, spare
        self.value, self.clutter = value, clutter
        self.steps: dict[Shunt, tuple[Step, ...]] = {}

    @property
    def is_symmetric(self) -> bool:
        """Whether the two ends are alike, in which case only the steps at end A are listed."""
        return self.access is Access.TWO_ENDED and self.units == self.units[::-1]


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
        self._stacks: dict[tuple[Access, int, Units, int], Stack] = {}
        self._values: dict[tuple[Access, int, Units], Vector] = {}

    def get(self, access: Access, room: int, units: Units, spare: int = 0) -> Stack:
        spare = self.bounds.usable(spare) if spare else 0
        if not spare and GAP in units:
            units = _seen(units)
        if access is Access.ANYWHERE:
            units = tuple(sorted(units))
        stack = self._stacks.get((access, room, units, spare))
        if stack is None:
            if len(self._stacks) + len(self._values) > self._most_kept:
                self._forget()
            seen = _seen(units) if spare else units
            value = self._value(access, room, seen) + self._pairs(access, seen, spare)
            stack = Stack(access, room, units, spare, value, self._clutter(room, seen, spare))
            self._stacks[access, room, units, spare] = stack
        return stack

    def closed(self, stack: Stack) -> Stack:
        return self.get(stack.access, stack.room, stack.units) if stack.spare else stack

    def steps(self, stack: Stack, move: Shunt) -> tuple[Step, ...]:
        if move in stack.steps:
            return stack.steps[move]
        both_ends = stack.access is Access.TWO_ENDED and not stack.is_symmetric
        ends: tuple[End, ...] = ("A", "B") if both_ends else ("A",)
        steps = []
        for end in ends:
            facing = stack.units if end == "A" else stack.units[::-1]
            for room, units, spare, drawn in (self._leave if move.out else self._enter)(stack, facing, move.types):
                after = self.get(stack.access, room, units if end == "A" else units[::-1], spare)
                credit = sum(DRAW + SPARE * self.sizes[kind] / self._shortest for kind in drawn)
                clutter = after.clutter - stack.clutter - credit
                steps.append(Step(after, after.value - stack.value, clutter, end, drawn))
        stack.steps[move] = found = tuple(steps)
        return found

    def mirrored(self, step: Step) -> Step:
        """A symmetric stack's step, made at end B."""
        after = step.stack
        return step._replace(stack=self.get(after.access, after.room, after.units[::-1], after.spare), end="B")

    def _enter(self, stack: Stack, units: Units, kinds: Units) -> list[tuple[int, Units, int, Units]]:
        room = stack.room - sum(self.sizes[kind] for kind in kinds)
        return [(room, units + kinds, min(stack.spare, room), ())] if room >= 0 else []

    def _leave(self, stack: Stack, units: Units, kinds: Units) -> list[tuple[int, Units, int, Units]]:
        ways: list[tuple[int, Units, int, Units]] = [(stack.room, units, stack.spare, ())]
        for kind in kinds:
            ways = [after for way in ways for after in self._take(stack.access, kind, *way)]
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

    def _value(self, access: Access, room: int, units: Units) -> Vector:
        value = self._values.get((access, room, units))
        if value is not None:
            return value
        bounds = self.bounds
        if len(units) > DEEPEST_BOUND:
            return bounds.heaviest(room + sum(self.sizes[kind] for kind in units))
        value = bounds.heaviest(room) + sum(bounds.weights[kind] for kind in units)
        for index in _free_to_leave(access, units):
            kind = units[index]
            rest = self._value(access, room + self.sizes[kind], _without(units, index))
            value = bounds.maximum(value, rest - bounds.tolls[kind])
        self._values[access, room, units] = value
        return value

    def _pairs(self, access: Access, units: Units, spare: int) -> Vector:
        bounds = self.bounds
        if not bounds.pairs:
            return 0
        hidden = (spare // self._shortest + 1) * sum(bounds.pairs.values()) if spare else 0
        return hidden + bounds.neighbours(units[::-1]) + (access is Access.TWO_ENDED) * bounds.neighbours(units)

    def _clutter(self, room: int, units: Units, spare: int) -> float:
        changes = sum(lower != upper and (upper, lower) not in self.bounds.pairs for lower, upper in pairwise(units))
        usable = self.bounds.usable(room)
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
def stacks_for(sizes: tuple[int, ...], longest: int, width: int, pairs: tuple[Pair, ...]) -> Stacks:
    return Stacks(Bounds(sizes, longest, width, pairs))


def _seen(units: Units) -> Units:
    return _without(units, units.index(GAP)) if GAP in units else units


def _without(units: Units, index: int) -> Units:
    return units[:index] + units[index + 1 :]


def _free_to_leave(access: Access, units: Units) -> list[int]:
    if access is Access.ANYWHERE:
        return [units.index(kind) for kind in set(units)]
    if not units:
        return []
    return [len(units) - 1] if access is Access.DEAD_END else [0, len(units) - 1]
