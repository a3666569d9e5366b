"""Shares the cores among the parts of a case. The engines run outside Python's lock, so threads are enough."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from integration.search.part import Lane, Part
from milp import Budget

WATCH_SECONDS = 0.05


@dataclass(eq=False)
class _Task:
    part: Part
    lane: Lane
    is_main: bool
    seconds: float = 0.0
    ended: bool = False

    @property
    def is_ready(self) -> bool:
        return not self.ended and not self.part.finished

    def step(self, budget: Budget) -> None:
        started = budget.elapsed
        self.ended = next(self.lane, True) is True
        self.part.ended |= self.ended and self.is_main and not budget.spent
        self.seconds += budget.elapsed - started


def work(parts: Sequence[Part], threads: int, budget: Budget, enough: Callable[[], bool]) -> None:
    """Steps the parts until all are finished, the budget is spent, or `enough`, which is asked often, says so.

    A part's side steps get only the cores that no part's own method wants.
    """
    budget = budget.within(None)
    tasks = [_Task(part, part.steps(budget), True) for part in parts]
    tasks += [_Task(part, part.side_steps(budget), False) for part in parts for _ in range(threads - 1)]
    running: dict[Future[None], _Task] = {}
    with ThreadPoolExecutor(threads) as pool:
        try:
            while not enough() and not budget.spent and not all(part.finished for part in parts):
                waiting = [task for task in tasks if task.is_ready and task not in running.values()]
                waiting.sort(key=lambda task: (not task.is_main, task.part.planned, task.seconds))
                for task in waiting[: threads - len(running)]:
                    running[pool.submit(task.step, budget)] = task
                for future in wait(running, WATCH_SECONDS, FIRST_COMPLETED).done:
                    del running[future]
                    future.result()
        finally:
            budget.interrupt()
    for future in running:
        future.result()
