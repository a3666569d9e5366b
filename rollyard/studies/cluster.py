"""Runs jobs on a Dask cluster. Cases and plans travel in the tasks, so workers need none of the client's files.

Dask places the tasks, and runs those of a lost worker again. Each worker thread hands its task to a solver process:
Dask would answer a solver's crash by trying it on one worker after another, and cannot stop a task that is running.
"""

import logging
import pickle
import threading
import time
import uuid
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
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
ASK_SECONDS = 2
GOES_ON = "Finished runs are kept, and the same command goes on from there."

_thread = threading.local()


def run_on_cluster(jobs: Iterator[tuple[Key, Job]], address: str) -> Generator[tuple[Key, Job, Outcome], None, None]:
    """Each job's outcome as it ends. Only a few jobs for each worker thread are drawn ahead."""
    running: dict[Any, tuple[Key, Job]] = {}
    ended: SimpleQueue[Any] = SimpleQueue()
    ours = version("rollyard")
    with _closing_quietly(_connect(address)) as client:
        if not _threads(client, address):
            note(f"The scheduler at {address} has no workers yet. The study waits for them.")
        while True:
            for key, job in islice(jobs, max(0, 2 * max(1, _threads(client, address)) - len(running))):
                name = f"rollyard-{uuid.uuid4().hex}"
                with _talking_to(address):
                    # As bytes, because Dask would search a case's every record for futures.
                    future = client.submit(_task, pickle.dumps(job), name, ours, key=name, retries=2)
                    future.add_done_callback(ended.put)
                running[future] = key, job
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
    answers: SimpleQueue[Any] = SimpleQueue()

    def connect() -> None:
        try:
            answers.put(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            answers.put(str(error))

    # Dask's own timeout does not cover a port that accepts the connection and then says nothing.
    threading.Thread(target=connect, daemon=True).start()
    try:
        answer = answers.get(timeout=1.5 * CONNECT_SECONDS)
    except Empty:
        answer = "what is there did not reply"
    if isinstance(answer, str):
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({answer}). Check that `dask scheduler` is running there, and "
            "give the address that it prints."
        )
    return answer


@contextmanager
def _closing_quietly(client: Any) -> Iterator[Any]:
    """A client that is closed while it looks for a lost scheduler logs a traceback that says nothing new."""
    try:
        yield client
    finally:
        log = logging.getLogger("distributed.client")
        before, log.disabled = log.disabled, True
        try:
            client.close()
        finally:
            log.disabled = before


@contextmanager
def _talking_to(address: str) -> Iterator[None]:
    """What a client raises on losing its scheduler depends on the moment."""
    try:
        yield
    except Exception as error:
        raise InputError(f"The scheduler at {address} was lost ({type(error).__name__}). {GOES_ON}") from error


def _threads(client: Any, address: str) -> int:
    with _talking_to(address):
        if client.status != "running":
            raise ConnectionError
        return sum(client.nthreads().values())


def _outcome(future: Any, address: str) -> Outcome:
    """A fault of the cluster ends the study, or it would fail every run that is left."""
    from distributed import KilledWorker

    with _talking_to(address):
        if not (error := future.exception()):
            outcome: Outcome = pickle.loads(future.result())
            return outcome
        if future.cancelled():
            raise ConnectionError
    if isinstance(error, KilledWorker):
        return Outcome(note="Each Dask worker that took this run died.")
    need = "The scheduler and every worker need the same version of Rollyard as this machine."
    raise InputError(f"The cluster at {address} could not do a run: {error}. {need} {GOES_ON}")


class _Wanted:
    """Whether the scheduler still has a task running on this worker. It drops those of a client that has gone."""

    def __init__(self, key: str) -> None:
        self._key, self._asked, self._answer = key, time.monotonic(), True

    def __call__(self) -> bool:
        from distributed import get_client, get_worker

        if self._answer and time.monotonic() > self._asked + ASK_SECONDS:
            # A scheduler that does not answer has not called anything off, and the job has its time limit.
            with suppress(Exception):
                running = get_client().processing([get_worker().address])
                self._answer = any(self._key in keys for keys in running.values())
            self._asked = time.monotonic()
        return self._answer


def _task(job: bytes, key: str, clients_version: str) -> bytes:
    if not hasattr(_thread, "process"):
        _thread.process, _thread.version = SolverProcess(), version("rollyard")
    if _thread.version != clients_version:
        raise RuntimeError(f"a worker has Rollyard {_thread.version}, not {clients_version}")
    outcome = _thread.process.run(pickle.loads(job), _Wanted(key))
    if outcome.summary["status"] == "failed":
        # On a machine that is going down the solver may die just before its worker. That run is Dask's to repeat.
        time.sleep(LINGER_SECONDS)
    return pickle.dumps(outcome)
