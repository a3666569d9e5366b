"""A replanning as a controller reads it: what is late, what to do, what is cancelled, and what it all costs."""

from collections.abc import Iterator

from cases.model.words import counted, listed
from rollyard.outcome import aligned, status_words
from rollyard.replanning.result import ACTIONS, DELAYS, SAVING, Replanning, why
from rollyard.replanning.words import clock, cost_table, table, tally

MOST_ROWS = 80


def describe(replanning: Replanning) -> str:
    """For a replanning that has a plan."""
    return "\n\n".join(_parts(replanning))


def _parts(replanning: Replanning) -> Iterator[str]:
    difference = replanning.difference
    assert difference is not None
    if replanning.late:
        rows = [
            [late.trip, clock(late.departure), clock(late.arrival), f"{late.minutes:.4g}", why(late)]
            for late in replanning.late
        ]
        yield _shortened(["late trip", "leaves", "arrives", "minutes", "because of"], rows, DELAYS)
    if replanning.actions:
        rows = [
            [clock(action.change.time), action.change.station, str(action), str(action.event or SAVING)]
            for action in replanning.actions
        ]
        yield _shortened(["time", "where", "what to do", "because of"], rows, ACTIONS)
    else:
        yield "Nothing changes: the old plan holds."
    before = len(difference.new.cancelled) - len(replanning.cancelled)
    cancelled = listed(replanning.cancelled, 20) or "none"
    lines = {
        "Changes": tally(difference.changes),
        "Cancelled": cancelled + (f", besides {counted(before, 'trip')} of the old plan" if before else ""),
    }
    if missed := difference.new.missed_targets:
        lines["Missed targets"] = listed(f"{depot} lacks {n} of {kind}" for (depot, kind), n in missed.items())
    yield aligned(lines)
    now = replanning.case.settings.now
    since = "" if now is None else f"The day from {clock(now)} on, with the trips that are under way:\n"
    yield since + cost_table(difference, ("old plan", "new plan"))
    yield aligned({"Status": status_words(replanning.case, replanning.result)})


def _shortened(header: list[str], rows: list[list[str]], file: str) -> str:
    more = f"\n... and {len(rows) - MOST_ROWS:,} more, in {file}" if len(rows) > MOST_ROWS else ""
    return table(header, rows[:MOST_ROWS]) + more
