"""The limits of one run, and the best schedule that it has seen."""

import math
from collections.abc import Callable
from random import Random

from milp.budget import Budget
from rsum.schedule.model.board import Board
from rsum.schedule.model.duty import Duty

Progress = Callable[[float, int], None]
"""Hears the cost of each better schedule, and how many departures it covers."""


class Run:
    """A `repeatable` run steers by its steps alone, and looks at the clock only to stop."""

    def __init__(
        self,
        budget: Budget,
        steps: int,
        seed: int = 0,
        workers: int = 1,
        repeatable: bool = False,
        progress: Progress | None = None,
    ) -> None:
        self.budget, self.steps, self.seed, self.workers, self.repeatable = budget, steps, seed, workers, repeatable
        self.done, self.cost, self.best = 0, math.inf, list[Duty]()
        self._progress, self._seconds = progress, budget.left

    @property
    def over(self) -> bool:
        return self.done >= self.steps or self.budget.spent

    @property
    def share(self) -> float:
        """How much of the run has gone, from 0 to 1."""
        timed = not self.repeatable and 0 < self._seconds < math.inf
        return min(1.0, max(self.done / max(1, self.steps), 1 - self.budget.left / self._seconds if timed else 0))

    def part(self, share: float) -> Budget:
        """A share of the time that is left."""
        return self.budget if self.repeatable else self.budget.within(self.budget.left * share)

    def keep(self, board: Board) -> None:
        if board.cost < self.cost - 1e-6:
            self.cost, self.best = board.cost, list(board.duties)
            if self._progress:
                self._progress(board.cost, board.covered)


def accepts(rise: float, temperature: float, random: Random) -> bool:
    """Metropolis's rule: a rise in cost is accepted with probability exp(-rise / temperature)."""
    return rise <= -temperature * math.log(1 - random.random())
