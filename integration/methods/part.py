"""What every method keeps for one independent part of a case."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cases import Case
from integration.cuts.counting import CountingCut
from integration.cuts.no_good import NoGood
from integration.depots.check import DepotCheck
from integration.plans.schedule import Parked, Schedule
from milp import Budget
from rsp.flow.model import idle_cost
from rsp.network.graph import Network
from rsp.path.fleets import is_limited
from tusp.depot import Depot, Status, Verdict

Cut = CountingCut | NoGood
# Legs.
SMALL = 30


@dataclass(frozen=True)
class Options:
    solver: str = "scip"
    gap: float = 0.0
    published: bool = False
    parking: bool = True
    # How far above its bound one part's cost may lie and still count as optimal.
    tolerance: float = 1e-3


class Part:
    """A method works on it in steps, so that all parts have a plan before any is polished.

    `bound` is always a proof, and `best` can always be parked.
    """

    def __init__(self, case: Case, options: Options) -> None:
        self.options = options
        self.network = Network(case, keep_sides=any(unit.km_left is not None for unit in case.units))
        self.has_limits = any(is_limited(self.network, unit) for unit in case.units)
        self.checks = [DepotCheck(self.network, depot, self.solve_depot) for depot in self.network.depots]
        self.cuts: list[dict[Cut, None]] = [{} for _ in self.checks]
        # Cuts that name single units last only as long as their tree.
        self.unit_cuts = 0
        self.best: Schedule | None = None
        self.bound = 0.0
        # False until the method itself has found a plan: cancelling everything does not count.
        self.planned = False
        # True once the method has nothing more to try.
        self.ended = False
        # The station whose starting units found no place.
        self.unplaced: str | None = None

    def steps(self, budget: Budget) -> Iterator[None]:
        """Yields wherever another part may have a turn. It is not resumed once the part is finished."""
        raise NotImplementedError

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def cut_count(self) -> int:
        return sum(map(len, self.cuts)) + self.unit_cuts

    @property
    def slack(self) -> float:
        """How much cheaper than `best` a plan must be to be worth finding."""
        return max(self.options.tolerance, self.options.gap * self.cost)

    @property
    def cutoff(self) -> float:
        """Only plans below this are looked for. A small part is proved outright if that happens on the way."""
        return self.cost - (self.options.tolerance if len(self.network.legs) <= SMALL else self.slack)

    @property
    def finished(self) -> bool:
        return self.ended or self.cost - self.bound <= self.slack * (1 + 1e-9) + 1e-7

    def offer(self, schedule: Schedule) -> None:
        if schedule.cost < self.cost:
            self.best = schedule
        self.planned = True

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def cancel_everything(self, budget: Budget) -> Status:
        """The plan that exists whenever the starting units fit their tracks."""
        depots = []
        for check in self.checks:
            verdict = _search(check.problem(check.idle), budget) if self.options.parking else Verdict("feasible")
            if verdict.status != "feasible":
                self.unplaced = check.depot.station
                return verdict.status
            depots.append(Parked(check.idle, verdict.parking))
        changes = self.network.changes
        idle = changes[np.flatnonzero((changes.arriving == 0) & (changes.leaving == 0))]
        self.best = Schedule(float(idle.cost.sum()) + idle_cost(self.network), idle, tuple(depots))
        return "feasible"

    def solve_depot(self, depot: Depot, budget: Budget) -> Verdict:
        return _search(depot, budget)


def _search(depot: Depot, budget: Budget) -> Verdict:
    from tusp.search.verdict import search

    # Any failing prefix gives a valid cut, so only so many steps go into finding the shortest.
    return search(depot, budget, patience=20_000)
