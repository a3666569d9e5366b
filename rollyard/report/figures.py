"""The first screen of a plan's page: units, cancellations, empty running, tight depots and the proof."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cases import Audit, Case, Plan, Trip
from cases.check.faults import is_number
from cases.model.words import amount, counted
from integration.result import relative_gap
from rollyard.cancellations import cancellations, is_optional
from rollyard.report.content import breaks_rules
from rollyard.report.days import plan_clock
from rollyard.report.overview import Concern, CostRow, DepotFill, Figure, Item, Overview, broken, invalid

COST_PARTS = {
    "units": "Fleet",
    "km": "Running trips",
    "empty": "Running empty",
    "moves": "Shunting",
    "visits": "Workshop",
    "seats": "Missing seats",
    "cancel": "Trips not run",
    "targets": "Missed targets",
    "changes": "Changed trains",
}
MOST_LISTED = 1000
CUT_SHORT = {"time_limit": "; time ran out", "interrupted": "; interrupted"}


def plan_overview(case: Case, plan: Plan, audit: Audit, reasons: Mapping[str, str]) -> Overview:
    """`reasons` say why a trip is cancelled."""
    trips = {trip.name: trip for trip in case.trips}
    cancelled = cancelled_trips(case, audit)
    services = sum(not is_optional(trip, case) for trip in case.trips)
    depots = depot_fills(case, plan)
    figures = [
        _units(case, plan, audit),
        Figure("Trips cancelled", f"{len(cancelled):,}", f"of {counted(services, 'trip')}", bool(cancelled)),
        _empty_running(case, plan, audit),
        _tight_depots(depots),
        Figure("Cost", amount(audit.cost), "as the plan stands" if audit.faults else "recomputed by the checker"),
        _proof(plan.summary, audit),
    ]
    clock = plan_clock(case)

    def item(trip: Trip, note: str) -> Item:
        text = f"{trip.name}, {clock(trip.departure)} {trip.origin} to {trip.destination}"
        return Item(text, {"trip": trip.name}, note)

    short = sorted(audit.missing_seats.items(), key=lambda pair: -pair[1])
    concerns = [
        broken(audit.faults),
        Concern(
            counted(len(cancelled), "cancelled trip"), [item(trip, reasons.get(trip.name, "")) for trip in cancelled]
        ),
        Concern(
            counted(len(audit.missed_targets), "missed target") + ": the day cannot repeat" * case.settings.cyclic,
            [
                Item(f"{station} ends {counted(units, 'unit')} of type {kind} short", {"station": station})
                for (station, kind), units in audit.missed_targets.items()
            ],
        ),
        Concern(
            f"{counted(sum(audit.missing_seats.values()), 'missing seat')} on {counted(len(short), 'trip')}",
            [item(trips[name], f"{amount(seats)} short") for name, seats in short],
        ),
    ]
    all_clear = "No trip is cancelled, no seat is missing and every target is met."
    return Overview(figures, concerns, list(_cost_rows(case, plan, audit)), all_clear, depots)


def cancelled_trips(case: Case, audit: Audit) -> list[Trip]:
    """Without the optional empty runs that are left out."""
    not_run = set(audit.cancelled)
    return [trip for trip in case.trips if trip.name in not_run and not is_optional(trip, case)]


def reasons_for_cancelling(case: Case, plan: Plan, audit: Audit) -> dict[str, str]:
    """By trip, for as many as the page lists. A plan that breaks rules gives none."""
    if breaks_rules(audit):
        return {}
    return {each.trip.name: each.why for each in cancellations(case, plan, MOST_LISTED)}


def empty_km(case: Case, audit: Audit) -> float:
    """Of the plan's empty runs, and of the optional trips that it runs."""
    return audit.empty_km + sum(trip.km for trip in _optional_runs(case, audit))


def _optional_runs(case: Case, audit: Audit) -> list[Trip]:
    not_run = set(audit.cancelled)
    return [trip for trip in case.trips if trip.name not in not_run and is_optional(trip, case)]


