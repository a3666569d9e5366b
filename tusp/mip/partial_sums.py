"""Sums over the first few columns of a group, which the rows of the shunting model are made of."""

import math

import numpy as np
from numpy.typing import ArrayLike

from milp import Model, Vector

SPAN = 1 << 32


class PartialSums:
    """Sum k is of the columns in `asked_groups[k]` whose position is below `asked_positions[k]`."""

    def __init__(
        self, columns: Vector, groups: Vector, positions: Vector, asked_groups: Vector, asked_positions: Vector
    ) -> None:
        order = np.lexsort((positions, groups))
        self._columns, self._groups = columns[order], groups[order]
        keys = self._groups * SPAN + positions[order]
        self._firsts = np.searchsorted(self._groups, asked_groups)
        self.sizes = np.searchsorted(keys, asked_groups * SPAN + asked_positions) - self._firsts

    def add_to(self, model: Model, rows: range, chosen: Vector, weights: ArrayLike, compact: bool) -> None:
        """Adds one of the chosen sums, none of them empty, to each row.

        With `compact`, a column holds each running total. That has the same relaxation in far fewer entries, but hides
        the cliques from the engine.
        """
        firsts, sizes = self._firsts[chosen], self.sizes[chosen]
        if compact:
            model.add_entries(np.array(rows, dtype=int), self._add_totals(model)[firsts + sizes - 1], weights)
            return
        row = np.repeat(np.arange(len(rows)), sizes)
        members = np.arange(len(row)) - (np.cumsum(sizes) - sizes - firsts)[row]
        model.add_entries(rows.start + row, self._columns[members], np.broadcast_to(weights, len(rows))[row])

    def _add_totals(self, model: Model) -> Vector:
        totals = np.array(model.add_columns(np.zeros(len(self._columns)), upper=math.inf, integer=False), dtype=int)
        rows = np.array(model.add_empty_rows(len(totals), 0, 0), dtype=int)
        follows = np.flatnonzero(self._groups[1:] == self._groups[:-1])
        model.add_entries(rows, totals, -1)
        model.add_entries(rows, self._columns, 1)
        model.add_entries(rows[follows + 1], totals[follows], 1)
        return totals
