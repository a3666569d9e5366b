"""How long a solver may run."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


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
        """Inside this block Ctrl-C spends the budget instead of raising KeyboardInterrupt."""
        if threading.current_thread() is not threading.main_thread():
            yield self
            return
        previous = signal.getsignal(signal.SIGINT)

        def on_interrupt(*_: object) -> None:
            self.interrupt()
            # Blocks nest: a loop over many solves must hear of the Ctrl-C that stopped one of them.
            if getattr(previous, "spends_budget", False) and callable(previous):
                previous(signal.SIGINT, None)

        on_interrupt.spends_budget = True  # type: ignore[attr-defined]
        signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, previous if previous is not None else signal.SIG_DFL)
