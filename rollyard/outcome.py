"""A solve's result, or the checker's, in a few readable lines."""

import math
from collections.abc import Mapping

from cases import Audit, Case
from cases.model.words import listed
from integration.result import Result

COST_PARTS = ("cancel", "seats", "km", "moves", "targets", "units")
MOST_NAMED = 6
# The gap is a share of this plan's cost, so it bounds the saving, not the excess over the best plan.
STATUS = {
    "optimal": "no plan is cheaper",
    "within_gap": "no plan is more than {gap} cheaper",
    "time_limit": "the best plan in the time given; another may be up to {gap} cheaper",
    "interrupted": "the best plan so far; another may be up to {gap} cheaper",
    "heuristic": "the method ran to its end; another plan may be up to {gap} cheaper",
}


def describe(case: Case, result: Result) -> str:
    summary, gap = result.summary, math.ceil(round((result.gap or 0) * 1e4, 6)) / 1e4
    lines = {
        "Status": f"{result.status}: {STATUS[result.status].format(gap=f'{gap:.2%}')}",
        "Cost": _cost(result.cost or 0, {name: summary[f"cost_{name}"] for name in COST_PARTS}),
        "Bound": f"{result.bound:,.2f}",
        "Units": f"{summary['units']} of {len(case.units)}",
    }
    if result.audit:
        lines |= _shortfalls(case, result.audit) | {"Parking": _tidiness(result)}
    else:
        lines["Cancelled trips"] = f"{summary['cancelled']} of {len(case.trips)}"
        lines["Parking"] = "NOT PARKED: only each depot's total length was kept"
    engine = f" on {summary['solver']}" if summary["method"] == "rlm" else ""
    how = f"{summary['method'].upper()}{' as published' * summary['published']}{engine}"
    lines["Search"] = f"{summary['seconds']:.1f} s, {how}, cuts: {summary['cuts']}"
    return _aligned(lines)


def describe_audit(case: Case, audit: Audit) -> str:
    lines = {"Cost": _cost(audit.cost, audit.costs), "Units": f"{audit.units} of {len(case.units)}"}
    return _aligned(lines | _shortfalls(case, audit))


def _aligned(lines: Mapping[str, str]) -> str:
    return "\n".join(f"{label:<16}{text}" for label, text in lines.items())


def _cost(total: float, costs: Mapping[str, float]) -> str:
    parts = ", ".join(f"{name} {cost:,.2f}" for name, cost in costs.items() if cost)
    return f"{total:,.2f}" + (f" ({parts})" if parts else "")


def _shortfalls(case: Case, audit: Audit) -> dict[str, str]:
    cancelled = f"{len(audit.cancelled)} of {len(case.trips)}"
    if audit.cancelled:
        cancelled += f": {listed(audit.cancelled, MOST_NAMED)}"
    short = [trip for trip, seats in audit.missing_seats.items() if seats]
    seats = f"{sum(audit.missing_seats.values()):,.10g} on {len(short)} of the trips" if short else "none"
    missed = listed((f"{depot} lacks {n} of {kind}" for (depot, kind), n in audit.missed_targets.items()), MOST_NAMED)
    if missed and case.settings.cyclic:
        missed += ". Warning: the day does not end as it began, so it cannot be repeated"
    return {"Cancelled trips": cancelled, "Missing seats": seats, "Missed targets": missed or "none"}


def _tidiness(result: Result) -> str:
    before, after = (result.summary["tidy"][when] for when in ("before", "after"))
    counts = [
        f"{name.replace('_', ' ')} {count}" + (f" (from {before[name]})" if before[name] != count else "")
        for name, count in after.items()
    ]
    return ", ".join(counts) or "no depots"
