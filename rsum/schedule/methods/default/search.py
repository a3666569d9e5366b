"""Ruin and recreate under simulated annealing, in which the matching changes along with the routes."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from milp.budget import Budget
from rsum.schedule.methods.published.gates import force
from rsum.schedule.methods.run import accepts
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.site import Service
from rsum.schedule.routing.candidates import Candidates
from rsum.schedule.routing.neighbours import blockers, nearby
from rsum.schedule.routing.planner import Planner

WIDTH = 6  # sources offered to a departure
PARKING_FROM = 0.8  # the share of the run after which trains may stay to the end

# How often a step starts from a service that lacks a train, takes out trains that pass close by, takes out rivals
# for the same units, and first offers a duty its old matching.
WANTING, NEARBY, RIVALS, SAME_MATCHING = 0.6, 0.5, 0.5, 0.4

# Shares of uncovCost. The burdens are added to the objective until late in the run, to save what is scarce.
HOT, COLD = 0.15, 0.005
NOISE = 0.3
JOB_BURDEN, HOUR_BURDEN, PASSAGE_BURDEN = 0.3, 0.005, 0.03


class Search:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.site, self.board, self.random = planner, planner.site, planner.board, planner.random
        self.candidates, self._is_open = Candidates(planner.router), planner.router.timing.is_open
        self._parking = False

    def construct(self, budget: Budget) -> None:
        """Covers the departures in order of time, each by its best plan that can be routed."""
        for departure in self.site.departures:
            if budget.spent:
                break
            self._cover(departure, tries=4, noise=0)
            self.planner.settle()

    def step(self, services: Sequence[Service], share: float) -> None:
        """Takes out some duties around one of the services, and builds anew. `share` is how far the run has got."""
        board, before = self.board, self.board.cost
        self._parking = share >= PARKING_FROM
        board.journal.clear()
        if not self._rebuild(self._seed(services)):
            board.undo()
            return
        self._recreate(self.planner.settle())
        self.planner.settle()
        changed = [duty for duty, count in Counter(board.journal).items() if count % 2]
        burden = sum(self._burden(duty) * (1 if duty in board.duties else -1) for duty in changed)
        rise = board.cost - before + min(1, 4 * (1 - share)) * burden
        if not accepts(rise, self.site.rules.uncov_cost * (HOT + (COLD - HOT) * share), self.random):
            board.undo()

    def _seed(self, services: Sequence[Service]) -> Service:
        """A service that is cancelled or only partly covered, or else one whose duty is dear."""
        for seed in self.random.choices(services, k=20) if self.random.random() < WANTING else ():
            duty = self.board.duty_of.get(seed)
            if duty is None and seed in self.candidates.possible:
                return seed
            if duty and sum(block.load.units for block in duty.blocks if block.departure is seed) < len(seed.slots):
                return seed
        return max(self.random.choices(services, k=3), key=self._regret)

    def _regret(self, service: Service) -> float:
        """What a service's duty costs beyond the gain of running it."""
        if (duty := self.board.duty_of.get(service)) is None:
            return 0.0
        events = sum(block.load.units for block in duty.blocks) + len(duty.seats)
        return self.board.duties[duty] + self.site.rules.uncov_cost * events

    def _rebuild(self, seed: Service) -> bool:
        board, random = self.board, self.random
        if seed in board.duty_of:
            ruin = [board.duty_of[seed]]
        else:
            ruin = [move.owner for move in blockers(board.occupancy, seed, random) if move.owner]
            if not ruin and not self._is_open(seed):
                return False
        if random.random() < NEARBY:
            ruin += [move.owner for move in nearby(board.occupancy, seed, random, random.randint(1, 2)) if move.owner]
        if random.random() < RIVALS:
            ruin += self._rivals(seed)
        ruin = list(dict.fromkeys(ruin))
        for duty in ruin:
            board.remove(duty)
        if not (self._cover(seed) if seed.slots else self._use(seed)):
            return False
        self._recreate(ruin)
        return True

    def _rivals(self, service: Service) -> list[Duty]:
        """Duties whose source or departure the service could have instead."""
        others = self.candidates.sources_before(service) if service.slots else self.candidates.departures_after(service)
        duty_of, reach = self.board.duty_of, self.random.choice((4, 8, 20))
        duties = list({duty_of[other]: None for other in islice(others, reach) if other in duty_of})
        return self.random.sample(duties, min(self.random.randint(1, 2), len(duties)))

    def _recreate(self, ruin: Sequence[Duty]) -> None:
        for duty in ruin:
            if self.random.random() < SAME_MATCHING:
                self.planner.insert(duty.blocks)
        services = [service for duty in ruin for service in duty.services]
        self.random.shuffle(services)
        for service in services:
            if service.slots:
                self._cover(service)
        for service in services:
            if service.trains:
                self._use(service)
        for duty in ruin:
            if not any(service in self.board.duty_of for service in duty.services):
                force(self.planner, duty.blocks)

    def _cover(self, departure: Service, tries: int = 2, noise: float = NOISE, source: Service | None = None) -> bool:
        if departure in self.board.duty_of or not self._is_open(departure):
            return False
        scale, random = noise * self.site.rules.uncov_cost, self.random.random
        offers = sorted(self.candidates.offers(departure, WIDTH, source), key=lambda offer: offer[0] + scale * random())
        for _, plan in offers[:tries]:
            if (duty := self.planner.router.route(plan)) and duty.cost() < 0:
                self.board.add(duty)
                return True
        return False

    def _wanting(self, source: Service) -> list[Service]:
        """A few of the next departures that have no train."""
        wanting = [each for each in self.candidates.departures_after(source)[:40] if each not in self.board.duty_of][:4]
        return self.random.sample(wanting, min(2, len(wanting)))

    def _use(self, source: Service) -> bool:
        """Finds a free source a departure or, late in the run, a place to stay."""
        if source in self.board.duty_of or not self._is_open(source):
            return False
        if any(self._cover(departure, tries=1, source=source) for departure in self._wanting(source)):
            return True
        return self._parking and self.planner.park(source) is not None

    def _burden(self, duty: Duty) -> float:
        hours = sum(stay.units * min(24, (stay.exit - stay.enter) / 3600) for stay in duty.stays)
        jobs = sum(len(block.jobs) * block.load.units for block in duty.blocks)
        shares = JOB_BURDEN * jobs + HOUR_BURDEN * hours + PASSAGE_BURDEN * len(duty.passages)
        return self.site.rules.uncov_cost * shares
