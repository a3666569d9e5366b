"""How soon the solver has a plan, and how soon a good one, followed through `on_progress` in a process of its own."""

import math
import os
import pickle
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, NamedTuple

import psutil

from cases import Case, InputError, read_case
from integration.result import Progress, relative_gap
from milp.worker import Worker, WorkerDied
from rollyard.bench.table import Row, geometric_mean
from rollyard.tuning import tune_process

GRACE_SECONDS = 60
SAMPLE_SECONDS = 0.2
GOOD_PLAN = 0.1
"""A good plan is within this gap of the run's final bound."""


@dataclass(frozen=True)
class Trace:
    """One solve: each change of its cost or bound, with seconds counted from the start of its process."""

    status: str
    seconds: float
    progress: tuple[Progress, ...] = ()
    cancelled: int | None = None
    megabytes: float = 0
    error: str = ""

    def first_plan(self, gap: float = 1) -> float | None:
        """When there was first a plan within `gap` of the final bound, whether or not that was known by then."""
        for news in self.progress:
            if news.cost is not None and relative_gap(news.cost, self.progress[-1].bound) <= gap:
                return news.seconds
        return None

    def proved(self, gap: float) -> float | None:
        """When a plan was first proved to be within `gap`."""
        reached = (news.seconds for news in self.progress if news.gap is not None and news.gap <= gap + 1e-9)
        return next(reached, self.seconds if self.status == "optimal" else None)


class _Ending(NamedTuple):
    status: str
    cancelled: int | None = None
    peak_bytes: int = 0
    error: str = ""


@dataclass
class _Memory:
    """The most that a process and all those that it started have held at once, sampled."""

    pid: int | None = None
    peak_bytes: int = 0
    _due: float = field(default=0, repr=False)

    def sample(self) -> None:
        if self.pid is None or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + SAMPLE_SECONDS
        with suppress(psutil.Error):  # one of them has just ended
            root = psutil.Process(self.pid)
            held = sum(process.memory_info().rss for process in (root, *root.children(recursive=True)))
            self.peak_bytes = max(self.peak_bytes, held)


def trace_solve(path: Path, options: Mapping[str, Any]) -> Trace:
    """Reads and solves a case with these arguments of `solve`. A crash or a far overrun is a status too."""
    progress: list[Progress] = []
    memory, started = _Memory(), time.perf_counter()

    def in_time() -> bool:
        memory.sample()
        return time.perf_counter() - started < 1.1 * options["time_limit"] + GRACE_SECONDS

    ending = _Ending("overran", error="It was stopped, far past its time limit.")
    with Worker(_serve, {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}) as worker:
        worker.send(pickle.dumps((path.absolute(), dict(options))))
        try:
            while answer := worker.receive(in_time):
                news = pickle.loads(answer)
                if isinstance(news, _Ending):
                    ending = news
                    break
                if isinstance(news, Progress):
                    progress.append(replace(news, seconds=time.perf_counter() - started))
                else:
                    memory.pid = news
        except WorkerDied as fate:
            ending = _Ending("failed", error=f"Its process {fate}")
        seconds = time.perf_counter() - started
    megabytes = max(memory.peak_bytes, ending.peak_bytes) / 1e6
    return Trace(ending.status, seconds, tuple(progress), ending.cancelled, megabytes, ending.error)


def _serve(jobs: Iterator[bytes]) -> Iterator[bytes]:
    """The other process. It tells its id, then its progress, then how it ended."""
    tune_process()
    yield pickle.dumps(os.getpid())
    outbox = SimpleQueue[Progress | _Ending]()
    Thread(target=_solve, args=(*pickle.loads(next(jobs)), outbox.put), daemon=True).start()
    while True:
        yield pickle.dumps(outbox.get())


def _solve(path: Path, options: Mapping[str, Any], tell: Callable[[Progress | _Ending], None]) -> None:
    import rollyard

    try:
        case = read_case(path)
        result = rollyard.solve(case, on_progress=tell, **options)
    except BaseException as error:
        tell(_Ending("failed", error=f"{type(error).__name__}: {error}"))
        return
    cancelled = len(result.audit.cancelled) if result.audit else None
    # As in `Progress`, to cancel everything is no plan, unless it is proved to be the best.
    planned = result.status == "optimal" or cancelled != len(case.trips)
    tell(Progress(0, result.cost if planned else None, result.bound, result.summary.get("cuts", 0)))
    tell(_Ending(result.status, cancelled, _own_peak_bytes()))


def _own_peak_bytes() -> int:
    """Exact, where samples can miss a short peak."""
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def time_yardstick(command: Sequence[str], path: Path) -> float:
    """Seconds for a command that is given the case as its last argument."""
    started = time.perf_counter()
    done = subprocess.run([*command, str(path)], stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() or [f"exit status {done.returncode}"]
        raise InputError(f"the yardstick failed on {path}: {said[-1]}")
    return time.perf_counter() - started


def case_row(case: Case, gap: float, traces: Sequence[Trace], yardstick: Sequence[float] = ()) -> Row:
    """The figures of the middle one of a case's runs, by the time to `gap`. One failure fails them all."""

    def to_gap(trace: Trace) -> float:
        return trace.proved(gap) or math.inf

    failed = [trace for trace in traces if trace.error]
    trace = failed[0] if failed else sorted(traces, key=to_gap)[len(traces) // 2]
    last = trace.progress[-1] if trace.progress else None
    times = {
        "first_s": trace.first_plan(),
        "good_s": trace.first_plan(GOOD_PLAN),
        "to_1%_s": trace.proved(0.01),
        "to_0.1%_s": trace.proved(0.001),
        "to_gap_s": trace.proved(gap),
        "end_s": trace.seconds,
    }
    row = {
        "case": case.name,
        "trips": len(case.trips),
        "status": trace.status,
        "cost": last and last.cost,
        "bound": last and last.bound,
        "gap_%": None if last is None or last.gap is None else round(100 * last.gap, 4),
        "cancelled": trace.cancelled,
        **{name: seconds and round(seconds, 3) for name, seconds in times.items()},
        "peak_mb": round(max(each.megabytes for each in traces)),
    }
    if yardstick:
        seconds = statistics.median(yardstick)
        ratio = None if failed else round((trace.proved(gap) or trace.seconds) / seconds, 3)
        row |= {"yardstick_s": round(seconds, 3), "ratio": ratio, "capped": trace.proved(gap) is None}
    return row


def mean_rows(rows: Sequence[Row]) -> list[Row]:
    """The geometric mean of the ratios, if there are any. It is `capped`, so too low, if any case missed its gap."""
    ratios = [ratio for row in rows if isinstance(ratio := row.get("ratio"), float)]
    if not ratios:
        return []
    capped = any(row["capped"] for row in rows)
    return [{"case": f"geometric mean of {len(ratios)}", "ratio": round(geometric_mean(ratios), 3), "capped": capped}]
