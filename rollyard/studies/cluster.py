"""Runs jobs on a Dask cluster. Cases and plans travel in the tasks, so workers need none of the client's files.

Dask places the tasks, and runs those of a lost worker again. Each worker thread hands its task to a solver process:
Dask would answer a solver's crash by trying it on one worker after another, and cannot stop a task that is running.
"""

import pickle
import threading
import time
import uuid
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from cases.errors import InputError, note
from rollyard.studies.jobs import Job, Outcome
from rollyard.studies.local import Key
from rollyard.studies.process import SolverProcess

CONNECT_SECONDS = 4
LINGER_SECONDS = 1
GOES_ON = "Finished runs are kept, and the same command goes on from there."

_thread = threading.local()


def run_on_cluster(jobs: Iterator[tuple[Key, Job]], address: str) -> Generator[tuple[Key, Job, Outcome], None, None]:
    """Each job's outcome as it ends. Only a few jobs for each worker thread are drawn ahead."""
    running: dict[Any, tuple[Key, Job]] = {}
    ended: SimpleQueue[Any] = SimpleQueue()
    ours = version("rollyard")
    with _connect(address) as client:
        if not _threads(client, address):
            note(f"The scheduler at {address} has no workers yet. The study waits for them.")
        while True:
            for key, job in islice(jobs, max(0, 2 * max(1, _threads(client, address)) - len(running))):
                # As bytes, because Dask would search a case's every record for futures.
                name = f"rollyard-{uuid.uuid4().hex}"
                future = client.submit(_task, pickle.dumps(job), name, ours, key=name, retries=2)
                running[future] = key, job
                future.add_done_callback(ended.put)
            if not running:
                return
            try:
                future = ended.get(timeout=1)
            except Empty:
                continue
            yield *running.pop(future), _outcome(future, address)
            future.release()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: install Rollyard with its extra, as rollyard[cluster].") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Check that `dask scheduler` is running there, and "
            "give the address that it prints, such as tcp://10.0.0.5:8786."
        ) from None


def _threads(client: Any, address: str) -> int:
    if client.status == "running":
        with suppress(OSError, CancelledError, AttributeError):  # the client drops its scheduler on losing it
            return sum(client.nthreads().values())
    raise _lost(address)


def _lost(address: str) -> InputError:
    return InputError(f"The scheduler at {address} was lost. {GOES_ON}")


def _outcome(future: Any, address: str) -> Outcome:
    """A fault of the cluster ends the study, or it would fail every run that is left."""
    from distributed import KilledWorker

    try:
        outcome: Outcome = pickle.loads(future.result())
    except KilledWorker:
        return Outcome(note="Each Dask worker that took this run died.")
    except CancelledError:
        raise _lost(address) from None
    except Exception as error:
        need = "The scheduler and every worker need the same version of Rollyard as this machine."
        raise InputError(f"The cluster at {address} could not do a run: {error}. {need} {GOES_ON}") from None
    return outcome


def _task(job: bytes, key: str, clients_version: str) -> bytes:
    from distributed import get_worker

    if not hasattr(_thread, "process"):
        _thread.process, _thread.version = SolverProcess(), version("rollyard")
    if _thread.version != clients_version:
        raise RuntimeError(f"a worker has Rollyard {_thread.version}, not {clients_version}")
    tasks = get_worker().state.tasks

    def wanted() -> bool:
        """Dask marks the tasks of a client that has gone as cancelled."""
        return getattr(tasks.get(key), "state", "cancelled") != "cancelled"

    outcome = _thread.process.run(pickle.loads(job), wanted)
    if outcome.summary["status"] == "failed":
        # On a machine that is going down the solver may die just before its worker. That run is Dask's to repeat.
        time.sleep(LINGER_SECONDS)
    return pickle.dumps(outcome)
