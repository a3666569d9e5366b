"""Takes back the changes to an earlier plan that save little or nothing."""

import math
from copy import copy

import numpy as np

from cases import Plan
from integration.depots.check import Parked
from integration.heuristics.old_plan import old_connections, old_trains
from integration.heuristics.restricting import RestrictingSeparator
from integration.plans.schedule import Schedule
from integration.search.part import Part
from milp import Budget, Row, Vector, solve
from rsp.flow.model import FlowModel
from rsp.network.connections import NONE

# In leg costs: the prices of a connection or a train that is not the old plan's, which are tried in turn.
PRICES = (0.3, 0.03, 1e-4)
GAP = 0.02


def with_old_connections(part: Part, old: Plan, spare: float, budget: Budget) -> Schedule:
    """A schedule that is more like the `old` plan than the part's best, and at most `spare` dearer; or else that."""
    best, network, graph = part.best, part.network, part.graph
    assert best
    changes, trains = network.changes, old_trains(network, old)
    is_old = old_connections(graph, old)[changes.connection]
    strange = 1.0 * ~is_old + (changes.leaving != trains[graph.after[changes.connection]])
    if not strange[best.changes.number].any():
        return best
    offered = _offered(part, best, strange, trains)
    flow, strange = FlowModel(network, changes[offered]), strange[offered]
    strangeness = strange[np.isin(offered, best.changes.number)].sum()
    for price in np.array(PRICES) * network.leg_scale:
        separator = _Keeping(copy(part), flow, budget, price * strange, best.cost + spare)
        model = flow.model.copy()
        model.add_rows(separator.known_rows(counting_only=True))
        np.frombuffer(model.cost)[: len(offered)] += price * strange
        cutoff, slack = best.cost + price * (strangeness - 0.5), price * max(0.5, GAP * strangeness)
        solve(model, "highs", budget=budget, absolute_gap=slack, cutoff=cutoff, separator=separator, light=True)
        if separator.found or not separator.was_too_dear:
            return separator.found or best
    return best


def _offered(part: Part, best: Schedule, strange: Vector, old: Vector) -> Vector:
    """The changes of both plans, and those that link legs at which they differ, with the train of either."""
    graph, changes, own = part.graph, part.network.changes, best.changes.number
    before, after, rear = (legs[changes.connection] for legs in (graph.before, graph.after, graph.rear))
    new = np.zeros_like(old)
    new[after[own]], new[NONE] = changes.leaving[own], 0
    open_end, open_start = np.zeros((2, len(old)), dtype=bool)
    differing = own[strange[own] > 0]
    open_end[before[differing]] = open_start[after[differing]] = True
    # A leg that is cancelled, or has another train, is open at both ends.
    open_end |= new != old
    open_end[NONE] = open_start[NONE] = True
    offered = open_end[before] & open_start[after] & (rear == NONE)
    for legs, train in (before, changes.arriving), (after, changes.leaving):
        offered &= (train == old[legs]) | (train == new[legs])
    offered |= strange == 0
    offered[own] = offered[: len(graph.legs)] = True
    return np.flatnonzero(offered)


class _Keeping(RestrictingSeparator):
    """Keeps the best schedule by its cost and `penalties` together, of those that cost no more than `most`.

    Its part is a copy, whose own best plan does not matter.
    """

    def __init__(self, part: Part, flow: FlowModel, budget: Budget, penalties: Vector, most: float) -> None:
        super().__init__(part, flow, budget)
        self.found: Schedule | None = None
        self.was_too_dear = False
        self._penalties, self._most, self._value = penalties, most, math.inf

    def offer(self, point: Vector, depots: list[Parked], has_units: bool = False) -> list[Row]:
        self.part.best = None
        rows = super().offer(point, depots, has_units)
        if schedule := self.part.best:
            value = schedule.cost + float(self._penalties @ point[: len(self._penalties)])
            if schedule.cost > self._most + 1e-6:
                self.was_too_dear = True
            elif value < self._value:
                self.found, self._value = schedule, value
        return rows
