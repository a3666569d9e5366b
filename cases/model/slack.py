"""How close a plan brings each unit to its maintenance limits."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from cases.model.case import CaseTables, UnitType
from cases.model.plan import PlanTables
from cases.model.rotations import cycles
from cases.model.work import Job, jobs

HOUR = 3600


class Slack(NamedTuple):
    """The fewest km that a unit ever has left, and the fewest hours between a trip's arrival and when it is due.

    Each is None if there is no such limit; `hours` also if the unit runs no trip that is bound by one.
    """

    km: float | None
    hours: float | None


def slack(case: CaseTables, plan: PlanTables) -> dict[str, Slack]:
    """The slack of each unit of a valid plan that has a limit. In a plan that repeats, a unit stands for its duty."""
    types = {kind.name: kind for kind in case.unit_types}
    kinds = {unit.name: types[unit.type] for unit in case.units}
    work = jobs(case, plan)
    least = _Least()
    if case.settings.repeat_h is None:
        standing = {start.unit for start in plan.start}
        for unit in case.units:
            if unit.name in standing or unit.trip:
                km, seconds = between_visits(kinds[unit.name])
                km_left = km if unit.km_left is None else unit.km_left
                least.km[unit.name] = km_left
                steps = [(unit.name, 0.0, job) for job in work[unit.name]]
                least.follow(steps, kinds[unit.name], km_left, seconds if unit.due is None else unit.due, unit.trip)
    else:
        period = case.settings.repeat_h * HOUR
        for cycle in cycles(plan, work):
            # Twice round covers the way from the last visit to the first.
            steps = [(unit, day * period, job) for day, unit in enumerate(cycle * 2) for job in work[unit]]
            least.follow(steps, kinds[cycle[0]], math.inf, math.inf)
    found = {name: Slack(_finite(least.km.get(name)), _finite(least.hours.get(name))) for name in kinds}
    return {name: left for name, left in found.items() if left != (None, None)}


class _Least:
    """The least km and hours left so far, by unit."""

    def __init__(self) -> None:
        self.km: dict[str, float] = {}
        self.hours: dict[str, float] = {}

    def follow(
        self, steps: Iterable[tuple[str, float, Job]], kind: UnitType, km: float, due: float, exempt: str | None = None
    ) -> None:
        """Each step is a duty's unit, the seconds by which that duty is put off, and a job."""
        for unit, delay, job in steps:
            km -= job.km
            self.km[unit] = min(km, self.km.get(unit, math.inf))
            if job.kind == "trip" and job.name != exempt:
                self.hours[unit] = min((due - job.end - delay) / HOUR, self.hours.get(unit, math.inf))
            elif job.kind == "visit":
                km, seconds = between_visits(kind)
                due = job.end + delay + seconds


def between_visits(kind: UnitType) -> tuple[float, float]:
    """The limits of a type from one visit to the next, in km and in seconds."""
    km = math.inf if kind.km_between is None else kind.km_between
    return km, math.inf if kind.hours_between is None else kind.hours_between * HOUR


def _finite(value: float | None) -> float | None:
    return None if value is None or math.isinf(value) else round(value, 6) + 0.0
