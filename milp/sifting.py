"""A model's relaxation of which the engine holds only some columns, and the rows that they touch."""

from collections.abc import Sequence

import numpy as np

from milp.linear import LinearProgram
from milp.model import Matrix, Model, Row, Vector


class SiftedProgram:
    """Columns that are not held are 0, so a row that no held column touches must allow 0."""

    def __init__(self, model: Model, held: Vector, presolve: bool) -> None:
        self.model = model
        empty = Model()
        empty.offset = model.offset
        self.program = LinearProgram(empty, presolve=presolve)
        self.program.choose_method()
        self._entries = model.entries()
        self._column_place = np.full(model.column_count, -1)
        self._row_place = np.full(model.row_count, -1)
        self.hold(held)

    @property
    def held(self) -> Vector:
        return self._column_place >= 0

    def hold(self, wanted: Vector) -> None:
        """Gives the engine the columns of this mask."""
        new = wanted & ~self.held
        rows, columns, values = (part[new[self._entries[1]]] for part in self._entries)
        fresh = np.flatnonzero(np.bincount(rows[self._row_place[rows] < 0]))
        lower, upper = (np.array(side)[fresh] for side in (self.model.row_lower, self.model.row_upper))
        self._row_place[fresh] = self.program.add_empty_rows(lower, upper)
        first, count = self.program.column_count, int(new.sum())
        self._column_place[new] = np.arange(first, first + count)
        matrix = Matrix.of(self._column_place[columns] - first, self._row_place[rows], values, count)
        cost, lower, upper = (np.array(part)[new] for part in (self.model.cost, self.model.lower, self.model.upper))
        self.program.add_columns(cost, matrix, lower, upper)

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Adds them to the model too."""
        self.model.add_rows(rows)
        self._entries = self.model.entries()
        places = [self._column_place[np.asarray(row.columns, dtype=int)] for row in rows]
        seen = [Row(at[at >= 0], np.asarray(row.values)[at >= 0], *row[2:]) for row, at in zip(rows, places)]
        self._row_place = np.r_[self._row_place, self.program.add_rows(seen)].astype(int)

    def place(self, columns: Vector) -> Vector:
        """The engine's numbers for these held columns."""
        return self._column_place[columns]

    @property
    def values(self) -> Vector:
        return np.r_[self.program.values, 0.0][self._column_place]

    def lagrangian(self, first_row: int) -> tuple[Vector, float]:
        """Prices the rows from `first_row` on at their duals: every column's cost then, and the constant term."""
        duals = np.r_[self.program.duals, 0.0][self._row_place]
        duals[:first_row] = 0
        side = np.where(duals > 0, self.model.row_lower, self.model.row_upper)
        # Within the engine's tolerance a dual may point to a side that the row does not have.
        duals[np.isinf(side)] = 0
        rows, columns, values = self._entries
        prices = np.array(self.model.cost) - np.bincount(columns, duals[rows] * values, self.model.column_count)
        return prices, self.model.offset + float(duals[duals != 0] @ side[duals != 0])
