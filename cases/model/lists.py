"""Two lists that planners hand out: the duties, and each depot's shunting. Both follow from a plan's itineraries."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from cases.model.plan import Activity, PlanTables


@dataclass(frozen=True)
class DutyLine:
    """All the work of the unit `duty`, from the place where it first stands to the one where it last does.

    `km` includes `empty_km`, and `work` names its trips, empty runs and visits in order. `next` is the duty that the
    unit can take over when the plan starts again. `rotation` and `day` are given if the case has `repeat_h`.
    """

    duty: str
    type: str
    origin: str
    from_track: str | None
    start: int | None
    end: int | None
    destination: str
    to_track: str | None
    trips: int
    km: float
    empty_km: float
    next: str | None
    rotation: int | None
    day: int | None
    work: tuple[str, ...]


@dataclass(frozen=True)
class ShuntingLine:
    """One move, with the trip, empty run or visit that the unit comes from or leaves for.

    `origin` is where a unit that goes in has come from, and `destination` where one that comes out is bound.
    `leaves_at` and `leaves_for` give the next move of a unit that goes in.
    """

    station: str
    time: int
    move: str
    unit: str
    type: str | None
    track: str
    end: str
    activity: str | None
    trip: str
    place: int | None
    origin: str | None
    destination: str | None
    leaves_at: int | None
    leaves_for: str | None


def duty_list(plan: PlanTables) -> tuple[DutyLine, ...]:
    """A line for each unit that the plan's itineraries follow."""
    days = defaultdict(list)
    for step in plan.itineraries:
        days[step.unit].append(step)
    in_rotation = {duty.duty: duty for duty in plan.rotations}
    following = {duty.duty: duty.next for duty in plan.rotations} or _followers(days)
    lines = []
    for unit, steps in days.items():
        first, last = steps[0], steps[-1]
        work = [step for step in steps if step.activity != "stay"]
        km_before = [0, *(step.km for step in steps)]
        empty_km = sum(step.km - km for step, km in zip(steps, km_before) if step.activity == "empty")
        duty = in_rotation.get(unit)
        line = DutyLine(
            duty=unit,
            type=first.type,
            origin=first.origin,
            from_track=first.track,
            start=work[0].start if work else None,
            end=work[-1].end if work else None,
            destination=last.destination,
            to_track=last.track,
            trips=sum(step.activity == "trip" for step in work),
            km=last.km,
            empty_km=round(empty_km, 6),
            next=following.get(unit),
            rotation=duty.rotation if duty else None,
            day=duty.day if duty else None,
            work=tuple(step.trip or "" for step in work),
        )
        lines.append(line)
    return tuple(lines)


def _followers(days: Mapping[str, list[Activity]]) -> dict[str, str]:
    """Pairs each duty with one of its type that starts in the depot where it ends: first in, first out.

    There are no pairs unless every depot ends with as many units of each type as it started with.
    """
    if any(steps[0].activity != "stay" for steps in days.values()):
        return {}
    following = {unit: unit for unit, steps in days.items() if len(steps) == 1}
    starting, ending = defaultdict(list), defaultdict(list)
    for unit, (first, *rest) in days.items():
        if rest:
            last = rest[-1]
            starting[first.origin, first.type].append((first.end or 0, unit))
            ending[last.destination, last.type].append((last.start or 0, unit))
    for depot_and_type, ended in ending.items():
        started = starting[depot_and_type]
        if len(started) != len(ended):
            return {}
        following |= {unit: after for (_, unit), (_, after) in zip(sorted(ended), sorted(started))}
    return following


def shunting_list(plan: PlanTables) -> tuple[ShuntingLine, ...]:
    """The plan's moves, depot by depot and in time order."""
    steps = {(step.unit, step.trip): step for step in plan.itineraries}
    next_out: dict[str, tuple[int, str]] = {}
    lines = []
    for move in reversed(plan.moves):
        step = steps.get((move.unit, move.trip))
        leaves_at, leaves_for = next_out.pop(move.unit, (None, None))
        if move.move == "out":
            next_out[move.unit] = move.time, move.trip
        line = ShuntingLine(
            station=move.station,
            time=move.time,
            move=move.move,
            unit=move.unit,
            type=step.type if step else None,
            track=move.track,
            end=move.end,
            activity=step.activity if step else None,
            trip=move.trip,
            place=step.place if step else None,
            origin=step.origin if step and move.move == "in" else None,
            destination=step.destination if step and move.move == "out" else None,
            leaves_at=leaves_at,
            leaves_for=leaves_for,
        )
        lines.append(line)
    lines.reverse()
    return tuple(sorted(lines, key=lambda line: line.station))
