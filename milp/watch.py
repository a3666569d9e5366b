"""Lets a budget stop a call into an engine."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from milp.budget import Budget

POLL_SECONDS = 0.05


def watched(call: Callable[[], object], stop: Callable[[], object], budget: Budget) -> None:
    """Runs `call` on another thread, because Python hears of Ctrl-C only while the main thread is outside C."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(call)
        try:
            while not wait([running], POLL_SECONDS).done and not budget.spent:
                pass
        finally:
            while not running.done():
                stop()
                wait([running], POLL_SECONDS)
    running.result()
