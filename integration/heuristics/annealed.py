"""Plans by annealing, from the relaxation's last solution."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from integration.plans.schedule import Schedule
from integration.plans.stints import Stints
from integration.search.part import Part
from integration.search.root import Root
from integration.units.giving_out import give_out
from milp import Budget, Vector
from rsp.flow.relaxation import lowest
from rsp.network.connections import NONE
from rsp.network.stops import Shape

# Changes per leg that a train's day is made of.
OFFERED = 70
# A cycle cools from HOT to COLD leg costs. The first has so many sweeps, and each later one more.
HOT, COLD = 0.05, 0.004
FIRST_SWEEPS, GROWTH = 400, 1.6
SWEEPS_A_STEP = 20


def can_anneal(part: Part) -> bool:
    """The annealing knows nothing of splits, joins, tracks to be cleared, or plans that repeat."""
    case, graph = part.network.case, part.graph
    clears = any(closure.clear for depot in graph.depots for closure in depot.closures)
    plain = not clears and not case.settings.repeat_h and not np.isin(graph.shape, (Shape.SPLIT, Shape.JOIN)).any()
    return plain and part.options.parking and any(depot.moments for depot in graph.depots)


def annealing(part: Part, root: Root, budget: Budget, seed: int) -> Iterator[bool | None]:
    """Never ends before the budget. At the end of each cycle it yields whether that gave the part a better plan."""
    from integration.annealing.search import Annealing

    own = _offered(part, root)
    search = Annealing(part.network, part.checks, part.network.changes[own], root.excess[own], root.shares[own], seed)
    if not search.begin(budget):
        return
    for cycle in count():
        best: Schedule | None = None
        before, was_whole = part.cost, False
        for sweep, heat in enumerate(np.geomspace(HOT, COLD, int(FIRST_SWEEPS * GROWTH**cycle)), 1):
            cost = search.sweep(heat)
            was_whole |= cost < np.inf
            if cost < (best.cost if best else part.cost):
                best = search.schedule()
            if best and (budget.spent or sweep % SWEEPS_A_STEP == 0):
                _offer(part, best, budget)
                best = None
            if budget.spent:
                return
            if sweep % SWEEPS_A_STEP == 0:
                yield None
        if not was_whole:
            search.insist()
        yield part.cost < before


def _offer(part: Part, schedule: Schedule, budget: Budget) -> None:
    if not part.has_unit_rules:
        part.offer(schedule)
    elif with_units := give_out(Stints(part.network, part.checks, schedule), budget, 0).schedule:
        part.offer(with_units)


def _offered(part: Part, root: Root) -> Vector:
    """A mask of the cancellations, of the solution's changes, and of the most promising others on its turns."""
    graph, changes = part.graph, part.network.changes
    taken = np.bincount(changes.connection, root.shares, len(graph.connections)) > 0.5 + 1e-6
    # A chosen turn would cut a given chain in two.
    given = ~graph.is_link & (graph.before != NONE) & (graph.after != NONE)
    taken &= ~np.isin(graph.before, graph.before[given]) & ~np.isin(graph.after, graph.after[given])
    own = np.flatnonzero((taken | ~graph.is_link)[changes.connection])
    connections = changes.connection[own]
    before, after = graph.before[connections], graph.after[connections]
    # Ends, links and starts are ranked apart, so that each keeps a choice of compositions. So are trains of one type,
    # which park most easily, and would be crowded out by the many orders of mixed ones.
    mixed = (part.network.compositions.counts > 0).sum(axis=1) > 1
    groups = 2 * np.where(after == NONE, 3 * before, 3 * after + 1 + (before == NONE))
    groups += mixed[changes.arriving[own]] | mixed[changes.leaving[own]]
    best = lowest(groups, root.promise[own], np.where((before == NONE) | (after == NONE), OFFERED // 2, OFFERED))
    offered = np.zeros(len(changes), dtype=bool)
    offered[own[best | (root.shares[own] > 1e-6)]] = offered[: len(graph.legs)] = True
    return offered
