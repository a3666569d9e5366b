"""Writes duties out as the events of a solution file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rsum.instance import DAY
from rsum.schedule.model.corridor import Passage
from rsum.schedule.model.duty import Block, Duty, Job, Route, Stay, oriented
from rsum.schedule.model.site import Site
from rsum.schedule.model.workshop import days_for
from rsum.schedule.solution import Event, Schedule

Step = tuple[int, str, str]  # time, event, complement


def schedule_of(site: Site, duties: Iterable[Duty]) -> Schedule:
    """The solution file of these duties, with the trains in the order of the instance."""
    trains = {}
    for duty in _with_job_days(site, list(duties)):
        changes = _disjunctions(duty) if duty.splits else _junction(duty) if duty.joins else {}
        for block, route, stops in zip(duty.blocks, duty.routes, duty.stops):
            for train in block.trains:
                events = list(_events(duty, train, block, route, stops, changes))
                entry, leaving = events[0]._replace(gate=""), events[-1]._replace(gate="")
                trains[train] = [entry._replace(kind="EnterSystem"), *events, leaving._replace(kind="ExitSystem")]
    return Schedule(tuple(event for train in site.listed for event in trains.get(train, ())))


def _with_job_days(site: Site, duties: list[Duty]) -> Iterator[Duty]:
    """The same duties, with jobs put off to the start of a later day where the daily limit needs it."""
    days = iter(days_for([window for duty in duties for window in duty.windows], site.rules.max_maint))

    def on_its_day(job: Job) -> Job:
        delay = max(0, next(days) * DAY - job.start)
        return Job(job.kind, job.start + delay, job.end + delay)

    for duty in duties:
        routes = [Route(route.passages, tuple(map(on_its_day, route.jobs))) for route in duty.routes]
        yield Duty(site, duty.blocks, routes, duty.seats) if duty.windows else duty


def _events(
    duty: Duty, train: str, block: Block, route: Route, stops: list[Stay], changes: dict[Stay, list[Step]]
) -> Iterator[Event]:
    if stops[0].came:
        yield from _crossings(train, stops[0].came)
    for stay in stops:
        steps = list(changes.get(stay, ()))
        for job in route.jobs:
            if (
                stay.enter <= job.start <= job.end <= stay.exit
                and duty.site.instance.resources[stay.resource].job == job.kind
            ):
                work = [(job.start, "BegMaintenance", job.kind), (job.end, "EndMaintenance", job.kind)]
                steps = [*steps, *work] if duty.splits else [*work, *steps]
        if stay is stops[0] and not block.source.place:
            steps.insert(0, (stay.enter, "Arrival", duty.site.instance.arrival_of_train[train].name))
        if stay is stops[-1] and block.departure:
            steps.append((stay.exit, "Departure", duty.seats[train].name))
        yield Event(train, stay.enter, "EnterResource", stay.resource, stay.came.destination.label if stay.came else "")
        yield from (Event(train, time, kind, stay.resource, "", complement) for time, kind, complement in steps)
        yield Event(train, stay.exit, "ExitResource", stay.resource, stay.goes.origin.label if stay.goes else "")
        if stay.goes:
            yield from _crossings(train, stay.goes)


def _crossings(train: str, passage: Passage) -> Iterator[Event]:
    for hop in passage.corridor.hops(passage.lane):
        yield Event(train, passage.start + hop.offset, "EnterResource", hop.resource, hop.gate_in.label)
        yield Event(train, passage.start + hop.offset + hop.duration, "ExitResource", hop.resource, hop.gate_out.label)


def _disjunctions(duty: Duty) -> dict[Stay, list[Step]]:
    """The blocks come off one by one from side A, as soon as the train is where their ways part."""
    shared = max(n for n, (one, other) in enumerate(zip(*duty.stops[:2])) if one.came == other.came)
    row = sorted(((b, stops[shared]) for b, stops in zip(duty.blocks, duty.stops)), key=lambda each: each[1].position)
    names = ["+".join(oriented(*each)) for each in row]
    steps, duration = defaultdict[Stay, list[Step]](list), duty.site.rules.disj_time
    for first in range(len(row) - 1):
        start = row[0][1].enter + first * duration
        for number in range(first, len(row)):
            after = names[first] if number == first else "+".join(names[first + 1 :])
            before = "+".join(names[first:])
            steps[row[number][1]] += [(start, "BegDisjunction", before), (start + duration, "EndDisjunction", after)]
    return steps


def _junction(duty: Duty) -> dict[Stay, list[Step]]:
    """The blocks are joined as soon as both are there and maintained."""
    row = duty.junction()
    start = max([stay.enter for _, stay in row] + [job.end for route in duty.routes for job in route.jobs])
    names, end = ["+".join(oriented(*each)) for each in row], start + duty.site.rules.jun_time
    return {
        stay: [(start, "BegJunction", name), (end, "EndJunction", "+".join(names))]
        for name, (_, stay) in zip(names, row)
    }
