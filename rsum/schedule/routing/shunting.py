"""Takes a plan's units from the platform to the places where they wait and are maintained, and back."""

from collections.abc import Iterator
from itertools import islice

from rsum.instance import DAY, JobType
from rsum.schedule.model.corridor import Passage
from rsum.schedule.model.duty import Block, Job, Plan, Route, load_of
from rsum.schedule.model.site import Service
from rsum.schedule.routing.places import Places
from rsum.schedule.routing.timing import Call, Timing

TRIES = 3  # places for one plan
JOB_MARGIN = 1800  # a job is put off to a later day only if it leaves this long to choose the move that follows

Calls = dict[Service, Call]
Shunts = list[Route]  # for each block, the route without its arrival and departure sequences


class Shunting:
    def __init__(self, timing: Timing, places: Places) -> None:
        self.timing, self.places, self.site, self.rules = timing, places, timing.site, timing.site.rules

    def routes(self, plan: Plan, calls: Calls) -> Iterator[Shunts]:
        """The train is shunted to a place and back, and is split or joined there."""
        for places in islice(self.places.itineraries(plan), TRIES):
            if shunts := self._through(plan, calls, places):
                yield shunts

    def _through(self, plan: Plan, calls: Calls, places: tuple[str, ...]) -> Shunts | None:
        rules, stop, splits = self.rules, self.site.least_stop, plan[0].source is plan[-1].source
        parting = rules.disj_time * (len(plan) - 1) if splits else 0
        access = self.places.access.get(places[-1])
        if access is None and any(block.departure for block in plan):
            return None
        way_back = stop + access.duration if access else 0
        due = [b.departure.time - way_back if b.departure else self.site.instance.horizon_end for b in plan]
        inward: dict[Service, tuple[Passage, ...]] = {}
        routes, ready = [], []
        for block, deadline in zip(plan, due):
            source, load = block.source, load_of(plan) if splits else block.load
            if source not in inward:
                need = min(
                    d - max(stop, parting + sum(map(b.job_time, b.jobs)))
                    for b, d in zip(plan, due)
                    if b.source is source
                )
                shunt = None if source.place else self.timing.shunt(calls[source], load, places[0], need)
                if shunt is None and not source.place:
                    return None
                inward[source] = (shunt,) if shunt else ()
            if (worked := self._work(block, inward[source], places, parting, deadline)) is None:
                return None
            routes.append(worked[0])
            ready.append(worked[1])
        outward: dict[Service | None, tuple[Passage, ...]] = {None: ()}
        for block, earliest in zip(plan, ready):
            if block.departure is None:
                if earliest > self.site.instance.horizon_end:
                    return None
            elif block.departure not in outward:
                load = block.load
                if not splits:
                    load, earliest = load_of(plan), max(ready) + rules.jun_time
                    if earliest > block.departure.time - rules.min_asb_time:
                        return None
                if (shunt := self.timing.shunt(calls[block.departure], load, places[-1], earliest)) is None:
                    return None
                outward[block.departure] = (shunt,)
        return [Route(route.passages + outward[block.departure], route.jobs) for block, route in zip(plan, routes)]

    def _work(
        self, block: Block, passages: tuple[Passage, ...], places: tuple[str, ...], parting: int, deadline: int
    ) -> tuple[Route, int] | None:
        """A block's jobs and its moves from place to place, and when it can leave the last one."""
        jobs: dict[JobType, Job] = {}
        for place, following in zip(places, (*places[1:], None)):
            entered, resource = passages[-1].end if passages else 0, self.site.instance.resources[place]
            ready = entered + parting
            if resource.job in block.jobs and resource.job not in jobs:
                if (job := self._job(block, resource.job, ready, ready if following else deadline)) is None:
                    return None
                jobs[job.kind], ready = job, job.end
            ready = max(ready, entered + self.site.least_stop)
            if following:
                last = self.rules.max_dwell_time if resource.kind == "platform" else deadline
                if (move := self.timing.transfer(block.load, place, following, ready, last)) is None:
                    return None
                passages += (move,)
        return Route(passages, tuple(jobs.values())), ready

    def _job(self, block: Block, kind: JobType, earliest: int, deadline: int) -> Job | None:
        """A job as early as can be, or else at the start of a later day, if the daily limit allows one."""
        duration, units, workshop = block.job_time(kind), block.load.units, self.timing.layers[0].workshop
        starts = [earliest, *range((earliest // DAY + 1) * DAY, deadline - duration - JOB_MARGIN, DAY)]
        for start in starts:
            # The day of a single unit's job is left open until the schedule is written.
            last = start if units > 1 else starts[-1]
            if workshop.room(start // DAY, last // DAY) >= units:
                return Job(kind, start, start + duration)
        return None
