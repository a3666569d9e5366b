"""A process that searches beside the main one."""

import io
import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from milp import worker
from milp.budget import Budget
from rsum.instance import Category
from rsum.schedule.methods.default.search import Search
from rsum.schedule.model.board import Board
from rsum.schedule.model.corridor import Corridor
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.planner import Planner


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
    services = search.site.services
    stretch = [services[number % len(services)] for number in task.services]
    search.random.seed(task.seed)
    budget = budget.within(task.seconds)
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
        self._process = worker.Worker(serve)
        self._process.send(pickle.dumps(site.instance))

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.close()

    def send(self, task: Task, duties: Iterable[Duty]) -> list[Duty]:
        """Starts a task on these duties. Returns them in the order to which the reply refers."""
        removed, added = _difference(self._duties, duties)
        self._duties = _patched(self._duties, removed, added)
        self._process.send(_dumps((task, removed, added)))
        return self._duties

    def receive(self, budget: Budget) -> Reply | None:
        """None if the budget ends first, or the process has died."""
        try:
            message = self._process.receive(lambda: not budget.spent)
        except worker.WorkerDied:
            return None
        if message is None:
            return None
        reply: Reply = _loads(message, self._site)
        self._duties = _patched(self._duties, reply.removed, reply.added)
        return reply


def serve(messages: Iterator[bytes]) -> Iterator[bytes]:
    """The other process: it is sent the instance, and then replies to each task."""
    site = Site(pickle.loads(next(messages)))
    search, duties = Search(Planner(site, 0)), list[Duty]()
    for message in messages:
        task, removed, added = _loads(message, site)
        duties = _patched(duties, removed, added)
        search.board.restore(duties)
        steps = work(search, task, Budget())
        removed, added = _difference(duties, search.board.duties)
        duties = _patched(duties, removed, added)
        yield _dumps(Reply(steps, removed, added))


def _difference(old: list[Duty], new: Iterable[Duty]) -> tuple[list[int], list[Duty]]:
    was, now = set(old), dict.fromkeys(new)
    return [number for number, duty in enumerate(old) if duty not in now], [duty for duty in now if duty not in was]


def _patched(duties: list[Duty], removed: list[int], added: list[Duty]) -> list[Duty]:
    gone = set(removed)
    return [duty for number, duty in enumerate(duties) if number not in gone] + added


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
