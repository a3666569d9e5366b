"""Ejection chains: a plan takes the route that it needs, and the duties that it displaces do the same in turn."""

import math

from rsum.schedule.model.corridor import Passage
from rsum.schedule.model.duty import Duty, Plan
from rsum.schedule.model.site import Service
from rsum.schedule.routing.planner import Planner
from rsum.schedule.routing.timing import Toll

# Shares of uncovCost.
TOLL = 0.3  # for each duty displaced
LEAST_TOLL = 0.02
ENOUGH = 0.05  # a displaced duty takes the first route that costs this little more than its old one
SLACK = 0.3  # what the duties that are still waiting may gain on their old routes


def push(planner: Planner, plan: Plan, length: int) -> list[Duty] | None:
    """Adds a plan, in a chain of at most `length` routes. With a length of 0 it displaces nothing.

    Returns the duties that found no new place. None means that the plan has no route, and the board is as it was.
    """
    if not length:
        return [] if planner.insert(plan) else None
    chain = _Chain(planner)
    return chain.follow(length - 1, math.inf) if chain.add(plan, TOLL * planner.site.rules.uncov_cost) else None


def reroute(planner: Planner, duty: Duty, length: int, ceiling: float) -> bool:
    """Routes a duty again, unless that seems unlikely to leave the board's cost below `ceiling`.

    The more it could gain, the more readily it displaces others. Returns whether all of them found a new place.
    """
    board, price = planner.board, planner.router.price(duty)
    toll = max(LEAST_TOLL * planner.site.rules.uncov_cost, duty.platform_cost() * planner.random.uniform(0.1, 0.7))
    most = price + ceiling - board.cost
    board.remove(duty)
    chain = _Chain(planner)
    return chain.add(duty.blocks, toll, most) and not chain.follow(length - 1, ceiling)


class _Chain:
    """The duties that it has placed stay. Those that it has displaced wait, each with the cost that it had."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._board = planner, planner.board
        self._placed, self._waiting = set[Duty](), dict[Duty, float]()

    def add(self, plan: Plan, toll: float, most: float = math.inf, enough: float = 0.0) -> bool:
        planner, board, timing = self._planner, self._board, self._planner.router.timing
        timing.toll = Toll(toll * planner.random.uniform(0.5, 1.5), self._placed)
        duty = planner.route(plan, most, enough)
        timing.toll = None
        if duty is None:
            return False
        # A set of duties has no order that a seed would repeat.
        displaced = sorted(filter(None, board.occupancy.displaced(duty)), key=lambda other: other.services[0].number)
        for other in displaced:
            self._waiting[other] = board.duties[other]
            board.remove(other)
        board.add(duty)
        self._placed.add(duty)
        for other in displaced:
            if _add_regated(planner, other):
                del self._waiting[other]
        return True

    def follow(self, routes: int, ceiling: float) -> list[Duty]:
        """Routes the waiting duties, the last displaced first. Returns those left without a place."""
        planner, scale, lost = self._planner, self._planner.site.rules.uncov_cost, []
        places = planner.router.places
        while self._waiting and routes:
            to_spend = ceiling + SLACK * scale - self._board.cost - sum(self._waiting.values())
            if to_spend < 0:
                break
            duty, _ = self._waiting.popitem()
            routes -= 1
            # Its old place is the likeliest to have room, and a route about as good as its old one will do.
            places.reserved = _waiting_places(duty)
            most, enough = planner.router.price(duty) + to_spend, duty.platform_cost() + ENOUGH * scale
            if not self.add(duty.blocks, TOLL * scale, most, enough):
                lost.append(duty)
            places.reserved = {}
        return [*lost, *self._waiting]


def _waiting_places(duty: Duty) -> dict[Service, str]:
    return {block.source: stops[len(stops) // 2].resource for block, stops in zip(duty.blocks, duty.stops)}


def _add_regated(planner: Planner, duty: Duty) -> bool:
    """Adds a duty again at its old times and places, if other gates allow it."""
    occupancy, changes = planner.board.occupancy, {}
    for passage in duty.passages:
        corridor, start, closed = passage.corridor, passage.start, 0
        for _, _, lanes, _ in occupancy.moves(corridor, start, start):
            closed |= lanes
        if closed >> passage.lane & 1:
            if not (free := corridor.alike(passage.lane) & ~closed):
                return False
            changes[passage] = Passage(corridor, free.bit_length() - 1, start)
    regated = duty.regated(changes)
    if not occupancy.has_room(regated):
        return False
    planner.board.add(regated)
    return True
