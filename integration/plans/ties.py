"""Breaks the ties in a model whose costs leave most choices equal, as when only the fleet's size is priced.

Branching barely moves the bound of such a model, and its relaxation is fractional almost everywhere. A slight
preference for short trains and few moves gives a nearly integer one. It only guides the search for a plan.
"""

import numpy as np

from milp import Model
from rsp.flow.model import FlowModel

# All the nudges of one plan come to about this share of its cost.
SHARE = 0.0025


def nudged(flow: FlowModel, cost: float, seed: int) -> Model:
    network, changes = flow.network, flow.changes
    compositions = network.compositions
    length = (compositions.counts @ network.lengths)[changes.leaving] / max(network.lengths, default=1.0)
    nudges = length + 0.1 * (compositions.sizes[changes.going_in] + np.random.default_rng(seed).random(len(changes)))
    nudges *= SHARE * max(cost, 1.0) / (nudges.mean() * len(network.connections))
    model = flow.model.copy()
    np.frombuffer(model.cost)[: len(changes)] += nudges
    return model
