"""Chooses each train's next trip from the smoothed relaxation, the surest first. That leaves a network of chains."""

import numpy as np

from milp import Budget, Vector
from rsp.flow.smoothed import SmoothedRelaxation
from rsp.network.connections import NONE, Way

# Each round settles the legs whose likeliest way on has this share, and so many of the others: more above 1,000 legs.
SURE, QUOTA, MOST_QUOTA = 0.98, 0.12, 0.5
LEAST_PER_ROUND = 3
NEWTON_STEPS, DECREMENT = 6, 0.01


def choose_links(relaxation: SmoothedRelaxation, budget: Budget) -> Vector:
    """A mask of the connections that remain: all but the turns and transfers that were not chosen."""
    flow, graph = relaxation.flow, relaxation.flow.graph
    legs, links = len(graph.legs), np.flatnonzero(graph.is_link)
    before, after = graph.before[links], graph.after[links]
    possible, chosen = np.ones(len(links), dtype=bool), np.zeros(len(links), dtype=bool)
    relaxation.exact, quota = True, min(MOST_QUOTA, QUOTA * max(1, legs / 1000))
    while (possible & ~chosen).any():
        shares = np.bincount(flow.changes.connection, relaxation.shares, len(graph.connections))[links]
        ends, best, certainty = _likeliest(before, np.where(possible & ~chosen, shares, -1), legs)
        doubtful = int((certainty < SURE).sum())
        count = len(ends) if budget.spent else len(ends) - doubtful + max(LEAST_PER_ROUND, int(quota * doubtful))
        settled = np.argsort(-certainty, kind="stable")[:count]
        picks = best[settled][best[settled] != NONE]
        picks = picks[np.unique(after[picks], return_index=True)[1]]
        chosen[picks] = True
        unlinked = ends[settled][best[settled] == NONE]
        possible &= chosen | ~(np.isin(before, np.r_[before[picks], unlinked]) | np.isin(after, after[picks]))

        taken = np.isin(graph.before, before[chosen]) | np.isin(graph.after, after[chosen])
        allowed = ~taken | (graph.way == Way.CANCELLED)
        allowed[links] = possible
        relaxation.allow(allowed[flow.changes.connection])
        relaxation.settle(budget, NEWTON_STEPS, DECREMENT)
    remaining = ~graph.is_link
    remaining[links[chosen]] = True
    return remaining


def _likeliest(before: Vector, shares: Vector, legs: int) -> tuple[Vector, Vector, Vector]:
    """The legs with a link whose share is not negative; for each its likeliest, or NONE for no link; and that share."""
    order = np.argsort(-shares, kind="stable")[: int((shares >= 0).sum())]
    ends, first = np.unique(before[order], return_index=True)
    best, unlinked = order[first], 1 - np.bincount(before[order], shares[order], legs)[ends]
    return ends, np.where(shares[best] >= unlinked, best, NONE), np.maximum(shares[best], unlinked)
