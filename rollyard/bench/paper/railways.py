"""Tables 4 to 7: RFM and RLM, as published, on generated suburban days."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from statistics import fmean
from typing import Any, NamedTuple

from cases import Case
from cases.generate.starts import random_start
from cases.generate.suburban import suburban_case
from milp import Budget
from rollyard.bench.paper.records import Finding, Protocol, Table, Tell, always, ever, mostly, tally
from rollyard.bench.table import Row
from rollyard.studies.design import SEEDS_APART
from rollyard.studies.jobs import Job, Options
from rollyard.studies.process import SolverProcess

METHODS = ("rfm", "rlm")


class Run(NamedTuple):
    """One solve. `start` is 0 where the starting positions are free, and otherwise the number of a random start."""

    day: str
    start: int
    method: str
    summary: Mapping[str, Any]
    has_plan: bool

    @property
    def is_optimal(self) -> bool:
        """Whether that was proved."""
        return bool(self.summary["status"] == "optimal")

    @property
    def ended(self) -> bool:
        """Whether the method came to its own end with a plan."""
        return self.has_plan and self.summary["status"] != "time_limit"


def railway_tables(protocol: Protocol, budget: Budget, tell: Tell) -> Iterator[Table]:
    """After Ctrl-C, only the tables that were complete."""
    cases = {day: suburban_case(protocol.seed, lines=protocol.lines, first_day=day) for day in protocol.days}
    yield Table(4, "The timetables", [_describe(day, case) for day, case in cases.items()])

    def solve_all(starts: Sequence[int], gap: float) -> list[Run]:
        options, runs = Options(gap=gap, time_limit=protocol.case_seconds, published=True), []
        for day, start in ((day, start) for day in cases for start in starts):
            case = random_start(cases[day], protocol.seed * SEEDS_APART + start) if start else cases[day]
            for method in METHODS if not budget.interrupted else ():
                # A new process for each run, so that none gains from what another has remembered.
                with closing(SolverProcess()) as process:
                    outcome = process.run(Job(case, options, method), lambda: not budget.interrupted)
                # Cancelling every trip is no plan.
                has_plan = outcome.summary.get("cancelled", len(case.trips)) < len(case.trips)
                runs.append(Run(day, start, method, outcome.summary, has_plan))
                failure = f". {outcome.note}" if outcome.summary["status"] == "failed" else ""
                tell(f"{day}, start {start or 'free'}, gap {gap:.0%}, {method}: {outcome.summary['status']}{failure}")
        return runs

    free, starts = solve_all([0], 0.0), range(1, protocol.starts + 1)
    if budget.interrupted:
        return
    yield Table(5, "Free starting positions", [_free_row(day, free) for day in cases], free_findings(free))
    close = solve_all(starts, 0.01)
    if budget.interrupted:
        return
    yield Table(6, "Given starting positions, to 1%", _mean_rows(close, free), close_findings(close, free))
    exact = solve_all(starts, 0.0)
    if budget.interrupted:
        return
    yield Table(7, "Given starting positions, to the optimum", _mean_rows(exact, free), exact_findings(exact, free))


def _describe(day: str, case: Case) -> Row:
    """`legs` are the paper's non-reducible trips: a train cannot change where there is no depot."""
    depots = {track.station for track in case.tracks}
    merged = sum(trip.next is not None and trip.destination not in depots for trip in case.trips)
    sizes = {"trips": len(case.trips), "legs": len(case.trips) - merged, "units": len(case.units)}
    return {"day": day, **sizes, "depots": len(depots), "tracks": len(case.tracks)}


def _free_row(day: str, free: Sequence[Run]) -> Row:
    row: dict[str, object] = {"day": day, "optimum": _optima(free).get(day)}
    for run in (run for run in free if run.day == day):
        said = run.summary
        figures = {"status": said["status"], "s": said.get("seconds"), "cuts": said.get("cuts")}
        row |= {f"{run.method}_{name}": value for name, value in figures.items()}
    return row


def _optima(free: Sequence[Run]) -> dict[str, float]:
    return {run.day: run.summary["cost"] for run in free if run.is_optimal}


def _increases(runs: Sequence[Run], free: Sequence[Run]) -> list[float]:
    """In percent, each plan's cost over its day's optimum with free starting positions."""
    optima = _optima(free)
    return [100 * (run.summary["cost"] / optima[run.day] - 1) for run in runs if run.has_plan and optima.get(run.day)]


