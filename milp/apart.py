"""Keeps a time limit on a large model. Engines do not look at the clock while they load or presolve one."""

import pickle
from collections.abc import Iterator
from typing import Any

from milp.budget import Budget
from milp.engines import solve
from milp.failure import note_failure
from milp.model import Model
from milp.solution import Solution
from milp.worker import Worker, WorkerDied

# A smaller model is loaded and presolved in a fraction of a second, which is what starting a process takes.
LARGE_ENTRIES = 40_000
# The engine is told to stop this much early, so that it can hand over its best solution before it is ended.
SHARE_SPARED, MOST_SPARED_SECONDS = 0.1, 5.0


def solve_on_time(model: Model, solver: str, budget: Budget, **options: Any) -> Solution:
    """As `solve`, but a large model goes to a process that is ended with the budget.

    A separator among the `options` is then copied, so it must not be asked afterwards what it saw.
    """
    if budget.spent or len(model.entries()[0]) < LARGE_ENTRIES:
        return solve(model, solver, budget=budget, **options)
    with Worker(serve) as worker:
        seconds = budget.left - min(SHARE_SPARED * budget.left, MOST_SPARED_SECONDS)
        worker.send(pickle.dumps((model, solver, Budget(seconds), options)))
        try:
            message = worker.receive(lambda: not budget.spent)
        except WorkerDied as fate:
            note_failure(solver, f"it {fate}")
            message = None
    return Solution("stopped") if message is None else pickle.loads(message)


def serve(questions: Iterator[bytes]) -> Iterator[bytes]:
    """The other process. Its monotonic clock is the system's, so the budget's deadline holds there too."""
    for question in questions:
        model, solver, budget, options = pickle.loads(question)
        yield pickle.dumps(solve(model, solver, budget=budget, **options))
