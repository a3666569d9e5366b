"""Runs jobs on this machine, with one solver process for each core."""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from queue import LifoQueue
from typing import TypeVar

from rollyard.studies.jobs import Job, Outcome
from rollyard.studies.process import SolverProcess

Key = TypeVar("Key")


def run_locally(jobs: Iterator[tuple[Key, Job]], workers: int) -> Generator[tuple[Key, Job, Outcome], None, None]:
    """Each job's outcome as it ends. Only a few jobs are drawn ahead, and closing the generator stops them all."""
    idle: LifoQueue[SolverProcess] = LifoQueue()
    for _ in range(workers):
        idle.put(SolverProcess())
    stopped = threading.Event()

    def run(job: Job) -> Outcome:
        process = idle.get()
        try:
            return process.run(job, lambda: not stopped.is_set())
        finally:
            idle.put(process)

    running: dict[Future[Outcome], tuple[Key, Job]] = {}
    threads = ThreadPoolExecutor(workers)
    try:
        while True:
            for key, job in islice(jobs, 2 * workers - len(running)):
                running[threads.submit(run, job)] = key, job
            if not running:
                return
            for future in wait(running, 1, FIRST_COMPLETED).done:
                yield *running.pop(future), future.result()
    finally:
        stopped.set()
        threads.shutdown(cancel_futures=True)
        while not idle.empty():
            idle.get().close()
