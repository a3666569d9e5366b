"""A process that searches beside the main one. It takes its tasks on its standard input.

It is a plain subprocess, so that a user's script needs no `__main__` guard. It has its own session, which keeps
Ctrl-C from it; the parent ends it, and it ends by itself when the parent's end of the pipe closes.
"""

import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, NamedTuple

from milp.budget import Budget
from rsum.instance import Category
from rsum.schedule.methods.search import Search
from rsum.schedule.model.board import Board
from rsum.schedule.model.corridor import Corridor
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.planner import Planner
from rsum.schedule.model.site import Service, Site

_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from rsum.schedule.methods.workers import serve; serve()"


class Task(NamedTuple):
    services: range  # their numbers, which wrap around
    steps: int
    seconds: float | None
    share: float
    seed: float


class Reply(NamedTuple):
    steps: int
    removed: list[int]  # places in the list of duties that the worker had
    added: list[Duty]


def work(search: Search, task: Task, budget: Budget, keep: Callable[[Board], None] | None = None) -> int:
    """Returns the number of steps taken."""
    services, budget = search.site.services, budget.within(task.seconds)
    stretch = [services[number % len(services)] for number in task.services]
    search.random.seed(task.seed)
    for step in range(task.steps):
        search.step(stretch, task.share)
        if keep:
            keep(search.board)
        if budget.spent:
            return step + 1
    return task.steps


class Worker:
    """Both ends keep the same list of duties, so that only changes cross the pipe."""

    def __init__(self, site: Site) -> None:
        self._site, self._duties = site, list[Duty]()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _SERVE, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._inbox, self._outbox = SimpleQueue[bytes | None](), SimpleQueue[bytes | None]()
        self._threads = [
            Thread(target=_read, args=(self._process.stdout, self._inbox.put), daemon=True),
            Thread(target=_write, args=(self._process.stdin, self._outbox), daemon=True),
        ]
        self._outbox.put(pickle.dumps(site.instance))
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()

    def send(self, task: Task, duties: Iterable[Duty]) -> list[Duty]:
        """Starts a task on these duties. Returns them in the order to which the reply refers."""
        removed, added = _difference(self._duties, duties)
        self._duties = _patched(self._duties, removed, added)
        self._outbox.put(_dumps((task, removed, added)))
        return self._duties

    def receive(self, budget: Budget) -> Reply | None:
        """None if the budget ends first, or the process has died."""
        while not budget.spent:
            try:
                message = self._inbox.get(timeout=0.02)
            except Empty:
                continue
            if message is None:
                self._inbox.put(None)
                break
            reply: Reply = _loads(message, self._site)
            self._duties = _patched(self._duties, reply.removed, reply.added)
            return reply
        return None


def serve() -> None:
    inbox = SimpleQueue[bytes]()
    Thread(
        target=_read, args=(sys.stdin.buffer, lambda m: os._exit(0) if m is None else inbox.put(m)), daemon=True
    ).start()
    site = Site(pickle.loads(inbox.get()))
    search, duties = Search(Planner(site, 0)), list[Duty]()
    while True:
        task, removed, added = _loads(inbox.get(), site)
        duties = _patched(duties, removed, added)
        search.board.restore(duties)
        steps = work(search, task, Budget())
        removed, added = _difference(duties, search.board.duties)
        duties = _patched(duties, removed, added)
        try:
            _send(sys.stdout.buffer, _dumps(Reply(steps, removed, added)))
        except OSError:
            os._exit(0)


def _difference(old: list[Duty], new: Iterable[Duty]) -> tuple[list[int], list[Duty]]:
    was, now = set(old), dict.fromkeys(new)
    return [number for number, duty in enumerate(old) if duty not in now], [duty for duty in now if duty not in was]


def _patched(duties: list[Duty], removed: list[int], added: list[Duty]) -> list[Duty]:
    gone = set(removed)
    return [duty for number, duty in enumerate(duties) if number not in gone] + added


def _send(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _write(pipe: IO[bytes], outbox: "SimpleQueue[bytes | None]") -> None:
    try:
        with pipe:
            while (message := outbox.get()) is not None:
                _send(pipe, message)
    except OSError:
        pass  # the process has ended, which the reader reports


def _read(pipe: IO[bytes], deliver: Callable[[bytes | None], object]) -> None:
    try:
        with pipe:
            while True:
                deliver(pickle.load(pipe))
    except (EOFError, OSError, pickle.UnpicklingError):
        deliver(None)


def _dumps(message: object) -> bytes:
    """What both processes have built for themselves goes by name."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, item: Any) -> tuple[str, Any] | None:
            if (field := _KEYS.get(type(item))) is None:
                return None
            return field, getattr(item, field, None)

    data = io.BytesIO()
    Pickler(data).dump(message)
    return data.getvalue()


def _loads(data: bytes, site: Site) -> Any:
    lookups: dict[str, Callable[[Any], object]] = {
        "site": lambda _: site,
        "number": site.services.__getitem__,
        "key": site.network.corridor,
        "name": site.instance.categories.__getitem__,
    }

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, name: tuple[str, Any]) -> object:
            return lookups[name[0]](name[1])

    return Unpickler(io.BytesIO(data)).load()


_KEYS: dict[type, str] = {Site: "site", Service: "number", Corridor: "key", Category: "name"}
