"""The conventional way: plan the trains with parking ignored, and only then ask each depot."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cases import Case
from integration.cuts.no_good import Demands
from integration.methods.part import Part
from integration.result import Result
from integration.solving import solve_run
from milp import Budget
from rsp.network.graph import Network, Slot
from tusp.depot import Depot, Verdict


@dataclass(frozen=True)
class DepotOutcome:
    """`slots` gives the time and the row in `case.trips` of each move of `problem`.

    The types and tracks of `problem` are in the case's order.
    """

    station: str
    problem: Depot
    slots: tuple[Slot, ...]
    verdict: Verdict


@dataclass(frozen=True)
class TrainsFirst:
    """`compositions` gives each trip's unit types, front first. Other trains may be as cheap, and park."""

    result: Result
    compositions: dict[str, tuple[str, ...]]
    depots: tuple[DepotOutcome, ...]

    @property
    def failing(self) -> list[str]:
        return [depot.station for depot in self.depots if depot.verdict.status == "infeasible"]


def trains_first(
    case: Case, *, gap: float = 0.001, time_limit: float | None = 600, solver: str = "scip", threads: int | None = None
) -> TrainsFirst:
    compositions: dict[str, tuple[str, ...]] = {}
    depots: list[DepotOutcome] = []
    with Budget(time_limit).catching_interrupt() as budget:
        result, run = solve_run(case, None, solver, gap, time_limit, ignore_parking=True, threads=threads)
        for part in run.parts:
            network, schedule = part.network, part.best
            assert schedule
            for leg, composition in zip(network.after.tolist(), schedule.changes.leaving.tolist()):
                compositions |= leg_trains(network, leg, composition)
            depots += depot_outcomes(case, part, (demands for demands, *_ in schedule.depots), budget)
    return TrainsFirst(result, compositions, tuple(depots))


def leg_trains(network: Network, leg: int, composition: int) -> dict[str, tuple[str, ...]]:
    """The types on each trip of a leg that sets out with this composition."""
    case = network.case
    types = tuple(case.unit_types[kind].name for kind in network.compositions.all[composition])
    rows = zip(*network.legs[leg]) if leg >= 0 else ()
    return {case.trips[row].name: types[:: -1 if turned else 1] for row, turned in rows}


def depot_outcomes(case: Case, part: Part, asked: Iterable[Demands], budget: Budget) -> Iterator[DepotOutcome]:
    """Whether each depot of `part`, which is a part of `case`, can do what is asked of it."""
    row_of, trips = {trip.name: row for row, trip in enumerate(case.trips)}, part.network.case.trips
    for check, demands in zip(part.checks, asked):
        slots = [check.depot.slots[slot] for slot, _ in check.shunts(demands)]
        slots = [slot._replace(trip=row_of[trips[slot.trip].name]) for slot in slots]
        yield DepotOutcome(check.depot.station, check.problem(demands), tuple(slots), check.verdict(demands, budget))
