"""Shares the cores among the parts of a case. The engines run outside Python's lock, so threads are enough."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from integration.methods.part import Part
from milp import Budget

WATCH_SECONDS = 0.05


def work(parts: Sequence[Part], threads: int, budget: Budget, enough: Callable[[], bool]) -> None:
    """Steps the parts until all are finished, the budget is spent, or `enough`, which is asked often, says so."""
    budget = budget.within(None)
    steps = {part: part.steps(budget) for part in parts}
    seconds = dict.fromkeys(parts, 0.0)
    running: dict[Future[None], Part] = {}

    def step(part: Part) -> None:
        started = budget.elapsed
        part.ended = next(steps[part], True) is True and not budget.spent
        seconds[part] += budget.elapsed - started

    with ThreadPoolExecutor(threads) as pool:
        try:
            while not enough() and not budget.spent:
                waiting = [part for part in parts if not part.finished and part not in running.values()]
                waiting.sort(key=lambda part: (part.planned, seconds[part]))
                for part in waiting[: threads - len(running)]:
                    running[pool.submit(step, part)] = part
                if not running:
                    break
                for future in wait(running, WATCH_SECONDS, FIRST_COMPLETED).done:
                    del running[future]
                    future.result()
        finally:
            budget.interrupt()
    for future in running:
        future.result()
