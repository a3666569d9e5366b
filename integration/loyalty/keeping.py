"""The three steps by which a solve's last plan is made more like the one that it started from."""

from collections.abc import Sequence

from cases import Case, Plan
from integration.loyalty.connections import with_old_connections
from integration.loyalty.parking import on_old_tracks
from integration.loyalty.units import with_old_units
from integration.plans.joining import joined_plan
from integration.plans.stints import Stints
from integration.search.part import Part
from milp import Budget

# For each step. They come after the search, and may overrun its time limit.
SECONDS = 2.0


def loyal_plan(case: Case, parts: Sequence[Part], old: Plan, spare: float) -> Plan:
    """The parts' best plan, with old connections, on old tracks and with old units. It may cost `spare` more."""
    schedules, budget = [], Budget(SECONDS)
    for part in parts:
        schedules.append(with_old_connections(part, old, spare, budget))
        spare -= schedules[-1].cost - part.cost
    budget = Budget(SECONDS)
    stints = [
        Stints(part.network, part.checks, on_old_tracks(part, schedule, old, budget))
        for part, schedule in zip(parts, schedules)
    ]
    return with_old_units(case, joined_plan(case, stints), old, Budget(SECONDS))
