"""The cost of a schedule that is not parked, and so has no plan for the checker to replay."""

from collections import Counter

import numpy as np

from integration.plans.schedule import Schedule
from rsp.network.connections import NONE
from rsp.network.costs import trip_costs
from rsp.network.graph import Network
from rsp.network.stops import Shape


def trip_compositions(network: Network, schedule: Schedule) -> list[int]:
    """For each trip, and then each workshop slot."""
    graph, changes = network.graph, schedule.changes
    splits = graph.shape[changes.connection] == Shape.SPLIT
    legs = np.r_[graph.after[changes.connection], graph.rear[changes.connection[splits]]]
    compositions = [0] * len(graph.trips)
    for leg, composition in zip(legs.tolist(), np.r_[changes.leaving, changes.rear[splits]].tolist()):
        for row, turned in zip(*graph.legs[leg]) if leg != NONE else ():
            compositions[row] = int(network.compositions.reversed[composition]) if turned else composition
    return compositions


def unparked_figures(network: Network, schedule: Schedule) -> Counter[str]:
    """The cost's parts by the checker's names, and under `units used` and `cancelled` those counts."""
    case, graph, compositions, changes = network.case, network.graph, network.compositions, schedule.changes
    trains, shape = trip_compositions(network, schedule), (len(graph.trips), len(compositions))
    parts = trip_costs(case, graph.trips, compositions)._asdict()
    figures = {name: np.broadcast_to(part, shape)[np.arange(len(trains)), trains].sum() for name, part in parts.items()}
    del figures["barred"]
    on_run = np.where(changes.arriving, changes.arriving, changes.leaving)
    figures["empty"] = network.run_costs[graph.run[changes.connection], on_run].sum()
    figures["moves"] = compositions.sizes[np.r_[changes.going_in, changes.coming_out]].sum() * case.settings.cost_move
    wanted = {(target.station, target.type): target.units for target in case.targets}
    fleet, short = graph.count(unit for unit in case.units if unit.trip), 0
    for depot, parked in zip(graph.depots, schedule.depots):
        first = graph.count(depot.units) + parked.demands.spares
        signs = np.array([-1 if moment.out else 1 for moment in depot.moments], dtype=int)
        last = first + signs @ compositions.counts[list(parked.demands.blocks)]
        goal = first if case.settings.cyclic else [wanted.get((depot.station, k.name), 0) for k in case.unit_types]
        fleet, short = fleet + first, short + (goal - last).clip(0).sum()
    figures["targets"] = short * case.settings.cost_target
    figures["units"] = fleet @ [kind.cost_unit for kind in case.unit_types]
    figures |= {"units used": fleet.sum(), "cancelled": trains[: len(case.trips)].count(0)}
    return Counter({name: float(value) for name, value in figures.items()})
