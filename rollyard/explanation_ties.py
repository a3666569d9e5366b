"""Among equally cheap trains-first plans, the one most like ours, so that what still differs is no mere tie."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from integration.part import Part
from integration.separation import DepotSeparator
from integration.trains_first import DepotOutcome
from milp import Budget, Vector, solve
from rollyard.explanation_records import CENT
from rsp.flow import FlowModel
from rsp.network import Network
from rsp.relaxation import Relaxation


class Nearest(NamedTuple):
    compositions: dict[str, tuple[str, ...]]
    depots: tuple[DepotOutcome, ...]
    proved: bool


def nearest_trains_first(
    part: Part, ours: Mapping[str, tuple[str, ...]], cost: float, budget: Budget, solver: str
) -> Nearest | None:
    """Minimises the trips whose composition is not ours, in the flow model with its cost held to at most `cost`.

    None if the budget ran out, or if units have km limits, which the flow model does not know.
    """
    network, ceiling = part.network, cost + CENT / 2
    if budget.spent or any(unit.km_left is not None for unit in network.case.units):
        return None
    relaxation = Relaxation(FlowModel(network))
    relaxation.solve(budget)
    flow = FlowModel(network, network.changes[relaxation.bound + relaxation.detours <= ceiling])
    model, legs = flow.model, network.after[flow.changes.connection].tolist()
    prices = np.array(model.cost)
    model.add_row(np.flatnonzero(prices), prices[prices != 0], upper=ceiling - model.offset)
    trains = [_trains(network, *pair) for pair in zip(legs, flow.changes.leaving.tolist())]
    for column in range(model.column_count):
        runs = trains[column] if column < len(trains) else {}
        model.cost[column] = sum(types != ours[trip] for trip, types in runs.items())
    answer = solve(model, solver, budget=budget, gap=0)
    # An engine keeps a row only to a share of its size, which on a large cost is more than a cent.
    if answer.values is None or prices @ (point := model.rounded(answer.values)) + model.offset > cost + CENT:
        return None
    chosen = np.flatnonzero(point[: len(trains)] > 0.5)
    compositions = {trip: types for column in chosen for trip, types in trains[column].items()}
    return Nearest(compositions, _depots(part, flow, point, budget), answer.status == "optimal")


def _trains(network: Network, leg: int, composition: int) -> dict[str, tuple[str, ...]]:
    """The types on each trip of a leg that sets out with this composition."""
    case = network.case
    types = tuple(case.unit_types[kind].name for kind in network.compositions.all[composition])
    rows = zip(*network.legs[leg]) if leg >= 0 else ()
    return {case.trips[row].name: types[:: -1 if turned else 1] for row, turned in rows}


def _depots(part: Part, flow: FlowModel, point: Vector, budget: Budget) -> tuple[DepotOutcome, ...]:
    return tuple(
        DepotOutcome(
            check.depot.station,
            check.problem(demands),
            tuple(check.depot.slots[slot] for slot, _ in check.shunts(demands)),
            check.verdict(demands, budget),
        )
        for check, demands in zip(part.checks, DepotSeparator(part, flow, budget).demands(point))
    )
