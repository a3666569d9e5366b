"""CBC, through python-mip. It cannot be interrupted, so it runs in a process that can be ended."""

import math
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Self

import numpy as np

from milp.budget import Budget
from milp.failure import EngineFailure
from milp.model import Model, Vector
from milp.solution import Request, Solution
from milp.worker import Worker, WorkerDied

# CBC is told to stop a little early, so that it can hand over its best solution before it is ended.
SHARE_OF_TIME = 0.9
SURELY_IN_TIME = 0.85
# CBC has called a model infeasible whose optimum was a ten-millionth below the cutoff. So it is given a cutoff that is
# higher by this share of the largest figure in the objective, and its answer is held against the true one here.
CUTOFF_MARGIN = 1e-4


class Cbc:
    def __enter__(self) -> Self:
        self._worker = Worker(serve)
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.close()

    def solve(self, model: Model, request: Request) -> tuple[Solution, Sequence[Vector]]:
        self._worker.send(pickle.dumps((model, replace(request, budget=Budget()), request.budget.left)))
        try:
            message = self._worker.receive(lambda: not request.budget.spent)
        except WorkerDied as fate:
            raise EngineFailure(f"it {fate}") from None
        if message is None:
            self._worker.close()
            return Solution("stopped"), ()
        answer = pickle.loads(message)
        if isinstance(answer, Exception):
            raise answer
        return answer, ()


@cache
def why_missing() -> str | None:
    """Why CBC does not run on this machine, or None if it does. python-mip installs without it on some."""
    model = Model()
    model.add_row(model.add_columns([3, 4, 5]), [2, 3, 4], lower=5)
    try:
        with Cbc() as cbc:
            cbc.solve(model, Request(Budget(), 0, 0, math.inf, None, False))
    except EngineFailure as failure:
        return str(failure)
    return None


def serve(questions: Iterator[bytes]) -> Iterator[bytes]:
    """The other process: a solution for each model."""
    for question in questions:
        try:
            yield pickle.dumps(_solve(*pickle.loads(question)))
        except Exception as error:
            yield pickle.dumps(EngineFailure(str(error) or type(error).__name__))


def _solve(model: Model, request: Request, seconds: float) -> Solution:
    import mip

    if version("mip").startswith("1."):  # its CBC crashes on the simplest models
        raise EngineFailure(f"it needs python-mip 2, and this is {version('mip')}")
    cbc = mip.Model(solver_name=mip.CBC)
    # The first use of a C function takes cffi's lock. If that use is the garbage collector's, freeing an earlier model
    # while the lock is held, the process hangs for good.
    _ = import_module("mip.cbc").cbclib.Cbc_deleteModel
    cbc.verbose, cbc.threads = 0, 1
    variables = [
        cbc.add_var(lb=lower, ub=upper, obj=cost, var_type=mip.INTEGER if integer else mip.CONTINUOUS)
        for cost, lower, upper, integer in zip(model.cost, model.lower, model.upper, model.integer)
    ]
    start, index, value = (part.tolist() for part in model.matrix())
    for first, end, lower, upper in zip(start, start[1:], model.row_lower, model.row_upper):
        if first == end and not lower <= 0 <= upper:
            return Solution("infeasible", bound=request.cutoff)
        for sense, side in [("=", lower)] if lower == upper else [(">", lower), ("<", upper)]:
            if first < end and np.isfinite(side):
                cbc.add_constr(mip.LinExpr([variables[k] for k in index[first:end]], value[first:end], -side, sense))
    if not cbc.num_rows:
        cbc.add_constr(cbc.add_var(ub=1) <= 1)
    # CBC knows nothing of the offset, so its relative gap would mean something else.
    cbc.max_mip_gap, cbc.max_mip_gap_abs = request.gap if model.offset >= 0 else 0.0, request.absolute_gap
    cutoff = request.cutoff
    if np.isfinite(cutoff):
        largest = max(abs(cutoff - model.offset), float(np.abs(model.cost).max()))
        cbc.cutoff = cutoff - model.offset + CUTOFF_MARGIN * largest
    allowance = Budget(seconds * SHARE_OF_TIME)
    status = cbc.optimize(max_seconds=allowance.left)
    found = mip.OptimizationStatus
    # When its time runs out within a linear programme, CBC takes that for infeasible. Its bound is then false, and so
    # is any claim to have finished.
    in_time = allowance.elapsed < SURELY_IN_TIME * seconds
    if status in (found.INFEASIBLE, found.INT_INFEASIBLE, found.CUTOFF):
        return Solution("infeasible", bound=cutoff) if in_time else Solution("stopped")
    if status in (found.NO_SOLUTION_FOUND, found.TRUNCATED):
        return Solution("stopped")
    if status not in (found.OPTIMAL, found.FEASIBLE):
        raise EngineFailure(status.name.lower())
    values = model.rounded(np.array([variable.x for variable in variables], dtype=float))
    objective = model.objective(values)
    if status != found.OPTIMAL or not in_time:
        return Solution("stopped", values, objective) if objective < cutoff else Solution("stopped")
    bound = min(objective, cbc.objective_bound + model.offset if any(model.integer) else objective)
    if objective < cutoff:
        return Solution("optimal", values, objective, bound)
    if bound < cutoff and (request.gap or request.absolute_gap):
        # A solution within the margin closed the gap, and says too little about those below the cutoff.
        return _solve(model, replace(request, gap=0.0, absolute_gap=0.0), allowance.left)
    return Solution("infeasible", bound=cutoff)
