"""Model (19)-(24) with all tracks merged into one, clique rows for (22), and a choice of departures."""

import math
from collections.abc import Sequence

import numpy as np

from milp import Budget, LinearProgram, Model, Row, Vector
from tap.exact.cliques import Cliques, Matching
from tap.problem import TOLERANCE, Problem
from tap.room import crowds, packings


class Relaxation:
    """x(m) parks matching m somewhere, and y(m) leaves it unparked. Each movement is in one matching.

    T tracks hold T of a clique, and what `packings` allows. The cost is `penalty` for each unparked unit and 1 for each
    changed departure. Giving every track its own x was tried: its bound was the same, and far dearer.
    """

    def __init__(self, problem: Problem, matchings: Sequence[Matching], penalty: int = 1) -> None:
        self.problem, self.cliques, self.model = problem, Cliques(problem, matchings), Model()
        units, leavings = self.cliques.unit, self.cliques.leaving
        changed = np.array([stay.departure for stay in problem.stays])[units] != self.cliques.departure
        parkable = np.array([bool(options) for options in problem.options])[units]
        self.x = np.array(self.model.add_columns(changed, upper=parkable))
        self.y = np.array(self.model.add_columns(changed + penalty))
        for movements in (units,) if len(matchings) == len(problem.stays) else (units, leavings):
            rows = self.model.add_empty_rows(len(problem.stays), 1, 1)
            self.model.add_entries(rows.start + movements, [self.x, self.y], 1.0)
        self._add_room()

    def _add_room(self) -> None:
        stays = self.problem.stays
        rows, parked = packings(self.problem.tracks, {stay.length for stay in stays}), None
        for peak, present in enumerate(crowds(self.problem)):
            for weights, most in rows:
                if sum(weights[length] * count for length, count in present.items()) > most + TOLERANCE:
                    parked = parked or {length: self._count_parked(length) for length in weights}
                    self.model.add_row([parked[length][peak] for length in weights], [*weights.values()], upper=most)

    def _count_parked(self, length: float) -> range:
        """Columns for the parked units of this length at each peak: the last count, plus arrivals, less departures."""
        times, cliques = np.array(self.cliques.peaks), self.cliques
        counts = self.model.add_columns(np.zeros(len(times)), upper=math.inf, integer=False)
        rows = self.model.add_empty_rows(len(times), 0, 0)
        self.model.add_entries(rows, counts, -1.0)
        self.model.add_entries(rows[1:], counts[:-1], 1.0)
        alike = np.array([stay.length == length for stay in self.problem.stays])[cliques.unit]
        come: Vector = np.asarray(times.searchsorted(cliques.arrival))
        gone: Vector = np.asarray(times.searchsorted(cliques.departure, "right"))
        for peak, sign in (come, 1.0), (gone, -1.0):
            counted = alike & (peak < len(times))
            self.model.add_entries(rows.start + peak[counted], self.x[counted], sign)
        return counts

    def clique_rows(self, point: Vector, budget: Budget) -> list[Row]:
        tracks = len(self.problem.tracks)
        cliques = self.cliques.heavier(point[self.x], tracks, budget)
        return [Row(self.x[clique], np.ones(len(clique)), upper=tracks) for clique in cliques]

    def tighten(self, enough: float, budget: Budget) -> float:
        """Adds the clique rows that the linear relaxation breaks, until there are none or its bound passes `enough`."""
        lp, bound = LinearProgram(self.model, presolve=False), 0.0
        while not budget.spent and lp.solve(budget) == "optimal":
            bound = lp.objective
            if bound > enough + 1e-3 or not (rows := self.clique_rows(lp.values, budget)):
                break
            lp.add_rows(rows)
            self.model.add_rows(rows)
        return bound
