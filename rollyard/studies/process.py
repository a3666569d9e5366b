"""A long-lived solver process, so that imports are paid for once and a crash costs one job.

It is a plain subprocess: multiprocessing would run a user's script again, and Dask's workers may not use it.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO

from rollyard.studies.jobs import Job, Outcome

BOOT = "import sys; sys.path[:] = sys.argv[1:]; from rollyard.studies.worker import serve; serve()"
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
GRACE_SECONDS = 120
WATCH_SECONDS = 0.1


class SolverProcess:
    """Starts with its first job, and again after it has died. It serves one thread at a time."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, job: Job, wanted: Callable[[], bool] = lambda: True) -> Outcome:
        """A crash, or an overrun far past the time limit, is an outcome too. The job stops once it is not `wanted`."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = self._start()
        assert self._process.stdin
        with suppress(OSError):  # a process that has died shows by its answers ending
            pickle.dump(pickle.dumps(job), self._process.stdin)
            self._process.stdin.flush()
        limit = math.inf if job.options.time_limit is None else job.options.time_limit
        deadline = time.monotonic() + limit * (1 + job.trains_first) + GRACE_SECONDS
        while wanted() and time.monotonic() < deadline:
            with suppress(Empty):
                answer = self._answers.get(timeout=WATCH_SECONDS)
                return pickle.loads(answer) if answer else self._crash(self._process)
        self.close()
        return Outcome(note="The solver was stopped" + (", far past its time limit." if wanted() else "."))

    def close(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        if sys.platform != "win32" and process.returncode is None:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        for stream in filter(None, (process.stdin, self._log)):
            with suppress(OSError):
                stream.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._answers: SimpleQueue[bytes] = SimpleQueue()
        # In a session of its own it does not hear the terminal's Ctrl-C, which is the parent's to handle.
        process = subprocess.Popen(
            [sys.executable, "-c", BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | ONE_THREAD,
            start_new_session=True,
        )
        threading.Thread(target=_collect, args=(process.stdout, self._answers), daemon=True).start()
        return process

    def _crash(self, process: "subprocess.Popen[bytes]") -> Outcome:
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        self._log.seek(0)
        last_words = self._log.read()[-300:].decode(errors="replace").strip().splitlines()[-1:]
        self.close()
        code = process.returncode
        how = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return Outcome(note=" ".join([f"The solver's process died ({how}).", *last_words]))


def _collect(pipe: IO[bytes], answers: SimpleQueue[bytes]) -> None:
    """An empty answer marks the end."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(pipe))
    answers.put(b"")
