"""A long-lived solver process, so that imports are paid for once and a crash costs one job."""

import gc
import math
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module

from milp.worker import Worker, WorkerDied
from rollyard.studies.jobs import Job, Outcome, perform

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
GRACE_SECONDS = 120
# Loaded before the first job, so that its time does not include them.
SOLVERS = (
    "integration.methods.rlm",
    "integration.methods.rfm",
    "integration.methods.run",
    "integration.trains_first",
    "milp.highs",
    "milp.scip",
)


class SolverProcess:
    """Starts with its first job, and again after it has died. It serves one thread at a time."""

    def __init__(self) -> None:
        self._worker: Worker | None = None

    def run(self, job: Job, wanted: Callable[[], bool] = lambda: True) -> Outcome:
        """A crash, or an overrun far past the time limit, is an outcome too. The job stops once it is not `wanted`."""
        if self._worker is None or not self._worker.alive:
            self.close()
            self._worker = Worker(serve, ONE_THREAD)
        self._worker.send(pickle.dumps(job))
        limit = math.inf if job.options.time_limit is None else job.options.time_limit
        deadline = time.monotonic() + limit * (1 + job.trains_first) + GRACE_SECONDS
        try:
            if answer := self._worker.receive(lambda: wanted() and time.monotonic() < deadline):
                outcome: Outcome = pickle.loads(answer)
                return outcome
            note = "The solver was stopped" + (", far past its time limit." if wanted() else ".")
        except WorkerDied as fate:
            note = f"The solver's process {fate}"
        self.close()
        return Outcome(note=note)

    def close(self) -> None:
        """Ends the process, if there is one."""
        worker, self._worker = self._worker, None
        if worker:
            worker.close()


def serve(jobs: Iterator[bytes]) -> Iterator[bytes]:
    """The other process: an outcome for each job."""
    for name in SOLVERS:
        with suppress(ImportError):  # the job that needs it will say so
            import_module(name)
    gc.freeze()
    for job in jobs:
        yield pickle.dumps(perform(pickle.loads(job)))
        gc.collect()  # an engine's model is large, and lies in cycles that look small
