"""The conventional way: plan the trains with parking ignored, and only then ask each depot."""

from dataclasses import dataclass

from cases import Case
from integration.result import Result
from integration.solving import solve_run
from milp import Budget
from rsp.network import Slot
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
    compositions, depots = {}, []
    with Budget(time_limit).catching_interrupt() as budget:
        result, run = solve_run(case, None, solver, gap, time_limit, ignore_parking=True, threads=threads)
        for part in run.parts:
            network, schedule = part.network, part.best
            assert schedule
            for leg, composition in zip(network.after.tolist(), schedule.changes.leaving.tolist()):
                types = tuple(case.unit_types[kind].name for kind in network.compositions.all[composition])
                for row, turned in zip(*network.legs[leg]) if leg >= 0 else ():
                    compositions[network.case.trips[row].name] = types[:: -1 if turned else 1]
            row_of = {trip.name: row for row, trip in enumerate(case.trips)}
            for check, (demands, *_) in zip(part.checks, schedule.depots):
                slots = [check.depot.slots[slot] for slot, _ in check.shunts(demands)]
                slots = [slot._replace(trip=row_of[network.case.trips[slot.trip].name]) for slot in slots]
                verdict = check.verdict(demands, budget)
                depots.append(DepotOutcome(check.depot.station, check.problem(demands), tuple(slots), verdict))
    return TrainsFirst(result, compositions, tuple(depots))
