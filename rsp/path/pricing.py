"""Finds the itineraries of least reduced cost: shortest paths, with km and time as a limited unit's resources."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cases import UnitType
from cases.model.case import TOLERANCE
from rsp.network.limits import Allowance, after_visit
from rsp.path.time_space import TimeSpace

Itinerary = tuple[int, ...]
"""Arcs, from a start arc on. Waiting in a depot takes none."""


class Label(NamedTuple):
    """A unit's day so far: what it has left, and its reduced cost."""

    km: float
    due: float
    cost: float
    arcs: Itinerary


class ShortestPaths:
    """The cheapest way from every node to the end of the day, under one set of arc prices."""

    def __init__(self, graph: TimeSpace, prices: Sequence[float]) -> None:
        self.graph, self.prices = graph, prices
        # The extra last entry is node -1: the end of the day.
        self.rest = rest = [math.inf] * len(graph.nodes) + [0.0]
        self._next_arc = [-1] * len(graph.nodes)
        for node in reversed(range(len(graph.nodes))):
            later = graph.waiting[node]
            best = math.inf if later is None else rest[later]
            for arc in graph.leaving[node]:
                if (cost := prices[arc] + rest[graph.arcs[arc].head]) < best - 1e-12:
                    best, self._next_arc[node] = cost, arc
            rest[node] = best

    def least(self, start: int) -> float:
        return self.prices[start] + self.rest[self.graph.arcs[start].head]

    def many(self, starts: dict[int, float], below: float, most: int) -> Iterator[Itinerary]:
        """Paths that cost less than `below`, each the best through some arc that the earlier ones do not use.

        `starts` gives what it costs, besides its price, to begin with each start arc.
        """
        graph, prices = self.graph, self.prices
        so_far = [math.inf] * (len(graph.nodes) + 1)
        last_arc, through = [-1] * len(so_far), []
        for arc, cost in starts.items():
            so_far[graph.arcs[arc].head], last_arc[graph.arcs[arc].head] = cost + prices[arc], arc
            through.append((cost + self.least(arc), arc))
        for node in range(len(graph.nodes)):
            if so_far[node] + self.rest[node] >= below:
                continue
            cost, later = so_far[node], graph.waiting[node]
            if later is not None and cost < so_far[later]:
                so_far[later], last_arc[later] = cost, last_arc[node]
            for arc in graph.leaving[node]:
                head, reached = graph.arcs[arc].head, cost + prices[arc]
                through.append((reached + self.rest[head], arc))
                if reached < so_far[head]:
                    so_far[head], last_arc[head] = reached, arc
        used: set[int] = set()
        for cost, arc in sorted(through):
            if cost >= below or not most:
                return
            if arc not in used:
                path = [arc]
                while (tail := graph.arcs[path[-1]].tail) >= 0:
                    path.append(last_arc[tail])
                itinerary = (*reversed(path), *self._finish(graph.arcs[arc].head))
                used.update(itinerary)
                most -= 1
                yield itinerary

    def within(
        self, starts: Sequence[int], kind: UnitType, left: Allowance, below: float, first: Mapping[int, float]
    ) -> list[Label]:
        """Paths below that cost and within the unit's limits, cheapest first. The cheapest of all is among them.

        `first` adds to the price of an arc where it is the unit's first way out of its depot.
        """
        graph, prices, rest = self.graph, self.prices, self.rest
        labels: dict[int, list[Label]] = defaultdict(list)
        ended: list[Label] = []

        def extend(earlier: Iterable[Label], arc: int, toll: float = 0.0) -> None:
            _, head, km, _ = graph.arcs[arc]
            price, arrival, visit_end = prices[arc] + toll, graph.arrival[head], graph.visit_end[head]
            dearest, renewed = below - price - rest[head], None if visit_end is None else after_visit(kind, visit_end)
            for km_left, due, cost, arcs in earlier:
                if cost < dearest and km <= km_left + TOLERANCE and arrival <= due + TOLERANCE:
                    labels[head].append(Label(*(renewed or (km_left - km, due)), cost + price, (*arcs, arc)))
                    # A day may end in any depot.
                    if graph.waiting[head] is not None:
                        ended.append(labels[head][-1])

        for start in starts:
            if not graph.arcs[start].shunting:
                extend([Label(*left, 0.0, ())], start)
                continue
            ended.append(idle := Label(*left, prices[start], (start,)))
            for arc in graph.ways_out(start):
                extend([idle], arc, first.get(arc, 0.0))
        for node in range(len(graph.nodes)):
            if node not in labels:
                continue
            kept = [label for label in _undominated(labels.pop(node)) if label.cost + rest[node] < below]
            if kept and (later := graph.waiting[node]) is not None and later >= 0:
                labels[later] += kept
            for arc in graph.leaving[node] if kept else ():
                extend(kept, arc)
        return sorted((label for label in ended if label.cost < below), key=lambda label: label.cost)

    def _finish(self, node: int | None) -> Iterator[int]:
        while node is not None and node >= 0:
            if (arc := self._next_arc[node]) >= 0:
                yield arc
            node = self.graph.arcs[arc].head if arc >= 0 else self.graph.waiting[node]


def _undominated(labels: list[Label]) -> list[Label]:
    """Those that no label with as many km and as much time left undercuts."""
    kept: list[Label] = []
    cheapest: dict[float, float] = {}
    for label in sorted(labels, key=lambda label: (-label.km, -label.due, label.cost)):
        if all(label.cost < cost - 1e-12 for due, cost in cheapest.items() if due >= label.due):
            kept.append(label)
            cheapest[label.due] = label.cost
    return kept


def keeps_limits(graph: TimeSpace, arcs: Itinerary, kind: UnitType, left: Allowance) -> bool:
    """Whether a unit with that much left may follow the itinerary."""
    for _, head, km, _ in map(graph.arcs.__getitem__, arcs):
        if km > left.km + TOLERANCE or graph.arrival[head] > left.due + TOLERANCE:
            return False
        visit_end = graph.visit_end[head]
        left = Allowance(left.km - km, left.due) if visit_end is None else after_visit(kind, visit_end)
    return True


def taken_apart(graph: TimeSpace, flows: list[float]) -> Iterator[Itinerary]:
    """Paths that together carry these arc flows. They serve as first columns."""
    for start in *graph.start_arc.values(), *graph.begun_arc.values():
        while flows[start] > 1e-6:
            path, node = [start], graph.arcs[start].head
            while node >= 0:
                arc, later = max(graph.leaving[node], key=flows.__getitem__, default=None), graph.waiting[node]
                if arc is not None and (flows[arc] > 1e-6 or later is None):
                    path.append(arc)
                    node = graph.arcs[arc].head
                elif later is None:
                    return
                else:
                    node = later
            carried = max(1e-6, min(flows[arc] for arc in path))
            for arc in path:
                flows[arc] -= carried
            yield tuple(path)
