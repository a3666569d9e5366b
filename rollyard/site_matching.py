"""A matching in words."""

from collections import Counter

from rsum import Instance
from rsum.matching import MatchResult

MOST_NAMED = 10


def describe(instance: Instance, result: MatchResult) -> str:
    """What `site match` prints."""
    proof = f"another may be up to {result.gap:.2%} cheaper" if result.bound else "nothing is proved about the best"
    left, jobs = result.uncovered, Counter(job.day for match in result.matching.values() for job in match.jobs)
    more = f" and {len(left) - MOST_NAMED:,} more" if len(left) > MOST_NAMED else ""
    daily = ", ".join(str(jobs[day + 1]) for day in range(instance.parameters.nb_days))
    lines = {
        "Status": f"{result.status}: {'no matching is cheaper' if result.status == 'optimal' else proof}",
        "Cost": f"{result.cost:,.2f}",
        "Bound": f"{result.bound:,.2f}",
        "Departures": f"{len(result.matching):,} of {len(result.departures):,} covered",
        "Uncovered": ", ".join(left[:MOST_NAMED]) + more,
        "Missed reuses": f"{len(result.missed_reuses):,} of {len(instance.reuses):,}" if instance.reuses else "",
        "Jobs by day": f"{daily} (limit {instance.parameters.max_maint})",
        "Search": f"{result.seconds:.1f} s, {result.method}",
    }
    return "\n".join(f"{label:<16}{text}" for label, text in lines.items() if text)
