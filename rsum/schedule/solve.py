"""Runs a method on an instance, and checks what it finds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from cases.validate.arguments import checked
from milp.budget import Budget
from rsum.instance import Instance
from rsum.schedule.check import Audit, check_schedule
from rsum.schedule.methods.default.combined import combined
from rsum.schedule.methods.published.annealing import annealing
from rsum.schedule.methods.published.constructive import constructive
from rsum.schedule.methods.published.propagation import propagation
from rsum.schedule.methods.run import Progress, Run
from rsum.schedule.model.events import schedule_of
from rsum.schedule.model.site import Site
from rsum.schedule.routing.losses import why_uncovered
from rsum.schedule.routing.planner import Planner
from rsum.schedule.solution import Schedule

METHODS: dict[str, Callable[[Site, Run], None]] = {
    "default": combined,
    "constructive": constructive,
    "annealing": annealing,
    "propagation": propagation,
}
CLOSING_PER_TRAIN = 0.002  # seconds kept back to park, check and write


@dataclass(frozen=True)
class ScheduleResult:
    """A schedule that the checker accepts. The methods are heuristics: nothing is proved about its cost.

    `first_seconds` is when the method had its first schedule. `uncovered` gives the reason for each departure that has
    no train: `barred` by imposed moves or closures, `blocked` by the schedule's other trains, or `no_unit`.
    """

    schedule: Schedule
    audit: Audit
    method: str
    seconds: float
    first_seconds: float
    iterations: int
    interrupted: bool
    uncovered: Mapping[str, str] = field(default_factory=dict)

    @property
    def cost(self) -> float:
        return self.audit.cost


@checked
def schedule_site(
    instance: Instance,
    method: str = "default",
    *,
    time_limit: float | None = 600,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 2,
    progress: Progress | None = None,
) -> ScheduleResult:
    """Every unit's movements, by the final phase's rules. Ctrl-C returns the best schedule so far.

    A run that `iterations` ends before the time limit is repeated by the same `seed` and `workers`. Only the default
    method uses more than one process. `progress` hears each better cost, and the number of departures covered.
    """
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    if workers < 1 or (iterations or 0) < 0 or not (time_limit is None or time_limit >= 0):
        raise ValueError("workers must be at least 1, and iterations and time_limit at least 0")
    with Budget(time_limit).catching_interrupt() as budget:
        site, found = Site(instance), []

        def on_better(cost: float, covered: int) -> None:
            found.append(budget.elapsed)
            if progress:
                progress(cost, covered)

        closing = min(budget.left / 2, 0.05 + CLOSING_PER_TRAIN * len(site.listed))
        steps = _enough_steps(site) if iterations is None else iterations
        run = Run(budget.within(budget.left - closing), steps, seed, workers, iterations is not None, on_better)
        METHODS[method](site, run)
        planner = Planner(site, seed)
        planner.board.restore(run.best)
        planner.park_all(Budget(closing if budget.interrupted else max(0, budget.left - closing / 2)))
        schedule = schedule_of(site, planner.board.duties)
        audit, uncovered = check_schedule(instance, schedule), why_uncovered(planner)
    if not audit.valid:
        raise RuntimeError(f"the {method} method made a schedule that the checker refuses: {audit.faults[0]}")
    first = found[0] if found else budget.elapsed
    return ScheduleResult(schedule, audit, method, budget.elapsed, first, run.done, budget.interrupted, uncovered)


def _enough_steps(site: Site) -> int:
    """Where the gains have died down, so that a small site does not take the whole time limit."""
    return len(site.services) * min(400, 40 + len(site.services) // 4)
