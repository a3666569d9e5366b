"""Chooses platforms by an integer program, along with the plans that use them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from milp import Budget, Model
from rsum.schedule.methods.published.parts.programs import chosen
from rsum.schedule.model.corridor import Load
from rsum.schedule.model.duty import Plan, Stay, load_at, services_of
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.candidates import Offer
from rsum.schedule.routing.planner import Planner

BUFFER = 60  # between two trains at one platform: Cambazard and Catusse's b2


class Slot(NamedTuple):
    """A platform taken for an arrival, a departure, or both and the wait between them."""

    services: tuple[Service, ...]
    load: Load
    enter: int
    exit: int


class Platforms:
    """`stays` has the platform reserved for each service so far. Later choices keep clear of them."""

    def __init__(self, site: Site, seed: int) -> None:
        self._planner = Planner(site, seed)
        self.stays: dict[Service, Stay] = {}

    @property
    def names(self) -> dict[Service, str]:
        """The name of each service's platform."""
        return {service: stay.resource for service, stay in self.stays.items()}

    def choose(self, model: Model, offers: Sequence[Offer], budget: Budget) -> list[Plan] | None:
        """Solves a `packing` of the offers with platforms. Returns the plans chosen, or None if time ran out."""
        options = self._add_rows(model, offers)
        if (ones := chosen(model, budget)) is None:
            return None
        for column in sorted(ones & options.keys()):
            slot, stay = options[column]
            self._planner.board.occupancy.add_stay(stay)
            self.stays |= dict.fromkeys(slot.services, stay)
        return [plan for column, (_, plan) in enumerate(offers) if column in ones]

    def _add_rows(self, model: Model, offers: Sequence[Offer]) -> dict[int, tuple[Slot, Stay]]:
        """A slot in use has one platform, and the slots that share an instant have different ones."""
        timing, occupancy = self._planner.router.timing, self._planner.board.occupancy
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
                cost = sum(service.penalty[platform] for service in slot.services) + self._planner.random.random()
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
        if len(plan) == 1 and departure and source.members and self._planner.router.can_turn(plan[0], plan):
            yield Slot((source, departure), plan[0].load, source.time, departure.time + BUFFER)
            return
        for service in (service for service in services_of(plan) if service.members):
            enter = service.time - service.ideal_dwell if service.seats else service.time
            yield Slot((service,), load_at(plan, service), enter, enter + service.ideal_dwell + BUFFER)
