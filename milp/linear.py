"""A linear programme that is changed and re-solved from its last basis."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from milp.budget import Budget
from milp.failure import note_failure
from milp.model import Matrix, Model, Row, Vector

# Below this many entries a solve ends within a second or so.
BRIEF_ENTRIES = 150_000
# What each attempt at a solve changes, after the one before it ended in numerical trouble.
FALLBACKS: tuple[dict[str, object], ...] = ({}, {"simplex_strategy": 1}, {"presolve": "on"})


class LinearProgram:
    """The model's relaxation on HiGHS. Results hold after an `optimal` solve, until the next change."""

    def __init__(self, model: Model, *, primal: bool = False, presolve: bool = True) -> None:
        """`primal` chooses the primal simplex method, which suits a programme that grows by columns."""
        from milp import highs

        self._highs = highs.load(model, integer=False)
        self._highs.setOptionValue("simplex_strategy", 4 if primal else 1)
        self._highs.setOptionValue("presolve", "on" if presolve else "off")

    def choose_method(self) -> None:
        """Lets each solve take the primal method after new columns and the dual one after new rows."""
        self._highs.setOptionValue("simplex_strategy", 0)

    @property
    def column_count(self) -> int:
        return int(self._highs.getNumCol())

    @property
    def row_count(self) -> int:
        return int(self._highs.getNumRow())

    def add_columns(
        self,
        cost: ArrayLike,
        entries: Sequence[tuple[ArrayLike, ArrayLike]] | Matrix,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
    ) -> range:
        """`entries` has each new column's (rows, values)."""
        first = self.column_count
        count = len(entries.start) - 1 if isinstance(entries, Matrix) else len(entries)
        if count:
            start, index, value = entries if isinstance(entries, Matrix) else Matrix.of_lines(entries)
            bounds = (_spread(part, count) for part in (cost, lower, upper))
            self._highs.addCols(count, *bounds, len(value), start[:-1], index, value)
        return range(first, first + count)

    def add_rows(self, rows: Sequence[Row]) -> range:
        if not rows:
            return range(0)
        lower, upper = np.array([row[2:] for row in rows], dtype=float).T.copy()
        return self.add_matrix_rows(Matrix.of_lines([row[:2] for row in rows]), lower, upper)

    def add_matrix_rows(self, matrix: Matrix, lower: Vector, upper: Vector) -> range:
        first = self.row_count
        if len(lower):
            self._highs.addRows(len(lower), lower, upper, len(matrix.value), matrix.start[:-1], *matrix[1:])
        return range(first, first + len(lower))

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index = np.asarray(columns, dtype=np.int32).ravel()
        self._highs.changeColsBounds(len(index), index, _spread(lower, len(index)), _spread(upper, len(index)))

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index = np.asarray(rows, dtype=np.int32).ravel()
        self._highs.changeRowsBounds(len(index), index, _spread(lower, len(index)), _spread(upper, len(index)))

    def set_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        index = np.asarray(columns, dtype=np.int32).ravel()
        self._highs.changeColsCost(len(index), index, _spread(cost, len(index)))

    def solve(self, budget: Budget | None = None) -> Literal["optimal", "infeasible", "stopped"]:
        """If HiGHS fails at every attempt, the answer is "stopped", which proves nothing."""
        from milp import highs

        budget = budget or Budget()
        for settings in FALLBACKS:
            for name, value in settings.items():
                self._highs.setOptionValue(name, value)
            status = highs.run(self._highs, budget, brief=self._highs.getNumNz() < BRIEF_ENTRIES)
            if status in (highs.Status.kOptimal, highs.Status.kModelEmpty):
                return "optimal"
            if status in highs.INFEASIBLE:
                return "infeasible"
            if status in highs.STOPPED:
                return "stopped"
            # Numerical trouble belongs to a basis, and usually goes with it.
            self._highs.clearSolver()
        note_failure("highs", self._highs.modelStatusToString(status))
        return "stopped"

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    @property
    def values(self) -> Vector:
        return np.array(self._highs.getSolution().col_value)

    @property
    def duals(self) -> Vector:
        """One for each row; a column's reduced cost is its cost less Σ dual × entry."""
        return np.array(self._highs.getSolution().row_dual)


def _spread(values: ArrayLike, count: int) -> Vector:
    return np.array(np.broadcast_to(np.asarray(values, dtype=float), count))
