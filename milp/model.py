"""A sparse model: minimise offset + cost·x, with bounds on each row and column."""

import copy
import math
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector = NDArray[Any]


class Row(NamedTuple):
    """lower <= Σ values[k] x[columns[k]] <= upper. A column may be named more than once."""

    columns: Sequence[int] | Vector
    values: Sequence[float] | Vector
    lower: float = -math.inf
    upper: float = math.inf

    def violation(self, point: Vector) -> float:
        activity = float(np.dot(point[np.asarray(self.columns, dtype=np.intp)], self.values))
        return max(self.lower - activity, activity - self.upper, 0.0)


class Matrix(NamedTuple):
    """Compressed rows (or columns): line k is place[start[k]:start[k + 1]] and the same stretch of value."""

    start: Vector
    place: Vector
    value: Vector

    @classmethod
    def of(cls, lines: Vector, index: Vector, value: Vector, count: int) -> "Matrix":
        """From entries in any order. Repeated ones are added up and zeros dropped, as the engines require."""
        width = int(index.max(initial=0)) + 1
        keys, inverse = np.unique(lines.astype(np.int64) * width + index, return_inverse=True)
        sums = np.bincount(inverse, weights=value, minlength=len(keys)).astype(float)
        keys, sums = keys[sums != 0], sums[sums != 0]
        start = np.searchsorted(keys, np.arange(count + 1) * width)
        return cls(start.astype(np.int32), (keys % width).astype(np.int32), sums)

    @classmethod
    def of_lines(cls, lines: Sequence[tuple[ArrayLike, ArrayLike]]) -> "Matrix":
        index = [np.asarray(line[0], dtype=np.int64) for line in lines]
        value = np.concatenate([np.asarray(line[1], dtype=float) for line in lines])
        owner = np.repeat(np.arange(len(lines)), [len(part) for part in index])
        return cls.of(owner, np.concatenate(index), value, len(lines))


class Model:
    def __init__(self) -> None:
        self.offset = 0.0
        self.cost, self.lower, self.upper, self.integer = array("d"), array("d"), array("d"), array("b")
        self.row_lower, self.row_upper = array("d"), array("d")
        self._rows, self._columns, self._values = array("i"), array("i"), array("d")

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    def add_column(self, cost: float = 0.0, lower: float = 0.0, upper: float = 1.0, integer: bool = True) -> int:
        """A binary column, unless told otherwise."""
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.cost) - 1

    def add_columns(
        self, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0, integer: bool = True
    ) -> range:
        """One column for each cost. The bounds are one number or one each."""
        first, count = self.column_count, np.size(cost)
        for store, values in (self.cost, cost), (self.lower, lower), (self.upper, upper), (self.integer, integer):
            _extend(store, values, count)
        return range(first, first + count)

    def add_row(
        self,
        columns: Sequence[int] | Vector,
        values: Sequence[float] | Vector | float = 1.0,
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> int:
        row = self.row_count
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        self._rows.extend([row] * len(columns))
        self._columns.extend(columns.tolist() if isinstance(columns, np.ndarray) else columns)
        self._values.extend([values] * len(columns) if isinstance(values, int | float) else list(values))
        if len(self._values) != len(self._columns):
            raise ValueError("a row needs one value for each of its columns")
        return row

    def add_rows(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.add_row(*row)

    def add_empty_rows(self, count: int, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> range:
        """Rows for `add_entries` to fill."""
        _extend(self.row_lower, lower, count)
        _extend(self.row_upper, upper, count)
        return range(self.row_count - count, self.row_count)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Adds to the matrix in bulk. The three are broadcast against each other."""
        stores: list[array[Any]] = [self._rows, self._columns, self._values]
        for store, part in zip(stores, np.broadcast_arrays(rows, columns, values)):
            _extend(store, part.ravel(), part.size)

    def entries(self) -> tuple[Vector, Vector, Vector]:
        return np.array(self._rows), np.array(self._columns), np.array(self._values)

    def matrix(self) -> Matrix:
        return Matrix.of(*self.entries(), self.row_count)

    def objective(self, point: Vector) -> float:
        return self.offset + float(np.dot(self.cost, point))

    def is_integral(self, point: Vector) -> bool:
        return bool(np.all((np.abs(point - np.rint(point)) <= 1e-6) | (np.array(self.integer) == 0)))

    def allows(self, point: Vector) -> bool:
        """Whether the point keeps every row and bound."""
        rows, columns, values = self.entries()
        levels = np.r_[point, np.bincount(rows, values * point[columns], self.row_count)]
        lower, upper = np.r_[self.lower, self.row_lower], np.r_[self.upper, self.row_upper]
        return bool(np.all((levels >= lower - 1e-4) & (levels <= upper + 1e-4)))

    def rounded(self, point: Vector) -> Vector:
        return np.where(np.array(self.integer), np.rint(point), point)

    def copy(self) -> "Model":
        return copy.deepcopy(self)


def _extend(store: "array[Any]", values: ArrayLike, count: int) -> None:
    store.frombytes(np.broadcast_to(np.asarray(values, dtype=store.typecode), count).tobytes())
