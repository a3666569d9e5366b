"""Which states have the same future.

Tracks that hold the same are interchangeable, a two-ended track is its own mirror image, and units that the remaining
departures can never reach count only by their length.
"""

from collections.abc import Hashable
from functools import cached_property

from tusp.depot import Shunt
from tusp.measure import Counts
from tusp.search.bounds import Bounds
from tusp.search.goals import Apart
from tusp.search.stacks import GAP, Access, Stack, Units


class Likeness:
    """Gives states keys, by numbering what matters of each stack."""

    def __init__(self, moves: tuple[Shunt, ...], bounds: Bounds) -> None:
        self._moves, self._bounds = moves, bounds
        self.forget()

    def forget(self) -> None:
        """Free the memory. Keys from before no longer compare with new ones."""
        self.size = 0
        self._numbers: dict[Hashable, int] = {}
        self._known: dict[int, dict[Stack, int]] = {}

    def key(self, stacks: tuple[Stack, ...], pool: Counts, moves: int, apart: Apart) -> Hashable:
        """Equal for two states after this many moves only if both or neither can be completed.

        The tracks that stand `apart` have a rule ahead of them, so they are only like those with the same rules.
        """
        gone = self._gone[moves]
        known = self._known.setdefault(gone, {})
        numbers = [known.get(stack) or self._number(stack, gone) for stack in stacks]
        numbers.sort()
        if apart:
            return (*numbers, *pool, *sorted([(rules, id(stacks[track]), stacks[track]) for track, rules in apart]))
        return (*numbers, *pool)

    @cached_property
    def _gone(self) -> list[int]:
        """How many units have departed after each number of moves."""
        gone = [0]
        for move in self._moves:
            gone.append(gone[-1] + move.out * len(move.types))
        return gone

    @cached_property
    def _after_next(self) -> list[dict[int, int]]:
        """For each number of departed units, that number once the next unit of each type has departed."""
        departures = [kind for move in self._moves if move.out for kind in move.types]
        table: list[dict[int, int]] = [{}]
        for index in reversed(range(len(departures))):
            table.append({**table[-1], departures[index]: index + 1})
        return table[::-1]

    def _number(self, stack: Stack, gone: int) -> int:
        number = self._numbers.setdefault(self._essence(stack, gone), len(self._numbers) + 1)
        self._known[gone][stack] = number
        self.size += 1
        return number

    def _essence(self, stack: Stack, gone: int) -> Hashable:
        units = stack.units
        if stack.shape.access is Access.ANYWHERE:
            return stack.shape, stack.room, stack.spare, units
        at_a = self._reachable(units[::-1], gone)
        if stack.shape.access is Access.DEAD_END:
            freed = sum(self._bounds.sizes[kind] for kind in at_a if kind != GAP)
            # A gap takes room from the units above it, whose room must then be known exactly.
            room = stack.room + freed if stack.spare else stack.shape.knapsack.usable(stack.room + freed)
            return stack.shape, room, stack.spare, at_a
        at_b = self._reachable(units, gone)
        if len(at_a) + len(at_b) >= len(units):
            return stack.shape, stack.room, stack.spare, min(units, units[::-1])
        return stack.shape, stack.room, stack.spare, min(at_a, at_b), max(at_a, at_b)

    def _reachable(self, units: Units, gone: int) -> Units:
        after_next = self._after_next
        for depth, kind in enumerate(units):
            if kind != GAP:
                gone = after_next[gone].get(kind, 0)
                if not gone:
                    return units[:depth]
        return units
