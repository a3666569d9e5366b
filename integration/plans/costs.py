"""The cost of a schedule that is not parked, and so has no plan for the checker to replay."""

from collections import Counter

import numpy as np

from integration.plans.schedule import Schedule
from rsp.network.graph import Network


def unparked_figures(network: Network, schedule: Schedule) -> Counter[str]:
    """The cost's parts by the checker's names, and under `units used` and `cancelled` those counts."""
    case, compositions, settings = network.case, network.compositions, network.case.settings
    figures: dict[str, float] = dict.fromkeys(("cancel", "seats", "km", "moves", "targets", "units"), 0.0)
    figures |= {"units used": 0, "cancelled": 0}
    per_km = compositions.counts @ [settings.cost_km if k.cost_km is None else k.cost_km for k in case.unit_types]
    for leg, composition in zip(network.after.tolist(), schedule.changes.leaving.tolist()):
        for trip in (case.trips[row] for row in (network.legs[leg].trips if leg >= 0 else ())):
            figures["km"] += trip.km * per_km[composition]
            if not composition:
                figures["cancelled"] += 1
                figures["cancel"] += settings.cost_cancel if trip.cost_cancel is None else trip.cost_cancel
    moved = compositions.sizes[np.r_[schedule.changes.going_in, schedule.changes.coming_out]]
    figures["moves"] = moved.sum() * settings.cost_move
    figures["seats"] = schedule.changes.cost.sum() - sum(figures[name] for name in ("km", "cancel", "moves"))
    wanted = {(target.station, target.type): target.units for target in case.targets}
    for depot, parked in zip(network.depots, schedule.depots):
        first = network.count(depot.units) + parked.demands.spares
        signs = np.array([-1 if slot.out else 1 for slot in depot.slots], dtype=int)
        last = first + signs @ compositions.counts[list(parked.demands.blocks)]
        goal = first if settings.cyclic else [wanted.get((depot.station, kind.name), 0) for kind in case.unit_types]
        figures["targets"] += (goal - last).clip(0).sum() * settings.cost_target
        figures["units"] += float(first @ [kind.cost_unit for kind in case.unit_types])
        figures["units used"] += first.sum()
    return Counter({name: float(value) for name, value in figures.items()})
