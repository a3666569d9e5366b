"""BAC1 and BAC2: model (19)-(24), with its conflict rows given at once or as they are broken (section 4.2.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from milp import Budget, LinearProgram, Model, Row, Separator, Solution, Vector
from milp.apart import solve_on_time
from tap.exact.cliques import Cliques
from tap.heuristics.local import greedy, repaired
from tap.objective import Objective
from tap.problem import TOLERANCE, Assignment, Effort, Places, Problem, unproved_by_engine
from tap.room import peaks

# A larger model takes gigabytes, and no engine gets through its first relaxation.
MOST_ENTRIES = 15_000_000
BROKEN = 1 + 1e-4


def bac1(problem: Problem, budget: Budget, solver: str = "highs") -> Assignment:
    """All of (22) in the model."""
    model = AssignmentModel(problem)
    if not (model.build(budget) and model.add_all_conflicts(budget)):
        return model.result(Solution("stopped"), budget)
    return model.solve(solver, budget)


def bac2(problem: Problem, budget: Budget, solver: str = "scip", published: bool = False) -> Assignment:
    """(22) separated at fractional and integer points: as cliques, or if `published` pair by pair."""
    model = AssignmentModel(problem)
    if not model.build(budget):
        return model.result(Solution("stopped"), budget)
    return model.solve(solver, budget, ConflictPairs(model) if published else ConflictCliques(model))


def cheapest(problem: Problem, start: Assignment, budget: Budget, solver: str = "scip") -> Assignment:
    """BAC2 for the cost of the tracks, from a parking whose `bound` on the unparked units is proved."""
    model = AssignmentModel(problem, start.tracks)
    least = start.bound * model.objective.penalty + (len(problem.stays) - start.bound) * min(model.objective.prices)
    if model.objective.is_met(least, model.objective.value(start.tracks)) or not model.build(budget):
        return model.result(Solution("stopped"), budget, least)
    # Without this row a fraction of the penalty would hide all of the cost from the relaxation.
    model.model.add_row(model.y, lower=start.bound)
    return model.solve(solver, budget, ConflictCliques(model), least)


class AssignmentModel:
    """x(m, t) parks stay m on track t, and y(m) leaves it out. A `start` is given to the engine."""

    def __init__(self, problem: Problem, start: Places | None = None) -> None:
        self.problem, self.objective, self.model, self.start = problem, Objective(problem), Model(), start
        count, tracks = len(problem.stays), len(problem.tracks)
        self.x = np.arange(count * tracks).reshape(count, tracks)
        self.y = np.arange(count) + count * tracks
        self.arrival = np.array([stay.arrival for stay in problem.stays])
        self.departure = np.array([stay.departure for stay in problem.stays])
        # Made first, so that a search that takes all of its time still has an answer at once.
        self._fallback = greedy(problem) if start is None else start

    def build(self, budget: Budget) -> bool:
        """Adds the columns, and rows (20) and (21). False if time ran out, or the model is too large."""
        problem, model, times = self.problem, self.model, np.array(peaks(self.problem))
        spans = times.searchsorted(self.departure, "right") - times.searchsorted(self.arrival)
        if budget.spent or int(np.sum(spans)) * len(problem.tracks) > MOST_ENTRIES:
            return False
        usable = np.zeros(self.x.shape)
        for s, options in enumerate(problem.options):
            usable[s, options] = 1
        model.add_columns(np.tile(self.objective.prices, len(self.y)), upper=usable.ravel())
        model.add_columns(np.full(len(self.y), self.objective.penalty), integer=False)
        covered = np.array(model.add_empty_rows(len(self.y), 1, 1), dtype=int)
        model.add_entries(covered[:, None], np.c_[self.x, self.y], 1.0)
        # (21) at the last of each run of arrivals; the others' rows are implied.
        length, rooms = np.array([stay.length for stay in problem.stays]), np.array(problem.tracks) + TOLERANCE
        for time in times:
            if budget.spent:
                return False
            present = np.flatnonzero((self.arrival <= time) & (time <= self.departure))
            rows = np.array(model.add_empty_rows(len(rooms), upper=rooms), dtype=int)
            model.add_entries(rows, self.x[present], length[present, None])
        return True

    def add_all_conflicts(self, budget: Budget) -> bool:
        """x(m1, t) + x(m2, t) <= 1 for all conflicts and tracks (22). False as for `build`."""
        for s in range(len(self.y)):
            blockers = self.x[self.blockers(s)]
            if budget.spent or 2 * self.model.row_count > MOST_ENTRIES:
                return False
            rows = np.array(self.model.add_empty_rows(blockers.size, upper=1), dtype=int).reshape(blockers.shape)
            self.model.add_entries(rows, blockers, 1.0)
            self.model.add_entries(rows, self.x[s], 1.0)
        return True

    def blockers(self, s: int) -> Vector:
        """The stays that would stand in the way of stay s leaving."""
        comes_between = (self.arrival[s] < self.arrival) & (self.arrival <= self.departure[s])
        return np.flatnonzero(comes_between & (self.departure[s] < self.departure))

    def solve(self, solver: str, budget: Budget, conflicts: "Conflicts | None" = None, bound: float = 0) -> Assignment:
        """`conflicts` supplies the rows (22) that the model lacks, and `bound` is known already."""
        if conflicts and solver != "scip":
            bound = max(bound, self._cut_root(conflicts, budget))
        solution = solve_on_time(
            self.model, solver, budget, absolute_gap=self.objective.gap, start=self._point(), separator=conflicts
        )
        found = self.result(solution, budget, bound)
        return found if found.status == "optimal" else replace(found, status=unproved_by_engine(budget))

    def _cut_root(self, conflicts: "Conflicts", budget: Budget) -> float:
        """HiGHS and CBC show only integer points, so the relaxation is cut beforehand. Returns its bound."""
        relaxation, bound = LinearProgram(self.model, presolve=False), 0.0
        while self.model.column_count and not budget.spent and relaxation.solve(budget) == "optimal":
            bound = relaxation.objective
            if not (rows := conflicts.rows(relaxation.values, budget)):
                break
            relaxation.add_rows(rows)
            self.model.add_rows(rows)
        return bound

    def _point(self) -> Vector | None:
        if self.start is None:
            return None
        point = np.zeros(self.model.column_count)
        point[[self.y[s] if t is None else self.x[s, t] for s, t in enumerate(self.start)]] = 1
        return point

    def result(self, solution: Solution, budget: Budget, bound: float = 0) -> Assignment:
        """The engine's parking, or the greedy one if time ran out before the engine had a better."""
        places = self._fallback
        if solution.values is not None:
            found = [int(row.argmax()) if row.any() else None for row in solution.values[self.x] > 0.5]
            places = min(repaired(self.problem, found), places, key=self.objective.value)
        bound = self.objective.lifted(max(bound, solution.bound))
        return self.objective.conclude(places, bound, budget, Effort(nodes=solution.nodes))


