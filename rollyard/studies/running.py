"""Runs a study, or goes on with one."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from cases import Case, InputError, Start
from cases.errors import note
from cases.io.output import StrPath
from cases.validate.arguments import checked
from integration.depots.solvers import method_served, require_fit
from integration.solving import METHODS, SOLVERS, cores
from rollyard.studies.design import BASE, Design, RunName, about
from rollyard.studies.folder import PAGE, claimed, forget_run, keep_run, read_run, write_table
from rollyard.studies.jobs import Job, Options, Outcome
from rollyard.studies.local import run_locally
from rollyard.studies.records import Study, StudyRun
from rollyard.studies.variants import varied

OnProgress = Callable[[int, int, StudyRun | None], None]


@checked
def study(
    case: Case,
    out: StrPath,
    *,
    starts: int = 10,
    seed: int = 0,
    own_starts: Mapping[str, Sequence[Start]] | None = None,
    variants: Mapping[str, Case | str] | None = None,
    method: str | None = None,
    solver: str = "scip",
    gap: float = 0.001,
    time_limit: float | None = 600,
    published: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    on_progress: OnProgress | None = None,
    depot_solver: str | Sequence[str] | None = None,
    swap: bool = True,
) -> Study:
    """Solves the case and its variants with free starting positions, from `own_starts`, and from random starts.

    A variant is another case, or changes in words, such as "cost_move=500". `method` is "rlm", "rfm" or "both". Runs
    go to `workers` processes here, by default one a core, or to the Dask cluster of `scheduler`. Each is kept in
    `out` as it ends, and none that is there is repeated. Ctrl-C returns the study so far. `on_progress` is given the
    runs done, their total, and the run that has just ended, or None before the first. `depot_solver` and `swap`
    are as for `solve`; with both methods, a depot solver may be named for each.
    """
    require_sense(starts, method, solver, gap, time_limit, workers, scheduler)
    options = Options(solver, gap, None if time_limit == math.inf else time_limit, published, swap=swap)
    cases = _cases(case, variants or {})
    named = _depot_solvers(cases, method, [depot_solver] if isinstance(depot_solver, str) else depot_solver or ())
    method = method or ("both" if len(named) > 1 else next(iter(named), None))
    design = Design(cases, starts, seed, own_starts or {}, _methods(cases, method), options, named)
    if starts and not any(unit.station for unit in case.units):
        note("No unit has a station, and spares stay spares, so every random start is the tactical case again.")
    folder = Path(out)
    with claimed(folder, design):
        done = _resume(folder, design, retry_failed)
        try:
            _run(folder, design, done, workers or cores(), scheduler, on_progress or (lambda *_: None))
        except KeyboardInterrupt:
            done = _resume(folder, design, retry_failed=False)
        names = list(design.runs())
        result = Study(folder, tuple(done[name] for name in names if name in done), len(names))
        if result.runs:
            from rollyard.studies.page import write_study_page

            write_study_page(case.name, result, folder / PAGE)
    return result


def _resume(folder: Path, design: Design, retry_failed: bool) -> dict[RunName, StudyRun]:
    done = {}
    for name in design.runs():
        if (record := read_run(folder, name)) and retry_failed and record.status == "failed":
            forget_run(folder, name)
        elif record:
            done[name] = record
    write_table(folder, done.values())
    return done


def _run(
    folder: Path, design: Design, done: dict[RunName, StudyRun], workers: int, scheduler: str | None, tell: OnProgress
) -> None:
    total = sum(1 for _ in design.runs())

    def keep(name: RunName, job: Job | None, outcome: Outcome) -> None:
        done[name] = keep_run(folder, name, job, outcome)
        tell(len(done), total, done[name])

    def jobs() -> Iterator[tuple[RunName, Job]]:
        for name in (name for name in design.runs() if name not in done):
            try:
                yield name, design.job(name)
            except InputError as error:
                keep(name, None, Outcome(note=str(error)))

    tell(len(done), total, None)
    if scheduler and len(done) < total:
        from rollyard.studies.cluster import run_on_cluster

        outcomes = run_on_cluster(jobs(), scheduler)
    else:
        outcomes = run_locally(jobs(), min(workers, total))
    with closing(outcomes):
        for ended in outcomes:
            keep(*ended)


def _cases(case: Case, variants: Mapping[str, Case | str]) -> dict[str, Case]:
    cases = {BASE: case}
    for name, variant in variants.items():
        with about(f"Variant {name}"):
            if name == BASE or not name.strip():
                raise InputError("it needs a name of its own")
            cases[name] = varied(case, variant) if isinstance(variant, str) else variant
    return cases


def _depot_solvers(cases: Mapping[str, Case], method: str | None, names: Sequence[str]) -> dict[str, str]:
    """The named depot solvers, by the method that each serves."""
    named: dict[str, str] = {}
    for name in names:
        for case in cases.values():
            require_fit(case, None if method == "both" else method, name)
        if (other := named.setdefault(method_served(name), name)) != name:
            raise InputError(f"The depot solvers {other} and {name} serve the same method; a study takes one of them.")
    return named


def _methods(cases: Mapping[str, Case], method: str | None) -> tuple[str, ...]:
    """By default RLM, unless `solve` would choose RFM for one of the variants."""
    from integration.methods.choice import choose_method

    try:
        chosen = {choose_method(case, "rlm" if method == "both" else method, False)[0] for case in cases.values()}
    except InputError as error:
        raise InputError(f"This study needs RFM alone. {error}") from None
    return METHODS if method == "both" else ("rfm" if "rfm" in chosen else "rlm",)


def require_sense(
    starts: int,
    method: str | None,
    solver: str,
    gap: float,
    time_limit: float | None,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Raises `InputError` for each option that is out of its range."""
    faults = {
        f"starts is {starts!r}; it cannot be negative": starts < 0,
        f"method is {method!r}; choose from {', '.join(METHODS)}, both": method not in (None, "both", *METHODS),
        f"solver is {solver!r}; choose from {', '.join(SOLVERS)}": solver not in SOLVERS,
        f"gap is {gap!r}; it must be at least 0 and below 1": not 0 <= gap < 1,
        f"time_limit is {time_limit!r}; it cannot be negative": not (time_limit is None or time_limit >= 0),
        f"workers is {workers!r}; it must be at least 1": workers is not None and workers < 1,
        "the scheduler's address is blank": scheduler is not None and not scheduler.strip(),
        "give workers or a scheduler, not both: a cluster has its own workers": workers and scheduler,
    }
    if found := [message for message, fault in faults.items() if fault]:
        raise InputError(found)
