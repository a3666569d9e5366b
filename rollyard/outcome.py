"""A solve's result in a few readable lines."""

from collections.abc import Sequence

from cases import Audit, Case
from integration.result import Result

COST_PARTS = ("cancel", "seats", "km", "moves", "targets", "units")
MOST_NAMED = 6
STATUS = {
    "optimal": "no plan is cheaper",
    "within_gap": "at most {gap} above the best",
    "time_limit": "the best plan in the time given, at most {gap} above the best",
    "interrupted": "the best plan so far, at most {gap} above the best",
    "heuristic": "the method ran to its end, at most {gap} above the best",
}


def describe(case: Case, result: Result) -> str:
    summary, gap = result.summary, result.gap or 0.0
    meaning = STATUS[result.status].format(gap="0.01%" if gap < 1e-4 else f"{gap:.2%}")
    parts = ", ".join(f"{name} {cost:,.2f}" for name in COST_PARTS if (cost := summary[f"cost_{name}"]))
    lines = {
        "Status": f"{result.status}: {meaning}",
        "Cost": f"{result.cost:,.2f}" + (f" ({parts})" if parts else ""),
        "Bound": f"{result.bound:,.2f}",
        "Units": f"{summary['units']} of {len(case.units)}",
        "Cancelled trips": f"{summary['cancelled']} of {len(case.trips)}",
    }
    if result.audit:
        lines["Cancelled trips"] += f": {_some(result.audit.cancelled)}" if result.audit.cancelled else ""
        lines |= _shortfalls(case, result.audit) | {"Parking": _tidiness(result)}
    else:
        lines["Parking"] = "NOT PARKED: only each depot's total length was kept"
    how = f"{summary['method'].upper()}{' as published' * summary['published']} on {summary['solver']}"
    lines["Search"] = f"{summary['seconds']:.1f} s, {how}, cuts: {summary['cuts']}"
    return "\n".join(f"{label:<16}{text}" for label, text in lines.items())


def _shortfalls(case: Case, audit: Audit) -> dict[str, str]:
    short = [trip for trip, seats in audit.missing_seats.items() if seats]
    seats = f"{sum(audit.missing_seats.values()):,.10g} on {len(short)} of the trips" if short else "none"
    missed = _some([f"{station} lacks {n} of {kind}" for (station, kind), n in audit.missed_targets.items()])
    if missed and case.settings.cyclic:
        missed += ". Warning: the day does not end as it began, so it cannot be repeated"
    return {"Missing seats": seats, "Missed targets": missed or "none"}


def _tidiness(result: Result) -> str:
    before, after = (result.summary["tidy"][when] for when in ("before", "after"))
    counts = [
        f"{name.replace('_', ' ')} {count}" + (f" (from {before[name]})" if before[name] != count else "")
        for name, count in after.items()
    ]
    return ", ".join(counts) or "no depots"


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + (f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else "")
