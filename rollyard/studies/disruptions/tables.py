"""What the runs of a study of disruptions add up to."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import fmean

from rollyard.bench.table import Row, format_table
from rollyard.report.page import write_page
from rollyard.studies.disruptions.runs import DisruptionRun
from rollyard.studies.spread import Dot, strip_plot

MOST_SHOWN = 10
COSTS_LEGEND = "Over the disruptions that have a plan. Extra cost leaves out the price of changes."
TRIPS_LEGEND = "Disruptions in which the trip was delayed, its delay broke the plan, it was cancelled, or it changed."
DEPOTS_LEGEND = "Disruptions after which the depot's planned moves could not be made, or any of its moves changed."


def outcome(run: DisruptionRun) -> str:
    """One of the `OUTCOMES`."""
    if run.holds:
        return OUTCOMES[0]
    if run.extra_cost is not None:
        return OUTCOMES[2 if run.cancelled else 1]
    return OUTCOMES[3 if run.status == "infeasible" else 4]


OUTCOMES = ("the plan holds", "recovered", "recovered with cancellations", "no plan exists", "no result")


def outcome_rows(runs: Sequence[DisruptionRun]) -> list[Row]:
    """How often each outcome came about."""
    counts = Counter(map(outcome, runs))
    shown = [name for name in OUTCOMES if counts[name] or name in OUTCOMES[:3]]
    return [{"outcome": name, "disruptions": counts[name], "%": 100 * counts[name] / len(runs)} for name in shown]


def cost_rows(runs: Sequence[DisruptionRun]) -> list[Row]:
    """The spread of what recovery costs."""
    planned = [run for run in runs if run.extra_cost is not None]
    figures: dict[str, Sequence[float]] = {
        "extra cost": [run.extra_cost or 0 for run in planned],
        "changed trips": [len(run.changed) for run in planned],
        "cancelled trips": [len(run.cancelled) for run in planned],
        "seconds": [run.seconds or 0 for run in planned],
    }
    return [{"recovery": name, **_spread(values)} for name, values in figures.items() if values]


def _spread(values: Sequence[float]) -> dict[str, float]:
    ranked = sorted(map(float, values))
    shares = {"median": 0.5, "90th percentile": 0.9, "most": 1}
    return {"mean": fmean(ranked)} | {
        name: ranked[math.ceil(share * len(ranked)) - 1] for name, share in shares.items()
    }


def trip_rows(runs: Sequence[DisruptionRun]) -> list[Row]:
    """The trips that came to harm or did any, the most fragile first."""
    delayed, broke = _counts(runs, lambda run: run.delayed), _counts(runs, lambda run: run.broken_by)
    cancelled, changed = _counts(runs, lambda run: run.cancelled), _counts(runs, lambda run: run.changed)
    trips = sorted({*broke, *changed}, key=lambda trip: (-broke[trip] - cancelled[trip], -changed[trip], trip))
    columns = {"delayed": delayed, "broke_plan": broke, "cancelled": cancelled, "changed": changed}
    return [{"trip": trip, **{name: counts[trip] for name, counts in columns.items()}} for trip in trips]


def depot_rows(runs: Sequence[DisruptionRun]) -> list[Row]:
    """The depots that were affected, the most fragile first."""
    broken, changed = _counts(runs, lambda run: run.broken_depots), _counts(runs, lambda run: run.changed_depots)
    depots = sorted({*broken, *changed}, key=lambda depot: (-broken[depot], -changed[depot], depot))
    return [{"depot": depot, "broken": broken[depot], "changed": changed[depot]} for depot in depots]


def _counts(runs: Iterable[DisruptionRun], names: Callable[[DisruptionRun], Iterable[str]]) -> Counter[str]:
    return Counter(name for run in runs for name in names(run))


def sections(runs: Sequence[DisruptionRun]) -> list[tuple[str, list[Row], str]]:
    """Each table that has rows, with its title and its legend."""
    found = [
        ("How often the plan holds", outcome_rows(runs), ""),
        ("What recovery costs", cost_rows(runs), COSTS_LEGEND),
        ("Fragile trips", trip_rows(runs)[:MOST_SHOWN], TRIPS_LEGEND),
        ("Fragile depots", depot_rows(runs)[:MOST_SHOWN], DEPOTS_LEGEND),
    ]
    return [section for section in found if section[1]]


def write_disruptions_page(name: str, runs: Sequence[DisruptionRun], total: int, path: Path) -> None:
    """The tables and the spread of costs, as one web page."""
    dots: dict[str, list[Dot]] = {}
    for run in sorted(runs, key=lambda run: OUTCOMES.index(outcome(run))):
        if run.extra_cost is not None:
            kind = "timed-out" if run.status == "time_limit" else "fixed"
            about = f"{run.number}: {'; '.join(run.events)}. Extra cost {run.extra_cost:,.2f}"
            dots.setdefault(outcome(run), []).append(Dot(run.extra_cost, kind, about))
    parts = [(title, format_table(rows, "html"), legend) for title, rows, legend in sections(runs)]
    parts.insert(1, ("Extra cost", strip_plot(dots, "Extra cost"), ""))
    missing = sum(run.extra_cost is None for run in runs)
    legend = "Each dot is a disruption, and a ring timed out. Point at one for its events."
    write_page(
        path, "study.html", name=name, ended=len(runs), total=total, missing=missing, sections=parts, dots=legend
    )
