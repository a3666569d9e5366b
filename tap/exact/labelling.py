"""Pricing: the cheapest set of stays for one track, as a shortest path with resources (sections 4.2.3 and 4.2.4).

The graph has a layer for each stay, in order of arrival, where a path either parks the stay or passes it by.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from milp.budget import Budget
from tap.problem import TOLERANCE, Stay


class Stack(NamedTuple):
    """The top unit on the track, and what is under it."""

    gone: int  # the first layer at which it has left
    departure: int  # its place among the distinct departures
    room: float  # the length that remains while it is there
    hope: float  # no stays from layer `gone` on cost less than this
    below: "Stack"


class Label(NamedTuple):
    cost: float
    stack: Stack
    blocking: int  # bit k: layer k's stay would block a unit of the path
    parked: tuple[int, ...]


Dominance = Callable[[Label, Label, int], bool]


def corrected_dominance(one: Label, other: Label, layer: int) -> bool:
    """Whether `one`, no dearer, has at least the remaining length of `other` in every future interval.

    Length alone is not enough, as a short unit can be in the way where a long one is not: `one` must also bar no
    later stay that `other` admits.
    """
    if (one.blocking & ~other.blocking) >> layer:
        return False
    ours, theirs = one.stack, other.stack
    while ours.below:
        while theirs.gone < ours.gone:
            theirs = theirs.below
        if ours.room < theirs.room:
            return False
        ours = ours.below
    return True


def freling_dominance(one: Label, other: Label, layer: int) -> bool:
    """Freling et al. (2005), as Haahr and Lusby state it: more length now, and an earlier next departure. Inexact."""
    return one.stack.room >= other.stack.room and one.stack.departure <= other.stack.departure


class Layers:
    """The layers for some stays, which come by arrival, and by falling departure where they arrive together."""

    def __init__(self, stays: Sequence[Stay]) -> None:
        self.stays = stays
        arrivals = [stay.arrival for stay in stays]
        ranks = {time: rank for rank, time in enumerate(sorted({stay.departure for stay in stays}))}
        self.departures = [ranks[stay.departure] for stay in stays]
        self.gone = [bisect_right(arrivals, stay.departure) for stay in stays]
        self.blocking = [
            sum(1 << j for j in range(k + 1, gone) if self.departures[j] > self.departures[k])
            for k, gone in enumerate(self.gone)
        ]
        self.never = len(ranks)

    def source(self, room: float) -> Label:
        """The label of an empty track of this length."""
        empty = Stack(len(self.stays) + 1, self.never, room + TOLERANCE, 0.0, None)  # type: ignore[arg-type]
        return Label(0.0, empty, 0, ())


class Graph(Layers):
    """Our labelling, which also drops the labels that could not pay even on an endless track."""

    def __init__(self, stays: Sequence[Stay], costs: Sequence[float]) -> None:
        super().__init__(stays)
        self.costs = costs
        self.hope = self._completion_bounds()

    def _completion_bounds(self) -> list[list[float]]:
        """hope[k][d]: the least cost, on an endless track, of stays from layer k on that leave by departure d."""
        hope = np.zeros((len(self.stays) + 1, self.never + 1))
        for k in reversed(range(len(self.stays))):
            d = self.departures[k]
            hope[k] = hope[k + 1]
            np.minimum(hope[k, d:], self.costs[k] + hope[k + 1, d] + hope[self.gone[k], d:], out=hope[k, d:])
        return hope.tolist()

    def paths(
        self,
        room: float,
        below: float,
        budget: Budget,
        dominates: Dominance = corrected_dominance,
        width: int | None = None,
    ) -> list[Label]:
        """Paths that cost less than `below`, the cheapest first. None are returned if the budget runs out.

        With a `width` only so many labels, the most promising, go on from each layer, and the best may be missed.
        """
        labels, finished = [self.source(room)], []
        for layer in range(len(self.stays)):
            if not layer % 64 and budget.spent:
                return []
            hope = self.hope[layer + 1]
            finished = self._extend(labels, layer)
            ranked = [(label.cost + hope[label.stack.departure] + label.stack.hope, label) for label in finished]
            if width:
                ranked.sort(key=lambda pair: pair[0])
                del ranked[2 * width :]
            ranked = sorted((pair for pair in ranked if pair[0] < below), key=lambda pair: pair[1].cost)
            kept: list[tuple[float, Label]] = []
            for pair in ranked:
                label = pair[1]
                for _, cheaper in kept:
                    if dominates(cheaper, label, layer + 1):
                        break
                else:
                    kept.append(pair)
                    if not len(kept) % 64 and budget.spent:
                        return []
            if width and len(kept) > width:
                kept = sorted(kept, key=lambda pair: pair[0])[:width]
            labels = [label for _, label in kept]
        return sorted((label for label in finished or labels if label.cost < below), key=lambda label: label.cost)

    def _extend(self, labels: list[Label], layer: int) -> list[Label]:
        """Each label passed by this layer's stay, and with the stay parked if it can be, as seen from the next."""
        length, price = self.stays[layer].length, self.costs[layer]
        gone, departure, after = self.gone[layer], self.departures[layer], self.hope[self.gone[layer]]
        extended = []
        for label in labels:
            cost, stack, blocking, parked = label
            rest = stack
            while rest.gone <= layer + 1:
                rest = rest.below
            extended.append(label if rest is stack else Label(cost, rest, blocking, parked))
            if stack.room >= length and not blocking >> layer & 1:
                if gone > layer + 1:
                    rest = Stack(gone, departure, stack.room - length, after[stack.departure] + stack.hope, stack)
                extended.append(Label(cost + price, rest, blocking | self.blocking[layer], (*parked, layer)))
        return extended