def _mean_rows(runs: Sequence[Run], free: Sequence[Run]) -> list[Row]:
    """A row for each method and day. Times and counts are means, and the increase in cost is the largest."""
    columns = {"total_s": "seconds", "depot_s": "depot_seconds", "cuts": "cuts", "nodes": "nodes", "swaps": "swaps"}
    rows: list[Row] = []
    for method, day in dict.fromkeys((method, run.day) for method in METHODS for run in runs):
        own = [run for run in runs if (run.method, run.day) == (method, day)]
        row: dict[str, object] = {"method": method.upper(), "day": day, "runs": len(own)}
        row["optimal"] = sum(run.is_optimal for run in own)
        row["no_plan"] = sum(not run.has_plan for run in own)
        row["out_of_time"] = sum(run.has_plan and not run.ended for run in own)
        for column, key in columns.items():
            values = [run.summary[key] for run in own if key in run.summary]
            row[column] = round(fmean(values), 3) if values else None
        rows.append(row | {"increase_%": max((round(each, 4) for each in _increases(own, free)), default=None)})
    return rows


def _pairs(runs: Sequence[Run]) -> list[tuple[Run, Run]]:
    """RFM's run and RLM's from each start, unless one of them crashed."""
    rfm, rlm = ([run for run in runs if run.method == method] for method in METHODS)
    return [pair for pair in zip(rfm, rlm) if all("seconds" in run.summary for run in pair)]


def _rlm_is_quicker(runs: Sequence[Run]) -> list[bool]:
    decided = [(rfm, rlm) for rfm, rlm in _pairs(runs) if rfm.ended or rlm.ended]
    return [rlm.ended and (not rfm.ended or rlm.summary["seconds"] < rfm.summary["seconds"]) for rfm, rlm in decided]


def _small_increase(claim: str, paper: str, increases: Sequence[float], most: float) -> Finding:
    ours = f"at most {max(increases):.2f}%" if increases else "no plans to compare"
    return Finding(claim, paper, ours, always([increase <= most for increase in increases]))


def _by_method(runs: Sequence[Run], figure: Callable[[list[Run]], float]) -> tuple[float, float]:
    rfm, rlm = (figure([run for run in runs if run.method == method]) for method in METHODS)
    return rfm, rlm


def _depot_share(runs: Sequence[Run]) -> float:
    total = sum(run.summary.get("seconds", 0) for run in runs)
    return sum(run.summary.get("depot_seconds", 0) for run in runs) / total if total else 0.0


def free_findings(free: Sequence[Run]) -> list[Finding]:
    """That of Table 5. A run that was cut short before its first cut says nothing."""
    uncut = [not run.summary["cuts"] for run in free if run.ended or run.summary.get("cuts")]
    return [Finding("With free starts no cut is needed", "8 of 8 runs", tally(uncut, "runs"), always(uncut))]


def close_findings(close: Sequence[Run], free: Sequence[Run]) -> list[Finding]:
    """Those of Table 6. The paper gives only each day's means."""
    cut = [run.summary["cuts"] > 0 for run in close if run.ended or run.summary.get("cuts")]
    quicker, increases = _rlm_is_quicker(close), _increases([run for run in close if run.ended], free)
    return [
        Finding("With given starts cuts are needed", "on 4 of 4 days", tally(cut, "runs"), ever(cut)),
        Finding("RLM is quicker than RFM to 1%", "on 3 of 4 days", tally(quicker, "starts"), mostly(quicker)),
        _small_increase("Given starts cost about 1% more at most", "at most 1.02%", increases, 1.1),
    ]


def exact_findings(exact: Sequence[Run], free: Sequence[Run]) -> list[Finding]:
    """Those of Table 7."""
    starts = len(exact) // len(METHODS)
    rfm_ends, rlm_ends = _by_method(exact, lambda own: sum(run.ended for run in own))
    rfm_share, rlm_share = _by_method(exact, _depot_share)
    increases = _increases([run for run in exact if run.is_optimal], free)
    return [
        Finding(
            "RLM ends within the time limit more often than RFM",
            "38 against 23 of 40 starts",
            f"{rlm_ends:.0f} against {rfm_ends:.0f} of {starts} starts",
            None if rlm_ends == rfm_ends else rlm_ends > rfm_ends,
        ),
        _small_increase("At the optimum they cost under 0.5% more", "at most 0.43%", increases, 0.5),
        Finding(
            "RLM spends more of its time on depots than RFM",
            "61% against 5%",
            f"{rlm_share:.0%} against {rfm_share:.0%}",
            rlm_share > rfm_share if rlm_share and rfm_share else None,
        ),
    ]
