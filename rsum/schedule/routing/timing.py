"""Finds the lane and the start time of one passage, by filtering sets of lanes under forbidden time windows."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from random import Random
from typing import NamedTuple

from rsum.schedule.model.corridor import Corridor, Load, Passage
from rsum.schedule.model.duty import Stay
from rsum.schedule.model.occupancy import Occupancy, Span
from rsum.schedule.model.site import Service, Site

MOST_DEVIATION = 1500  # seconds from the best time of a shunting move
SHUFFLE = 0.04  # how often a lane is drawn at random instead of the straightest being taken
PLATFORM_NOISE = 0.05  # in units of a lane's bend


class Call(NamedTuple):
    """A train's call at a platform yet to be chosen, and the lanes still open to or from each one.

    The train is shunted off after its arrival, or on before its departure, at a time in [first, last] and outside
    the open interval `barred`.
    """

    service: Service
    load: Load
    lanes: Mapping[str, tuple[Corridor, int]]
    first: int
    last: int
    barred: tuple[float, float] | None = None


class Timing:
    """Looks at the first of `layers`, which is the schedule, and keeps clear of the others, which are reservations."""

    def __init__(self, site: Site, occupancy: Occupancy, random: Random) -> None:
        self.site, self.random, self.layers = site, random, [occupancy]
        self.ignored: Container[Passage | None] = ()
        self.pinned: Mapping[Service, str] = {}
        sides = {(gate.resource, gate.side) for gate, other in site.instance.gates.items() if other}
        platforms = site.instance.resources_of("platform")
        self._dead_ends = {p.name: p.length or 0 for p in platforms if not {(p.name, "A"), (p.name, "B")} <= sides}

    @contextmanager
    def bound_by(self, reservations: Occupancy, platforms: Mapping[Service, str]) -> Iterator[None]:
        """Inside this block, passages keep clear of the reservations, and services keep to their platforms."""
        self.layers.append(reservations)
        self.pinned = platforms
        try:
            yield
        finally:
            self.layers.pop()
            self.pinned = {}

    def _spans(self, corridor: Corridor, first: int, last: int) -> list[Span]:
        spans = self.layers[0].spans(corridor, first, last, self.ignored)
        for layer in self.layers[1:]:
            spans += layer.spans(corridor, first, last)
        return spans

    def fits(self, stay: Stay) -> bool:
        return all(layer.fits(stay) for layer in self.layers)

    def _open(self, service: Service, line: Corridor) -> int:
        start = service.start(line)
        closed = self.layers[0].closed(line, start, self.ignored)
        for layer in self.layers[1:]:
            closed |= layer.closed(line, start)
        return line.lanes ^ closed

    def is_open(self, service: Service) -> bool:
        """Whether some lane over the service's sequence is free. An initial train needs none."""
        return bool(service.place) or any(self._open(service, line) for line in service.lines)

    def call(self, service: Service, load: Load) -> Call:
        lanes, pinned = {}, self.pinned.get(service)
        for line in service.lines:
            if free := self._open(service, line) & line.allowed(load):
                for platform, some in (line.origins if service.slots else line.destinations).items():
                    if (open_lanes := free & some) and pinned in (None, platform):
                        lanes[platform] = line, open_lanes
        if service.slots:
            return Call(service, load, lanes, service.time - service.max_dwell, service.time - 1)
        return Call(service, load, lanes, service.time + 1, service.time + service.max_dwell)

    def line(self, call: Call, platform: str, shuffle: bool = False) -> Passage:
        """The run over the arrival or departure sequence."""
        corridor, lanes = call.lanes[platform]
        return Passage(corridor, self._pick(lanes, shuffle), call.service.start(corridor))

    def bend(self, call: Call, platform: str) -> float:
        """How crooked the straightest open lane to or from a platform is, with noise."""
        corridor, lanes = call.lanes[platform]
        return corridor.bend[lanes.bit_length() - 1] + PLATFORM_NOISE * self.random.random()

    def _pick(self, lanes: int, shuffle: bool = False) -> int:
        if shuffle or self.random.random() < SHUFFLE:
            lanes = lanes & ((1 << int(lanes.bit_length() * (1 - self.random.random() ** 3))) - 1) or lanes
        return lanes.bit_length() - 1

    def shunt(self, call: Call, load: Load, place: str, limit: int) -> Passage | None:
        """The cheapest move from the platform to be in `place` by `limit`, or to it from `place` not before `limit`."""
        service, network = call.service, self.site.network
        for corridor in network.between(network.platforms, place, back=bool(service.slots)):
            if passage := self._shunt_by(corridor, call, load, place, limit):
                return passage
        return None

    def _shunt_by(self, corridor: Corridor, call: Call, load: Load, place: str, limit: int) -> Passage | None:
        service, stop = call.service, self._least_call(call, corridor)
        if service.slots:
            platforms, lanes, shift = corridor.destinations, corridor.origins[place], corridor.duration
            first, last = max(call.first, limit + shift), min(call.last, service.time - stop)
            ideal = service.time - service.ideal_dwell
        else:
            platforms, lanes, shift = corridor.origins, corridor.destinations[place], 0
            first, last = max(call.first, service.time + stop), min(call.last, limit - corridor.duration)
            ideal = service.time + service.ideal_dwell
        lanes &= corridor.allowed(load)
        choices = {p: some for p in call.lanes if (some := platforms.get(p, 0) & lanes)}
        if first > last or not choices:
            return None
        ideal = min(max(ideal, first), last)
        first, last = max(first, ideal - MOST_DEVIATION), min(last, ideal + MOST_DEVIATION)
        spans = self._spans(corridor, first - shift, last - shift)
        spans += [(a - shift, b - shift, some) for a, b, some in self._platform_spans(call, choices, first, last)]
        tiers: dict[float, int] = {}
        for platform, some in choices.items():
            tiers[service.penalty[platform]] = tiers.get(service.penalty[platform], 0) | some
        rate = self.site.rules.dwell_cost * load.units
        found = _nearest(spans, sorted(tiers.items()), first - shift, last - shift, ideal - shift, rate)
        if found is None:
            return None
        start, free = found
        options = {platform: lanes for platform, some in choices.items() if (lanes := free & some)}
        platform = min(options, key=lambda p: self.bend(call, p) + corridor.bend[options[p].bit_length() - 1])
        return Passage(corridor, self._pick(options[platform]), start)

    def _least_call(self, call: Call, corridor: Corridor) -> int:
        """The shortest stay at the platform. A train that reverses must keep a headway even from itself."""
        line = next(iter(call.lanes.values()))[0]
        inward, outward = (corridor, line) if call.service.slots else (line, corridor)
        if inward.destination_side != outward.origin_side and len(call.service.lines) == 1:
            return self.site.rules.min_res_time
        return max(self.site.least_stop, outward.crossings[0].following if outward.crossings else 0)

    def _platform_spans(self, call: Call, choices: Mapping[str, int], first: int, last: int) -> list[Span]:
        """When each platform's other trains rule out the move. On a dead end, one stay may lie within another."""
        time, departs = call.service.time, bool(call.service.slots)
        spans: list[Span] = [(*call.barred, -1)] if call.barred else []
        for layer in self.layers:
            for stay in layer.stays("", min(first, time), max(last, time)):
                if lanes := choices.get(stay.resource):
                    shares = stay.length + call.load.length <= self._dead_ends.get(stay.resource, 0)
                    if stay.enter <= time <= stay.exit:
                        begin, end = (-math.inf, stay.enter + 1) if departs else (stay.exit - 1, math.inf)
                        spans.append((begin, end, lanes) if shares else (-math.inf, math.inf, lanes))
                    elif shares:
                        spans.append((stay.enter - 1, stay.exit + 1, lanes))
                    elif departs:
                        spans.append((-math.inf, stay.exit + 1, lanes))
                    else:
                        spans.append((stay.enter - 1, math.inf, lanes))
        return spans

    def transfer(self, load: Load, origin: str, place: str, first: int, last: int) -> Passage | None:
        """The earliest move from one place to another that starts in [first, last]."""
        last = min(last, first + MOST_DEVIATION)
        for corridor in self.site.network.between((origin,), place) if first <= last else ():
            lanes = corridor.destinations[place] & corridor.allowed(load)
            if found := _nearest(self._spans(corridor, first, last), [(0, lanes)], first, last, first, 1):
                return Passage(corridor, self._pick(found[1]), found[0])
        return None


def _nearest(
    spans: Sequence[Span], tiers: Sequence[tuple[float, int]], first: int, last: int, ideal: int, rate: float
) -> tuple[int, int] | None:
    """The start in [first, last] and the open lanes that minimise rate |start - ideal| + the cost of the lanes' tier.

    Lanes open only where a span ends, so no other time need be tried.
    """
    times = {ideal}
    for begin, end, _ in spans:
        if first <= begin < ideal:
            times.add(int(begin))
        if ideal < end <= last:
            times.add(int(end))
    best, found = math.inf, None
    for deviation, time in sorted([(abs(time - ideal), time) for time in times]):
        if rate * deviation + tiers[0][0] >= best:
            break
        closed = 0
        for begin, end, lanes in spans:
            if begin < time < end:
                closed |= lanes
        for cost, lanes in tiers:
            if rate * deviation + cost < best and (free := lanes ^ (lanes & closed)):
                best, found = rate * deviation + cost, (time, free)
    return found
