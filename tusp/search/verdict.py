"""The exact search for a parking, or for the shortest prefix of moves that has none."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from tusp.depot import Depot, Parking, Preferences, Verdict
from tusp.measure import first_shortage, with_present_types
from tusp.search.cause import find_cause
from tusp.search.digging import first_buried
from tusp.search.effort import Effort, Exhausted
from tusp.search.one_type import park_at_home
from tusp.search.proof import settle
from tusp.search.repeating import park_repeating
from tusp.search.space import Space

if TYPE_CHECKING:
    from milp.budget import Budget

FIRST_STRIDE = 4


def search(
    depot: Depot,
    budget: "Budget",
    *,
    patience: float = math.inf,
    cause: bool = False,
    prefer: Preferences | None = None,
) -> Verdict:
    """Exact for any lengths, starts, ends, trains and rules. The same depot always gets the same answer, time allowing.

    `patience` limits the steps spent on shortening the failing prefix once the depot is proved infeasible. A step is
    one state visited. `cause` asks for the cause of a failure too, which can take another search. The parking keeps to
    the places in `prefer` where that is cheaply done.
    """
    if prefer is not None and len(prefer) != len(depot.moves):
        raise ValueError(f"prefer has {len(prefer)} places for {len(depot.moves)} moves")
    prefer = prefer if prefer and any(prefer) else None
    depot, kinds = with_present_types(depot)
    singly = all(len(move.types) == 1 for move in depot.moves)
    if not kinds:
        verdict = Verdict("feasible", Parking(((),) * len(depot.tracks), ()))
    elif len(kinds) == 1 and singly and not depot.has_track_rules and not prefer:
        verdict = park_at_home(depot, [0] * len(depot.tracks))
    else:
        verdict = _search(depot, Effort(budget), patience, prefer)
    if cause and verdict.shortest and verdict.failing is not None:
        return replace(verdict, cause=find_cause(depot, verdict.failing, budget))
    return replace(verdict, parking=verdict.parking.renumbered(kinds)) if verdict.parking else verdict


def _search(depot: Depot, effort: Effort, patience: float, prefer: Preferences | None) -> Verdict:
    failing, space, unrepeatable = first_shortage(depot), None, False
    try:
        space = Space(depot.prefix(len(depot.moves) if failing is None else failing - 1), effort, prefer=prefer)
        if space.root is None:
            return Verdict("infeasible", failing=0, shortest=True)
        if not depot.has_closures and (buried := first_buried(depot)):
            return Verdict("infeasible", failing=buried, shortest=True)
        if depot.repeats and failing is None:
            if parking := park_repeating(depot, space, prefer):
                return Verdict("feasible", parking)
            unrepeatable = True
        outcome = space.first_broken_bound() or failing or settle(space)
    except Exhausted:
        if failing is None and not unrepeatable:
            return Verdict("unknown", reached=space.reached if space else 0)
        return Verdict("infeasible", failing=failing)
    if isinstance(outcome, Parking):
        return Verdict("infeasible") if unrepeatable else Verdict("feasible", outcome)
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
