"""Traces each change back to the event that made it necessary.

An event strikes some changes directly. The others follow through the units and depots that they share, and each is put
down to the event that is fewest steps away. Where two events meet, that is a judgement and not a proof.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from cases import Fault
from rollyard.replanning.difference import Change
from rollyard.replanning.events import Event
from rollyard.replanning.rest import Rest

# How long a step is. A change mostly causes later ones, and a shared depot says less than a shared unit.
SAME_TRIP, SAME_UNIT, SAME_DEPOT, BACKWARDS, HARMLESS = 1, 2, 8, 2, 20


def causes(
    changes: Sequence[Change], events: Sequence[Event], rest: Rest, faults: Sequence[Fault]
) -> list[Event | None]:
    """The event behind each change; None for one that only saves cost. `faults` are those of the old plan."""
    if not changes or not events:
        return [None] * len(changes)
    import networkx as nx

    graph = nx.DiGraph()
    for step, earlier, later in sorted(_steps(changes), reverse=True):
        graph.add_edge(earlier, later, weight=step)
        graph.add_edge(later, earlier, weight=step * BACKWARDS)
    for event in events:
        graph.add_node(event)
        graph.add_weighted_edges_from((event, n, step) for n, step in _struck(changes, event, rest, faults))
    _, paths = nx.multi_source_dijkstra(graph, list(events))
    return [paths[n][0] if n in paths else None for n in range(len(changes))]


def _steps(changes: Sequence[Change]) -> Iterator[tuple[int, int, int]]:
    """The length of each step, and the places in `changes` of the earlier and the later change."""
    threads: dict[tuple[int, Hashable], list[int]] = defaultdict(list)
    for n, change in enumerate(changes):
        for trip in {change.name, *((*change.old, *change.new) if change.kind == "turn" else ())}:
            threads[SAME_TRIP, trip].append(n)
        for unit in {*change.units, *change.old_units}:
            threads[SAME_UNIT, unit].append(n)
        if change.kind in ("track", "start"):
            threads[SAME_DEPOT, change.station].append(n)
    return ((step, *pair) for (step, _), thread in threads.items() for pair in pairwise(thread))


def _struck(changes: Sequence[Change], event: Event, rest: Rest, faults: Sequence[Fault]) -> Iterator[tuple[int, int]]:
    """The changes that the event bears on directly, each with a distance."""
    if event.kind == "delay":
        trips = {late.trip for late in rest.late if event in late.events}
        trips |= {run.name for run in rest.plan.empties if run.after in trips or run.before in trips}
        units = {unit for trip in trips for unit in rest.plan.trains.get(trip, ())}
        own = [fault for fault in faults if fault.trip in trips or (fault.unit in units and fault.rule != "due")]
        broken = {fault.trip for fault in own}
        for n, change in enumerate(changes):
            if change.name in trips or change.name in broken:
                yield n, 0 if own else HARMLESS
            elif units.intersection(change.old_units):
                yield n, SAME_DEPOT if own else HARMLESS
        return
    yield from ((n, 0) for n, change in enumerate(changes) if _concerns(event, change))


def _concerns(event: Event, change: Change) -> bool:
    if event.kind == "fail":
        return event.unit in change.old_units
    if event.kind == "close":
        if change.kind not in ("track", "start") or change.station != event.station:
            return False
        tracks = change.old[1:2] if change.kind == "start" else [place.removesuffix(" (end B)") for place in change.old]
        time = change.time or 0
        return event.track in tracks and time < (event.end or 0) and (event.clear or time >= (event.start or 0))
    return change.name == event.trip
