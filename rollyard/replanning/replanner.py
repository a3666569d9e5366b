"""Replans a day that has begun."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from cases import Case, InputError, Plan, check_plan
from cases.model.words import counted
from cases.validate.arguments import checked
from cases.validate.timetable import clock
from integration.result import Progress
from rollyard.replanning.belonging import STRANGER, require_belonging
from rollyard.replanning.causes import causes
from rollyard.replanning.difference import Difference, changes_between
from rollyard.replanning.events import Event, as_listed, numbered, require_sound
from rollyard.replanning.reading import seconds_of
from rollyard.replanning.rest import rest_of_day
from rollyard.replanning.result import Action, Replanning

MOST_FAULTS = 5


@checked
def replan(
    case: Case,
    plan: Plan,
    *,
    now: int | str | None = None,
    events: Sequence[Event] = (),
    cost_change: float | None = None,
    spares: bool = True,
    solver: str = "scip",
    gap: float = 0.001,
    time_limit: float | None = 600,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Replanning:
    """Plays `plan` up to `now`, applies the `events`, and plans the rest of the day with the fewest changes.

    `now` is in seconds, or text such as "12:30". Without it, it is the case's own, or else the day has not begun.
    `cost_change` is the price of a trip whose types change; see `usual_cost_change`. With `spares`, units that the plan
    left out may be brought in at any depot. The other arguments are those of `solve`.
    """
    from rollyard.replanning.recovery import Recovery

    events = as_listed(case, numbered(list(events)))
    moment = _moment(case, seconds_of(now), events)
    require_valid(case, plan)
    require_sound(case, events)
    price = usual_cost_change(case) if cost_change is None else cost_change
    rest = rest_of_day(case, plan, moment, events, price, spares)
    recovery = Recovery(rest, events, solver, gap, time_limit, threads, on_progress)
    new_case, result = recovery.run(may_improve=bool(events) or cost_change is not None)
    result = replace(result, notes=(*rest.notes, *result.notes))
    old = check_plan(new_case, rest.plan)
    replanning = Replanning(new_case, result, (case, plan), rest.plan, old.valid, rest.late)
    if result.plan is None or result.audit is None:
        return replanning
    changes = changes_between(new_case, rest.plan, result.plan)
    actions = tuple(map(Action, changes, causes(changes, events, rest, old.faults)))
    return replace(replanning, difference=Difference(old, result.audit, changes), actions=actions)


def usual_cost_change(case: Case) -> float:
    """The case's own, if it has one. Otherwise a hundredth of `cost_cancel`, or two depot moves if that is more.

    It is never more than a tenth of `cost_cancel`, so that a changed train stays better than none.
    """
    prices = case.settings
    return prices.cost_change or min(max(prices.cost_cancel / 100, 2 * prices.cost_move), prices.cost_cancel / 10)


def require_valid(case: Case, plan: Plan) -> None:
    """Only a valid plan says where every unit is. Its summary does not matter."""
    require_belonging(case, plan)
    if faults := check_plan(case, replace(plan, summary={})).faults:
        found = f"{STRANGER}, or is not valid: it has {counted(len(faults), 'broken rule')}"
        raise InputError([found, *map(str, faults[:MOST_FAULTS])])


def _moment(case: Case, now: int | None, events: Sequence[Event]) -> int | None:
    began = case.settings.now
    if now is not None and began is not None and now < began:
        raise InputError(f"now is {clock(now)}, but the case begins at {clock(began)}, and the past cannot be changed")
    if now is not None or began is not None:
        return began if now is None else now
    if any(unit.trip for unit in case.units):
        raise InputError("the case has units under way, so replanning needs to know the time now")
    if case.settings.repeat_h is not None and any(event.kind == "fail" for event in events):
        raise InputError("a failure belongs to one day, and this case repeats; give the time now, such as 0:00")
    return None
