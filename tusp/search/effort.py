"""Work counted in steps, so that a run can be repeated exactly."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from milp.budget import Budget

POLL_STEPS = 64


class Exhausted(Exception):
    """The budget or the allowance of steps ran out."""


class Effort:
    def __init__(self, budget: "Budget") -> None:
        self.steps = 0
        self._budget = budget
        self.allow(math.inf)

    def allow(self, steps: float) -> None:
        """Stop after about this many more steps."""
        self._limit = self.steps + steps
        self._next_poll = 0

    def step(self, steps: int = 1) -> None:
        self.steps += steps
        if self.steps >= self._next_poll:
            if self.steps > self._limit or self._budget.spent:
                raise Exhausted
            self._next_poll = self.steps + POLL_STEPS
