"""BAC1 and BAC2: model (19)-(24), with its conflict rows given at once or as they are broken (section 4.2.1)."""

from collections.abc import Sequence

import numpy as np

import milp
from milp import Budget, Model, Row, Separator, Vector
from tap.heuristics.local import greedy, repaired
from tap.problem import TOLERANCE, Assignment, Effort, Problem, conclude, round_up


def bac1(problem: Problem, budget: Budget) -> Assignment:
    """All of (22) in the model, on HiGHS."""
    model = AssignmentModel(problem, budget)
    for pair in model.conflicts:
        if budget.spent:
            break
        model.model.add_rows(model.conflict_rows(pair))
    return model.result(milp.solve(model.model, "highs", budget=budget), budget)


def bac2(problem: Problem, budget: Budget) -> Assignment:
    """(22) separated in SCIP's callback, at fractional and integer points."""
    model = AssignmentModel(problem, budget)
    return model.result(milp.solve(model.model, "scip", budget=budget, separator=model), budget)


class AssignmentModel(Separator):
    """Minimise Σ y(m), where Σ_t x(m, t) + y(m) = 1 (20) and no track is overfull at any arrival (21)."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.model = problem, Model()
        count, tracks = len(problem.stays), len(problem.tracks)
        usable = [t in options for options in problem.options for t in range(tracks)]
        self.x = np.array(self.model.add_columns(np.zeros(count * tracks), upper=usable), int).reshape(count, tracks)
        for s, y in enumerate(self.model.add_columns(np.ones(count), integer=False)):
            self.model.add_row([*self.x[s].tolist(), y], 1.0, 1, 1)
        arrival, departure, length = (
            np.array([(s.arrival, s.departure, s.length) for s in problem.stays]).reshape(-1, 3).T
        )
        for time in np.unique(arrival):
            present = (arrival <= time) & (time <= departure)
            for t, room in enumerate(problem.tracks if not budget.spent else ()):
                self.model.add_row(self.x[present, t], length[present], upper=room + TOLERANCE)
        self.conflicts = np.argwhere(
            (arrival[:, None] < arrival) & (arrival <= departure[:, None]) & (departure[:, None] < departure)
        )

    def conflict_rows(self, pair: Vector) -> list[Row]:
        """x(m1, t) + x(m2, t) <= 1 for every track, so that the conflict cannot just move to another (22)."""
        return [Row(columns, (1.0, 1.0), upper=1) for columns in self.x[pair].T.tolist()]

    def at_fractional(self, point: Vector) -> Sequence[Row]:
        return [row for pair in self._broken(point) for row in self.conflict_rows(pair)]

    at_integer = at_fractional

    def accepts(self, point: Vector) -> bool:
        return not len(self._broken(point))

    def _broken(self, point: Vector) -> Vector:
        return self.conflicts[(point[self.x][self.conflicts].sum(axis=1) > 1 + 1e-4).any(axis=1)]

    def result(self, solution: milp.Solution, budget: Budget) -> Assignment:
        """The solver's parking, or the greedy one if time ran out before the solver had a better."""
        places = greedy(self.problem)
        if solution.values is not None:
            found = [int(row.argmax()) if row.any() else None for row in solution.values[self.x] > 0.5]
            places = min(repaired(self.problem, found), places, key=lambda places: places.count(None))
        return conclude(places, round_up(solution.bound), budget, Effort(nodes=solution.nodes))
