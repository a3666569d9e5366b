"""SCIP, through PySCIPOpt: branch-and-cut with lazy rows in a constraint handler."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term

from milp.failure import EngineFailure, native_call
from milp.model import Matrix, Model, Row, Vector
from milp.solution import Request, Separator, Solution, Undecided
from milp.watch import watched

# Any other status is a limit that was reached, and leaves a true bound. No model of ours can be unbounded.
FAILED = ("unknown", "unbounded", "memlimit")

# These reductions reason from the rows that SCIP can see, and so are wrong where rows are still to come.
LAZY_SETTINGS = {
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
}

LIGHT_SETTINGS = {
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "conflict/enable": False,
    "separating/maxroundsroot": 3,
    "separating/maxrounds": 0,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/sbiterofs": 500,
    "branching/relpscost/initcand": 8,
    "branching/relpscost/inititer": 30,
}


class Problem:
    """A model as SCIP holds it. Fixed columns are left out, which saves most of the building."""

    def __init__(self, model: Model) -> None:
        self.scip: Any = pyscipopt.Model()
        self.scip.hideOutput()
        self.model = model
        lower, upper = np.array(model.lower), np.array(model.upper)
        self.free = np.flatnonzero(lower != upper)
        self.fixed = np.where(lower == upper, lower, 0.0)
        self.place = np.full(model.column_count, -1)
        self.place[self.free] = np.arange(len(self.free))
        self.variables = [self._variable(column) for column in self.free.tolist()]
        self.terms = [Term(variable) for variable in self.variables]
        self.scip.addObjoffset(model.objective(self.fixed))
        self.add(model.matrix(), model.row_lower, model.row_upper)

    def _variable(self, column: int) -> Any:
        lower, upper = self.model.lower[column], self.model.upper[column]
        kind = "C" if not self.model.integer[column] else "B" if (lower, upper) == (0, 1) else "I"
        return self.scip.addVar("", kind, _finite(lower), _finite(upper), self.model.cost[column])

    def reduce(self, matrix: Matrix, lower: Sequence[float], upper: Sequence[float]) -> list[Row]:
        """The rows over SCIP's variables, without those that the fixed columns settle."""
        owner = np.repeat(np.arange(len(lower)), np.diff(matrix.start))
        shift = np.bincount(owner, matrix.value * self.fixed[matrix.place], len(lower))
        place = self.place[matrix.place]
        start = np.searchsorted(owner[place >= 0], np.arange(len(lower) + 1)).tolist()
        index, value = place[place >= 0].tolist(), matrix.value[place >= 0].tolist()
        sides = zip(start, start[1:], (np.array(lower) - shift).tolist(), (np.array(upper) - shift).tolist())
        rows = (Row(index[a:b], value[a:b], low, high) for a, b, low, high in sides)
        return [row for row in rows if len(row.columns) or row.lower > 1e-7 or row.upper < -1e-7]

    def add(self, matrix: Matrix, lower: Sequence[float], upper: Sequence[float]) -> None:
        for row in self.reduce(matrix, lower, upper):
            if row.lower > -math.inf or row.upper < math.inf:
                expression = Expr({self.terms[column]: value for column, value in zip(row.columns, row.values)})
                self.scip.addCons(ExprCons(expression, _finite(row.lower), _finite(row.upper)))

    def point(self, solution: Any) -> Vector:
        """A solution's values; None stands for the current node's."""
        point = self.fixed.copy()
        point[self.free] = [self.scip.getSolVal(solution, variable) for variable in self.variables]
        return point

    def bound(self) -> float:
        bound = self.scip.getDualbound()
        return math.copysign(math.inf, bound) if self.scip.isInfinity(abs(bound)) else float(bound)


