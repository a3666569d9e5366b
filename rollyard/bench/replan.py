"""How soon a disrupted day has a plan again, beside the time that the whole day took to plan."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any, NamedTuple

from cases import Case, Plan
from cases.model.times import format_time
from integration.result import Progress, Result
from integration.solving import solve
from rollyard.bench.table import Row
from rollyard.replanning.drawing import draw_closure, draw_delays, draw_failure
from rollyard.replanning.events import Event
from rollyard.replanning.replanner import replan

DELAYS, MINUTES, CLOSED_HOURS = 5, (10, 60), 3
FIRST_SHARE, FIRST_SECONDS = 0.2, 2.0
"""A first plan is in time after this share of the whole day's time, or after these seconds if that is more."""
WARM_UP_SECONDS = 2

Clock = Callable[[], float]


class WholeDay(NamedTuple):
    """The plan that is disrupted, and how long it took."""

    result: Result
    seconds: float


def whole_day(case: Case, options: Mapping[str, Any], clock: Clock) -> WholeDay:
    """Solves the case. The first solve in a process also loads the engines, so that is done beforehand."""
    solve(case, **{**options, "time_limit": min(WARM_UP_SECONDS, options["time_limit"])})
    started = clock()
    return WholeDay(solve(case, **options), clock() - started)


def bad_moment(case: Case, plan: Plan, now: int, seed: int) -> list[Event]:
    """Five delays, a failed unit and a closed track."""
    rng = Random(f"bench {seed} {now}")
    delays = draw_delays(case, plan, now, rng, DELAYS, MINUTES)
    return delays + draw_failure(case, plan, now, rng) + draw_closure(plan, now, rng, CLOSED_HOURS)


def measure(case: Case, day: WholeDay, now: int, seed: int, options: Mapping[str, Any], clock: Clock) -> Row:
    """One replanning, timed from the call to the checked plan and its list of changes."""
    assert day.result.plan is not None
    events, first = bad_moment(case, day.result.plan, now, seed), list[float]()

    def watch(news: Progress) -> None:
        if news.cost is not None and not first:
            first.append(clock() - started)

    started = clock()
    found = replan(case, day.result.plan, now=now, events=events, on_progress=watch, **options)
    seconds = clock() - started
    row = {"case": case.name, "now": format_time(now, short=True), "seed": seed, "trips": len(found.case.trips)}
    row |= {"status": found.status, "day_s": round(day.seconds, 2), "end_s": round(seconds, 2)}
    if found.difference is None:
        return row
    first_seconds = min([*first, seconds])
    return row | {
        "first_s": round(first_seconds, 2),
        "first_in_time": first_seconds <= max(FIRST_SECONDS, FIRST_SHARE * day.seconds),
        "gap_in_time": found.status in ("optimal", "within_gap") and seconds <= day.seconds,
        "gap_%": round(100 * (found.result.gap or 0), 2),
        "changed": len(found.difference.of_kind("train")),
        "cancelled": len(found.cancelled),
        "actions": len(found.actions),
    }
