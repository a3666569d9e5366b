"""Among equally cheap trains-first plans, the one most like ours, so that what still differs is no mere tie."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cases.model.prices import negligible
from integration.search.part import Part
from integration.search.separation import DepotSeparator
from integration.trains_first import DepotOutcome, depot_outcomes, leg_trains
from milp import Budget, solve
from rsp.flow.model import FlowModel
from rsp.flow.sifted import SiftedRelaxation


class Nearest(NamedTuple):
    """A trains-first plan and its depots. `proved` says that none as cheap is nearer to ours."""

    compositions: dict[str, tuple[str, ...]]
    depots: tuple[DepotOutcome, ...]
    proved: bool


def nearest_trains_first(
    part: Part, ours: Mapping[str, tuple[str, ...]], cost: float, budget: Budget, solver: str
) -> Nearest | None:
    """Minimises the trips whose composition is not ours, in the flow model with its cost held to at most `cost`.

    That is in the part's own unit of cost. None if the budget ran out, or if the flow model is not the whole case, as
    where units have limits.
    """
    network, ceiling = part.network, cost + negligible(cost) / 2
    if budget.spent or part.has_unit_rules or part.is_restricted:
        return None
    relaxation = SiftedRelaxation(FlowModel(network))
    relaxation.solve(budget)
    flow = FlowModel(network, network.changes[relaxation.bound + relaxation.detours <= ceiling])
    model, legs = flow.model, network.graph.after[flow.changes.connection].tolist()
    prices = np.array(model.cost)
    model.add_row(np.flatnonzero(prices), prices[prices != 0], upper=ceiling - model.offset)
    trains = [leg_trains(network, *pair) for pair in zip(legs, flow.changes.leaving.tolist())]
    for column in range(model.column_count):
        runs = trains[column] if column < len(trains) else {}
        model.cost[column] = sum(types != ours[trip] for trip, types in runs.items())
    answer = solve(model, solver, budget=budget, gap=0)
    if answer.values is None:
        return None
    # An engine keeps a row only to a share of its size, which on a large cost is more than a cent.
    if prices @ (point := model.rounded(answer.values)) + model.offset > cost + negligible(cost):
        return None
    chosen = np.flatnonzero(point[: len(trains)] > 0.5)
    compositions = {trip: types for column in chosen for trip, types in trains[column].items()}
    depots = depot_outcomes(network.case, part, DepotSeparator(part, flow, budget).demands(point), budget)
    return Nearest(compositions, tuple(depots), answer.status == "optimal")