class Conflicts(Separator):
    """Finds stays of which a track holds one. Each row is added for every track, so the conflict cannot just move."""

    def __init__(self, model: AssignmentModel) -> None:
        self.model = model

    def broken(self, shares: Vector, budget: Budget) -> Iterator[tuple[int, ...]]:
        """Sets of stays, all in conflict, of which some track holds more than one. `shares` is x by stay and track."""
        raise NotImplementedError

    def rows(self, point: Vector, budget: Budget) -> list[Row]:
        """The rows for the broken sets that are found in time."""
        found = dict.fromkeys(self.broken(point[self.model.x], budget))
        columns = (on_track for stays in found for on_track in self.model.x[list(stays)].T.tolist())
        return [Row(on_track, [1.0] * len(on_track), upper=1) for on_track in columns]

    def at_fractional(self, point: Vector) -> Sequence[Row]:
        return self.rows(point, Budget())

    at_integer = at_fractional

    def accepts(self, point: Vector) -> bool:
        return next(self.broken(point[self.model.x], Budget()), None) is None


class ConflictPairs(Conflicts):
    """The paper's rows (22)."""

    def broken(self, shares: Vector, budget: Budget) -> Iterator[tuple[int, ...]]:
        for s in range(len(shares)):
            if budget.spent:
                return
            blockers = self.model.blockers(s)
            too_much = (shares[s] + shares[blockers] > BROKEN).any(axis=1)
            yield from ((s, other) for other in blockers[too_much].tolist())


class ConflictCliques(Conflicts):
    """Maximal cliques of the conflict graph. Pairs alone prove little: half of every stay on two tracks keeps all."""

    def __init__(self, model: AssignmentModel) -> None:
        super().__init__(model)
        self._cliques = Cliques(model.problem, [(s, s) for s in range(len(model.y))])

    def broken(self, shares: Vector, budget: Budget) -> Iterator[tuple[int, ...]]:
        for on_track in shares.T:
            yield from (tuple(sorted(clique)) for clique in self._cliques.heavier(on_track, 1, budget))
