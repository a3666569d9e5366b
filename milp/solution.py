"""What an engine is asked, and what it answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from milp.budget import Budget
from milp.model import Row, Vector

ABSOLUTE_GAP = 1e-4


@dataclass(frozen=True)
class Solution:
    """`optimal` means within the gap asked for; `infeasible`, that nothing is below the cutoff; `stopped`, neither.

    `values` is None where no solution was found. `bound` holds in every case.
    """

    status: Literal["optimal", "infeasible", "stopped"]
    values: Vector | None = None
    objective: float = math.inf
    bound: float = -math.inf
    nodes: int = 0


class Undecided(Exception):
    """A separator could not tell whether a point is feasible. The solve stops, and its bound stays true."""


class Separator:
    """Rows that belong to a model but are too many to write down. Every one must hold for the whole model."""

    @property
    def cuts_fractional(self) -> bool:
        """Whether `at_fractional` is worth calling."""
        return type(self).at_fractional is not Separator.at_fractional

    def at_integer(self, point: Vector) -> Sequence[Row]:
        """Rows that this integer point breaks. None means that it is feasible."""
        raise NotImplementedError

    def at_fractional(self, point: Vector) -> Sequence[Row]:
        return ()

    def accepts(self, point: Vector) -> bool:
        """For a heuristic's point. No proof rests on a refusal, so this may give up early."""
        return not self.at_integer(point)

    def on_bound(self, bound: float) -> None:
        """Hears of the engine's bound from time to time."""


@dataclass(frozen=True)
class Request:
    budget: Budget
    gap: float
    absolute_gap: float
    cutoff: float
    start: Vector | None
    light: bool

    def is_met(self, objective: float, bound: float) -> bool:
        return objective < math.inf and objective - bound <= max(self.absolute_gap, self.gap * abs(objective)) + 1e-9
