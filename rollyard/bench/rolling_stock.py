"""The default method beside the published one and the floor, which ignores parking, each as a whole command."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cases import Case
from rollyard.bench.table import Row, geometric_mean

FLAGS = {"default": (), "published": ("--published",), "floor": ("--ignore-parking",)}
QUICK_SECONDS = 15
GRACE_SECONDS = 30
RATIOS = ("speed_up", "over_floor", "first_over_floor")


@dataclass(frozen=True)
class Protocol:
    """`limits` names the runs to make, each with its time limit. Only quick runs are repeated."""

    limits: Mapping[str, float]
    gap: float = 0
    repeats: int = 1
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Timing:
    """`seconds` and `first_plan` count from the start of the process."""

    status: str
    seconds: float
    megabytes: float | None = None
    first_plan: float | None = None
    summary: Mapping[str, Any] = field(default_factory=dict)
    error: str = ""


def time_command(path: Path, options: Sequence[str], limit: float) -> Timing:
    """One `rollyard solve` in a process of its own, which is killed if it overruns its limit by far."""
    with tempfile.TemporaryDirectory(prefix="rollyard-") as scratch, open(Path(scratch, "log"), "w+b") as log:
        out = Path(scratch, "plan")
        command = [sys.executable, "-m", "rollyard", "solve", str(path.absolute()), "--out", str(out)]
        started = time.perf_counter()
        process = subprocess.Popen([*command, "--time-limit", str(limit), *options], stdout=log, stderr=log)
        megabytes = _wait(process, limit + GRACE_SECONDS)
        seconds = time.perf_counter() - started
        if process.returncode:
            log.seek(0)
            said = log.read().decode(errors="replace").strip().splitlines() or [f"exit status {process.returncode}"]
            status = "time_limit" if seconds >= limit + GRACE_SECONDS else "failed"
            return Timing(status, seconds, megabytes, error=said[-1])
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    first = summary.get("first_plan_seconds")
    # All the time outside the solve is charged to the first plan, even the writing that comes after it.
    first_plan = None if first is None else first + seconds - summary["seconds"]
    return Timing(summary["status"], seconds, megabytes, first_plan, summary)


def _wait(process: "subprocess.Popen[bytes]", seconds: float) -> float | None:
    """The process's peak memory in MB, where the system tells it."""
    killer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), process.kill)
    killer.start()
    try:
        if not hasattr(os, "wait4"):
            process.wait()
            return None
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    finally:
        killer.cancel()
        process.kill()
        process.wait()


def measure(path: Path, protocol: Protocol, on_run: Callable[[str, Timing], None]) -> dict[str, Timing]:
    """Runs take turns, so that a change in the machine's load falls on all of them."""
    timings: dict[str, list[Timing]] = {run: [] for run in protocol.limits}
    for _ in range(protocol.repeats):
        for run, limit in protocol.limits.items():
            done = timings[run]
            if not done or (done[0].seconds < QUICK_SECONDS and done[0].status not in ("failed", "time_limit")):
                done.append(time_command(path, [*FLAGS[run], "--gap", str(protocol.gap), *protocol.options], limit))
                on_run(run, done[-1])
    return {run: _counted(run, median(done), protocol.limits[run]) for run, done in timings.items()}


def median(timings: Sequence[Timing]) -> Timing:
    """The middle run, with the median times and the highest memory. One failure fails them all."""
    if failed := [timing for timing in timings if timing.status == "failed"]:
        return failed[0]
    firsts = [timing.first_plan for timing in timings if timing.first_plan is not None]
    return replace(
        sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2],
        seconds=statistics.median(timing.seconds for timing in timings),
        first_plan=statistics.median(firsts) if firsts else None,
        megabytes=max(timing.megabytes or 0 for timing in timings) or None,
    )


def _counted(run: str, timing: Timing, limit: float) -> Timing:
    """A baseline that hits its cap counts as the cap. The default counts in full."""
    return replace(timing, seconds=limit) if run != "default" and timing.status == "time_limit" else timing


def run_rows(case: Case, timings: Mapping[str, Timing]) -> list[Row]:
    """A row for each run. The ratios stand in the default's.

    The first plan's excess is over the best bound of any run: the optimum if that was proved, and too high if not.
    """
    bound = max(timing.summary.get("bound", 0) for timing in timings.values())
    group = "given starts" if any(unit.position for unit in case.units) else "tactical"
    rows: list[Row] = []
    for run, timing in timings.items():
        summary, first = timing.summary, timing.summary.get("first_plan_cost")
        row = {"case": case.name, "group": group, "run": run, "status": timing.status}
        figures = {
            "cost": summary.get("cost"),
            "bound": summary.get("bound"),
            "seconds": round(timing.seconds, 3),
            "capped": timing.status == "time_limit",
            "peak_mb": timing.megabytes and round(timing.megabytes),
            "cuts": summary.get("cuts"),
            "depot_s": summary.get("depot_seconds"),
            "first_plan_s": timing.first_plan and round(timing.first_plan, 3),
            "first_excess_%": None if first is None or bound <= 0 else round(100 * max(0.0, first / bound - 1), 4),
        }
        rows.append({**row, **figures, **(_ratios(timings) if run == "default" else {})})
    return rows


def _ratios(timings: Mapping[str, Timing]) -> dict[str, float]:
    seconds = {run: timing.seconds for run, timing in timings.items() if timing.status != "failed"}
    seconds["first"] = timings["default"].first_plan or 0
    pairs = zip(RATIOS, [("published", "default"), ("default", "floor"), ("first", "floor")])
    return {name: round(seconds[a] / seconds[b], 3) for name, (a, b) in pairs if seconds.get(a) and seconds.get(b)}


def mean_rows(rows: Sequence[Row]) -> list[Row]:
    """Each group's geometric means of the ratios, marked if a run of the group was capped."""
    means: list[Row] = []
    for group in ("tactical", "given starts"):
        own = [row for row in rows if row["group"] == group]
        ratios = {name: geometric_mean(float(str(row[name])) for row in own if name in row) for name in RATIOS}
        if known := {name: round(mean, 3) for name, mean in ratios.items() if not math.isnan(mean)}:
            label = f"geometric mean of {sum(any(name in row for name in RATIOS) for row in own)}"
            means.append({"case": label, "group": group, "capped": any(row["capped"] for row in own), **known})
    return means
