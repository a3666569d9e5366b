"""The exact search for a parking, or for the shortest prefix of moves that has none."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from tusp.depot import Depot, Parking, Verdict
from tusp.measure import first_shortage, with_present_types
from tusp.search.cause import find_cause
from tusp.search.digging import first_buried
from tusp.search.effort import Effort, Exhausted
from tusp.search.one_type import park_one_type
from tusp.search.proof import settle
from tusp.search.space import Space

if TYPE_CHECKING:
    from milp.budget import Budget

FIRST_STRIDE = 4


def search(depot: Depot, budget: "Budget", *, patience: float = math.inf, cause: bool = False) -> Verdict:
    """Exact for any lengths, starts, ends and trains. The same depot always gets the same answer, time allowing.

    `patience` limits the steps spent on shortening the failing prefix once the depot is proved infeasible. A step is
    one state visited. `cause` asks for the cause of a failure too, which can take another search.
    """
    depot, kinds = with_present_types(depot)
    if len(kinds) <= 1 and all(len(move.types) == 1 for move in depot.moves):
        verdict = park_one_type(depot)
    else:
        verdict = _search(depot, Effort(budget), patience)
    if cause and verdict.shortest and verdict.failing is not None:
        return replace(verdict, cause=find_cause(depot, verdict.failing, budget))
    return replace(verdict, parking=verdict.parking.renumbered(kinds)) if verdict.parking else verdict


def _search(depot: Depot, effort: Effort, patience: float) -> Verdict:
    failing = first_shortage(depot)
    try:
        space = Space(depot if failing is None else depot.prefix(failing - 1), effort)
        if space.root is None:
            return Verdict("infeasible", failing=0, shortest=True)
        if buried := first_buried(depot):
            return Verdict("infeasible", failing=buried, shortest=True)
        outcome = space.first_broken_bound() or failing or settle(space)
    except Exhausted:
        return Verdict("unknown") if failing is None else Verdict("infeasible", failing=failing)
    if isinstance(outcome, Parking):
        return Verdict("feasible", outcome)
    effort.allow(patience)
    return _shorten(space, outcome)


def _shorten(space: Space, failing: int) -> Verdict:
    """Climbs from the furthest move made, as parkings come cheaper than proofs. If no search has run, a bound gave
    `failing`, and most likely named the very move.
    """
    feasible, stride, searched = space.reached, FIRST_STRIDE, space.reached > 0
    while feasible + 1 < failing:
        moves = min(feasible + stride, (feasible + failing) // 2) if searched else failing - 1
        probe = space.prefix(moves)
        try:
            outcome = probe.first_broken_bound() or settle(probe)
        except Exhausted:
            return Verdict("infeasible", failing=failing)
        searched = True
        if isinstance(outcome, Parking):
            feasible, stride = moves, 2 * stride
        else:
            feasible, failing = max(feasible, probe.reached), outcome
    return Verdict("infeasible", failing=failing, shortest=True)
