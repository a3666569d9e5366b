"""What every method shares: the best matching and the best bound so far, and when to stop."""

from collections.abc import Callable
from dataclasses import dataclass, field

from milp.budget import Budget
from rsum.matching.model.problem import Pair, Problem

TOLERANCE = 0.01


@dataclass
class Search:
    """`progress` hears the cost and the bound whenever one improves."""

    problem: Problem
    budget: Budget = field(default_factory=Budget)
    gap: float = 0.0
    solver: str = "highs"
    seed: int = 0
    progress: Callable[[float, float], None] | None = None

    def __post_init__(self) -> None:
        self.pairs: list[Pair] = []
        self.cost = self.problem.idle_cost
        self.bound = 0.0

    def offer(self, pairs: list[Pair]) -> None:
        if (cost := self.problem.cost(pairs)) < self.cost:
            self.pairs, self.cost = pairs, cost
            self._tell()

    def prove(self, bound: float) -> None:
        """Takes a lower bound on every matching of the whole problem."""
        if bound > self.bound and (bound := min(self.problem.round_up(bound), self.cost)) > self.bound:
            self.bound = bound
            self._tell()

    def _tell(self) -> None:
        if self.progress:
            self.progress(self.cost, self.bound)

    def is_enough(self, bound: float) -> bool:
        """Whether matchings that cost at least `bound` can be left unexplored."""
        return self.cost - self.problem.round_up(bound) <= max(TOLERANCE, self.gap * self.cost)

    @property
    def over(self) -> bool:
        return self.budget.spent or self.is_enough(self.bound)
