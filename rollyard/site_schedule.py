"""A checked schedule in words."""

from collections import Counter
from collections.abc import Mapping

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
REASONS = {
    "barred": "barred by imposed moves or closures",
    "blocked": "blocked by other trains",
    "no_unit": "without a unit",
}


def describe_uncovered(uncovered: Mapping[str, str]) -> str:
    """How many departures are uncovered for each reason."""
    counts = Counter(uncovered.values())
    parts = [f"{counts[reason]:,} {words}" for reason, words in REASONS.items() if counts[reason]]
    return f"Uncovered       {', '.join(parts)}"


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
