"""Simulated annealing on the board. A step routes one train better, or gives a departure another train."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from milp.budget import Budget
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.site import Service
from rsum.schedule.routing.candidates import Candidates
from rsum.schedule.routing.ejection import push, reroute
from rsum.schedule.routing.planner import Planner

WIDTH = 4  # sources offered to a departure
PARKING_FROM = 0.8  # the share of the run after which trains may stay to the end

# The shares of the steps that fill a gap, and that route a train again. The rest swap trains.
FILLING, REROUTING = 0.25, 0.5
FILLING_CHAIN, REROUTING_CHAIN, SWAPPING_CHAIN = 6, 4, 2  # routes in their ejection chains

# Shares of uncovCost. The burdens are added to the objective until late in the run, to save what is scarce.
HOT, COLD = 0.04, 0.003
NOISE = 0.3
JOB_BURDEN = 0.4


class Search:
    """The default method's work on one board. `share` says how far the run has got, from 0 to 1."""

    def __init__(self, planner: Planner) -> None:
        self.planner, self.site, self.board, self.random = planner, planner.site, planner.board, planner.random
        self.candidates = Candidates(planner.router)
        self._scale, self._parking = self.site.rules.uncov_cost, False

    def construct(self, budget: Budget) -> None:
        """Covers the departures in order of time, each by its best plan that can be routed."""
        for departure in self.site.departures:
            if budget.spent:
                break
            self._cover(departure, chain=0, tries=4, noise=0)
            self.planner.settle()

    def step(self, services: Sequence[Service], share: float) -> None:
        """Changes some duties around one of the services, and keeps the change by Metropolis's rule."""
        board, draw = self.board, self.random.random()
        self._parking = share >= PARKING_FROM
        temperature = self._scale * (HOT + (COLD - HOT) * share)
        ceiling = board.cost - temperature * math.log(1 - self.random.random())
        board.journal.clear()
        if draw < FILLING and (gap := self._gap(services)):
            changed = self._fill(gap)
        elif draw < FILLING + REROUTING:
            changed = self._reroute(self._dear(services), ceiling)
        else:
            changed = self._swap(self._dear(services))
        if changed:
            self._mend(self.planner.settle(), chain=0)
            self.planner.settle()
        if not changed or board.cost + min(1, 4 * (1 - share)) * self._added_burden() > ceiling:
            board.undo()

    def _gap(self, services: Sequence[Service]) -> Service | None:
        """A departure that lacks a unit or, late in the run, a cancelled train."""
        for service in self.random.choices(services, k=60):
            if service not in self.candidates.possible or not (service.seats or self._parking):
                continue
            duty = self.board.duty_of.get(service)
            if duty is None or any(seat not in duty.seats.values() for seat in service.seats):
                return service
        return None

    def _dear(self, services: Sequence[Service]) -> Service:
        return max(self.random.choices(services, k=4), key=self._regret)

    def _regret(self, service: Service) -> float:
        """What a service's duty costs beyond the gain of running it."""
        if (duty := self.board.duty_of.get(service)) is None:
            return 0.0
        events = sum(block.load.units for block in duty.blocks) + len(duty.seats)
        return self.board.duties[duty] + self._scale * events

    def _fill(self, gap: Service) -> bool:
        if gap.trains:
            return self._use(gap)
        return self._recover(gap, self._rivals(gap) if self.random.random() < 0.6 else [], FILLING_CHAIN)

    def _reroute(self, service: Service, ceiling: float) -> bool:
        duty = self.board.duty_of.get(service)
        return duty is not None and reroute(self.planner, duty, REROUTING_CHAIN, ceiling)

    def _swap(self, service: Service) -> bool:
        duty = self.board.duty_of.get(service)
        if not (departures := [each for each in duty.services if each.seats] if duty else []):
            return False
        departure = self.random.choice(departures)
        return self._recover(departure, self._rivals(departure), SWAPPING_CHAIN)

    def _rivals(self, departure: Service) -> list[Duty]:
        """One or two duties whose source the departure could have instead."""
        sources = islice(self.candidates.sources_before(departure), self.random.choice((4, 8, 20)))
        duties = list({self.board.duty_of[source]: None for source in sources if source in self.board.duty_of})
        return self.random.sample(duties, min(self.random.randint(1, 2), len(duties)))

    def _recover(self, departure: Service, rivals: list[Duty], chain: int) -> bool:
        """Takes out the departure's duty and its rivals, covers the departure first, and then what they leave."""
        own = self.board.duty_of.get(departure)
        ruin = list(dict.fromkeys([own, *rivals] if own else rivals))
        for duty in ruin:
            self.board.remove(duty)
        if (lost := self._cover(departure, chain)) is None:
            return False
        self._mend(ruin + lost, min(chain, 3))
        return True

    def _mend(self, ruin: Sequence[Duty], chain: int) -> None:
        """Finds trains for the departures of these duties, and then uses for the trains that are left."""
        services, lost = [service for duty in ruin for service in duty.services], []
        self.random.shuffle(services)
        for service in services:
            if service.seats:
                lost += self._cover(service, chain) or []
        for service in services:
            if service.trains:
                self._use(service)
        if lost:
            self._mend(lost, chain=0)

    def _cover(
        self, departure: Service, chain: int, tries: int = 2, noise: float = NOISE, source: Service | None = None
    ) -> list[Duty] | None:
        """Gives a departure one of its best plans. Returns the duties lost in the ejection chain, or None."""
        if departure in self.board.duty_of or not (chain or self.planner.router.timing.is_open(departure)):
            return None
        offers = self.candidates.offers(departure, WIDTH, source, only_open=not chain)
        offers.sort(key=lambda offer: offer[0] + noise * self._scale * self.random.random())
        for _, plan in offers[:tries]:
            if (lost := push(self.planner, plan, chain)) is not None:
                return lost
        return None

    def _use(self, source: Service) -> bool:
        """Finds a free source one of the next departures that have no train or, late in the run, a place to stay."""
        if source in self.board.duty_of or not self.planner.router.timing.is_open(source):
            return False
        wanting = [each for each in self.candidates.departures_after(source)[:40] if each not in self.board.duty_of][:4]
        for departure in self.random.sample(wanting, min(2, len(wanting))):
            if self._cover(departure, chain=0, tries=1, source=source) is not None:
                return True
        return self._parking and self.planner.park(source) is not None

    def _added_burden(self) -> float:
        changed = [duty for duty, count in Counter(self.board.journal).items() if count % 2]
        return sum(self._burden(duty) * (1 if duty in self.board.duties else -1) for duty in changed)

    def _burden(self, duty: Duty) -> float:
        """What a duty takes of the scarce things: jobs, track and passages."""
        jobs = sum(window.units for window in duty.windows)
        return self._scale * JOB_BURDEN * jobs + self.planner.router.price(duty) - duty.platform_cost()
