"""Starts from an earlier plan, which need not fit the case any more."""

from collections.abc import Generator

import numpy as np

from cases import Plan
from integration.heuristics.dive import dive
from integration.heuristics.mending import mend_in_cores
from integration.heuristics.restricting import RestrictingSeparator
from integration.search.part import Part
from integration.search.root import Root, relax
from milp import Budget, Vector
from rsp.flow.model import FlowModel
from rsp.flow.sifted import SiftedRelaxation
from rsp.network.connections import NONE, Connection, Way
from rsp.network.graph import Graph, Network
from rsp.network.stops import Shape

# In leg costs: what a first plan pays for a connection or a train that is not the old plan's.
LOYALTY = 0.01
# The least time for a relaxation or a dive from the old plan. If it stalls, the usual search takes over.
WARM_SECONDS = 3.0


def relax_from_start(part: Part, budget: Budget, may_plan: bool) -> Generator[None, None, Root]:
    """The part's relaxation. If there is an old plan and it `may_plan`, also a plan like that one."""
    plan, network = part.options.start, part.network
    seconds = WARM_SECONDS + len(part.graph.legs) / 200
    if plan and _suits_simplex(network):
        old, time_slice = _old_changes(network, plan), budget.within(seconds)
        root = relax(part, time_slice, old)
        yield
        if not time_slice.spent or budget.spent:
            if may_plan:
                assert isinstance(root.relaxation, SiftedRelaxation)
                yield from mend_in_cores(part, root.relaxation, old, LOYALTY * network.leg_scale, budget)
                mend(part, plan, budget.within(seconds))
                yield
            return root
    if plan and may_plan:
        mend(part, plan, budget.within(seconds))
        yield
    root = relax(part, budget)
    yield
    return root


def mend(part: Part, plan: Plan, budget: Budget) -> None:
    """Dives on the old turns and transfers, and on all those at a leg that has lost its old way in or out."""
    graph, network = part.graph, part.network
    old, changes, same = old_connections(graph, plan), network.changes, _old_changes(network, plan)
    entered, left = (np.isin(legs, legs[old]) for legs in (graph.after, graph.before))
    offered = (old | ~graph.is_link | ~entered | ~left)[changes.connection]
    flow = FlowModel(network, changes[offered])
    relaxation = SiftedRelaxation(flow, same[offered])
    dive(RestrictingSeparator(part, flow, budget), relaxation, LOYALTY * network.leg_scale * ~same[offered])


def _suits_simplex(network: Network) -> bool:
    """A high price of changes removes the ties on which the simplex method stalls, so it needs few rounds from the old
    plan. Not so where trains both join and choose their turns: pricing the rear parts then takes very many.
    """
    case, graph = network.case, network.graph
    is_dear = case.settings.cost_change >= network.leg_scale / 2 and any(trip.planned for trip in case.trips)
    return is_dear and not ((graph.shape == Shape.JOIN).any() and graph.is_link.any())


def _old_changes(network: Network, plan: Plan) -> Vector:
    graph, changes = network.graph, network.changes
    same_train = changes.leaving == old_trains(network, plan)[graph.after[changes.connection]]
    return np.asarray(old_connections(graph, plan)[changes.connection] & same_train)


def old_connections(graph: Graph, plan: Plan) -> Vector:
    """A mask of those that the plan makes, by the trips' names."""
    first, last, runs = graph.timetable.first, graph.timetable.last, graph.case.empty_runs
    empties = {(run.after, run.before, run.origin, run.destination) for run in plan.empties}
    linked_ends = {*plan.next, *(run.after for run in plan.empties)}
    linked_starts = {*plan.next.values(), *(run.before for run in plan.empties)}
    linked_ends |= {trip.name for trip in last if trip.next}
    linked_starts |= {name for trip in last for name in (trip.next, trip.next_rear)}

    def is_made(each: Connection) -> bool:
        before = None if each.before == NONE else last[each.before].name
        after = None if each.after == NONE else first[each.after].name
        if each.run != NONE:
            return (before, after, runs[each.run].origin, runs[each.run].destination) in empties
        if each.way is Way.TURN:
            return plan.next.get(before or "") == after
        if each.way is Way.DEPOT:
            return before not in linked_ends if before else after not in linked_starts
        return each.way is not Way.CANCELLED

    return np.array([is_made(each) for each in graph.connections], dtype=bool)


def old_trains(network: Network, plan: Plan) -> Vector:
    """The composition with which each leg sets out in the plan, or NONE. An extra last entry of 0 is for no leg."""
    graph = network.graph
    kind = {unit.name: graph.type_number[unit.type] for unit in network.case.units}
    trains = {**plan.trains, **{visit.slot: (visit.unit,) for visit in plan.visits}}
    listed = (tuple(kind.get(unit, NONE) for unit in trains.get(trip.name, ())) for trip in graph.timetable.first)
    return np.array([*(network.compositions.number.get(train, NONE) for train in listed), 0])
