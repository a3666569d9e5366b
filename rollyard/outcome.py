"""A solve's result, or the checker's, in a few readable lines."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from cases import Audit, Case, Plan, rotations, slack
from cases.model.times import DAY, format_time
from cases.model.words import amount, counted, listed, money
from integration.result import Result
from rollyard.cancellations import CAUSES, cancellations, is_optional

LABEL_WIDTH = 16
MOST_NAMED = 6
MOST_EXPLAINED = 3
MOST_EXAMINED = 2000
# The gap is a share of this plan's cost, so it bounds the saving, not the excess over the best plan.
STATUS = {
    "optimal": "no plan is cheaper",
    "within_gap": "no plan is more than {gap} cheaper",
    "time_limit": "the best plan in the time given; another may be up to {gap} cheaper",
    "interrupted": "the best plan so far; another may be up to {gap} cheaper",
    "heuristic": "the method ran to its end; another plan may be up to {gap} cheaper",
}
CURES = {"within_gap": "a smaller --gap and ", "heuristic": "the default method and "}
PERIODS: dict[float | None, str] = {24: "day", 168: "week"}

Lines = dict[str, str]


def describe(case: Case, result: Result) -> str:
    """What `solve` prints for a result that has a cost."""
    summary = result.summary
    costs = {key.removeprefix("cost_"): cost for key, cost in summary.items() if key.startswith("cost_")}
    lines = {
        "Status": status_words(case, result),
        "Cost": _cost(result.cost or 0, costs),
        "Bound": money(result.bound),
    }
    if result.plan and result.audit:
        lines |= _figures(case, result.plan, result.audit) | _tidiness(result)
    else:
        lines["Units"] = f"{summary['units']} of {len(case.units)}"
        optional = sum(is_optional(trip, case) for trip in case.trips)
        label = "Trips not run" if optional else "Cancelled trips"
        lines[label] = f"{summary['cancelled']} of {len(case.trips)}" + ", optional empty runs included" * bool(
            optional
        )
        lines["Parking"] = "NOT PARKED: only each depot's total length was kept"
    engine = f" on {summary['solver']}" if summary["method"] == "rlm" else ""
    how = f"{summary['method'].upper()}{' as published' * summary['published']}{engine}"
    if summary.get("depot_solver") not in (None, "search", "fast"):
        how += f", depots by {summary['depot_solver']}"
    lines["Search"] = f"{summary['seconds']:.1f} s, {how}, cuts: {summary['cuts']}"
    return aligned(lines)


def describe_audit(case: Case, audit: Audit, plan: Plan | None = None) -> str:
    """What `check` prints, for a plan that need not be valid."""
    return aligned({"Cost": _cost(audit.cost, audit.costs)} | _figures(case, plan, audit))


def aligned(lines: Mapping[str, str]) -> str:
    """Each label with its text, in two columns."""
    indent = "\n" + " " * LABEL_WIDTH
    return "\n".join(label.ljust(LABEL_WIDTH) + text.replace("\n", indent) for label, text in lines.items())


def status_words(case: Case, result: Result) -> str:
    """A plan that cancels trips without proof says so first."""
    gap = math.ceil(round((result.gap or 0) * 1e4, 6)) / 1e4
    proof = STATUS[result.status].format(gap=f"{gap:.2%}")
    cancelled = set(result.audit.cancelled if result.audit else ())
    chosen = sum(trip.name in cancelled and not trip.cancel and not is_optional(trip, case) for trip in case.trips)
    if result.status == "optimal" or not chosen:
        return f"{result.status}: {proof}"
    cure = CURES.get(result.status, "") + "more time may help"
    return f"{result.status}: this plan cancels {counted(chosen, 'trip')} and is not proved the best; {cure}\n{proof}"


def _cost(total: float, costs: Mapping[str, float]) -> str:
    parts = ", ".join(f"{name} {money(cost)}" for name, cost in costs.items() if cost)
    return money(total) + (f" ({parts})" if parts else "")


def _figures(case: Case, plan: Plan | None, audit: Audit) -> Lines:
    if plan and audit.faults:
        # A unit's day cannot be followed through a broken rule, and a wrong summary proves nothing.
        plan = replace(plan, summary={}) if all(fault.rule == "summary" for fault in audit.faults) else None
    by_type = listed((f"{count} {kind}" for kind, count in audit.units_by_type.items()), MOST_NAMED)
    lines = {"Units": f"{audit.units} of {len(case.units)}"}
    if by_type and len(case.unit_types) > 1:
        lines["Units"] += f" ({by_type})"
    lines["Cancelled trips"] = _cancelled(case, audit, plan)
    lines |= _empty_runs(case, audit)
    if case.settings.free_turns:
        lines["Turns"] = f"{audit.turns:,} chosen"
    if any(trip.planned for trip in case.trips):
        lines["Changed trains"] = f"{len(audit.changed)}: {listed(audit.changed, MOST_NAMED)}".removesuffix(": ")
    if case.workshop:
        lines["Workshop"] = f"{audit.visits:,} of {counted(len(case.workshop), 'slot')} used"
    if plan:
        lines |= _tightest(case, plan) | _rotations(case, plan)
    return lines | _shortfalls(case, audit) | (_overlap(case, plan) if plan else {})


def _cancelled(case: Case, audit: Audit, plan: Plan | None) -> str:
    """The trips by cause, and the particulars of each cause's first few."""
    real = dict.fromkeys(trip.name for trip in case.trips if not is_optional(trip, case))
    names = [name for name in audit.cancelled if name in real]
    lines = [f"{len(names)} of {len(real)}" + f": {listed(names, MOST_NAMED)}" * bool(names)]
    if plan and len(names) > MOST_EXAMINED:
        lines.append(f"of the first {MOST_EXAMINED:,}:")
    by_cause: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for trip, cause, why in cancellations(case, plan, MOST_EXAMINED) if plan else ():
        by_cause[cause][why].append(trip.name)
    for cause in sorted(by_cause, key=list(CAUSES).index):
        alike = list(by_cause[cause].items())
        lines.append(f"{CAUSES[cause]}: {sum(len(trips) for _, trips in alike):,}")
        lines += [f"  {listed(trips, 3)}: {_printable(why)}" for why, trips in alike[:MOST_EXPLAINED]]
        if rest := [trip for _, trips in alike[MOST_EXPLAINED:] for trip in trips]:
            lines.append(f"  also {listed(rest, MOST_NAMED)}")
    return "\n".join(lines)


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _empty_runs(case: Case, audit: Audit) -> Lines:
    """Those that the plan adds, and those of the timetable that it takes."""
    offered, left_out = [trip for trip in case.trips if is_optional(trip, case)], set(audit.cancelled)
    if not offered and not case.empty_runs:
        return {}
    taken = [trip for trip in offered if trip.name not in left_out]
    runs, km = audit.empty_runs + len(taken), audit.empty_km + sum(trip.km for trip in taken)
    all_km = audit.empty_km + sum(trip.km for trip in case.trips if trip.name not in left_out)
    share = f", {km / all_km:.1%} of all train km" if km else ""
    return {"Empty runs": f"{runs:,}, {amount(km)} km{share}" if runs else "none"}


