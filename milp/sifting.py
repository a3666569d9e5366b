"""A model's relaxation of which the engine holds only some columns, and the rows that they could break."""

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
        self.entries = model.entries()
        self._column_place = np.full(model.column_count, -1)
        self._dropped = np.zeros(model.column_count, dtype=bool)
        self._row_place = np.full(model.row_count, -1)
        self.hold(held)

    @property
    def held(self) -> Vector:
        """A mask of the model's columns."""
        return np.asarray((self._column_place >= 0) & ~self._dropped)

    def has_rows(self, rows: Vector) -> Vector:
        """Whether the engine holds each of these."""
        return np.asarray(self._row_place[rows] >= 0)

    def hold(self, wanted: Vector) -> None:
        """Gives the engine the columns of this mask."""
        back = np.flatnonzero(wanted & self._dropped)
        self.program.set_costs(self.place(back), np.array(self.model.cost)[back])
        self.program.set_bounds(self.place(back), 0, np.array(self.model.upper)[back])
        self._dropped[back] = False
        new = wanted & ~self.held
        rows, columns, values = (part[new[self.entries[1]]] for part in self.entries)
        self._hold_rows(rows, values)
        first, count, seen = self.program.column_count, int(new.sum()), self.has_rows(rows)
        self._column_place[new] = np.arange(first, first + count)
        matrix = Matrix.of(self.place(columns[seen]) - first, self._row_place[rows[seen]], values[seen], count)
        cost, lower, upper = (np.array(part)[new] for part in (self.model.cost, self.model.lower, self.model.upper))
        self.program.add_columns(cost, matrix, lower, upper)

    def drop(self, unwanted: Vector) -> None:
        """Holds the columns of this mask at 0, until they are wanted again."""
        gone = np.flatnonzero(unwanted & self.held)
        self.program.set_bounds(self.place(gone), 0, 0)
        self._dropped[gone] = True

    def _hold_rows(self, rows: Vector, values: Vector) -> None:
        """Those that these entries could break."""
        lower, upper = np.array(self.model.row_lower), np.array(self.model.row_upper)
        fresh = np.zeros(len(lower), dtype=bool)
        fresh[rows[(values > 0) | np.isfinite(lower[rows]) | (upper[rows] < 0)]] = True
        fresh &= self._row_place < 0
        own = np.flatnonzero(fresh[self.entries[0]])
        rows, columns, values = (part[own[self.place(self.entries[1][own]) >= 0]] for part in self.entries)
        matrix = Matrix.of((np.cumsum(fresh) - 1)[rows], self.place(columns), values, int(fresh.sum()))
        self._row_place[fresh] = self.program.add_matrix_rows(matrix, lower[fresh], upper[fresh])

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Adds them to the model too."""
        self.model.add_rows(rows)
        self.entries = self.model.entries()
        places = [self._column_place[np.asarray(row.columns, dtype=int)] for row in rows]
        seen = [Row(at[at >= 0], np.asarray(row.values)[at >= 0], *row[2:]) for row, at in zip(rows, places)]
        self._row_place = np.r_[self._row_place, self.program.add_rows(seen)].astype(int)

    def set_costs(self, costs: Vector) -> None:
        """For all of the model's columns."""
        changed = np.flatnonzero((costs != np.array(self.model.cost)) & self.held)
        self.program.set_costs(self.place(changed), costs[changed])
        np.frombuffer(self.model.cost)[:] = costs

    def place(self, columns: Vector) -> Vector:
        """The engine's numbers for these held columns."""
        return self._column_place[columns]

    @property
    def values(self) -> Vector:
        return np.r_[self.program.values, 0.0][self._column_place]

    @property
    def duals(self) -> Vector:
        return np.r_[self.program.duals, 0.0][self._row_place]
