"""Every way in which each train can spend its stay, listed once for the pricing problems."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from milp.model import Vector
from rsum.instance import DAY, day_of
from rsum.matching.model.problem import NONE, Problem, Way

Variant = tuple[str, tuple[int, ...]]


def variant_of(way: Way) -> Variant:
    """A way's jobs and first days. With the departure, they settle the rest."""
    return "".join(sorted(window.job for window in way)), tuple(window.first for window in way)


class Options(NamedTuple):
    """The stays of one category's trains, by train. Each is a way, open from the departure `release` on.

    One that `widens` has the jobs of the one before it, and waits for a later departure to gain a day.
    """

    first_of_train: Vector
    train: Vector
    release: Vector
    way: Vector
    widens: Vector
    restored_dbm: Vector
    restored_tbm: Vector


class _Step(NamedTuple):
    length: int
    not_before: int
    way: int
    widens: bool
    restored_dbm: int
    restored_tbm: int


class Stays:
    """`options` is by category, and names a way by its place in `ways`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.number: dict[Way, int] = {(): 0}
        self.options = {category: self._options(category) for category in {t.unit.category for t in problem.trains}}
        self.ways = list(self.number)

    def _options(self, category: int) -> Options:
        problem, times = self._problem, [trip.time for trip in self._problem.departures]
        d, t = problem.durations[category].values()
        known: dict[tuple[int, ...], list[_Step]] = {}
        rows = []
        for number, train in enumerate(problem.trains):
            if category not in problem.possible_categories(train):
                continue
            days = tuple(day_of(train.ready + length) for length in (0, d, t, d + t))
            if days not in known:
                known[days] = self._steps(category, train.ready)
            for length, not_before, *rest in known[days]:
                if (release := bisect_left(times, max(train.ready + length, not_before))) < len(times):
                    rows.append((number, release, *rest))
        trains, releases, way, widens, dbm, tbm = np.array(rows, dtype=np.int64).reshape(-1, 6).T.copy()
        first = np.searchsorted(trains, np.arange(len(problem.trains) + 1))
        return Options(first, trains, releases, way, widens > 0, dbm, tbm)

    def _steps(self, category: int, ready: int) -> list[_Step]:
        """The ways change only where a later departure lets a job start after one more midnight."""
        problem, full, steps = self._problem, self._problem.full[category], []
        d, t = problem.durations[category].values()
        turns = sorted({day * DAY + lead for day in range(problem.days) for lead in (d, t, d + t)})
        for jobs, length in ("", 0), ("D", d), ("T", t), ("DT", d + t):
            found: dict[Variant, dict[Way, int]] = {}
            for not_before in 0, *(turn for turn in turns if turn > ready + length):
                for way in problem.ways(category, jobs, ready, max(ready + length, not_before)):
                    if all(window.last <= problem.days for window in way):
                        found.setdefault(variant_of(way), {}).setdefault(way, not_before)
            restored = full.dbm if "D" in jobs else NONE, full.tbm if "T" in jobs else NONE
            for ways in found.values():
                for rank, (way, not_before) in enumerate(ways.items()):
                    number = self.number.setdefault(way, len(self.number))
                    steps.append(_Step(length, not_before, number, rank > 0, *restored))
        return steps
