"""One unit of work for a solver process, and what comes back. Neither refers to a file."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cases import Case, InputError, Plan

USUAL_METHOD = "usual"
"""Whichever method `solve` chooses for the case."""


@dataclass(frozen=True)
class Options:
    """The arguments of `solve` that all jobs of a study or comparison share."""

    solver: str = "scip"
    gap: float = 0.001
    time_limit: float | None = 600
    published: bool = False
    threads: int | None = 1
    depot_solver: str | None = None
    swap: bool = True


@dataclass(frozen=True)
class Job:
    """Solves the case by `method`, if one is given, and then the conventional way, if `trains_first` is set."""

    case: Case
    options: Options
    method: str | None
    trains_first: bool = False

    def solve(self) -> "Outcome":
        """Runs in the solver's process."""
        from integration.solving import solve

        method = None if self.method == USUAL_METHOD else self.method
        result = solve(self.case, method=method, **vars(self.options))
        return Outcome(dict(result.summary), result.plan, note=" ".join(result.notes))


@dataclass(frozen=True)
class Conventional:
    """What came of planning the trains first. Depots are `failing` by proof, and `undecided` for lack of time."""

    cost: float | None
    bound: float
    seconds: float
    depot_seconds: float
    failing: tuple[str, ...]
    undecided: tuple[str, ...]

    @property
    def status(self) -> str:
        """One failing depot is enough to make it unparkable."""
        return "unparkable" if self.failing else "unknown" if self.undecided or self.cost is None else "parkable"


@dataclass(frozen=True)
class Outcome:
    """`summary` is the solve's, or just says that it failed. `note` says why there is no plan."""

    summary: Mapping[str, Any] = field(default_factory=lambda: {"status": "failed"})
    plan: Plan | None = None
    conventional: Conventional | None = None
    note: str = ""


def perform(job: Job) -> Outcome:
    """An error in the conventional way does not lose the plan."""
    outcome = Outcome()
    try:
        if job.method:
            outcome = job.solve()
        if job.trains_first and (outcome.plan or not job.method):
            outcome = replace(outcome, conventional=_conventional(job))
    except InputError as error:
        return replace(outcome, note=str(error))
    except Exception as error:
        return replace(outcome, note=f"{type(error).__name__}: {error}")
    return outcome


def _conventional(job: Job) -> Conventional:
    from integration.trains_first import trains_first

    started, options = time.perf_counter(), job.options
    found = trains_first(
        job.case, gap=options.gap, time_limit=options.time_limit, solver=options.solver, threads=options.threads
    )
    seconds = time.perf_counter() - started
    undecided = [depot.station for depot in found.depots if depot.verdict.status == "unknown"]
    # Trains that were cut short may be little but cancellations, which any depot can park.
    cost = None if found.result.status == "time_limit" else found.result.cost
    in_depots = max(0.0, seconds - found.result.summary.get("seconds", seconds))
    failing = tuple(sorted(set(found.failing)))
    return Conventional(cost, found.result.bound, round(seconds, 3), round(in_depots, 3), failing, tuple(undecided))
