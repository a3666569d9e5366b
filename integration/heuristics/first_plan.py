"""From the relaxation to a first plan."""

import math

import numpy as np

from integration.heuristics.dive import BROAD, FINE, HASTY, RASH, dive
from integration.heuristics.homes import add_homes
from integration.heuristics.restricting import RestrictingSeparator
from integration.heuristics.ties import nudges
from integration.search.part import Lane, Part
from integration.search.root import Root
from milp import Budget, Vector
from rsp.flow.detours import BARRED, Detours
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import most_promising
from rsp.flow.sifted import SiftedRelaxation
from rsp.flow.upkeep import on_legs
from rsp.network.own_types import nearly_spent_types

# Changes per leg that a first dive may use, with and without turns to choose, and those that it begins with.
OFFERED, OFFERED_IN_CHAINS, FIRST_HELD = 8, 10, 6
# The same for a safe dive, and the share of their km that it lets nearly spent units use.
OFFERED_SAFELY, OFFERED_IF_HUGE, KM_USED = 60, 3, 0.6
# With more legs, turns or not, the safe dive is a rash one.
HUGE_LEGS = 2500
# Where annealing can take over, the dive gets only so many rounds and failures to park.
ROUNDS, BANS = 200, 5


def choose_turns(part: Part, root: Root, budget: Budget) -> Lane:
    """If the relaxation is smoothed, settles the turns and transfers, and leaves its solution in `root.shares`."""
    relaxation = root.relaxation
    if relaxation and not isinstance(relaxation, SiftedRelaxation) and part.graph.is_link.any():
        from integration.heuristics.links import choose_links

        remaining = choose_links(relaxation, budget)[part.network.changes.connection]
        root.shares = relaxation.shares
        root.rank = np.where(remaining, np.lexsort((root.promise, -root.shares.round(9))).argsort(), BARRED)
        yield


def dive_for_plan(part: Part, root: Root, budget: Budget, may_give_up: bool, attempt: int = 0) -> bool:
    """Leaves its last solution in `root.shares`, and returns whether that is the best plan so far.

    Later attempts look wider.
    """
    relaxation, root.relaxation = root.relaxation, None
    if not isinstance(relaxation, SiftedRelaxation):
        whole = relaxation.paths if relaxation else Detours(FlowModel(part.network))
        offered = (OFFERED if part.graph.is_link.any() else OFFERED_IN_CHAINS) * 2**attempt
        promise = root.promise if root.rank is None else root.rank
        best = _best(whole, promise, offered)
        core = FlowModel(part.network, part.network.changes[best])
        relaxation = SiftedRelaxation(core, most_promising(core, promise[best], FIRST_HELD))
    flow, style = relaxation.flow, BROAD if root.is_smoothed or root.is_tied else FINE
    nudged = nudges(flow, root.bound, attempt) * (root.is_tied or attempt > 0)
    limits = (ROUNDS, BANS) if may_give_up else (10 * ROUNDS, math.inf)
    dive(RestrictingSeparator(part, flow, budget, attempt), relaxation, nudged, style, *limits)
    if relaxation.objective == math.inf:
        return False
    root.shares = np.bincount(flow.changes.number, relaxation.shares, len(root.shares))
    return part.planned and part.best is not None and bool((root.shares[part.best.changes.number] > 0.5).all())


def dive_safely(part: Part, root: Root, budget: Budget) -> None:
    """Dives on a restriction that needs less luck: one type to a track, and little work for units with few km left."""
    graph, whole = part.graph, FlowModel(part.network)
    promise = root.promise if root.rank is None else root.rank
    links = np.flatnonzero(graph.is_link & (np.bincount(whole.changes.connection, root.shares, len(graph.way)) > 0.5))
    parting = ~graph.is_link & (np.isin(graph.before, graph.before[links]) | np.isin(graph.after, graph.after[links]))
    # Where it is the size that holds the first dive up, this one is small and quick instead.
    is_huge = root.is_smoothed and (not graph.is_link.any() or len(graph.legs) > HUGE_LEGS)
    offered = OFFERED_IF_HUGE if is_huge else OFFERED_SAFELY
    best = _best(Detours(whole), np.where(parting[whole.changes.connection], BARRED, promise), offered)
    flow = FlowModel(part.network, whole.changes[best])
    for kind in nearly_spent_types(part.network.case):
        km = on_legs(part.network, flow.changes, graph.km, part.network.compositions.counts[:, kind])
        left = sum(unit.km_left or 0 for unit in graph.case.units if graph.type_number[unit.type] == kind)
        flow.model.add_row(np.flatnonzero(km), km[km > 0], upper=KM_USED * left)
    if not part.network.case.settings.whole_trains and not is_huge:
        add_homes(flow, part.checks, root.shares[best])
    relaxation = SiftedRelaxation(flow, most_promising(flow, promise[best], FIRST_HELD))
    dive(
        RestrictingSeparator(part, flow, budget),
        relaxation,
        nudges(flow, root.bound, 0) * root.is_tied,
        RASH if is_huge else HASTY,
        ROUNDS,
    )


def _best(paths: Detours, promise: Vector, per_leg: int) -> Vector:
    """A mask of the most promising changes, with what it takes to make a whole day of each."""
    best = most_promising(paths.flow, promise, per_leg, promise < BARRED)
    best[paths.flow.cancelling] = True
    return paths.whole_days(best, promise, promise)