def _tightest(case: Case, plan: Plan) -> Lines:
    """The units that come closest to their limits."""
    left = slack(case, plan)
    km = [(each.km, unit) for unit, each in left.items() if each.km is not None]
    hours = [(each.hours, unit) for unit, each in left.items() if each.hours is not None]
    least = [(*min(pairs), measure) for pairs, measure in ((km, "km"), (hours, "h")) if pairs]
    text = "; ".join(f"{listed([unit])}, with {amount(value)} {measure} to spare" for value, unit, measure in least)
    return {"Tightest unit": text} if text else {}


def _rotations(case: Case, plan: Plan) -> Lines:
    duties = rotations(case, plan)
    working = {duty.rotation for duty in duties if duty.trips}
    lengths = Counter(duty.rotation for duty in duties if duty.rotation in working).values()
    if not lengths:
        return {}
    period = PERIODS.get(case.settings.repeat_h, "period")
    shortest = f"{min(lengths)} to " * (min(lengths) < max(lengths))
    return {"Rotations": f"{len(lengths)}, of {shortest}{counted(max(lengths), period)}"}


def _shortfalls(case: Case, audit: Audit) -> Lines:
    short = [trip for trip, seats in audit.missing_seats.items() if seats]
    seats = f"{sum(audit.missing_seats.values()):,.10g} on {len(short)} of the trips" if short else "none"
    missed = listed((f"{depot} lacks {n} of {kind}" for (depot, kind), n in audit.missed_targets.items()), MOST_NAMED)
    if missed and case.settings.cyclic:
        missed += ". Warning: the day does not end as it began, so it cannot be repeated"
    return {"Missing seats": seats} | ({} if case.settings.repeat_h else {"Missed targets": missed or "none"})


def _overlap(case: Case, plan: Plan) -> Lines:
    """`cyclic` only matches counts, so it takes a unit that is back at 30:00 as free at 06:00."""
    departures = [trip.departure for trip in case.trips]
    # A one-day timetable's night trains may leave a day after its first, but not half a day later still.
    if not case.settings.cyclic or not departures or max(departures) - min(departures) >= 1.5 * DAY:
        return {}
    times = defaultdict(list)
    for move in plan.moves:
        times[move.station].append(move.time)
    late = [
        f"{depot} ({format_time(min(its), True)} to {format_time(max(its), True)})"
        for depot, its in times.items()
        if max(its) - min(its) >= DAY
    ]
    text = f"the moves span a day or more at {listed(late, 3)}, so tomorrow would begin before today has ended.\n"
    text += "cyclic only matches counts, and the fleet may be too small. Set repeat_h to 24 in its place"
    return {"Warning": text} if late else {}


def _tidiness(result: Result) -> Lines:
    before, after = (result.summary["tidy"][when] for when in ("before", "after"))
    counts = [
        f"{name.replace('_', ' ')} {count}" + (f" (from {before[name]})" if before[name] != count else "")
        for name, count in after.items()
    ]
    return {"Parking": ", ".join(counts) or "no depots"}
