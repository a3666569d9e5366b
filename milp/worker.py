"""A second Python process that answers messages, for work that must be stoppable, may crash, or needs its own core.

It is a plain subprocess: multiprocessing would run a user's script again, and Dask's workers may not use it. It does
not hear the terminal's Ctrl-C, which is the parent's to handle, and it ends when its parent does, even by kill -9.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Self

Serve = Callable[[Iterator[bytes]], Iterable[bytes]]
"""The other process's work: a function of a module that takes the messages as they come, and yields its answers."""

POLL_SECONDS = 0.02
_BOOT = "import sys; sys.path[:] = sys.argv[3:]; from milp.worker import _main; _main(*sys.argv[1:3])"


class WorkerDied(RuntimeError):
    """The process ended without an answer. The message says how, with its last words."""


class Worker:
    """The parent's end. The process starts at once, with `env` added to the environment."""

    def __init__(self, serve: Serve, env: Mapping[str, str] | None = None) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, serve.__module__, serve.__name__, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**os.environ, **(env or {})},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._answers, self._messages = SimpleQueue[bytes | None](), SimpleQueue[bytes | None]()
        Thread(target=_read, args=(self._process.stdout, self._answers.put), daemon=True).start()
        Thread(target=_write, args=(self._process.stdin, iter(self._messages.get, None)), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def alive(self) -> bool:
        """Whether the process is still there."""
        return self._process.poll() is None

    def send(self, message: bytes) -> None:
        """Never waits, however large the message or busy the process."""
        self._messages.put(message)

    def receive(self, wanted: Callable[[], bool]) -> bytes | None:
        """The next answer; None once it is no longer `wanted`. Raises `WorkerDied` if none can come."""
        while wanted():
            with suppress(Empty):
                if (answer := self._answers.get(timeout=POLL_SECONDS)) is not None:
                    return answer
                self._answers.put(None)
                raise WorkerDied(self._fate())
        return None

    def close(self) -> None:
        """Ends the process, and any that it started."""
        if sys.platform != "win32" and self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._messages.put(None)
        self._log.close()

    def _fate(self) -> str:
        if self._log.closed:
            return "was ended."
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        self._log.seek(0)
        last_words = self._log.read()[-300:].decode(errors="replace").strip().splitlines()[-1:]
        code = self._process.returncode or 0
        how = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return " ".join([f"died ({how}).", *last_words])


def _read(pipe: IO[bytes], deliver: Callable[[bytes | None], object]) -> None:
    """None marks the end."""
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            deliver(pickle.load(pipe))
    deliver(None)


def _write(pipe: IO[bytes], messages: Iterable[bytes]) -> None:
    with suppress(OSError), pipe:  # the process has ended, which the reader reports
        for message in messages:
            _send(pipe, message)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _main(module: str, name: str) -> None:
    """The other process. It moves its two pipes away from standard input and output before anything else.

    What an engine prints must not get among the answers. And on Windows, a library that looks at standard input as it
    is loaded, as the Fortran runtime in numpy does, hangs for as long as another thread is waiting to read there.
    """
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    inbox = SimpleQueue[bytes]()

    def deliver(message: bytes | None) -> None:
        if message is not None:
            inbox.put(message)
            return
        # The pipe closes however the parent ends.
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)

    Thread(target=_read, args=(questions, deliver), daemon=True).start()
    try:
        serve: Serve = getattr(import_module(module), name)
        for answer in serve(iter(inbox.get, None)):
            _send(answers, answer)
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)  # an orderly exit would wait for the thread that reads
