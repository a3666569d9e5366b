"""Lanes, platforms and facilities held for trains that are not routed yet."""

from collections import defaultdict

from rsum.schedule.model.corridor import Passage
from rsum.schedule.model.duty import Duty, Plan, Stay, services_of
from rsum.schedule.model.occupancy import Occupancy
from rsum.schedule.model.site import Service
from rsum.schedule.routing.planner import Planner


class Reservations:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.occupancy = planner, Occupancy(planner.site, imposed=False)
        self._passages: dict[Service, Passage] = {}
        self._stays: dict[Service, list[Stay]] = defaultdict(list)

    def hold_lane(self, service: Service, passage: Passage) -> None:
        self._passages[service] = passage
        self.occupancy.add_passage(passage)

    def hold_place(self, service: Service, stay: Stay) -> None:
        self._stays[service].append(stay)
        self.occupancy.add_stay(stay)

    def insert(self, plan: Plan, platforms: dict[Service, str] | None = None) -> Duty | None:
        """Gives up a plan's own reservations and routes it: clear of the others' and at its `platforms` if it can."""
        for service in services_of(plan):
            if service in self._passages:
                self.occupancy.remove_passage(self._passages.pop(service))
            for stay in self._stays.pop(service, ()):
                self.occupancy.remove_stay(stay)
        timing, duty = self.planner.router.timing, None
        for pinned in [platforms, {}] if platforms else [{}]:
            with timing.bound_by(self.occupancy, pinned):
                duty = duty or self.planner.insert(plan)
        return duty or self.planner.insert(plan)
