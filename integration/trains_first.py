"""The conventional way: plan the trains with parking ignored, and only then ask each depot."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cases import Case
from integration.depots.check import Demands
from integration.plans.costs import trip_compositions
from integration.result import Result
from integration.search.part import Part
from integration.solving import solve_run
from milp import Budget
from rsp.network.depots import Moment
from rsp.network.graph import Network
from rsp.network.legs import all_trips
from tusp.depot import Depot, Verdict


@dataclass(frozen=True)
class DepotOutcome:
    """`moments` gives the time of each move of `problem`, and the row of its trip, or of its slot after the trips.

    The types and tracks of `problem` are in the case's order.
    """

    station: str
    problem: Depot
    moments: tuple[Moment, ...]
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
            if not (schedule := part.best):
                continue
            for trip, composition in zip(part.network.case.trips, trip_compositions(part.network, schedule)):
                compositions[trip.name] = _types(part.network, composition)
            depots += depot_outcomes(case, part, (demands for demands, *_ in schedule.depots), budget)
    return TrainsFirst(result, compositions, tuple(depots))


def leg_trains(network: Network, leg: int, composition: int) -> dict[str, tuple[str, ...]]:
    """The types on each trip of a leg that sets out with this composition."""
    graph, types = network.graph, _types(network, composition)
    rows = zip(*graph.legs[leg]) if leg >= 0 and not graph.is_visit[leg] else ()
    return {graph.trips[row].name: types[:: -1 if turned else 1] for row, turned in rows}


def _types(network: Network, composition: int) -> tuple[str, ...]:
    return tuple(network.case.unit_types[kind].name for kind in network.compositions.all[composition])


def depot_outcomes(case: Case, part: Part, asked: Iterable[Demands], budget: Budget) -> Iterator[DepotOutcome]:
    """Whether each depot of `part`, which is a part of `case`, can do what is asked of it."""
    row_of, trips = {each.name: row for row, each in enumerate(all_trips(case))}, part.graph.trips
    for check, demands in zip(part.checks, asked):
        own = (check.depot.moments[moment] for moment, _ in check.shunts(demands))
        moments = tuple(moment._replace(row=row_of[trips[moment.row].name]) for moment in own)
        yield DepotOutcome(check.depot.station, check.problem(demands), moments, check.verdict(demands, budget))
