"""Chooses the yards and tracks on which a train stands between its arrival and its departure."""

import math
from collections.abc import Iterator

from rsum.instance import Resource
from rsum.schedule.model.corridor import Load, takes
from rsum.schedule.model.duty import Plan, Stay, load_of, position
from rsum.schedule.model.site import Service
from rsum.schedule.routing.timing import Timing

# What ranks the places, in seconds of travel from the platforms.
NOISE = 600
THOROUGHFARE = 3000  # a train on a single track may bar the way to other places
YARD_PER_HOUR, YARD_AT_MOST = 100, 900  # a long wait on a track holds up every train behind it


class Places:
    """`access` is each place's shortest corridor from the platforms. A place `reserved` for a source is tried first."""

    def __init__(self, timing: Timing) -> None:
        self.timing, self.site, network = timing, timing.site, timing.site.network
        self.access = {place.name: network.between(network.platforms, place.name)[0] for place in self.site.places}
        self.reserved: dict[Service, str] = {}

    def itineraries(self, plan: Plan) -> Iterator[tuple[str, ...]]:
        """The places to stand at in turn: where an initial train starts, and a facility for each type of job."""
        starts = tuple({block.source.place: None for block in plan if block.source.place})
        kinds = sorted({kind for block in plan for kind in block.jobs})
        if starts:
            start = self.site.instance.resources[starts[0]]
            if not takes(self.site.instance, start.name, load_of(plan)):
                return
            kinds = [kind for kind in kinds if kind != start.job]
            if not kinds and start.kind != "platform":
                yield from [starts] if len(starts) == 1 else []
                return
        if len(plan) > 1 and (starts or len(kinds) > 1):
            return
        begin, end = self.wait(plan)
        if len(kinds) == 2:
            self.timing.random.shuffle(kinds)
            done = begin + plan[0].job_time(kinds[0]) + self.site.least_stop
            if (first := next(self.free(plan, kinds[0], begin, done), None)) is None:
                return
            starts, begin = (*starts, first.resource), done
        for stay in self.free(plan, kinds[-1] if kinds else None, begin, end):
            yield *starts, stay.resource

    def wait(self, plan: Plan) -> tuple[int, int]:
        """From when to when the units are away from the platforms, if every dwell is ideal."""
        horizon = self.site.instance.horizon_end
        return (
            min(block.source.time + block.source.ideal_dwell for block in plan),
            max(b.departure.time - b.departure.ideal_dwell if b.departure else horizon for b in plan),
        )

    def free(self, plan: Plan, job: str | None, begin: int, end: int) -> Iterator[Stay]:
        """Likely stays at the places that have room for them: the best of each corridor first, and then the rest."""
        load, random, reserved = load_of(plan), self.timing.random.random, self.reserved.get(plan[0].source)
        bias = {"single_track": THOROUGHFARE, "yard": -min(YARD_AT_MOST, YARD_PER_HOUR * (end - begin) / 3600)}

        def rank(place: Resource) -> float:
            if place.name == reserved:
                return -math.inf
            return self.access[place.name].duration + bias.get(place.kind, 0) + NOISE * random()

        def with_room(place: Resource) -> Stay | None:
            if not takes(self.site.instance, place.name, load):
                return None
            stay = self._stay(place, load, begin, end)
            if 0 < (toll := self.timing.stay_price(stay)) < math.inf:
                taken.append((toll, stay))
            return None if toll else stay

        seen, spare, taken = set(), [], list[tuple[float, Stay]]()
        for place in sorted((place for place in self.site.places if job in (None, place.job)), key=rank):
            if self.access[place.name] in seen:
                spare.append(place)
            elif stay := with_room(place):
                seen.add(self.access[place.name])
                yield stay
        yield from filter(None, map(with_room, spare))
        yield from (stay for _, stay in sorted(taken, key=lambda priced: priced[0]))

    def _stay(self, place: Resource, load: Load, begin: int, end: int) -> Stay:
        corridor, stays = self.access[place.name], end == self.site.instance.horizon_end
        enter, side = begin + corridor.duration, corridor.destination_side
        leave = max(enter, end if stays else end - corridor.duration)
        return Stay(place.name, enter, leave, load.length, load.units, position(enter, side), "" if stays else side)
