"""Checks a matching against the instance itself. It shares no logic with the solvers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from cases.validate.arguments import checked
from rsum.instance import DAY, Category, Departure, Instance
from rsum.matching.result import Match, Matching


@dataclass(frozen=True)
class MatchingFault:
    """`rule` is one of unknown, train, category, time, jobs, dbm, tbm and max_maint."""

    rule: str
    message: str


@dataclass(frozen=True)
class MatchingAudit:
    """`uncovered` names departures; `missed_reuses` names their arrivals."""

    faults: tuple[MatchingFault, ...]
    cost: float
    uncovered: tuple[str, ...]
    missed_reuses: tuple[str, ...]

    @property
    def valid(self) -> bool:
        return not self.faults


@dataclass(frozen=True)
class _Standing:
    since: int
    category: Category
    dbm: float
    tbm: int


@checked
def check_matching(instance: Instance, matching: Matching, turnaround: int = 0) -> MatchingAudit:
    """Every broken rule of a matching, and its cost. An arriving train is idle for its first `turnaround` seconds."""
    faults = [*_follow_units(instance, matching, turnaround), *_count(instance, matching)]
    uncovered = tuple(name for name in instance.departures if name not in matching)
    missed = tuple(
        arrival
        for arrival, departure in instance.reuses.items()
        if departure not in matching or matching[departure].train != instance.arrivals[arrival].train
    )
    cost = instance.parameters.uncov_cost * len(uncovered) + instance.parameters.reuse_cost * len(missed)
    return MatchingAudit(tuple(faults), cost, uncovered, missed)


def _count(site: Instance, matching: Matching) -> Iterator[MatchingFault]:
    for name in matching:
        if name not in site.departures:
            yield MatchingFault("unknown", f"{name} is not a departure")
    for train, uses in Counter(match.train for match in matching.values()).items():
        if uses > 1:
            yield MatchingFault("train", f"{train} serves {uses} departures")
    limit = site.parameters.max_maint
    for day, jobs in sorted(Counter(job.day for match in matching.values() for job in match.jobs).items()):
        if jobs > limit:
            yield MatchingFault("max_maint", f"{jobs} jobs start on day {day}, and the limit is {limit}")


def _follow_units(site: Instance, matching: Matching, turnaround: int) -> Iterator[MatchingFault]:
    trains = {t.name: _Standing(0, site.categories[t.category], t.dbm, t.tbm) for t in site.initial_trains.values()}
    for a in site.arrivals.values():
        trains[a.train] = _Standing(a.time + turnaround, site.categories[a.category], a.dbm, a.tbm)
    for departure in sorted(site.departures.values(), key=lambda departure: departure.time):
        if (match := matching.get(departure.name)) is None:
            continue
        if (unit := trains.get(match.train)) is None:
            yield MatchingFault("unknown", f"{match.train}, given to {departure.name}, is not a train")
            continue
        done = {job.type for job in match.jobs}
        # Distances are compared to the millimetre.
        dbm = round(round(unit.category.max_dbm if "D" in done else unit.dbm, 6) - round(departure.req_dbm, 6), 6)
        tbm = (unit.category.max_tbm if "T" in done else unit.tbm) - departure.req_tbm
        for rule, problem in _stay_faults(unit, match, departure, dbm, tbm):
            yield MatchingFault(rule, f"{match.train} on {departure.name}: {problem}")
        if back := site.linked_arrival.get(departure.name):
            trains[back.train] = _Standing(back.time + turnaround, unit.category, dbm, tbm)


def _stay_faults(
    unit: _Standing, match: Match, departure: Departure, dbm: float, tbm: int
) -> Iterator[tuple[str, str]]:
    if unit.category.name not in departure.categories:
        yield "category", f"{unit.category.name} is not allowed"
    if dbm < 0:
        yield "dbm", f"it is {-dbm:g} km short of reqDBM"
    if tbm < 0:
        yield "tbm", f"it is {-tbm} s short of reqTBM"
    if sorted(job.type for job in match.jobs) not in ([], ["D"], ["T"], ["D", "T"]):
        yield "jobs", "a stay has at most one D job and one T job"
    free = unit.since
    for job in match.jobs:
        start = max(free, (job.day - 1) * DAY)
        if start >= job.day * DAY:
            yield "time", f"it is not free to start its {job.type} job on day {job.day}"
        free = start + unit.category.maint_time(job.type)
    if free > departure.time:
        yield "time", f"it is ready {free - departure.time} s too late"