def depot_fills(case: Case, plan: Plan) -> list[DepotFill]:
    """Each depot at its fullest, the tightest first."""
    types = {kind.name: kind.length_m for kind in case.unit_types}
    lengths = {unit.name: types[unit.type] for unit in case.units}
    clock = plan_clock(case)
    room: dict[str, float] = defaultdict(float)
    held: dict[str, float] = defaultdict(float)
    for track in case.tracks:
        room[track.station] += track.length_m
    for start in plan.start:
        held[start.station] += lengths.get(start.unit, 0)
    fullest = {station: DepotFill(station, held[station], metres) for station, metres in room.items()}
    for move in sorted(plan.moves, key=lambda move: (move.time, move.move)):
        held[move.station] += lengths.get(move.unit, 0) * (1 if move.move == "in" else -1)
        if move.station in fullest and held[move.station] > fullest[move.station].metres + 1e-6:
            when = move.time, f"at {clock(move.time)}"
            fullest[move.station] = DepotFill(move.station, held[move.station], room[move.station], *when)
    return sorted(fullest.values(), key=lambda depot: -depot.share)


def _units(case: Case, plan: Plan, audit: Audit) -> Figure:
    idle = {row.unit for row in plan.start}.difference(*plan.trains.values())
    by_type = [f"{units:,} × {kind}" for kind, units in audit.units_by_type.items()]
    notes = [", ".join(by_type)] * (len(case.unit_types) > 1) + [f"{len(idle):,} with no trip"] * bool(idle)
    return Figure("Units used", f"{audit.units:,} of {len(case.units):,}", "; ".join(notes))


def _empty_running(case: Case, plan: Plan, audit: Audit) -> Figure:
    runs, km = audit.empty_runs + len(_optional_runs(case, audit)), empty_km(case, audit)
    if not runs:
        return Figure("Empty running", "none")
    all_km = audit.empty_km + sum(trip.km for trip in case.trips if plan.trains.get(trip.name))
    share = f", {km / all_km:.1%} of all train km" if all_km else ""
    return Figure("Empty running", f"{km:,.0f} km", counted(runs, "run") + share)


def _tight_depots(depots: Sequence[DepotFill]) -> Figure:
    if not depots:
        return Figure("Fullest depot", "none", "the case has no tracks")
    return Figure("Fullest depot", f"{depots[0].share:.0%}", f"{depots[0].station}, {depots[0].when}")


def _proof(summary: Mapping[str, Any], audit: Audit) -> Figure:
    """The solver's word is repeated only for a plan that the checker finds to be as its summary says."""
    if breaks_rules(audit):
        return invalid(audit.faults)
    if audit.faults:
        return Figure("Status", "Changed", "keeps the rules; its summary is out of date, so no bound is known", True)
    status = str(summary.get("status"))
    if status == "optimal":
        return Figure("Status", "Optimal", "proved: no plan is cheaper")
    if not is_number(summary.get("bound")):
        return Figure("Status", "Valid", "keeps every rule; no bound is known")
    # Rounded up, so as to claim no more than is proved.
    percent = math.ceil(round(relative_gap(audit.cost, summary["bound"]) * 1e4, 6)) / 100
    note = f"proved: no plan costs less than {math.floor(summary['bound']):,}{CUT_SHORT.get(status, '')}"
    return Figure("Status", f"Within {amount(percent)}%", note)


def _cost_rows(case: Case, plan: Plan, audit: Audit) -> Iterator[CostRow]:
    """Each part of the cost beside the quantity that it prices. A part with neither is left out."""
    unit_km = sum(trip.km * len(plan.trains.get(trip.name, ())) for trip in case.trips)
    quantities = {
        "units": (audit.units, "unit"),
        "km": (round(unit_km), "unit km"),
        "empty": (round(audit.empty_km), "train km"),
        "moves": (len(plan.moves), "move"),
        "visits": (audit.visits, "visit"),
        "seats": (sum(audit.missing_seats.values()), "seat"),
        "cancel": (len(audit.cancelled), "trip"),
        "targets": (sum(audit.missed_targets.values()), "unit"),
        "changes": (len(audit.changed), "trip"),
    }
    for part, (quantity, noun) in quantities.items():
        if quantity or audit.costs.get(part):
            words = f"{quantity:,} {noun}" if noun.endswith("km") else counted(quantity, noun)
            yield CostRow(COST_PARTS[part], words, audit.costs.get(part, 0))
