"""The top of a page: the headline figures, the cost's parts, and whatever needs attention."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cases import Audit, Case, Fault, Plan, Trip, Yard, YardResult
from cases.check.faults import is_number
from cases.model.times import format_time
from cases.model.words import amount, counted
from integration.result import relative_gap

STATUS = {
    "optimal": ("Optimal", "no plan is cheaper"),
    "within_gap": ("Within the gap", "proved close to the best"),
    "time_limit": ("Time limit", "the best plan in the time given"),
    "interrupted": ("Interrupted", "the best plan until then"),
    "heuristic": ("Heuristic", "the method ran to its end"),
}
COST_PARTS = {
    "cancel": "Cancelled trips",
    "seats": "Missing seats",
    "km": "Unit km",
    "moves": "Depot moves",
    "targets": "Missed targets",
    "units": "Units",
}


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""
    bad: bool = False


class Item(NamedTuple):
    """A line that needs attention. Choosing it goes to its `target`: any of a unit, trip, station and time."""

    text: str
    target: Mapping[str, Any] = {}


class Concern(NamedTuple):
    title: str
    items: Sequence[Item]
    bad: bool = False


@dataclass(frozen=True)
class Overview:
    figures: Sequence[Figure]
    concerns: Sequence[Concern]
    costs: Mapping[str, float] = field(default_factory=dict)
    all_clear: str = ""


def plan_overview(case: Case, plan: Plan, audit: Audit) -> Overview:
    trips = {trip.name: trip for trip in case.trips}
    cancelled = [trips[name] for name in audit.cancelled if not _is_optional(trips[name], case)]
    left_out = len(audit.cancelled) - len(cancelled)
    not_run = f"{len(cancelled):,} cancelled" + (f", {counted(left_out, 'empty run')} not needed" if left_out else "")
    figures = [
        _status(plan.summary, audit.faults),
        Figure("Cost", amount(audit.cost), "as the plan stands" if audit.faults else "recomputed by the checker"),
        _gap(plan.summary, audit),
        Figure("Units used", f"{audit.units:,} of {len(case.units):,}", _running(plan)),
        Figure("Trips run", f"{len(trips) - len(audit.cancelled):,} of {len(trips):,}", not_run, bool(cancelled)),
    ]
    short = sorted(audit.missing_seats.items(), key=lambda pair: -pair[1])
    concerns = [
        _broken(audit.faults),
        Concern(counted(len(cancelled), "cancelled trip"), [_trip_item(trip) for trip in cancelled]),
        Concern(
            f"{counted(sum(audit.missing_seats.values()), 'missing seat')} on {counted(len(short), 'trip')}",
            [_trip_item(trips[name], f": {amount(seats)} short") for name, seats in short],
        ),
        Concern(
            counted(len(audit.missed_targets), "missed target") + ": the day cannot repeat" * case.settings.cyclic,
            [
                Item(f"{station} ends {counted(units, 'unit')} of type {kind} short", {"station": station})
                for (station, kind), units in audit.missed_targets.items()
            ],
        ),
    ]
    costs = {label: audit.costs[part] for part, label in COST_PARTS.items()}
    return Overview(figures, concerns, costs, "No trip is cancelled, no seat is missing and every target is met.")


def yard_overview(yard: Yard, result: YardResult, faults: Sequence[Fault]) -> Overview:
    rows, claim, reason = result.stays or result.movements, result.summary.get("status"), result.summary.get("reason")
    unparked = [stay for stay in result.stays if not stay.track]
    missing = not rows and claim in ("infeasible", "unknown")
    status = Figure("Status", "Valid", f"the solver says: {claim}".replace("_", " ") if claim else "keeps every rule")
    if missing or faults:
        status = Figure("Status", str(claim).capitalize(), "there is no parking", True) if missing else invalid(faults)
    figures = [
        status,
        Figure("Units parked", f"{len(result.stays) - len(unparked):,} of {len(yard.stays):,}", bad=bool(unparked))
        if yard.stays
        else Figure("Movements", f"{len(yard.movements):,}"),
        Figure("Tracks used", f"{len({row.track for row in rows if row.track})} of {len(yard.tracks)}"),
    ]
    swapped = [new for old, new in zip(yard.stays, result.stays) if old.departure != new.departure]
    concerns = [
        _broken(faults),
        Concern("Why", [Item(str(reason.get("message")))] if isinstance(reason, dict) else [], True),
    ]
    for noun, stays in (("unparked unit", unparked), ("changed departure", swapped)):
        items = [
            Item(
                f"{s.unit} ({s.type}), {_clock(s.arrival)} to {_clock(s.departure)}",
                {"unit": s.unit, "time": s.arrival},
            )
            for s in stays
        ]
        concerns.append(Concern(counted(len(stays), noun), items))
    return Overview(figures, concerns, all_clear="No parking was found." if missing else "Every unit has a track.")


def _status(summary: Mapping[str, Any], faults: Sequence[Fault]) -> Figure:
    """The solver's word is repeated only for a plan that the checker finds to be as its summary says."""
    if any(fault.rule != "summary" for fault in faults):
        return invalid(faults)
    if faults:
        return Figure("Status", "Changed", "keeps the rules; its summary is out of date", True)
    return Figure("Status", *STATUS.get(str(summary.get("status")), ("Valid", "keeps every rule")))


def invalid(faults: Sized) -> Figure:
    return Figure("Status", "Invalid", counted(len(faults), "broken rule"), True)


def _gap(summary: Mapping[str, Any], audit: Audit) -> Figure:
    if audit.faults or not is_number(summary.get("bound")):
        return Figure("Gap", "unknown", "no bound is known for this plan")
    gap = 0 if summary.get("status") == "optimal" else relative_gap(audit.cost, summary["bound"])
    return Figure("Gap", "< 0.01%" if 0 < gap < 1e-4 else f"{amount(100 * gap)}%", f"bound {amount(summary['bound'])}")


def _running(plan: Plan) -> str:
    idle = {row.unit for row in plan.start}.difference(*plan.trains.values())
    return f"{len(idle):,} of them with no trip" if idle else ""


def _broken(faults: Sequence[Fault]) -> Concern:
    items = [Item(str(f), {name: getattr(f, name) for name in ("unit", "trip", "station", "time")}) for f in faults]
    return Concern(counted(len(faults), "broken rule"), items, True)


def _is_optional(trip: Trip, case: Case) -> bool:
    price = case.settings.cost_cancel if trip.cost_cancel is None else trip.cost_cancel
    return not (price or trip.demand or trip.demand_first)


def _trip_item(trip: Trip, more: str = "") -> Item:
    return Item(f"{trip.name}, {_clock(trip.departure)} {trip.origin} to {trip.destination}{more}", {"trip": trip.name})


def _clock(time: int) -> str:
    return format_time(time, short=True)
