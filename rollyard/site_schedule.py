"""A checked schedule in words."""

from rsum import Instance
from rsum.schedule import Audit

PARTS = {
    "departures": "uncovered departures",
    "arrivals": "cancelled arrivals",
    "initial_trains": "unused initial trains",
    "maintenance": "early maintenance",
    "coupling": "junctions and disjunctions",
    "dwell": "dwell times",
    "platforms": "platforms not preferred",
    "reuses": "missed reuses",
}


def describe(instance: Instance, audit: Audit) -> str:
    """What `site solve` prints."""
    unused = sum(train in instance.initial_trains for train in audit.cancelled)
    arrivals, initial = len(instance.arrivals), len(instance.initial_trains)
    uncovered, conflicts, performance = audit.qualification
    return "\n".join(
        [
            f"Departures      {len(audit.covered):,} of {len(instance.departures):,} covered ({audit.coverage:.1%})",
            f"Arrivals        {arrivals - len(audit.cancelled) + unused:,} of {arrivals:,} scheduled",
            f"Initial trains  {initial - unused:,} of {initial:,} used",
            f"Cost            {audit.cost:,.2f}",
            *(f"  {PARTS[part]:<28}{cost:>14,.2f}" for part, cost in audit.costs.items() if cost),
            f"Qualification   f1 {uncovered:,}, f2 {conflicts:,}, f3 {performance:,.2f}"
            + (" (but that phase cancels no train)" if audit.cancelled else ""),
        ]
    )
