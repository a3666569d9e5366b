"""Finds the lane and the start time of one passage, by filtering sets of lanes under forbidden time windows."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from random import Random
from typing import NamedTuple

from rsum.schedule.model.corridor import Corridor, Load, Passage
from rsum.schedule.model.duty import Duty, Stay
from rsum.schedule.model.occupancy import Occupancy, Span, closed_by
from rsum.schedule.model.site import Service, Site

MOST_DEVIATION = 1500  # seconds from the best time of a shunting move
SHUFFLE = 0.04  # how often a lane is drawn at random instead of the straightest being taken
PLATFORM_NOISE = 0.05  # in units of a lane's bend
MOST_DISPLACED = 3  # duties, by one passage or one stay


class Call(NamedTuple):
    """A train's call at a platform yet to be chosen: the lanes still open to or from each one, and its price.

    The train is shunted off after its arrival, or on before its departure, at a time in [first, last] and outside
    the open interval `barred`.
    """

    service: Service
    load: Load
    lanes: Mapping[str, tuple[Corridor, int]]
    prices: Mapping[str, float]
    first: int
    last: int
    barred: tuple[float, float] | None = None


class Toll(NamedTuple):
    """The price of each duty that a route displaces. The `spared` duties cannot be displaced."""

    price: float
    spared: Container[Duty] = ()


class Timing:
    """Looks at the first of `layers`, which is the schedule, and keeps clear of the others, which are reservations.

    With a `toll`, a passage or a stay may take what another duty has. The passages in `ignored` count as absent.
    No shunting move is looked for whose dwell, platform and toll come to more than `ceiling`.
    """

    def __init__(self, site: Site, occupancy: Occupancy, random: Random) -> None:
        self.site, self.random, self.layers = site, random, [occupancy]
        self.ignored: Container[Passage | None] = ()
        self.pinned: Mapping[Service, str] = {}
        self.toll: Toll | None = None
        self.ceiling = math.inf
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

    def yields(self, owner: Duty | None) -> bool:
        """Whether what this duty holds can be taken from it. What has no owner is imposed or reserved."""
        return self.toll is not None and owner is not None and owner not in self.toll.spared

    def _spans(self, corridor: Corridor, first: int, last: int) -> list[Span]:
        spans = self.layers[0].spans(corridor, first, last, self.ignored)
        for layer in self.layers[1:]:
            spans += layer.spans(corridor, first, last)
        return spans

    def stay_price(self, stay: Stay) -> float:
        """0 if there is room for the stay, the toll if others must make room, and infinite if they cannot."""
        if self.toll is None:
            for layer in self.layers:
                if not layer.fits(stay):
                    return math.inf
            return 0.0
        owners = self.layers[0].obstacles(stay)
        if len(owners) > MOST_DISPLACED or not all(map(self.yields, owners)):
            return math.inf
        return self.toll.price * len(owners)

    def _levels(self, lanes: int, spans: Iterable[Span], time: int) -> list[tuple[float, int]]:
        """Those of the lanes that can be started on at this time, for each toll that may be paid, cheapest first."""
        if self.toll is None:
            closed = 0
            for begin, end, some, _ in spans:
                if begin < time < end:
                    closed |= some
            return [(0.0, lanes ^ (lanes & closed))]
        held: dict[Duty | None, int] = {}
        for begin, end, some, owner in spans:
            if begin < time < end:
                held[owner] = held.get(owner, 0) | some
        for owner in [owner for owner in held if not self.yields(owner)]:
            lanes ^= lanes & held.pop(owner)
        levels = at_most(lanes, held.values(), MOST_DISPLACED) if lanes else [0]
        return [(self.toll.price * count, level) for count, level in enumerate(levels)]

    def is_open(self, service: Service) -> bool:
        """Whether some lane over the service's sequence is free. An initial train needs none."""
        return bool(service.place) or any(self._line_levels(service, line, line.lanes)[-1][1] for line in service.lines)

    def _line_levels(self, service: Service, line: Corridor, lanes: int) -> list[tuple[float, int]]:
        start = service.start(line)
        return self._levels(lanes, self._spans(line, start, start), start)

    def call(self, service: Service, load: Load) -> Call:
        """The platforms that an arrival or a departure of this load can still use."""
        lanes, prices, pinned = {}, dict[str, float](), self.pinned.get(service)
        for line in service.lines:
            platforms = line.origins if service.seats else line.destinations
            for toll, free in self._line_levels(service, line, line.allowed(load)):
                for platform, some in platforms.items() if free else ():
                    if platform not in lanes and (open_lanes := free & some) and pinned in (None, platform):
                        lanes[platform] = line, open_lanes
                        prices[platform] = service.penalty[platform] + toll
        if service.seats:
            return Call(service, load, lanes, prices, service.time - service.max_dwell, service.time - 1)
        return Call(service, load, lanes, prices, service.time + 1, service.time + service.max_dwell)

    def line(self, call: Call, platform: str, shuffle: bool = False, clear_of: Iterable[Passage] = ()) -> Passage:
        """The run over the arrival or departure sequence, clear of some passages not yet booked if it can be."""
        corridor, lanes = call.lanes[platform]
        start = call.service.start(corridor)
        for other in clear_of:
            lanes = lanes & ~closed_by(other, corridor, start) or lanes
        return Passage(corridor, self._pick(lanes, shuffle), start)

    def bend(self, call: Call, platform: str) -> float:
        """How crooked the straightest open lane to or from a platform is, with noise."""
        corridor, lanes = call.lanes[platform]
        return corridor.bend[lanes.bit_length() - 1] + PLATFORM_NOISE * self.random.random()

    def _pick(self, lanes: int, shuffle: bool = False) -> int:
        """The straightest of the lanes, or now and then the straightest below a random rank."""
        if shuffle or self.random.random() < SHUFFLE:
            rank = int(lanes.bit_length() * (1 - self.random.random() ** 3))
            lanes = lanes & ((1 << rank) - 1) or lanes
        return lanes.bit_length() - 1

    def shunt(self, call: Call, load: Load, place: str, limit: int) -> Passage | None:
        """The cheapest move from the platform to be in `place` by `limit`, or to it from `place` not before `limit`."""
        service, network = call.service, self.site.network
        for corridor in network.between(network.platforms, place, back=bool(service.seats)):
            if passage := self._shunt_by(corridor, call, load, place, limit):
                return passage
        return None

    def _shunt_by(self, corridor: Corridor, call: Call, load: Load, place: str, limit: int) -> Passage | None:
        # Times are first those at the platform. A move to it starts `shift` earlier.
        service, stop = call.service, self._least_call(call, corridor)
        if service.seats:
            platforms, lanes, shift = corridor.destinations, corridor.origins[place], corridor.duration
            first, last = max(call.first, limit + shift), min(call.last, service.time - stop)
            ideal = service.time - service.ideal_dwell
        else:
            platforms, lanes, shift = corridor.origins, corridor.destinations[place], 0
            first, last = max(call.first, service.time + stop), min(call.last, limit - corridor.duration)
            ideal = service.time + service.ideal_dwell
        if first > last:
            return None
        lanes &= corridor.allowed(load)
        choices = {p: some for p in call.lanes if (some := platforms.get(p, 0) & lanes)}
        if not choices:
            return None
        ideal = min(max(ideal, first), last)
        tiers: dict[float, int] = {}
        for platform, some in choices.items():
            tiers[call.prices[platform]] = tiers.get(call.prices[platform], 0) | some
        rate, to_spend = self.site.rules.dwell_cost * load.units, self.ceiling - min(tiers)
        if to_spend <= 0:
            return None
        reach = MOST_DEVIATION if rate * MOST_DEVIATION <= to_spend else int(to_spend / rate)
        first, last = max(first, ideal - reach), min(last, ideal + reach)
        spans = self._spans(corridor, first - shift, last - shift)
        for begin, end, some, owner in self._platform_spans(call, choices, first, last):
            spans.append((begin - shift, end - shift, some, owner))
        found = self._nearest(spans, sorted(tiers.items()), first - shift, last - shift, ideal - shift, rate)
        if found is None:
            return None
        start, free = found
        options = {platform: lanes for platform, some in choices.items() if (lanes := free & some)}
        platform = min(options, key=lambda p: self.bend(call, p) + corridor.bend[options[p].bit_length() - 1])
        return Passage(corridor, self._pick(options[platform]), start)

    def _least_call(self, call: Call, corridor: Corridor) -> int:
        """The shortest stay at the platform. A train that reverses must keep a headway even from itself."""
        line = next(iter(call.lanes.values()))[0]
        inward, outward = (corridor, line) if call.service.seats else (line, corridor)
        if inward.destination_side != outward.origin_side and len(call.service.lines) == 1:
            return self.site.rules.min_res_time
        return max(self.site.least_stop, outward.crossings[0].following if outward.crossings else 0)

    def _platform_spans(self, call: Call, choices: Mapping[str, int], first: int, last: int) -> list[Span]:
        """When each platform's other trains rule out the move. On a dead end, one stay may lie within another."""
        time, departs = call.service.time, bool(call.service.seats)
        spans: list[Span] = [(*call.barred, -1, None)] if call.barred else []
        for layer in self.layers:
            for stay in layer.stays("", min(first, time), max(last, time)):
                if not (lanes := choices.get(stay.resource)):
                    continue
                shares = stay.length + call.load.length <= self._dead_ends.get(stay.resource, 0)
                begin, end = -math.inf, math.inf
                if not stay.enter <= time <= stay.exit:
                    # It comes and goes during our call, which only a dead end with room for both allows.
                    if shares or not departs:
                        begin = stay.enter - 1
                    if shares or departs:
                        end = stay.exit + 1
                elif shares and departs:
                    end = stay.enter + 1
                elif shares:
                    begin = stay.exit - 1
                spans.append((begin, end, lanes, stay.owner))
        return spans

    def transfer(self, load: Load, origin: str, place: str, first: int, last: int) -> Passage | None:
        """The earliest move from one place to another that starts in [first, last]."""
        last = min(last, first + MOST_DEVIATION)
        for corridor in self.site.network.between((origin,), place) if first <= last else ():
            lanes = corridor.destinations[place] & corridor.allowed(load)
            if found := self._nearest(self._spans(corridor, first, last), [(0, lanes)], first, last, first, 0.01):
                return Passage(corridor, self._pick(found[1]), found[0])
        return None

    def _nearest(
        self, spans: Sequence[Span], tiers: Sequence[tuple[float, int]], first: int, last: int, ideal: int, rate: float
    ) -> tuple[int, int] | None:
        """The start in [first, last] and the open lanes that minimise rate |start - ideal| + their tier's price + toll.

        Lanes open only where a span ends, so no other time need be tried.
        """
        wanted, times = 0, {ideal}
        for _, lanes in tiers:
            wanted |= lanes
        for begin, end, _, _ in spans:
            if first <= begin < ideal:
                times.add(int(begin))
            if ideal < end <= last:
                times.add(int(end))
        best, found = self.ceiling, None
        for deviation, time in sorted([(abs(time - ideal), time) for time in times]):
            if rate * deviation + tiers[0][0] >= best:
                break
            for toll, free in self._levels(wanted, spans, time):
                for price, lanes in tiers if free else ():
                    if (total := rate * deviation + toll + price) < best and (open_lanes := lanes & free):
                        best, found = total, (time, open_lanes)
        return found


def at_most(lanes: int, closings: Iterable[int], most: int) -> list[int]:
    """For each count from 0 to `most`, those of the lanes that lie in no more of the `closings` than that."""
    levels = [lanes] * (most + 1)
    for closed in closings:
        rest = lanes ^ (lanes & closed)
        for count in range(most, 0, -1):
            levels[count] = levels[count - 1] | (levels[count] & rest)
        levels[0] &= rest
    return levels
