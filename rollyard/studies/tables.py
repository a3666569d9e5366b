"""A study's runs, summed up as in Tables 5 to 7 of Haahr and Lusby."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from rollyard.bench.table import Row
from rollyard.studies.design import BASE, RANDOM, TACTICAL
from rollyard.studies.records import StudyRun

COSTS_LEGEND = "Cost, seconds and cuts are means over the runs with a result. Increases are over the tactical cost."
DEPOTS_TITLE = "With trains planned first and depots afterwards"


def groups(runs: Iterable[StudyRun]) -> dict[tuple[str, str, str], list[StudyRun]]:
    """By variant, method and start, with the random starts together."""
    grouped = defaultdict(list)
    for run in runs:
        grouped[run.variant, run.method, "random" if RANDOM.fullmatch(run.start) else run.start].append(run)
    order = list(dict.fromkeys(key[:2] for key in grouped))
    return dict(sorted(grouped.items(), key=lambda item: order.index(item[0][:2])))


def tactical_costs(runs: Iterable[StudyRun]) -> dict[str, float]:
    """Each variant's, by whichever method did best."""
    costs: dict[str, float] = {}
    for run in runs:
        if run.start == TACTICAL and run.has_result and run.cost:
            costs[run.variant] = min(run.cost, costs.get(run.variant, run.cost))
    return costs


def cost_rows(runs: Sequence[StudyRun]) -> list[Row]:
    rows: list[Row] = []
    tactical = tactical_costs(runs)
    for (variant, method, start), group in groups(runs).items():
        solved = [run for run in group if run.has_result]
        statuses = Counter(run.status for run in solved)
        base = tactical.get(variant) if start != TACTICAL else None
        increases = [100 * ((run.cost or 0) / base - 1) for run in solved] if base else []
        rows.append(
            {
                **_variant(variant, runs),
                "method": method.upper(),
                "start": start,
                "runs": len(group),
                "optimal": statuses["optimal"],
                "within_gap": statuses["within_gap"],
                **({"heuristic": statuses["heuristic"]} if any(run.status == "heuristic" for run in runs) else {}),
                "no_result": len(group) - len(solved),
                "timed_out": statuses["time_limit"],
                "cost": _mean(run.cost for run in solved),
                "total_s": _mean(run.seconds for run in solved),
                "depot_s": _mean(run.depot_seconds for run in solved),
                "cuts": _mean(run.cuts for run in solved),
                "mean_increase_%": _mean(increases),
                "max_increase_%": round(max(increases), 4) if increases else None,
            }
        )
    return rows


def depot_rows(runs: Sequence[StudyRun]) -> list[Row]:
    """How often the conventional way fails: at any depot, and at each depot where it did or might."""
    rows: list[Row] = []
    for (variant, _, start), tried in groups(run for run in runs if run.trains_first).items():
        failing = Counter(depot for run in tried for depot in run.failing_depots)
        undecided = Counter(depot for run in tried for depot in run.undecided_depots)
        statuses = Counter(run.trains_first for run in tried)
        counts = [("any depot", statuses["unparkable"], statuses["unknown"])]
        counts += [(depot, failing[depot], undecided[depot]) for depot, _ in (failing + undecided).most_common()]
        about = {**_variant(variant, runs), "start": start}
        rows += [
            {**about, "depot": depot, "fails": n, "unknown": open_, "of": len(tried)} for depot, n, open_ in counts
        ]
    return rows


def _variant(name: str, runs: Sequence[StudyRun]) -> Row:
    return {"variant": name} if any(run.variant != BASE for run in runs) else {}


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(fmean(known), 4) if known else None
