"""CBC, through python-mip. It cannot be interrupted, so it runs in a process that can be ended."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from milp.budget import Budget
from milp.model import Model, Vector
from milp.solution import Request, Solution
from milp.watch import watched

# CBC is told to stop a little early, so that it can hand over its best solution before it is ended.
SHARE_OF_TIME = 0.9


class Cbc:
    def __enter__(self) -> Self:
        home = str(Path(__file__).resolve().parents[1])
        script = f"import sys; sys.path.append({home!r}); from milp.cbc import serve; serve()"
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", script], stdin=pipe, stdout=pipe, stderr=nowhere, start_new_session=True
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()

    def solve(self, model: Model, request: Request) -> tuple[Solution, Sequence[Vector]]:
        answers: list[Solution | Exception] = []

        def ask() -> None:
            _send((model, replace(request, budget=Budget()), request.budget.left), self._process.stdin)
            answers.append(pickle.load(self._process.stdout))

        try:
            watched(ask, self._process.kill, request.budget)
        except (EOFError, OSError, pickle.UnpicklingError):
            if not request.budget.spent:
                raise RuntimeError("CBC ended without an answer") from None
            return Solution("stopped"), ()
        if isinstance(answers[0], Exception):
            raise answers[0]
        return answers[0], ()


def serve() -> None:
    """The other process: it answers each model on standard input, and ends when that closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def answer(*question: Any) -> None:
        try:
            _send(_solve(*question), answers)
        except Exception as error:
            _send(RuntimeError(f"CBC failed: {error}"), answers)

    try:
        while True:
            threading.Thread(target=answer, args=pickle.load(sys.stdin.buffer), daemon=True).start()
    finally:
        os._exit(0)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _solve(model: Model, request: Request, seconds: float) -> Solution:
    import mip

    cbc = mip.Model(solver_name=mip.CBC)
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
        cbc.cutoff = cutoff - model.offset
    allowance = Budget(seconds * SHARE_OF_TIME)
    status = cbc.optimize(max_seconds=allowance.left)
    found = mip.OptimizationStatus
    if status in (found.INFEASIBLE, found.INT_INFEASIBLE, found.CUTOFF):
        # CBC can also say so when its preprocessing runs out of time.
        return Solution("stopped") if allowance.spent else Solution("infeasible", bound=cutoff)
    if status not in (found.OPTIMAL, found.FEASIBLE):
        return Solution("stopped")
    values = model.rounded(np.array([variable.x for variable in variables], dtype=float))
    objective = model.objective(values)
    bound = min(objective, cutoff, cbc.objective_bound + model.offset if any(model.integer) else objective)
    if objective >= cutoff:
        return Solution("infeasible" if bound >= cutoff else "stopped", bound=bound)
    return Solution("optimal" if status == found.OPTIMAL else "stopped", values, objective, bound)
