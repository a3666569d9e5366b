"""What every method keeps for one independent part of a case."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from cases import Case, Plan
from cases.model.prices import MILLIONTH
from integration.cuts.counting import CountingCut, CountingRows
from integration.cuts.no_good import NoGood
from integration.depots.check import DepotCheck, Parked
from integration.depots.solvers import DepotSolvers, search_depot
from integration.plans.schedule import Schedule
from milp import Budget
from rsp.network.graph import Graph
from rsp.network.limits import has_unit_rules, limited_units
from rsp.network.sizing import planning_network
from tusp.depot import Status, Verdict

Cut = CountingCut | NoGood
Lane = Iterator[None]
"""Work that can take a core of its own. It yields wherever other work may have a turn."""

# Legs.
SMALL = 30
WAIT_SECONDS = 0.02
# The share of what `optimal` allows that the search uses up. The rest is a margin for the engines' rounding.
TOLERANCE_USED = 0.4


@dataclass(frozen=True)
class Options:
    """How a case is to be solved."""

    solver: str = "scip"
    gap: float = 0.0
    published: bool = False
    parking: bool = True
    # How far above its bound one part's cost may lie and still count as optimal, however large the cost.
    tolerance: float = 1e-3
    # An earlier plan to begin from.
    start: Plan | None = None
    depots: DepotSolvers = field(default_factory=DepotSolvers)


def wait_for(is_so: Callable[[], bool]) -> Lane:
    """Until another lane has made it so."""
    while not is_so():
        time.sleep(WAIT_SECONDS)
        yield


class Part:
    """A method works on it in steps, so that all parts have a plan before any is polished.

    `bound` is always a proof, and `best` is always a plan. If the case has too many trains to list, the network is a
    restriction, and what is proved on it says nothing of the case.
    """

    def __init__(self, case: Case, options: Options) -> None:
        self.options, self.graph = options, Graph(case)
        self.has_limits = bool(limited_units(self.graph))
        # Whether plans by types need their units given out.
        self.has_unit_rules = has_unit_rules(case)
        packed = options.parking and not options.published
        self.network, self.is_restricted = planning_network(self.graph, self.has_unit_rules, packed, options.published)
        self.checks = [DepotCheck(self.network, depot, options.depots.shunt) for depot in self.graph.depots]
        self.cuts: list[dict[Cut, None]] = [{} for _ in self.checks]
        # Cuts that name single units last only as long as their model.
        self.unit_cuts = 0
        # Of the method's own trees.
        self.nodes = 0
        self.best: Schedule | None = None
        self.bound = 0.0
        # False until the method itself has found a plan: cancelling everything does not count.
        self.planned = False
        # True once the method has nothing more to try.
        self.ended = False
        # The station whose starting units found no place.
        self.unplaced: str | None = None

    def steps(self, budget: Budget) -> Lane:
        """The method. It is not resumed once the part is finished."""
        raise NotImplementedError

    def side_steps(self, budget: Budget) -> Lane:
        """What a spare core can do for the part."""
        yield from ()

    @cached_property
    def counting(self) -> list[CountingRows]:
        """For each depot."""
        return [CountingRows(check) for check in self.checks]

    @property
    def is_small(self) -> bool:
        """Whether it is best left to an exact search."""
        return len(self.graph.legs) <= SMALL

    @property
    def cost(self) -> float:
        """Of the best plan."""
        return self.best.cost if self.best else math.inf

    @property
    def cut_count(self) -> int:
        """Of all kinds."""
        return sum(map(len, self.cuts)) + self.unit_cuts

    def tolerance(self, cost: float) -> float:
        """How far above its bound a plan of this cost may lie and still count as optimal."""
        return min(self.options.tolerance, TOLERANCE_USED * MILLIONTH * cost)

    @property
    def slack(self) -> float:
        """How much cheaper than `best` a plan must be to be worth finding."""
        return max(self.tolerance(self.cost), self.options.gap * self.cost) if self.best else 0.0

    @property
    def cutoff(self) -> float:
        """Only plans below this are looked for. A small part is proved outright if that happens on the way."""
        if not self.best:
            return self.network.ceiling
        return self.cost - (self.tolerance(self.cost) if self.is_small else self.slack)

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proved to have no plan."""
        return not self.best and self.bound >= self.network.ceiling * (1 - 1e-6)

    @property
    def finished(self) -> bool:
        """Whether more work on it is of no use."""
        return self.ended or self.is_infeasible or self.bound >= (self.cost - self.slack) * (1 - 1e-15)

    def offer(self, schedule: Schedule) -> None:
        """Keeps it if it is the best so far. One that cancels a pinned trip is no plan."""
        if schedule.cost < min(self.cost, self.network.ceiling):
            self.best = schedule
        self.planned = self.best is not None

    def prove(self, bound: float) -> None:
        """Takes a bound that holds on the part's network."""
        if not self.is_restricted:
            self.bound = max(self.bound, bound)

    def cancel_everything(self, budget: Budget) -> Status:
        """Whether the starting units fit their tracks. If so, this is a plan, unless a pin or a closure forbids it."""
        depots = []
        for check in self.checks:
            problem = check.problem(check.idle)
            verdict = search_depot(replace(problem, clear=()), budget) if self.options.parking else Verdict("feasible")
            if verdict.status != "feasible":
                self.unplaced = check.depot.station
                return verdict.status
            if problem.clear and self.options.parking:
                verdict = search_depot(problem, budget)
            if verdict.status == "feasible":
                depots.append(Parked(check.idle, verdict.parking))
        if len(depots) == len(self.checks) and not self.graph.pinned.any():
            idle = self.network.cancellations
            self.best = Schedule(float(idle.cost.sum()) + self.network.idle_cost(), idle, tuple(depots))
        return "feasible"
