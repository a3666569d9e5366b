"""From the relaxation to a first plan."""

import numpy as np

from integration.heuristics.dive import dive
from integration.heuristics.restricting import RestrictingSeparator
from integration.heuristics.ties import nudges
from integration.search.part import Lane, Part
from integration.search.root import Root
from milp import Budget, Vector
from rsp.flow.detours import BARRED, Detours
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import most_promising
from rsp.flow.sifted import SiftedRelaxation

# Changes per leg that a first dive may use, and those that the simplex method begins with.
OFFERED, FIRST_HELD = 6, 6
# The dive's relaxations are solved to within this gap.
DIVE_GAP = 1e-3


def first_plan(part: Part, root: Root, budget: Budget, attempt: int = 0) -> Lane:
    """Chooses the turns and transfers, if the relaxation is smoothed, and then dives. Later attempts look wider."""
    relaxation, root.relaxation = root.relaxation, None
    if not isinstance(relaxation, SiftedRelaxation):
        promise = root.promise
        if relaxation:
            from integration.heuristics.links import choose_links

            remaining = choose_links(relaxation, budget)[part.network.changes.connection]
            rank = np.lexsort((promise, -relaxation.shares.round(9))).argsort()
            promise = np.where(remaining, rank, BARRED)
            yield
        whole = relaxation.paths if relaxation else Detours(FlowModel(part.network))
        relaxation = _on_the_best(whole, promise, OFFERED * 2**attempt)
    nudged = nudges(relaxation.flow, root.bound, attempt) * (root.is_tied or attempt > 0)
    dive(RestrictingSeparator(part, relaxation.flow, budget, attempt), relaxation, DIVE_GAP, nudged)
    yield


def _on_the_best(paths: Detours, promise: Vector, per_leg: int) -> SiftedRelaxation:
    """The relaxation on the most promising changes, with what it takes to make a whole day of each."""
    whole = paths.flow
    best = most_promising(whole, promise, per_leg, promise < BARRED)
    best[whole.cancelling] = True
    best = paths.whole_days(best, promise, promise)
    flow = FlowModel(whole.network, whole.changes[best])
    return SiftedRelaxation(flow, most_promising(flow, promise[best], FIRST_HELD))
