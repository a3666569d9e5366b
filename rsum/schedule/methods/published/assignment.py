"""Matches trains to departures by integer programs, with or without their platforms.

The model is Cambazard and Catusse's (section 3.2), with a column for each plan, so that a joint train is matched
whole, split or joined. As in their section 3.3, it is solved step by step, and a linked arrival comes in once its
departure is settled.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeVar

from milp import Budget, Model, solve
from rsum.instance import DAY
from rsum.schedule.model.board import maintained, returned, serves
from rsum.schedule.model.corridor import Load
from rsum.schedule.model.duty import Plan, Stay, load_at, services_of
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.candidates import Candidates, Offer
from rsum.schedule.routing.planner import Planner

STEP = 24  # departures, plans or services in one program
WIDTH = 5  # sources offered to each departure
BUFFER = 60  # between two trains at one platform: Cambazard and Catusse's b2
GAP = 0.002

T = TypeVar("T")


class Slot(NamedTuple):
    """A platform taken for an arrival, a departure, or both and the wait between them."""

    services: tuple[Service, ...]
    load: Load
    enter: int
    exit: int


def portions(items: Sequence[T]) -> list[Sequence[T]]:
    return [items[first : first + STEP] for first in range(0, len(items), STEP)]


def steps(parts: Sequence[T], budget: Budget, timed: bool) -> Iterator[tuple[T, Budget]]:
    """Each part, and its budget: if `timed`, about twice its share of what is left."""
    for done, part in enumerate(parts):
        yield part, budget.within(2 * budget.left / (len(parts) - done + 1)) if timed else budget


def chosen(model: Model, budget: Budget) -> set[int] | None:
    """The columns at 1 in the best solution found in time."""
    values = None if budget.spent else solve(model, budget=budget, gap=GAP, light=True).values
    return None if values is None else set((values > 0.5).nonzero()[0].tolist())


class Assignment:
    """`plans` are in order of time. `platforms` gives the stay reserved for each service, where one was chosen."""

    def __init__(self, site: Site, seed: int, timed: bool) -> None:
        self.site, self._timed, self._sketch = site, timed, Planner(site, seed)
        self.plans: list[Plan] = []
        self.platforms: dict[Service, Stay] = {}
        self._windows = Counter[tuple[int, int]]()

    def match(self, budget: Budget, whole: Budget, with_platforms: bool = False) -> None:
        """A step that gets no solution within `budget` is taken greedily, while the `whole` budget lasts."""
        instance, taken, unavailable = self.site.instance, set[Service](), set[Service]()
        candidates = Candidates(self._sketch.router, unavailable)
        left_at = {train: instance.departures[name].time for name, train in self.site.returns_as.items()}
        for departures, share in steps(self._independent_departures(), budget, self._timed):
            if whole.spent:
                break
            unknown = {self.site.source_of[train] for train, time in left_at.items() if time >= departures[0].time}
            unavailable.clear()
            unavailable.update(taken, unknown)
            wanting = [each for each in departures if each in candidates.possible and each not in taken]
            offers = [offer for each in wanting for offer in candidates.offers(each, WIDTH)]
            for plan in self._choose(offers, share, with_platforms):
                taken.update(services_of(plan))
                self._fix(plan)

    def _independent_departures(self) -> list[list[Service]]:
        """The departures in portions, none of which lasts until a unit that left in it comes back."""
        parts, back, returning = list[list[Service]](), -1.0, self.site.instance.linked_arrival
        for departure in self.site.departures:
            if departure.time > back or len(parts[-1]) == STEP:
                parts.append([])
                back = math.inf
            parts[-1].append(departure)
            back = min([back, *(returning[slot.name].time for slot in departure.seats if slot.name in returning)])
        return parts

    def place(self, budget: Budget) -> None:
        """Chooses platforms for as many of the plans as possible (Haahr and Bull, section 3)."""
        self._windows.clear()
        for plans, share in steps(portions(self.plans), budget, self._timed):
            gain = 2 * self.site.rules.uncov_cost
            self._choose([(-gain * sum(block.load.units for block in plan), plan) for plan in plans], share, True)

    def _fix(self, plan: Plan) -> None:
        self.plans.append(plan)
        self._windows.update(_job_windows(plan))
        conditions = self._sketch.board.condition
        for block in plan:
            slots = list(block.departure.seats if block.departure else ())[:: -1 if block is not plan[0] else 1]
            for train, slot in zip(block.trains, slots):
                leaving = maintained(conditions[train], block.jobs)
                if slot.name in self.site.returns_as and serves(leaving, slot):
                    conditions[self.site.returns_as[slot.name]] = returned(leaving, slot)

    def _choose(self, offers: Sequence[Offer], budget: Budget, with_platforms: bool) -> list[Plan]:
        model, users = Model(), defaultdict(list)
        for cost, plan in offers:
            column = model.add_column(cost)
            for service in services_of(plan):
                users[service].append(column)
        for columns in users.values():
            model.add_row(columns, upper=1)
        self._add_job_limits(model, offers)
        stays = self._add_platforms(model, offers) if with_platforms else {}
        if (ones := chosen(model, budget)) is None:
            return _greedy(offers)
        for column in sorted(ones & stays.keys()):
            slot, stay = stays[column]
            self._sketch.board.occupancy.add_stay(stay)
            self.platforms |= dict.fromkeys(slot.services, stay)
        return [plan for column, (_, plan) in enumerate(offers) if column in ones]

    def _add_job_limits(self, model: Model, offers: Sequence[Offer]) -> None:
        """The jobs that must start within days a to b are at most (b - a + 1) maxMaint: their constraint (13)."""
        windows = [(column, window) for column, (_, plan) in enumerate(offers) for window in _job_windows(plan)]
        last_day = max((window[1] for _, window in windows), default=-1)
        for first, last in combinations_with_replacement(range(last_day + 1), 2):
            if columns := [column for column, (a, b) in windows if first <= a and b <= last]:
                used = sum(count for (a, b), count in self._windows.items() if first <= a and b <= last)
                model.add_row(columns, upper=max(0, (last - first + 1) * self.site.rules.max_maint - used))

    def _add_platforms(self, model: Model, offers: Sequence[Offer]) -> dict[int, tuple[Slot, Stay]]:
        """A slot in use has one platform, and the slots that share an instant have different ones."""
        timing, occupancy = self._sketch.router.timing, self._sketch.board.occupancy
        users, stays, on_platform = defaultdict(list), {}, defaultdict(list)
        for column, (_, plan) in enumerate(offers):
            for slot in self._slots(plan):
                users[slot].append(column)
        for slot, columns in users.items():
            reached = [timing.call(service, slot.load).lanes for service in slot.services]
            busy = {stay.resource for stay in occupancy.stays("", slot.enter, slot.exit)}
            options = []
            for platform in (name for name in reached[0] if name in reached[-1] and name not in busy):
                # A little noise parts the platforms that are equally good.
                cost = sum(service.penalty[platform] for service in slot.services) + self._sketch.random.random()
                options.append(model.add_column(cost))
                stays[options[-1]] = slot, Stay(platform, slot.enter, slot.exit, math.inf, 0)
                on_platform[platform].append((options[-1], slot))
            model.add_row([*options, *columns], [1] * len(options) + [-1] * len(columns), 0, 0)
        for slots in on_platform.values():
            cliques = {
                frozenset(c for c, other in slots if other.enter <= slot.enter <= other.exit) for _, slot in slots
            }
            for clique in sorted(sorted(each) for each in cliques if not any(each < other for other in cliques)):
                model.add_row(clique, upper=1)
        return stays

    def _slots(self, plan: Plan) -> Iterator[Slot]:
        source, departure = plan[0].source, plan[0].departure
        if len(plan) == 1 and departure and source.members and self._sketch.router.can_turn(plan[0], plan):
            yield Slot((source, departure), plan[0].load, source.time, departure.time + BUFFER)
            return
        for service in (service for service in services_of(plan) if service.members):
            enter = service.time - service.ideal_dwell if service.seats else service.time
            yield Slot((service,), load_at(plan, service), enter, enter + service.ideal_dwell + BUFFER)


def _job_windows(plan: Plan) -> list[tuple[int, int]]:
    """For each job of each unit, the first and the last day on which it can start."""
    return [(b.source.time // DAY, b.departure.time // DAY) for b in plan if b.departure for _ in b.jobs * b.load.units]


def _greedy(offers: Sequence[Offer]) -> list[Plan]:
    plans, taken = [], set[Service]()
    for _, plan in sorted(offers, key=lambda offer: offer[0]):
        if taken.isdisjoint(services_of(plan)):
            taken.update(services_of(plan))
            plans.append(plan)
    return plans
