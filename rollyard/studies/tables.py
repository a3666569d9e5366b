"""A study's runs, summed up as in Tables 5 to 7 of Haahr and Lusby."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from cases.model.prices import denoised
from rollyard.bench.table import Row
from rollyard.studies.design import BASE, RANDOM, TACTICAL
from rollyard.studies.records import StudyRun

COSTS_LEGEND = (
    "Figures are means over the runs with a result. Increases are over the tactical cost, and over_base over the "
    "unchanged case from the same starts. A difference smaller than open, the cost less its bound, may be chance."
)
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
    """A row for each variant, method and start, with the random starts together."""
    rows: list[Row] = []
    tactical = tactical_costs(runs)
    for (variant, method, start), group in groups(runs).items():
        solved = [run for run in group if run.has_result]
        statuses = Counter(run.status for run in solved)
        base = tactical.get(variant) if start != TACTICAL else None
        increases = [denoised((run.cost or 0) - base, beside=base) for run in solved] if base else []
        shares = [100 * increase / base for increase in increases] if base else []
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
                "open": _mean((run.cost or 0) - (run.bound or 0) for run in solved),
                **({"over_base": _over_base(solved, runs)} if _variant(variant, runs) else {}),
                "units": _mean(run.units for run in solved),
                "cancelled": _mean(run.cancelled for run in solved),
                "total_s": _mean(run.seconds for run in solved),
                "depot_s": _mean(run.depot_seconds for run in solved),
                "cuts": _mean(run.cuts for run in solved),
                "mean_increase": _mean(increases),
                "mean_increase_%": _share(fmean(shares)) if shares else None,
                "max_increase_%": _share(max(shares)) if shares else None,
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


def _over_base(solved: Sequence[StudyRun], runs: Sequence[StudyRun]) -> float | None:
    """The mean difference from the unchanged case, over the starts for which both have a result."""
    base = {(run.start, run.method): run.cost or 0 for run in runs if run.variant == BASE and run.has_result}
    paired = (run for run in solved if run.variant != BASE and (run.start, run.method) in base)
    return _mean((run.cost or 0) - base[run.start, run.method] for run in paired)


def _share(percent: float) -> float:
    """Four decimals, or two digits of a smaller one: beside a few cancellations, all else is tiny."""
    return round(percent, 4) if abs(percent) >= 0.001 else float(f"{percent:.2g}")


def _variant(name: str, runs: Sequence[StudyRun]) -> Row:
    return {"variant": name} if any(run.variant != BASE for run in runs) else {}


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    if not known:
        return None
    mean = fmean(known)
    return round(mean, 4) if abs(mean) >= 1 else float(f"{mean:.5g}")
