"""How long a solver may run."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Budget:
    """A deadline and a stop button. Solvers poll `spent` and return the best that they have."""

    def __init__(self, seconds: float | None = None, parent: "Budget | None" = None) -> None:
        self.started = time.monotonic()
        self._deadline = self.started + (math.inf if seconds is None else seconds)
        if parent:
            self._deadline = min(self._deadline, parent._deadline)
        self._parent = parent
        self._interrupted = False

    def within(self, seconds: float | None) -> "Budget":
        """A share of this budget, which also ends when this one does."""
        return Budget(seconds, self)

    def interrupt(self) -> None:
        self._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._interrupted or (self._parent is not None and self._parent.interrupted)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.left <= 0

    @contextmanager
    def catching_interrupt(self) -> Iterator["Budget"]:
        """Inside this block Ctrl-C and SIGTERM spend the budget, instead of raising or ending the process."""
        if threading.current_thread() is not threading.main_thread():
            yield self
            return
        previous: dict[int, Any] = {stop: signal.getsignal(stop) for stop in _stops()}

        def on_interrupt(stop: int, _: object) -> None:
            self.interrupt()
            # Blocks nest: a loop over many solves must hear of the Ctrl-C that stopped one of them.
            if hasattr(previous[stop], "spends_budget"):
                previous[stop](stop, None)

        on_interrupt.spends_budget = True  # type: ignore[attr-defined]
        for stop in previous:
            signal.signal(stop, on_interrupt)
        try:
            yield self
        finally:
            for stop, handler in previous.items():
                signal.signal(stop, signal.SIG_DFL if handler is None else handler)


def _stops() -> list[int]:
    """SIGTERM is left to a program that has its own use for it, and to multiprocessing, which ends pools by it."""
    handler = signal.getsignal(signal.SIGTERM)
    pools = sys.modules.get("multiprocessing")
    is_free = handler is signal.SIG_DFL and not (pools and pools.parent_process())
    is_ours = handler is signal.default_int_handler or hasattr(handler, "spends_budget")
    return [signal.SIGINT, signal.SIGTERM] if is_free or is_ours else [signal.SIGINT]
