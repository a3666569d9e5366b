"""A solver process's own side: pickled jobs come on standard input, and outcomes leave on standard output."""

import gc
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue

# Loaded before the first job, so that its time does not include them.
SOLVERS = (
    "integration.methods.rlm",
    "integration.methods.rfm",
    "integration.methods.run",
    "integration.trains_first",
    "milp.highs",
    "milp.scip",
)


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever an engine prints must not get among the answers
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    from rollyard.studies.jobs import perform

    for name in SOLVERS:
        with suppress(ImportError):  # the job that needs it will say so
            import_module(name)
    gc.freeze()
    while True:
        pickle.dump(pickle.dumps(perform(pickle.loads(jobs.get()))), answers)
        answers.flush()
        gc.collect()  # an engine's model is large, and lies in cycles that look small


def _listen(jobs: SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, even by kill -9. This process then ends, with any that it started."""
    try:
        with os.fdopen(os.dup(0), "rb") as pipe:
            while True:
                jobs.put(pickle.load(pipe))
    finally:
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)
