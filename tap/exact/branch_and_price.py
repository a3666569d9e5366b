"""BAP and FEL: column generation with constraint branching (section 4.2.5)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from milp import Budget
from tap.exact.labelling import Dominance, corrected_dominance, freling_dominance
from tap.exact.master import EPSILON, MOST_STAYS, Master, Node
from tap.exact.plain import PlainMaster
from tap.heuristics.local import greedy
from tap.objective import Objective
from tap.problem import Assignment, Effort, Places, Problem, unproved
from tap.room import overflow

Improve = Callable[[Places, int], Places]
"""Given a node's rounded parking and its bound, a parking that may be better."""


def bap(
    problem: Problem, budget: Budget, published: bool = False, dominance: Dominance = corrected_dominance
) -> Assignment:
    """Exact, with the corrected dominance. If `published`, it starts with no columns and rounds nothing."""
    start = greedy(problem)
    if len(start) > MOST_STAYS:
        return Objective(problem).conclude(start, 0, budget, Effort())
    if not published:
        return branch_and_price(Master(problem, dominance), start, budget)
    master = PlainMaster(problem, dominance)
    found = branch_and_price(master, (None,) * len(start), budget)
    if budget.spent and master.objective.value(start) < master.objective.value(found.tracks):
        # Cut short, the search may have no parking at all.
        return replace(found, tracks=start, cost_bound=0.0)
    return found


def fel(problem: Problem, budget: Budget, published: bool = False) -> Assignment:
    """Freling's dominance can miss columns, so neither the root value nor the end of the search proves anything."""
    bound = overflow(problem)
    found = bap(problem, budget, published, freling_dominance)
    return replace(found, status=unproved(budget), bound=bound, cost_bound=0.0)


def branch_and_price(
    master: Master, best: Places, budget: Budget, bound: float = 0, improve: Improve | None = None
) -> Assignment:
    """Depth first, the one-branch first, on the stay and track whose coverage is nearest 0.5.

    With `improve`, which is for problems without track costs, it also treats equal tracks as one when it branches.
    """
    objective = master.objective
    master.add_parking(best)
    waiting, root, nodes, depth = [Node(bound)], None, 0, 0
    unsettled: list[Node] = []
    while waiting:
        node = waiting[-1]
        if nodes and objective.is_met(node.bound, objective.value(best)):
            waiting.pop()
            continue
        value = master.solve(node, budget, objective.value(best) if improve else np.inf)
        if value is None:
            break
        waiting.pop()
        root, nodes, depth = value if root is None else root, nodes + 1, max(depth, node.depth)
        bound = objective.lifted(value)
        if master.dominance is corrected_dominance:  # otherwise a node can beat its parent
            bound = max(bound, node.bound)
        distance = np.abs(master.coverage() - 0.5)
        is_whole = distance.min(initial=0.5) > 0.5 - EPSILON
        if is_whole or not master.published:
            rounded = master.rounded()
            if improve and bound < min(best.count(None), rounded.count(None)):
                rounded = improve(rounded, round(bound))
            best = min(best, rounded, key=objective.value)
        if objective.is_met(bound, objective.value(best)):
            continue
        if is_whole:  # only the engine's tolerances can leave a gap here, and no branch would close it
            unsettled.append(replace(node, bound=bound))
            continue
        s, t = map(int, np.unravel_index(distance.argmin(), distance.shape))
        barred = [(s, twin) for twin in (master.twins(node, t) if improve else [t])]
        waiting.append(Node(bound, node.forced, (*node.barred, *barred)))
        waiting.append(Node(bound, (*node.forced, (s, t)), node.barred))
    open_bounds = (max(node.bound, objective.lifted(master.bound)) for node in waiting + unsettled)
    bound = min([objective.value(best), *open_bounds])
    return objective.conclude(best, bound, budget, Effort(root, len(master.columns), nodes, depth))
