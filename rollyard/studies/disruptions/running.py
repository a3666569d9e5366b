"""Runs a study of disruptions, or goes on with one."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from cases import Case, InputError, Plan, read_plan
from cases.io.output import StrPath, csv_text, write_file
from cases.validate.arguments import checked
from integration.solving import cores
from rollyard.bench.table import Row
from rollyard.replanning.replanner import require_valid
from rollyard.studies.design import digest_of_case, digest_of_plan
from rollyard.studies.disruptions.folder import DEPOTS, PLAN, TRIPS, claimed, keep_run, read_runs, write_table
from rollyard.studies.disruptions.runs import Disruption, DisruptionRun, Trouble
from rollyard.studies.disruptions.tables import depot_rows, trip_rows, write_disruptions_page
from rollyard.studies.folder import PAGE
from rollyard.studies.jobs import USUAL_METHOD, Job, Options, Outcome
from rollyard.studies.local import run_locally
from rollyard.studies.running import require_sense

Runner = Callable[[Iterator[tuple[int, Job]]], Generator[tuple[int, Job, Outcome], None, None]]


@dataclass(frozen=True)
class DisruptionStudy:
    """The runs that have ended, by number, out of `total`. With no `plan` there was none to disrupt; see `note`."""

    folder: Path
    plan: Plan | None
    runs: tuple[DisruptionRun, ...]
    total: int
    note: str = ""

    @property
    def finished(self) -> bool:
        """Whether every run has ended."""
        return len(self.runs) == self.total


@checked
def study_disruptions(
    case: Case,
    out: StrPath,
    disruptions: int,
    *,
    plan: Plan | None = None,
    seed: int = 0,
    delays: int = 3,
    minutes: Sequence[int] = (5, 60),
    failure_rate: float = 0.25,
    spares: bool = True,
    solver: str = "scip",
    gap: float = 0.001,
    time_limit: float | None = 600,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    on_progress: Callable[[int, int, DisruptionRun | None], None] | None = None,
) -> DisruptionStudy:
    """Disrupts a plan that many times, and replans each time. Without a `plan`, the case is solved first.

    A disruption has from one to `delays` delays, each from the first to the second of `minutes`, and with the chance
    `failure_rate` a failed unit. The other arguments are those of `replan` and `study`, and so is what Ctrl-C does.
    """
    require_sense(0, None, solver, gap, time_limit, workers, scheduler)
    trouble = _trouble(disruptions, delays, tuple(minutes), failure_rate)
    options = Options(solver, gap, None if time_limit == math.inf else time_limit)
    if plan:
        require_valid(case, plan)
    description: dict[str, Any] = {"case": digest_of_case(case), "plan": plan and digest_of_plan(plan), "seed": seed}
    description |= asdict(trouble) | {"minutes": list(trouble.minutes), "spares": spares}
    description |= {"solver": solver, "gap": gap, "time_limit": options.time_limit}
    folder, tell, note = Path(out), on_progress or (lambda *_: None), ""
    run = _runner(min(workers or cores(), disruptions), scheduler)

    with claimed(folder, description):
        done = {n: each for n, each in read_runs(folder).items() if not (retry_failed and each.status == "failed")}
        waiting = [number for number in range(1, disruptions + 1) if number not in done]
        base = None
        with suppress(KeyboardInterrupt):
            tell(disruptions - len(waiting), disruptions, None)
            base, note = _base_plan(folder, plan, Job(case, options, USUAL_METHOD), run)
            if base and waiting:
                drawn = ((number, *trouble.draw(case, base, seed, number)) for number in waiting)
                jobs = (
                    (number, Disruption(case, options, plan=base, now=now, events=events, spares=spares))
                    for number, now, events in drawn
                )
                with closing(run(jobs)) as outcomes:
                    for ended, (number, job, outcome) in enumerate(outcomes, disruptions - len(waiting) + 1):
                        assert isinstance(job, Disruption)
                        done[number] = keep_run(folder, number, job, outcome)
                        write_table(folder, done.values())
                        tell(ended, disruptions, done[number])
        runs = tuple(each for number, each in sorted(read_runs(folder).items()) if number <= disruptions)
        _write_findings(folder, case, runs, disruptions)
    return DisruptionStudy(folder, base, runs, disruptions, note)


def _trouble(disruptions: int, delays: int, minutes: tuple[Any, ...], failure_rate: float) -> Trouble:
    is_range = len(minutes) == 2 and all(isinstance(each, int) for each in minutes) and 0 < minutes[0] <= minutes[1]
    faults = {
        f"disruptions is {disruptions!r}; it must be at least 1": disruptions < 1,
        f"delays is {delays!r}; it cannot be negative": delays < 0,
        f"minutes is {minutes!r}; give the shortest and the longest delay, in whole minutes above 0": not is_range,
        f"failure_rate is {failure_rate!r}; it must be from 0 to 1": not 0 <= failure_rate <= 1,
        "with no delays and no failures there is nothing to study": delays == 0 == failure_rate,
    }
    if found := [message for message, fault in faults.items() if fault]:
        raise InputError(found)
    return Trouble(delays, (minutes[0], minutes[1]), failure_rate)


def _runner(workers: int, scheduler: str | None) -> Runner:
    if not scheduler:
        return lambda jobs: run_locally(jobs, workers)
    from rollyard.studies.cluster import run_on_cluster

    return lambda jobs: run_on_cluster(jobs, scheduler)


def _base_plan(folder: Path, given: Plan | None, job: Job, run: Runner) -> tuple[Plan | None, str]:
    """The plan to disrupt, or why there is none. It is kept, since another solve might find another."""
    if (folder / PLAN).exists():
        return given or read_plan(folder / PLAN), ""
    if given is None:
        with closing(run(iter([(0, job)]))) as outcomes:
            *_, outcome = next(outcomes)
        if (given := outcome.plan) is None:
            return None, f"The case has no plan to disrupt: {outcome.summary['status']}. {outcome.note}".strip()
    given.write(folder / PLAN)
    return given, ""


def _write_findings(folder: Path, case: Case, runs: Sequence[DisruptionRun], total: int) -> None:
    if not runs:
        return
    write_table(folder, runs)
    _write_rows(folder / TRIPS, ("trip", "delayed", "broke_plan", "cancelled", "changed"), trip_rows(runs))
    _write_rows(folder / DEPOTS, ("depot", "broken", "changed"), depot_rows(runs))
    write_disruptions_page(case.name, runs, total, folder / PAGE)


def _write_rows(path: Path, columns: Sequence[str], rows: Sequence[Row]) -> None:
    write_file(path, csv_text(columns, ([row[column] for column in columns] for row in rows)))