class LazyRows(pyscipopt.Conshdlr):
    def __init__(self, problem: Problem, separator: Separator) -> None:
        self.problem, self.separator = problem, separator
        self.error: BaseException | None = None
        self.last_true_bound = math.inf

    def _guarded(self, action: Callable[[], Any], otherwise: Any) -> dict[str, Any]:
        """An exception cannot pass through SCIP. What SCIP concludes after one is not believed."""
        if self.error is None:
            try:
                return {"result": action()}
            except BaseException as error:
                self.error = error
                solving = self.model.getStage() == pyscipopt.SCIP_STAGE.SOLVING
                self.last_true_bound = self.problem.bound() if solving else -math.inf
        self.model.setParam("limits/time", 0.0)
        return {"result": otherwise}

    def _enforce(self) -> Any:
        self.separator.on_bound(self.problem.bound())
        point = self.problem.model.rounded(self.problem.point(None))
        rows = self.separator.at_integer(point)
        if not rows:
            return SCIP_RESULT.FEASIBLE
        self.problem.add(*_packed(rows))
        return SCIP_RESULT.CONSADDED

    def _separate(self) -> Any:
        self.separator.on_bound(self.problem.bound())
        rows = self.separator.at_fractional(self.problem.point(None))
        if not rows:
            return SCIP_RESULT.DIDNOTFIND
        self.problem.add(*_packed(rows))
        return SCIP_RESULT.CONSADDED

    def _check(self, solution: Any) -> Any:
        point = self.problem.point(solution)
        model = self.problem.model
        accepted = model.is_integral(point) and self.separator.accepts(model.rounded(point))
        return SCIP_RESULT.FEASIBLE if accepted else SCIP_RESULT.INFEASIBLE

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        return self._guarded(self._enforce, SCIP_RESULT.CUTOFF)

    def consenfops(self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool) -> Any:
        if solinfeasible or objinfeasible:
            return {"result": SCIP_RESULT.INFEASIBLE if solinfeasible else SCIP_RESULT.DIDNOTRUN}
        return self._guarded(self._enforce, SCIP_RESULT.CUTOFF)

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        return self._guarded(self._separate, SCIP_RESULT.DIDNOTRUN)

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        return self._guarded(lambda: self._check(solution), SCIP_RESULT.INFEASIBLE)

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # A lazy row may push any variable either way; without both locks presolving removes optima.
        locks = nlockspos + nlocksneg
        for variable in self.problem.variables:
            held = variable if constraint.isOriginal() else self.model.getTransformedVar(variable)
            self.model.addVarLocksType(held, locktype, locks, locks)


def branch_and_cut(model: Model, request: Request, separator: Separator | None) -> Solution:
    problem = Problem(model)
    scip = problem.scip
    _configure(scip, request)
    handler = _attach(problem, separator) if separator else None
    if request.start is not None:
        start = scip.createSol()
        for variable, value in zip(problem.variables, request.start[problem.free].tolist()):
            scip.setSolVal(start, variable, value)
        scip.addSol(start)
    try:
        with native_call():
            watched(scip.optimizeNogil, lambda: scip.setParam("limits/time", 0.0), request.budget)
        if handler and handler.error and not isinstance(handler.error, Undecided):
            raise handler.error
        return _answer(problem, request, handler)
    finally:
        scip.freeProb()


def _configure(scip: Any, request: Request) -> None:
    if request.light:
        scip.setPresolve(SCIP_PARAMSETTING.FAST)
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        scip.setSeparating(SCIP_PARAMSETTING.FAST)
        scip.setParams(LIGHT_SETTINGS)
    scip.setParams({"limits/gap": request.gap, "limits/absgap": request.absolute_gap, "misc/catchctrlc": False})
    scip.setParam("limits/time", min(request.budget.left, 1e20))
    if request.cutoff < math.inf:
        scip.setObjlimit(request.cutoff)


def _attach(problem: Problem, separator: Separator) -> LazyRows:
    scip, handler = problem.scip, LazyRows(problem, separator)
    scip.setParams(LAZY_SETTINGS)
    often = 1 if separator.cuts_fractional else -1
    last = -9_000_000
    scip.includeConshdlr(handler, "lazy", "", sepapriority=1000, enfopriority=last, chckpriority=last, sepafreq=often)
    scip.addPyCons(scip.createCons(handler, "lazy", initial=False, propagate=False))
    return handler


def _answer(problem: Problem, request: Request, handler: LazyRows | None) -> Solution:
    scip = problem.scip
    status, nodes = scip.getStatus(), scip.getNTotalNodes()
    if handler and handler.error:
        status, bound = "undecided", handler.last_true_bound
    elif status in ("infeasible", "inforunbd"):
        return Solution("infeasible", bound=request.cutoff, nodes=nodes)
    elif status in FAILED:
        raise EngineFailure(status)
    else:
        bound = problem.bound()
    bound = min(bound, request.cutoff)
    if not scip.getNSols() or scip.getSolObjVal(scip.getBestSol()) >= request.cutoff:
        return Solution("stopped", bound=bound, nodes=nodes)
    values = problem.model.rounded(problem.point(scip.getBestSol()))
    objective = problem.model.objective(values)
    done = status in ("optimal", "gaplimit")
    return Solution("optimal" if done else "stopped", values, objective, min(bound, objective), nodes)


def _packed(rows: Sequence[Row]) -> tuple[Matrix, list[float], list[float]]:
    return Matrix.of_lines([row[:2] for row in rows]), [row.lower for row in rows], [row.upper for row in rows]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
