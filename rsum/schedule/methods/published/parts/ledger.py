"""A matching in plans, before any of them is routed."""

from rsum.instance import DAY
from rsum.schedule.model.board import maintained, returned, serves
from rsum.schedule.model.duty import Plan, services_of
from rsum.schedule.model.site import Service, Site
from rsum.schedule.model.workshop import Window
from rsum.schedule.routing.candidates import Candidates
from rsum.schedule.routing.planner import Planner


class Ledger:
    """The `plans` chosen so far. The planner's board has no duties, but knows their jobs and how their units return.

    `candidates` offers no service that is `taken`.
    """

    def __init__(self, site: Site, seed: int) -> None:
        self.site, self.planner = site, Planner(site, seed)
        self.plans: list[Plan] = []
        self.taken: set[Service] = set()
        self.candidates = Candidates(self.planner.router, self.taken)

    def add(self, plan: Plan) -> None:
        """Enters a plan, after those whose units it gets."""
        conditions, returns_as = self.planner.board.condition, self.site.returns_as
        self.plans.append(plan)
        self.taken.update(services_of(plan))
        self.planner.board.occupancy.workshop.book(job_windows(plan))
        for block in plan:
            # Which way round two trains are joined is not known yet. The second is taken to fill the last seats.
            seats = list(block.departure.seats if block.departure else ())[:: 1 if block is plan[0] else -1]
            for train, seat in zip(block.trains, seats):
                leaving = maintained(conditions[train], block.jobs)
                if seat.name in returns_as and serves(leaving, seat):
                    conditions[returns_as[seat.name]] = returned(leaving, seat)

    def cover(self, departure: Service, width: int) -> None:
        """Enters the best plan that about `width` free sources offer a departure, if it still lacks one."""
        wanting = departure in self.candidates.possible and departure not in self.taken
        if wanting and (offers := self.candidates.offers(departure, width)):
            self.add(offers[0][1])


def job_windows(plan: Plan) -> list[Window]:
    """For each job of each unit, the first and the last day on which it can start."""
    return [
        Window(block.source.time // DAY, block.departure.time // DAY, 1)
        for block in plan
        if block.departure
        for _ in block.jobs * block.load.units
    ]
