"""Finds the itineraries of least reduced cost: shortest paths, with km as a resource where a unit has a limit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cases.model.case import TOLERANCE
from rsp.path.time_space import TimeSpace

Itinerary = tuple[int, ...]
"""Arcs, from a start arc on. Waiting in a depot takes none."""


class Label(NamedTuple):
    km: float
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

    def within(self, starts: Sequence[int], km_left: float, below: float, first: Mapping[int, float]) -> list[Label]:
        """Paths below that cost and within the km, cheapest first. The cheapest of all is among them.

        `first` adds to the price of an arc where it is the unit's first way out of its depot.
        """
        graph, prices, rest = self.graph, self.prices, self.rest
        labels: dict[int, list[Label]] = {}
        ended = [Label(0.0, prices[start], (start,)) for start in starts]
        for start in starts:
            for arc in graph.ways_out(start):
                _, head, km, _ = graph.arcs[arc]
                if km <= km_left + TOLERANCE:
                    cost = prices[start] + prices[arc] + first.get(arc, 0.0)
                    labels.setdefault(head, []).append(Label(km, cost, (start, arc)))
        for node in range(len(graph.nodes)):
            if node not in labels:
                continue
            kept = [label for label in _undominated(labels.pop(node)) if label.cost + rest[node] < below]
            if kept and (later := graph.waiting[node]) is not None and later >= 0:
                labels.setdefault(later, []).extend(kept)
            for arc in graph.leaving[node] if kept else ():
                _, head, km, _ = graph.arcs[arc]
                dearest, farthest = below - prices[arc] - rest[head], km_left + TOLERANCE - km
                for driven, cost, arcs in kept:
                    if driven <= farthest and cost < dearest:
                        labels.setdefault(head, []).append(Label(driven + km, cost + prices[arc], (*arcs, arc)))
                        # A day may end in any depot.
                        if graph.waiting[head] is not None:
                            ended.append(labels[head][-1])
        return sorted((label for label in ended if label.cost < below), key=lambda label: label.cost)

    def _finish(self, node: int | None) -> Iterator[int]:
        while node is not None and node >= 0:
            if (arc := self._next_arc[node]) >= 0:
                yield arc
            node = self.graph.arcs[arc].head if arc >= 0 else self.graph.waiting[node]


def _undominated(labels: list[Label]) -> list[Label]:
    kept: list[Label] = []
    for label in sorted(labels):
        if not kept or label.cost < kept[-1].cost - 1e-12:
            kept.append(label)
    return kept


def taken_apart(graph: TimeSpace, flows: list[float]) -> Iterator[Itinerary]:
    """Paths that together carry these arc flows. They serve as first columns."""
    for start in graph.start_arc.values():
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
