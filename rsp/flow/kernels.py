"""The inner loops of the smoothed relaxation, compiled.

All take arcs in the order of their tails, which is an order of time, with those that start at node `depot` first.
`rear` is the second head of a split, and `depot` on any other arc.
"""

import numpy as np

from milp import Vector
from milp.compiled import compiled

# Exponents past which a weight counts as nothing, or would overflow.
FAINT, GLARING = -30.0, 60.0
DEAD_END = 1e30


@compiled
def soft_flows(
    tail: Vector, head: Vector, rear: Vector, price: Vector, temperature: float, depot: int
) -> tuple[Vector, Vector, float]:
    """Sends exp(-price / temperature) trains along every path.

    Returns each arc's flow, the chance that a train at its tail takes it, and the number of trains.
    """
    behind, chance = np.full(depot + 1, DEAD_END), np.zeros(len(price))
    behind[depot] = 0
    past = len(price)
    while past:
        node, first, least = tail[past - 1], past, DEAD_END
        while first and tail[first - 1] == node:
            first -= 1
            chance[first] = price[first] + behind[head[first]] + behind[rear[first]]
            least = min(least, chance[first])
        shift, total = 0.0 if node == depot else least, 0.0
        for arc in range(first, past):
            exponent = (shift - chance[arc]) / temperature
            chance[arc] = np.exp(min(exponent, GLARING)) if exponent > FAINT else 0.0
            total += chance[arc]
        if node != depot and total > 0:
            behind[node] = least - temperature * np.log(total)
            for arc in range(first, past):
                chance[arc] /= total
        past = first
    arriving, flow, trains = np.zeros(depot + 1), np.zeros(len(price)), 0.0
    for arc in range(len(price)):
        if tail[arc] == depot:
            flow[arc] = chance[arc]
            trains += chance[arc]
        else:
            flow[arc] = chance[arc] * arriving[tail[arc]]
        arriving[head[arc]] += flow[arc]
        arriving[rear[arc]] += flow[arc]
    return flow, chance, trains


@compiled
def flow_response(
    tail: Vector, head: Vector, rear: Vector, flow: Vector, chance: Vector, gain: Vector, depot: int
) -> Vector:
    """The derivative of the flows, if each arc's weight is multiplied by exp(gain)."""
    expected, more = np.zeros(depot + 1), np.zeros(depot + 1)
    for arc in range(len(flow) - 1, -1, -1):
        if tail[arc] != depot:
            expected[tail[arc]] += chance[arc] * (gain[arc] + expected[head[arc]] + expected[rear[arc]])
    response = np.empty(len(flow))
    for arc in range(len(flow)):
        response[arc] = flow[arc] * (gain[arc] + expected[head[arc]] + expected[rear[arc]] - expected[tail[arc]])
        if tail[arc] != depot:
            response[arc] += chance[arc] * more[tail[arc]]
        more[head[arc]] += response[arc]
        more[rear[arc]] += response[arc]
    return response
