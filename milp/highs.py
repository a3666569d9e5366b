"""HiGHS, through highspy."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from milp.budget import Budget
from milp.failure import EngineFailure, native_call
from milp.model import Model, Vector
from milp.solution import Request, Solution
from milp.watch import watched

Status = highspy.HighsModelStatus
# Any status but these and "optimal" is a failure. So is "unbounded", which no model of ours can be.
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
STOPPED = (
    Status.kTimeLimit,
    Status.kInterrupt,
    Status.kIterationLimit,
    Status.kSolutionLimit,
    Status.kObjectiveTarget,
)


def load(model: Model, integer: bool) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    matrix = model.matrix()
    bounds = (np.array(part) for part in (model.cost, model.lower, model.upper, model.row_lower, model.row_upper))
    kinds = np.array(model.integer, dtype=np.int32) * integer
    by_row, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    sizes = model.column_count, model.row_count, len(matrix.value)
    if highs.passModel(*sizes, by_row, minimise, model.offset, *bounds, *matrix, kinds) == highspy.HighsStatus.kError:
        raise EngineFailure("HiGHS refused the model")
    return highs


def run(highs: Any, budget: Budget, brief: bool = False) -> Any:
    """Returns the model's status. A `brief` run is not worth a thread that watches for Ctrl-C."""

    def call() -> None:
        # A program that has used HiGHS before has fixed the thread count, and HiGHS refuses any other.
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
            highs.setOptionValue("threads", 0)
            highs.run()

    # The limit counts over all runs of one object.
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.left)
    if brief:
        call()
    else:
        watched(call, lambda: highs.setOptionValue("time_limit", 0.0), budget)
    return highs.getModelStatus()


def solve_mip(model: Model, request: Request) -> tuple[Solution, Sequence[Vector]]:
    highs = load(model, integer=True)
    options: dict[str, object] = {"mip_rel_gap": request.gap, "mip_abs_gap": request.absolute_gap}
    options |= {"mip_improving_solution_save": True, "objective_bound": request.cutoff}
    if request.light:
        options |= {f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens")}
        options |= {"mip_heuristic_run_root_reduced_cost": False, "mip_detect_symmetry": False}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if request.start is not None:
        highs.setSolution(model.column_count, np.arange(model.column_count, dtype=np.int32), request.start)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(request.budget.spent))
    with native_call():
        status, info = run(highs, request.budget), highs.getInfo()
    nodes = max(0, info.mip_node_count)
    if status in INFEASIBLE:
        return Solution("infeasible", bound=request.cutoff, nodes=nodes), ()
    if status != Status.kOptimal and status not in STOPPED:
        raise EngineFailure(highs.modelStatusToString(status))
    if not info.valid:  # its figures are then zeros, which would pass for a bound
        return Solution("stopped"), ()
    done = status == Status.kOptimal
    bound = info.mip_dual_bound if any(model.integer) else info.objective_function_value if done else -math.inf
    bound = min(bound, request.cutoff)
    if info.primal_solution_status != 2 or info.objective_function_value >= request.cutoff:
        return Solution("infeasible" if done and bound >= request.cutoff else "stopped", bound=bound, nodes=nodes), ()
    values = model.rounded(np.array(highs.getSolution().col_value))
    others = [model.rounded(np.array(saved.col_value)) for saved in highs.getSavedMipSolutions()]
    return Solution("optimal" if done else "stopped", values, model.objective(values), bound, nodes), others[::-1]
