"""Finds a plan quickly by rounding the relaxation, from the morning on. It proves nothing."""

import numpy as np

from integration.methods.separation import DepotSeparator
from milp import LinearProgram, Model, Undecided, Vector

ROUNDS = 800
# A change that is still in doubt after so many rewards and penalties means that the dive is going round in circles.
TRIES = 24
# The share of the trains in doubt that one round settles.
BATCH = 0.15


def dive(separator: DepotSeparator, model: Model, reward: float) -> None:
    """Each round rewards the likeliest change at the earliest connections that are in doubt.

    `model` is the separator's, perhaps with other costs. A reward, unlike a fixing, gives way to a cut or to a much
    dearer day. One that is not taken up becomes a penalty.
    """
    flow, network = separator.flow, separator.flow.network
    program, changes = LinearProgram(model, presolve=False), flow.changes
    program.choose_method()
    train = (np.cumsum(network.before < 0) - 1)[changes.connection]
    departures = np.array([*(network.case.trips[leg.trips[0]].departure for leg in network.legs), np.inf])
    time = departures[network.after[changes.connection]]
    cost = np.array(model.cost)
    nudge, tries = np.zeros(len(changes)), np.zeros(len(changes))
    for _ in range(ROUNDS):
        if program.solve(separator.budget) != "optimal":
            return
        point = program.values
        shares = point[: len(changes)]
        split = np.flatnonzero(np.abs(shares - np.rint(shares)) > 1e-6)
        if rows := separator.at_fractional(point):
            program.add_rows(rows)
        elif len(split):
            refused = split[nudge[split] < 0]
            chosen = refused if len(refused) else _earliest(split, train, time, shares)
            tries[chosen] += 1
            if tries.max() > TRIES:
                return
            nudge[chosen] = reward * 2 ** (tries[chosen] // 3) * (1 if len(refused) else -1)
            program.set_costs(chosen, cost[chosen] + nudge[chosen])
        elif not flow.model.is_integral(point):
            column = next(n for n in np.flatnonzero(flow.model.integer) if abs(point[n] - round(point[n])) > 1e-6)
            program.set_bounds([column], np.ceil(point[column]), flow.model.upper[column])
        else:
            try:
                if not (rows := separator.at_integer(flow.model.rounded(point))):
                    return
            except Undecided:
                return
            program.add_rows(rows)


def _earliest(split: Vector, train: Vector, time: Vector, shares: Vector) -> Vector:
    order = split[np.lexsort((-shares[split], time[split]))]
    firsts = np.sort(np.unique(train[order], return_index=True)[1])
    return order[firsts[: 1 + int(BATCH * len(firsts))]]
