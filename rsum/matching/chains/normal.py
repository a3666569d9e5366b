"""The master's matrix, in the form that an interior point method needs."""

import networkx as nx
import numpy as np

from milp.model import Vector
from rsum.matching.chains.master import Chains
from rsum.matching.model.problem import NONE


def families(chains: Chains) -> Vector:
    """A label for each row before the days', such that no chain uses rows with two labels."""
    problem, joined = chains.problem, nx.utils.UnionFind()
    for row, trip in enumerate(problem.departures):
        joined.union(row, *(("category", category) for category in trip.categories))
    for row, train in zip(chains.row_of_train.tolist(), problem.trains):
        joined.union(row, ("category", train.unit.category))
    label: dict[object, int] = {}
    return np.array([label.setdefault(joined[row], len(label)) for row in range(chains.first_span)])


class MasterMatrix:
    """The master's matrix A on the rows that have room, with a slack column for each row first."""

    def __init__(self, chains: Chains, family: Vector, limits: Vector) -> None:
        self._chains, self.rows = chains, np.flatnonzero(limits > 0)
        first, self._windows = chains.first_span, len(chains.within)
        open_rows = self.rows[self.rows < first]
        self._within = chains.within[:, self.rows[len(open_rows) :] - first]
        # Each family has a square of A D Aᵀ, which starts with the windows.
        self._blocks: list[tuple[Vector, int]] = []
        self._place, self._offset, self._width = np.zeros((3, len(limits)), np.int64)
        self._place[first:], self._size = np.arange(self._windows), 0
        for label in np.unique(family[open_rows]):
            members = np.flatnonzero(family[open_rows] == label)
            rows, width = open_rows[members], self._windows + len(members)
            self._place[rows], self._offset[rows], self._width[rows] = (
                np.arange(self._windows, width),
                self._size,
                width,
            )
            self._blocks.append((members, self._size))
            self._size += width**2
        self._open_rows = open_rows
        self.columns, self._owner, self._entry, self._pair_owner, self._pair = np.empty((5, 0), np.int64)

    def extend(self, columns: Vector) -> None:
        entries, first = self._chains.entries[columns], len(self.rows) + len(self.columns)
        owner, place = np.nonzero(entries != NONE)
        later, earlier = np.tril_indices(entries.shape[1], -1)
        pair_owner, pair = np.nonzero((entries != NONE)[:, later])
        end = self._chains.departures[columns[pair_owner], 0]
        one, other = (self._place[entries[pair_owner, side[pair]]] for side in (earlier, later))
        self._pair = np.concatenate([self._pair, self._offset[end] + one * self._width[end] + other])
        self._pair_owner = np.concatenate([self._pair_owner, first + pair_owner])
        self._entry = np.concatenate([self._entry, entries[owner, place]])
        self._owner = np.concatenate([self._owner, first + owner])
        self.columns = np.concatenate([self.columns, columns])

    def _by_entry(self, x: Vector) -> tuple[Vector, Vector]:
        sums = np.bincount(self._entry, x[self._owner], len(self._place))
        return sums[self._open_rows], sums[self._chains.first_span :]

    def times(self, x: Vector) -> Vector:
        rows, windows = self._by_entry(x)
        return x[: len(self.rows)] + np.concatenate([rows, windows @ self._within])

    def spread(self, y: Vector) -> Vector:
        """A value for every row of the master."""
        full = np.zeros(len(self._place))
        full[self.rows] = y
        return full

    def transposed_times(self, y: Vector) -> Vector:
        weights = self._chains.per_entry(self.spread(y))[self._entry]
        return np.concatenate([y, np.bincount(self._owner - len(y), weights, len(self.columns))])

    def solve_normal(self, d: Vector, right: Vector) -> Vector:
        """Solves A diag(d) Aᵀ y = right, family by family, and the days by their Schur complement."""
        squares, (diagonal, on_windows) = np.bincount(self._pair, d[self._pair_owner], self._size), self._by_entry(d)
        w, first = self._windows, len(self._open_rows)
        corner, schur, rest = np.diag(on_windows), np.diag(d[first : len(right)]), right[first:].copy()
        parts = []
        for members, offset in self._blocks:
            square = squares[offset : offset + (w + len(members)) ** 2].reshape(w + len(members), -1)
            square = square + square.T.astype(float)
            corner, block, border = corner + square[:w, :w], square[w:, w:], square[w:, :w] @ self._within
            block[np.diag_indices(len(members))] += diagonal[members] * (1 + 1e-11) + d[members]
            parts.append(np.linalg.solve(block, np.column_stack([border, right[members]])))
            schur, rest = schur - border.T @ parts[-1][:, :-1], rest - border.T @ parts[-1][:, -1]
        corner = self._within.T @ corner @ self._within
        y = np.empty(len(right))
        y[first:] = np.linalg.solve(schur + corner + 1e-11 * np.diag(np.diag(corner)), rest)
        for (members, _), part in zip(self._blocks, parts):
            y[members] = part[:, -1] - part[:, :-1] @ y[first:]
        return y
