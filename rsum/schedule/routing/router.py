"""Routes a plan: chooses where its units wait, are maintained, split and joined, and every passage in between."""

import math
from collections.abc import Iterator, Sequence
from random import Random

from rsum.schedule.model.board import Board
from rsum.schedule.model.corridor import Corridor, Passage
from rsum.schedule.model.duty import Block, Duty, Plan, Route, Stay, load_at, position, services_of
from rsum.schedule.model.site import Service
from rsum.schedule.routing.places import Places
from rsum.schedule.routing.shunting import Calls, Shunting, Shunts
from rsum.schedule.routing.timing import Call, Timing

# Prices steer the choices and are no part of the objective. They are shares of uncovCost.
SHUNT_PRICE = 0.04
GOOD_ENOUGH = 0.06  # a route's cost for each unit, beyond which others are tried

Way = tuple[Shunts, dict[Service, str]]  # and the platforms that the shunting moves do not settle


class Router:
    def __init__(self, board: Board, random: Random) -> None:
        self.board, self.site, self.rules, self.random = board, board.site, board.site.rules, random
        self.timing = Timing(board.site, board.occupancy, random)
        self.places = Places(self.timing)
        self._shunting = Shunting(self.timing, self.places)

    def route(self, plan: Plan, most: float = math.inf, enough: float = 0.0) -> Duty | None:
        """A cheap duty for the plan, if one is found. The board is left as it is.

        The board admits the duty, once those that it displaces under the timing's toll are gone. Its dwell, platforms,
        shunting and toll come to less than `most`. No other is tried once they come to little more than `enough`.
        """
        calls: Calls = {}
        for service in (service for service in services_of(plan) if service.members):
            calls[service] = self.timing.call(service, load_at(plan, service))
            if not calls[service].lanes:
                return None
        best, shunt_price = None, SHUNT_PRICE * self.rules.uncov_cost
        enough += GOOD_ENOUGH * self.rules.uncov_cost * sum(block.load.units for block in plan)
        self.timing.ceiling = most - shunt_price
        for shunts, platforms in self._ways(plan, calls):
            duty = self._duty(plan, calls, shunts, platforms)
            if not self.board.seat(duty) or (price := self.price(duty)) >= most:
                continue
            if price + (toll := self._toll(duty)) < most:
                best, most = duty, price + toll
                if duty.platform_cost() + toll <= enough:
                    break
                self.timing.ceiling = most - len(calls) * shunt_price
        self.timing.ceiling = math.inf
        return best

    def price(self, duty: Duty) -> float:
        """What another route for the same plan could save: dwell, platforms and shunting."""
        shunts = len(duty.passages) - sum(bool(service.members) for service in duty.services)
        return duty.platform_cost() + SHUNT_PRICE * self.rules.uncov_cost * shunts

    def _toll(self, duty: Duty) -> float:
        """The price of the duties that this one displaces: infinite if that is not allowed."""
        occupancy, toll = self.board.occupancy, self.timing.toll
        if toll is None:
            return 0.0 if occupancy.has_room(duty) else math.inf
        displaced = occupancy.displaced(duty)
        if duty in displaced or not all(map(self.timing.yields, displaced)):
            return math.inf
        return toll.price * len(displaced)

    def _duty(self, plan: Plan, calls: Calls, shunts: Shunts, platforms: dict[Service, str]) -> Duty:
        for block, (passages, _) in zip(plan, shunts):
            if passages and block.source.members:
                platforms[block.source] = passages[0].origin.resource
            if passages and block.departure:
                platforms[block.departure] = passages[-1].destination.resource
        lines: dict[Service | None, tuple[Passage]] = {}
        # The passages of two blocks can be close enough in time to meet each other.
        own = [passage for route in shunts for passage in route.passages] if len(plan) > 1 else []
        for service, call in calls.items():
            lines[service] = (self.timing.line(call, platforms[service], clear_of=own),)
            own += lines[service] if len(plan) > 1 else ()
        routes = [
            Route(lines.get(block.source, ()) + passages + lines.get(block.departure, ()), jobs)
            for block, (passages, jobs) in zip(plan, shunts)
        ]
        return Duty(self.site, plan, routes)

    def _ways(self, plan: Plan, calls: Calls) -> Iterator[Way]:
        """Ways with the fewest shunting moves come first."""
        turning = [block for block in plan if self.can_turn(block, plan)]
        if len(turning) == len(plan) <= 2:
            yield from self._at_platform(plan, calls, turning)
        if len(plan) == 2:
            for block in turning:
                yield from self._at_platform(plan, calls, [block])
        yield from ((shunts, {}) for shunts in self._shunting.routes(plan, calls))
        if len(plan) == 2:
            yield from self._at_platform(plan, calls, [])

    def can_turn(self, block: Block, plan: Plan) -> bool:
        """Whether there is time enough, and not too much, for a block to wait at the platform for its departure."""
        source, departure, rules = block.source, block.departure, self.rules
        if departure is None or block.jobs or source.place not in (None, *self.site.network.platforms):
            return False
        change = rules.disj_time if plan[0].source is plan[-1].source else rules.jun_time + rules.min_asb_time
        least = max(self.site.least_stop, change if len(plan) > 1 else 0)
        return least <= departure.time - source.time <= max(source.max_dwell, departure.max_dwell)

    def _at_platform(self, plan: Plan, calls: Calls, turning: Sequence[Block]) -> Iterator[Way]:
        """The `turning` blocks wait at the platform. Two blocks are split or joined there, and the others shunted."""
        hub = plan[0].source if len(plan) > 1 and plan[0].source is plan[1].source else plan[0].departure
        if hub is None:
            return
        tolls = {name: sum(self._turn_toll(name, block, calls) for block in turning) for name in calls[hub].lanes}
        lanes = {name: each for name, each in calls[hub].lanes.items() if tolls[name] < math.inf}
        if not lanes:
            return
        prices = {name: calls[hub].prices[name] + tolls[name] for name in lanes}
        call, shunts = calls[hub]._replace(lanes=lanes, prices=prices), dict.fromkeys(turning, Route(()))
        line = next(iter(lanes.values()))[0]
        order = plan[::-1] if line.destination_side == "B" else plan  # the nearer part leaves first
        other = next(((b.source if hub.seats else b.departure or hub).time for b in turning), None)
        for block in (block for block in order if block not in turning):
            narrowed = self._beside(call, line, other, leads=block is order[0])
            if (found := next(self._shunting.routes((block,), calls | {hub: narrowed}), None)) is None:
                return
            shunts[block], move = found[0], found[0].passages[-1 if hub.seats else 0]
            gate, other = (move.destination, move.end) if hub.seats else (move.origin, move.start)
            call = call._replace(lanes={gate.resource: lanes[gate.resource]})
        own = [calls[service] for service in services_of(tuple(turning)) if service in calls]
        platform = min(call.lanes, key=lambda p: tolls[p] + sum(c.prices[p] + self.timing.bend(c, p) for c in own))
        yield [shunts[block] for block in plan], {each.service: platform for each in own}

    def _beside(self, call: Call, line: Corridor, other: int | None, leads: bool) -> Call:
        """Leaves time for the junction or disjunction, and a gap from when the `other` block comes or goes."""
        time, rules = call.service.time, self.rules
        if call.service.seats:
            gap, call = line.crossings[0].opposing, call._replace(last=time - rules.jun_time - rules.min_asb_time)
            return call if other is None else call._replace(barred=(other - gap, other + gap))
        gap, call = line.crossings[-1].opposing, call._replace(first=time + rules.disj_time)
        return call if other is None else call._replace(barred=(other - gap, math.inf) if leads else (0, other + gap))

    def _turn_toll(self, platform: str, block: Block, calls: Calls) -> float:
        source, departure = block.source, block.departure
        if departure is None or platform not in calls[departure].lanes:
            return math.inf
        if platform != source.place if source.place else platform not in calls[source].lanes:
            return math.inf
        place = (0, source.number)
        if not source.place:
            place = position(source.time, calls[source].lanes[platform][0].destination_side)
        side = calls[departure].lanes[platform][0].origin_side
        return self.timing.stay_price(Stay(platform, source.time, departure.time, *block.load[1:], place, side))
