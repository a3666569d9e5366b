"""Chooses where branch-and-price splits a node, by trying a few splits on the flow relaxation."""

import math
from typing import NamedTuple

import numpy as np

from integration.search.separation import DepotSeparator
from milp import LinearProgram, Undecided, Vector

CANDIDATES = 3


class Limit(NamedTuple):
    column: int
    lower: float
    upper: float


class Branching:
    """The flow model relaxes the path model, so its values are bounds for the children."""

    def __init__(self, separator: DepotSeparator) -> None:
        self.flow, self._separator = separator.flow, separator
        self.program = LinearProgram(self.flow.model, presolve=False)
        stocks = [inventory.columns for inventory in self.flow.inventories]
        self._starts = np.array([column for stock in stocks for column in stock[0]], dtype=int)
        self._stocks = np.array([column for stock in stocks for column in stock[1:].ravel()], dtype=int)
        self._integers = np.flatnonzero(self.flow.model.integer)
        self._lower, self._upper = np.array(self.flow.model.lower), np.array(self.flow.model.upper)
        self._limited: dict[LinearProgram, list[int]] = {}

    def apply(self, program: LinearProgram, limits: tuple[Limit, ...]) -> None:
        """Puts these limits on the flow model's columns in place of the last ones."""
        lower, upper = self._lower.copy(), self._upper.copy()
        for column, low, high in limits:
            lower[column], upper[column] = max(lower[column], low), min(upper[column], high)
        now = [limit.column for limit in limits]
        changed = sorted({*now, *self._limited.get(program, ())})
        program.set_bounds(changed, lower[changed], upper[changed])
        self._limited[program] = now

    def relaxed(self, limits: tuple[Limit, ...]) -> Vector | None:
        return self.program.values if self._value(limits) < math.inf else None

    def split(self, point: Vector, limits: tuple[Limit, ...]) -> list[tuple[float, Limit]]:
        """Each child's bound and its limit, the more promising first."""
        trials = []
        for column in self._candidates(point):
            down = Limit(column, -math.inf, math.floor(point[column]))
            sides = [Limit(column, down.upper + 1, math.inf), down][:: 1 if point[column] % 1 >= 0.5 else -1]
            trial = [(self._value((*limits, side)), side) for side in sides]
            trials.append(sorted(trial, key=lambda child: round(child[0], 6)))
        least = self._value(limits)
        return max(trials, key=lambda trial: math.prod(min(bound - least, 1e9) + 1e-3 for bound, _ in trial))

    def _candidates(self, point: Vector) -> list[int]:
        fraction = np.abs(point - np.rint(point))

        def most_split(columns: Vector) -> list[int]:
            split = columns[fraction[columns] > 1e-6]
            return list(split[np.argsort(-fraction[split].round(4), kind="stable")[:CANDIDATES]].tolist())

        return most_split(self._starts) or most_split(self._integers) + most_split(self._stocks)

    def _value(self, limits: tuple[Limit, ...]) -> float:
        self.apply(self.program, limits)
        status = self.program.solve(self._separator.budget)
        if status == "stopped":
            raise Undecided
        return self.program.objective if status == "optimal" else math.inf
