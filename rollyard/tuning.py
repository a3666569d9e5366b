"""Interpreter settings for a process that is Rollyard's own. A library call leaves them to its caller."""

import gc
import sys


def tune_process() -> None:
    """Collects garbage less often, and switches threads sooner."""
    gc.set_threshold(100_000)
    # A thread that returns from an engine would otherwise wait up to 5 ms for Python's lock.
    sys.setswitchinterval(0.0005)
