"""One entry to the three engines.

| engine | lazy rows             | stopped by                   |
|--------|-----------------------|------------------------------|
| scip   | a constraint handler  | its interrupt flag           |
| highs  | the re-solve loop     | taking away its time limit   |
| cbc    | the re-solve loop     | ending its process           |

HiGHS has no working lazy callback, and CBC's has accepted infeasible points and missed optima.

If an engine fails, another one starts afresh. If that fails too, the answer is "stopped", with no bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from milp.budget import Budget
from milp.failure import EngineFailure, note_failure
from milp.model import Model, Row, Vector
from milp.solution import ABSOLUTE_GAP, Request, Separator, Solution, Undecided

SOLVERS = ("scip", "highs", "cbc")
STAND_INS = {"scip": "highs", "highs": "scip", "cbc": "highs"}

# An engine's answer, and the other integer points that it met on the way.
Engine = Callable[[Model, Request], tuple[Solution, Sequence[Vector]]]


def solve(
    model: Model,
    solver: str = "highs",
    *,
    budget: Budget | None = None,
    gap: float = 0.0,
    absolute_gap: float = ABSOLUTE_GAP,
    cutoff: float = math.inf,
    start: Vector | Sequence[float] | None = None,
    separator: Separator | None = None,
    light: bool = False,
) -> Solution:
    """Minimises the model, which is left unchanged.

    `start` is a known solution, and `cutoff` a value that solutions must beat. `light` spares the engine's costly
    presolving and heuristics, for models that are small or nearly solved by their relaxation.
    """
    if solver not in SOLVERS:
        raise ValueError(f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}")
    first = None if start is None else np.asarray(start, dtype=float)
    request = Request(budget or Budget(), gap, absolute_gap, cutoff, first, light)
    if not model.column_count:
        return _re_solve(_solve_empty, model, request, separator)
    for engine in (solver, STAND_INS[solver]):
        if request.budget.spent:
            break
        try:
            return _solve_on(engine, model, request, separator)
        except EngineFailure as failure:
            note_failure(engine, str(failure))
    return Solution("stopped")


def _solve_on(solver: str, model: Model, request: Request, separator: Separator | None) -> Solution:
    if solver == "scip":
        from milp.scip import branch_and_cut

        return branch_and_cut(model, request, separator)
    if solver == "highs":
        from milp.highs import solve_mip

        return _re_solve(solve_mip, model, request, separator)
    from milp.cbc import Cbc

    with Cbc() as cbc:
        return _re_solve(cbc.solve, model, request, separator)


def _solve_empty(model: Model, request: Request) -> tuple[Solution, Sequence[Vector]]:
    rows_hold = all(lower <= 1e-9 and upper >= -1e-9 for lower, upper in zip(model.row_lower, model.row_upper))
    if rows_hold and model.offset < request.cutoff:
        return Solution("optimal", np.zeros(0), model.offset, model.offset), ()
    return Solution("infeasible", bound=request.cutoff), ()


def _re_solve(engine: Engine, model: Model, request: Request, separator: Separator | None) -> Solution:
    """Solves, adds the rows that the answer breaks, and solves again."""
    if separator is None:
        return engine(model, request)[0]
    model, best, bound, nodes = model.copy(), Solution("stopped"), -math.inf, 0
    try:
        if request.start is not None and separator.accepts(request.start):
            best = Solution("stopped", request.start, model.objective(request.start))
        while not request.budget.spent:
            answer, others = engine(model, replace(request, start=best.values))
            bound, nodes = max(bound, answer.bound), nodes + answer.nodes
            separator.on_bound(bound)
            if answer.status == "infeasible":
                if not request.is_met(request.cutoff, best.objective) and best.values is not None:
                    raise EngineFailure("it calls a model infeasible that has a known solution")
                return replace(answer if best.values is None else best, bound=bound, nodes=nodes)
            if answer.values is None:
                break
            rows: list[Row] = list(separator.at_integer(answer.values))
            for point in others if rows else [answer.values]:
                if (value := model.objective(point)) < best.objective and (not rows or separator.accepts(point)):
                    best = Solution("stopped", point, value)
            if request.is_met(best.objective, bound) or (answer.status == "optimal" and not rows):
                best = replace(best, status="optimal")
                break
            if not rows:
                break
            model.add_rows(rows)
    except Undecided:
        pass
    return replace(best, bound=min(bound, best.objective), nodes=nodes)
