"""The master problem over chains (Haahr and Bull, section 6): its rows, and the columns found so far.

A chain is one unit's run of matches, from link to link. The master is

    minimise  idle cost - Σ saving(chain) λ(chain)

with a row for each departure, each train that is not linked, and each run of days. A linked train shares the row of
its linked departure: a chain that starts with the replacement needs that departure uncovered, and one that covers
the departure brings the train back, so the paper's rows (18) and (19) say the same. The days of jobs are left open,
as in Cambazard and Catusse's (13').
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from milp.model import Vector
from rsum.matching.chains.stays import Stays, variant_of
from rsum.matching.model.days import Workshop
from rsum.matching.model.problem import NONE, Pair, Problem


def integers(values: Iterable[int | None]) -> Vector:
    return np.array([NONE if value is None else value for value in values], dtype=np.int64)


class Paths(NamedTuple):
    """Chains by their last departure, and each one's trains and ways from the last back, padded with NONE."""

    ends: Vector
    trains: Vector
    ways: Vector


class Chains:
    """A growing set of columns.

    `entries` has each chain's rows, in falling order and padded with NONE. In it, `first_span + w` stands for a job
    with window w, which counts in every run of days that `within[w]` marks.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.stays, count = problem, Stays(problem), len(problem.departures)
        self.links = integers(train.link for train in problem.trains)
        self.wishes = integers(train.wish for train in problem.trains)
        self.row_of_train = np.where(self.links == NONE, count + np.cumsum(self.links == NONE) - 1, self.links)
        self.first_span = count + int(np.sum(self.links == NONE))
        room = Workshop(problem).room
        self.limits = np.array([1.0] * self.first_span + list(room.values()))
        first, last = np.array(list(room)).T
        self.within = ((first <= first[:, None]) & (last[:, None] <= last)).astype(float)
        row = {span: row for row, span in enumerate(room, self.first_span)}
        self.rows_of_way = np.array([[*(row[w[1:]] for w in way), NONE, NONE][:2] for way in [*self.stays.ways, ()]])
        self._tables = list(np.empty((4, 0, 1), np.int32))
        self.trains, self.departures, self.ways, self.entries = self._tables
        self.cost = np.empty(0)
        self._keys = np.random.default_rng(0).integers(2**56, size=len(self.limits) + len(self.stays.ways) + 1)
        self._keys[NONE] = 0
        self._known: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self.cost)

    def add(self, paths: Paths) -> Vector:
        """Returns each chain's column, be it new or old."""
        ends, trains, ways = paths
        pairs = trains != NONE
        departures = np.where(pairs, np.column_stack([ends, self.links[trains[:, :-1]]]), NONE)
        # A pair's train names the row of the departure before it, or at the start of a chain its own.
        jobs = self.rows_of_way[ways, 0], self.rows_of_way[ways, 1]
        rows = np.column_stack([ends, np.where(pairs, self.row_of_train[trains], NONE), *jobs])
        rows = -np.sort(-rows)
        way_keys = self._keys[np.where(pairs, len(self.limits) + ways, NONE)]
        keys = (self._keys[rows].sum(axis=1) + (way_keys * self._keys[departures]).sum(axis=1)).tolist()
        columns = integers(self._known.setdefault(key, len(self._known)) for key in keys)
        new = columns >= len(self)
        savings = pairs * (self.problem.uncov_cost + self.problem.reuse_cost * (self.wishes[trains] == departures))
        parts = zip(self._tables, (trains, departures, ways, rows))
        self._tables = [_append(table, len(self), more[new]) for table, more in parts]
        self.cost = np.concatenate([self.cost, -savings[new].sum(axis=1)])
        self.trains, self.departures, self.ways, self.entries = (table[: len(self)] for table in self._tables)
        return columns

    def add_matching(self, pairs: list[Pair]) -> Vector:
        """Adds the chains of a matching, and returns their columns."""
        train_of, way_of = np.full((2, len(self.problem.departures) + 1), NONE)
        for train, departure, way in pairs:
            train_of[departure], way_of[departure] = train, self.stays.number[way]
        covered = np.flatnonzero(train_of != NONE)
        steps = [np.setdiff1d(covered, self.links[train_of[covered]])]
        while np.any(train_of[steps[-1]] != NONE):
            steps.append(np.where(train_of[steps[-1]] == NONE, NONE, self.links[train_of[steps[-1]]]))
        departures = np.column_stack(steps)
        return self.add(Paths(steps[0], train_of[departures], way_of[departures]))

    def pairs(self, column: int) -> list[Pair]:
        """A chain's pairs from the last back, each job with the widest window that its stay allows."""
        problem, parts = self.problem, (self.trains, self.departures, self.ways)
        steps = [step for step in zip(*(part[column].tolist() for part in parts)) if step[0] != NONE]
        category, pairs = problem.trains[steps[-1][0]].unit.category, []
        for train, departure, number in steps:
            variant = variant_of(self.stays.ways[number])
            ways = problem.ways(category, variant[0], problem.trains[train].ready, problem.departures[departure].time)
            pairs.append(Pair(train, departure, next(way for way in ways if variant_of(way) == variant)))
        return pairs

    def matching(self, columns: Iterable[int]) -> list[Pair]:
        return [pair for column in columns for pair in self.pairs(column)]

    def usage(self, columns: Vector | list[int]) -> Vector:
        """How much of each row these chains take together."""
        entries = self.entries[columns]
        usage = np.bincount(entries[entries != NONE], minlength=len(self.limits)).astype(float)
        usage[self.first_span :] = usage[self.first_span :] @ self.within
        return usage

    def packing(self, columns: Vector, limits: Vector) -> Iterator[int]:
        """Each of these chains in turn that fits beside those taken before it."""
        for column in columns.tolist():
            if (left := limits - self.usage([column])).min() >= 0:
                limits = left
                yield column

    def per_entry(self, per_row: Vector) -> Vector:
        """Turns a value for each row into one for each entry, with 0 for NONE at the end."""
        return np.concatenate([per_row[: self.first_span], self.within @ per_row[self.first_span :], [0]])

    def fitting(self, limits: Vector) -> Vector:
        """The columns that use no row that is spent."""
        return np.flatnonzero(~(self.per_entry(limits <= 0) > 0)[self.entries].any(axis=1))

    def reduced_costs(self, columns: Vector, duals: Vector) -> Vector:
        return self.cost[columns] - self.per_entry(duals)[self.entries[columns]].sum(axis=1)


def _append(table: Vector, used: int, more: Vector) -> Vector:
    end, width = used + len(more), int(np.sum((more != NONE).any(axis=0)))
    if end > len(table) or width > table.shape[1]:
        growth = (0, max(0, 2 * end - len(table))), (0, max(0, width - table.shape[1]))
        table = np.pad(table, growth, constant_values=NONE)
    table[used:end, :width] = more[:, :width]
    return table
