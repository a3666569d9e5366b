"""BAP and FEL: column generation with constraint branching (section 4.2.5)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from milp import Budget
from tap.exact.labelling import freling_dominance
from tap.exact.master import Master, Node
from tap.heuristics.local import greedy
from tap.problem import Assignment, Effort, Places, Problem, conclude, round_up, unproved
from tap.room import overflow

Improve = Callable[[Places, int], Places]
"""Given a node's rounded parking and its bound, a parking that may be better."""


def bap(problem: Problem, budget: Budget) -> Assignment:
    """Exact, with the corrected dominance."""
    return branch_and_price(Master(problem), greedy(problem), budget)


def fel(problem: Problem, budget: Budget) -> Assignment:
    """Freling's dominance can miss columns, so neither the root value nor the end of the search proves anything."""
    found = branch_and_price(Master(problem, freling_dominance), greedy(problem), budget)
    return replace(found, status=unproved(budget), bound=overflow(problem))


def branch_and_price(
    master: Master, best: Places, budget: Budget, bound: int = 0, improve: Improve | None = None
) -> Assignment:
    """Depth first, the one-branch first, on the stay and track whose coverage is nearest 0.5.

    With `improve` the search is no longer the published one: it also treats equal tracks as one when it branches.
    """
    master.add_parking(best)
    waiting, root, nodes, depth = [Node(bound)], None, 0, 0
    while waiting:
        node = waiting[-1]
        if nodes and node.bound >= best.count(None):
            waiting.pop()
            continue
        value = master.solve(node, budget, best.count(None) if improve else np.inf)
        if value is None:
            break
        waiting.pop()
        root, nodes, depth = value if root is None else root, nodes + 1, max(depth, node.depth)
        bound, rounded = max(node.bound, round_up(value)), master.rounded()
        if improve and bound < min(best.count(None), rounded.count(None)):
            rounded = improve(rounded, bound)
        best = min(best, rounded, key=lambda places: places.count(None))
        if bound < best.count(None):
            distance = np.abs(master.coverage() - 0.5)
            s, t = map(int, np.unravel_index(distance.argmin(), distance.shape))
            barred = [(s, twin) for twin in (master.twins(node, t) if improve else [t])]
            waiting.append(Node(bound, node.forced, (*node.barred, *barred)))
            waiting.append(Node(bound, (*node.forced, (s, t)), node.barred))
    bound = min([best.count(None), *(max(node.bound, round_up(master.bound)) for node in waiting)])
    return conclude(best, bound, budget, Effort(root, len(master.columns), nodes, depth))
