"""The flow model's relaxation: a part's first bound, and the guide of all that follows."""

import math
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING

from integration.search.part import Lane, Part
from integration.search.separation import DepotSeparator
from milp import Budget, Vector
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import Relaxation
from rsp.flow.sifted import SiftedRelaxation
from rsp.network.sizing import counting_network

if TYPE_CHECKING:
    from rsp.flow.smoothed import SmoothedRelaxation

# With more changes than these, on turns and transfers or both in all and per leg,
# the smoothed relaxation is quicker than the simplex method.
MANY_LINKS, MANY_CHANGES, MANY_PER_LEG = 5000, 70_000, 60
# Changes per leg without any detour, above which the costs leave most choices equal.
MANY_TIES = 4.5
# The temperatures for a first plan and for a good bound, as shares of the cost per leg. A bound is then within about
# half that share of the relaxation's.
WARM, COLD = 0.006, 0.001


@dataclass
class Root:
    """A plan with change j costs at least `bound + detours[j]` on the part's network.

    `promise`, `excess` and `shares` only guide. `relaxation` is left for the first dive, which spoils it, and `to_cool`
    is a copy of a smoothed one that can still give a better bound.
    """

    bound: float
    detours: Vector
    promise: Vector
    excess: Vector
    shares: Vector
    relaxation: "SiftedRelaxation | SmoothedRelaxation | None"
    to_cool: "SmoothedRelaxation | None"
    is_smoothed: bool
    is_tied: bool
    # Once the turns are chosen: the changes in the order of their promise on those turns.
    rank: Vector | None = None


def relax(part: Part, budget: Budget, near: Vector | None = None) -> Root:
    """Gives the part its bounds as they come. `near` is a mask of changes among which the optimum mostly lies."""
    flow = FlowModel(part.network)
    smoothed = _smoothed(flow) if near is None else None
    relaxation = smoothed or SiftedRelaxation(flow, near)
    if isinstance(relaxation, SiftedRelaxation):
        _add_counting_rows(part, relaxation, budget)
    else:
        for _ in relaxation.anneal(budget, WARM):
            part.prove(relaxation.bound)
    part.prove(relaxation.bound)
    is_tied = bool((relaxation.detours <= 1e-6).sum() > MANY_TIES * len(part.graph.legs))
    guides = relaxation.detours, relaxation.promise, relaxation.excess, relaxation.shares
    return Root(max(relaxation.bound, -1e20), *guides, relaxation, copy(smoothed), bool(smoothed), is_tied)


def cool(part: Part, root: Root, budget: Budget) -> Lane:
    """Raises the bound of a smoothed relaxation to nearly that of the plain one. Only the first call does anything."""
    relaxation, root.to_cool = root.to_cool, None
    for _ in relaxation.anneal(budget, COLD) if relaxation and not part.is_restricted else ():
        assert relaxation
        part.prove(relaxation.bound)
        yield


def counted_bound(part: Part, budget: Budget) -> float:
    """A true bound for a part that is planned on a restriction, from the relaxation that only counts units."""
    network = counting_network(part.graph, part.network.packed)
    if not network:
        return 0.0
    flow = FlowModel(network)
    relaxation: Relaxation
    if smoothed := _smoothed(flow):
        relaxation = smoothed
        list(smoothed.anneal(budget, 2 * COLD))
    else:
        relaxation = sifted = SiftedRelaxation(flow)
        sifted.solve(budget, part.options.gap / 10)
    # Each network has its own ceiling, and a bound above that says that there is no plan.
    return math.inf if relaxation.bound > network.ceiling else max(0.0, relaxation.bound)


def _smoothed(flow: FlowModel) -> "SmoothedRelaxation | None":
    is_wide = len(flow.changes) > max(MANY_CHANGES, MANY_PER_LEG * len(flow.graph.legs))
    if flow.graph.is_link[flow.changes.connection].sum() <= MANY_LINKS and not is_wide:
        return None
    from rsp.flow.smoothed import SmoothedRelaxation

    return SmoothedRelaxation(flow)


def _add_counting_rows(part: Part, relaxation: SiftedRelaxation, budget: Budget) -> None:
    """Adds packing and digging rows while they raise the bound enough to matter."""
    separator = DepotSeparator(part, relaxation.flow, budget)
    enough, last = part.options.gap / 10, -math.inf
    while relaxation.solve(budget, enough):
        part.prove(relaxation.bound)
        rows = separator.at_fractional(relaxation.values)
        if not rows or relaxation.bound - last < (enough - 1e-9) * relaxation.bound:
            return
        relaxation.add_rows(rows)
        last = relaxation.bound
