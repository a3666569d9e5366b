"""Keeps each track of a depot for one type. Single units then park whenever their numbers fit, and end as they began.

No unit can be in another's way there, since the top one of a track is as good as any below it.
"""

import numpy as np

from integration.depots.check import DepotCheck
from milp import Vector
from rsp.flow.inventory import Inventory
from rsp.flow.model import FlowModel
from tusp.depot import TOLERANCE


def add_homes(flow: FlowModel, checks: list[DepotCheck], shares: Vector) -> None:
    """Shares the tracks out to suit this solution. A depot with given places or closures is left as it is."""
    for check, inventory in zip(checks, flow.inventories):
        if not check.closures and not any(track.start for track in check.tracks):
            places = _places(check, _peaks(inventory, shares))
            if (places >= inventory.own).all():
                inventory.add_limits(flow.model, places)


def _peaks(inventory: Inventory, shares: Vector) -> Vector:
    """The most units of each type that the depot holds, if it starts with no more than it needs."""
    traffic = inventory.traffic
    gained = np.cumsum(np.vstack([0 * inventory.own, np.where(traffic.out[:, None], -1, 1) * traffic.moved(shares)]), 0)
    return np.asarray(gained.max(axis=0) + np.maximum(-gained.min(axis=0), inventory.own))


def _places(check: DepotCheck, peaks: Vector) -> Vector:
    """For how many units of each type there is room, if each track goes to the type that lacks the most metres."""
    lengths, places = np.array(check.network.graph.lengths), np.zeros(len(peaks), dtype=int)
    for track in sorted(check.tracks, key=lambda track: (track.types is None, -track.length)):
        fitting = np.floor((track.length + TOLERANCE) / lengths) * [track.admits([n]) for n in range(len(lengths))]
        # A type that has no track yet comes first, however few its units.
        lacking = (peaks - places) * lengths + track.length * (peaks > 0.5) * (places == 0)
        kind = np.where(fitting > 0, lacking, -np.inf).argmax()
        places[kind] += fitting[kind]
    return places
