"""A case or a plan in a few facts: as one line of text, and as a table for a notebook."""

from collections import Counter
from collections.abc import Iterable, Mapping
from html import escape
from numbers import Real
from typing import Any

from cases.model.case import CaseTables, Settings
from cases.model.plan import PlanTables
from cases.model.times import format_time
from cases.model.words import amount, counted, listed

Facts = dict[str, str]


def case_line(case: CaseTables) -> str:
    """Such as `<Case 'tiny': 6 trips, 2 units, 3 tracks in 2 depots>`."""
    name = f" {case.name[:60]!r}" if case.name else ""
    return f"<Case{name}: {counted(len(case.trips), 'trip')}, {counted(len(case.units), 'unit')}, {_tracks(case)}>"


def case_facts(case: CaseTables) -> Facts:
    """Its size, and the settings that differ from their defaults."""
    stations = {station for trip in case.trips for station in (trip.origin, trip.destination)}
    trips = f"{len(case.trips):,} between {counted(len(stations), 'station')}"
    if case.trips:
        first, last = min(trip.departure for trip in case.trips), max(trip.arrival for trip in case.trips)
        trips += f", from {format_time(first, short=True)} to {format_time(last, short=True)}"
    others = ("empty_runs", "formations", "workshop", "closures", "targets")
    defaults = vars(Settings()) | {"format": case.settings.format}
    settings = {name: value for name, value in vars(case.settings).items() if value != defaults[name]}
    if case.settings.now is not None:
        settings["now"] = format_time(case.settings.now, short=True)
    return {
        "Trips": trips,
        "Units": _by_type(unit.type for unit in case.units),
        "Tracks": f"{_tracks(case)}, {amount(sum(track.length_m for track in case.tracks))} m",
        "Rows of other tables": ", ".join(f"{name} {len(rows):,}" for name in others if (rows := getattr(case, name))),
        "Settings": ", ".join(f"{name} {value}" for name, value in settings.items()),
    }


def plan_counts(plan: PlanTables) -> str:
    """Such as `2 units, 6 trips run, 0 cancelled`."""
    units = {start.unit for start in plan.start}.union(*plan.trains.values())
    run = sum(map(bool, plan.trains.values()))
    empty = f", {counted(len(plan.empties), 'empty run')}" if plan.empties else ""
    return f"{counted(len(units), 'unit')}, {counted(run, 'trip')} run, {len(plan.trains) - run:,} cancelled{empty}"


def plan_facts(plan: PlanTables) -> Facts:
    """What its summary says, and what it holds."""
    cancelled = [trip for trip, train in plan.trains.items() if not train]
    return summary_facts(plan.summary) | {
        "Units": _by_type(step.type for step in plan.itineraries if step.step == 1) or f"{len(plan.start):,}",
        "Trips run": f"{len(plan.trains) - len(cancelled):,} of {len(plan.trains):,}",
        "Cancelled": listed(cancelled),
        "Empty runs": f"{len(plan.empties):,}" if plan.empties else "",
        "Workshop visits": f"{len(plan.visits):,}" if plan.visits else "",
        "Depot moves": f"{len(plan.moves):,}",
    }


def summary_facts(summary: Mapping[str, Any]) -> Facts:
    """The status, the cost with its parts, and the bound."""
    parts = ", ".join(f"{amount(cost)} for {part}" for part, cost in cost_parts(summary).items() if cost)
    cost, bound = (amount(summary[key]) if isinstance(summary.get(key), Real) else "" for key in ("cost", "bound"))
    return {"Status": str(summary.get("status", "")), "Cost": cost, "Cost by part": parts, "Bound": bound}


def cost_parts(summary: Mapping[str, Any]) -> dict[str, float]:
    """By the names that the checker gives them."""
    parts = {key.removeprefix("cost_"): cost for key, cost in summary.items() if key.startswith("cost_")}
    return {part: cost for part, cost in parts.items() if isinstance(cost, int | float)}


def facts_html(title: str, facts: Facts) -> str:
    """A table of the facts that are not blank."""
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
        for label, text in facts.items()
        if text
    )
    # The classes keep a notebook from reading the dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong><table>{rows}</table></div>'


def _tracks(case: CaseTables) -> str:
    return f"{counted(len(case.tracks), 'track')} in {counted(len({track.station for track in case.tracks}), 'depot')}"


def _by_type(types: Iterable[str]) -> str:
    counts = Counter(types)
    return f"{counts.total():,}: {listed(f'{count:,} × {kind}' for kind, count in counts.items())}" if counts else ""
