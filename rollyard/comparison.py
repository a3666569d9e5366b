"""The Route Last and Route First Methods beside each other, and beside planning the trains first."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from cases import Case
from integration.depots.solvers import method_served
from integration.solving import METHODS
from rollyard.bench.table import Row, geometric_mean
from rollyard.studies.jobs import Job, Options, Outcome
from rollyard.studies.process import SolverProcess

TRAINS_FIRST = "trains first"
COLUMNS = (
    *("case", "method", "solver", "depot_solver", "status", "cost", "bound", "total_s", "depot_s"),
    *("nodes", "cuts", "swaps", "increase_%", "failing_depots"),
)


def compare(case: Case, options: Options, depot_solvers: Sequence[str] = ()) -> Iterator[Row]:
    """The conventional way's row, and then each method's. A run that fails is a row too, with a `note`.

    A method runs once with each of the `depot_solvers` that serves it, or else with its own.
    """
    outcome = _alone(Job(case, options, None, trains_first=True))
    blank = dict.fromkeys(COLUMNS) | {"case": case.name}
    yield {**blank, "method": TRAINS_FIRST, **_conventional_figures(outcome), "note": outcome.note}
    floor = outcome.conventional.cost if outcome.conventional else None
    for method in METHODS:
        named: list[str | None] = [name for name in dict.fromkeys(depot_solvers) if method_served(name) == method]
        for name in named or [options.depot_solver]:
            # Only RFM has swaps to switch off.
            own = replace(options, depot_solver=name, swap=options.swap or method == "rlm")
            outcome = _alone(Job(case, own, method))
            yield {**blank, "method": method.upper(), **_figures(outcome, floor), "note": outcome.note}


def _alone(job: Job) -> Outcome:
    """A new process for each run, so that none gains from what another has remembered."""
    with closing(SolverProcess()) as process:
        return process.run(job)


def _conventional_figures(outcome: Outcome) -> Row:
    if not (found := outcome.conventional):
        return {"status": "failed"}
    depots = [*found.failing, *(f"{depot} (unknown)" for depot in found.undecided)]
    times = {"total_s": found.seconds, "depot_s": found.depot_seconds}
    return {
        "status": found.status,
        "cost": found.cost,
        "bound": found.bound,
        **times,
        "failing_depots": ", ".join(depots),
    }


def _figures(outcome: Outcome, floor: float | None) -> Row:
    summary, cost = outcome.summary, outcome.summary.get("cost")
    return {
        **{name: summary.get(name) for name in ("solver", "depot_solver", "status", "cost", "bound")},
        **{name: summary.get(name) for name in ("nodes", "cuts", "swaps")},
        "total_s": summary.get("seconds"),
        "depot_s": summary.get("depot_seconds"),
        "increase_%": round(100 * (cost / floor - 1), 4) if floor and cost is not None else None,
    }


def time_ratio(cases: Sequence[Sequence[Row]]) -> str:
    """A sentence on RFM's time over RLM's, from each case's rows: each method's first."""
    ratios, stopped = [], 0
    for rows in cases:
        timed = {row["method"]: row for row in rows[::-1] if row["total_s"] and row["method"] != TRAINS_FIRST}
        if len(timed) == len(METHODS):
            ratios.append(float(str(timed["RFM"]["total_s"])) / float(str(timed["RLM"]["total_s"])))
            stopped += sum(row["status"] == "time_limit" for row in timed.values())
    if not ratios:
        return "No case was planned by both methods, so their times cannot be compared."
    over = f"geometric mean of {len(ratios)} cases" if len(ratios) > 1 else "1 case"
    caveat = f" Runs that stopped at the time limit, and count as that: {stopped}." if stopped else ""
    return f"RFM's time over RLM's, {over}: {geometric_mean(ratios):.2f}.{caveat}"
