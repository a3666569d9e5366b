"""Breaks the ties in a model whose costs leave most choices equal, as when only the fleet's size is priced.

Branching barely moves the bound of such a model, and its relaxation is fractional almost everywhere. A slight
preference for short trains and few moves gives a nearly integer one. It only guides the search for a plan.
"""

import numpy as np

from integration.heuristics.restricting import RestrictingSeparator
from integration.search.part import Part
from milp import Budget, Vector, solve
from rsp.flow.model import FlowModel

# All the nudges of one plan come to about this share of its cost.
SHARE = 0.0025
GAP = 0.005


def nudges(flow: FlowModel, cost: float, seed: int) -> Vector:
    """For each change, in a plan of about that cost."""
    changes, compositions = flow.changes, flow.network.compositions
    length = compositions.lengths[changes.leaving] / max(flow.graph.lengths)
    noise = np.random.default_rng(seed).random(len(changes))
    raw = length + 0.1 * (compositions.sizes[changes.going_in] + noise)
    return np.asarray(raw * SHARE * max(cost, flow.network.leg_scale) / (raw.mean() * len(flow.graph.legs)))


def solve_nudged(part: Part, core: Vector, seed: int, budget: Budget) -> None:
    """HiGHS's own heuristics often find what a stalled branch-and-cut does not."""
    flow = FlowModel(part.network, part.network.changes[core])
    separator = RestrictingSeparator(part, flow, budget, seed)
    flow.model.add_rows(separator.known_rows(counting_only=True))
    model = flow.model.copy()
    np.frombuffer(model.cost)[: len(flow.changes)] += nudges(flow, part.bound, seed)
    gap = min(GAP, (1 - part.bound / part.cost) / 2)
    solve(model, "highs", budget=budget, gap=gap, separator=separator, light=seed == 0)
