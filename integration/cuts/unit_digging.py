"""Digging rows that tell the units with a km limit from the others, for depots where such a unit has a given place.

Leave the limited units out of every count, and let x_k be 1 once limited unit k has first left. On a dead-end track
they leave from the top down, so x says between which two of them the digging has stopped. For weights a, b >= 0,

    a·(g - n) - b·o <= Σ over tracks of the best value of a - b over the top parts that stop there,

by the argument of `counting`. The right side is linear in x: the value above the first limited unit, and for each
one that has left, the step to the next value. A unit above another leaves first: x_upper >= x_lower.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from integration.cuts.counting import VIOLATION, best_outer_part, digging_weights
from integration.depots.check import DepotCheck
from milp import Row, Vector
from rsp.path.model import Column, PathModel, UnitArcs

ROWS_PER_ROUND = 4


class UnitDigging:
    def __init__(self, master: PathModel, depot: int, check: DepotCheck) -> None:
        self.master, self.inventory, types = master, master.flow.inventories[depot], len(check.network.graph.lengths)
        self.limited = {fleet.unit: n for n, fleet in enumerate(master.fleets) if fleet.unit}
        alone = np.eye(types, dtype=int)
        pairs = [
            *digging_weights(list(range(types)), types),
            *((u, 0 * u) for u in alone),
            *((0 * u, u) for u in alone),
        ]
        self.wanted, self.others = (np.array(side) for side in zip(*pairs))
        self.limit = np.zeros(len(pairs))
        self.steps: dict[int, Vector] = {}
        self.above: list[tuple[int, int]] = []
        for track, units in zip(check.tracks, check.depot.given):
            self._add_track(track.start, [self.limited.get(unit) for unit in units], track.two_ended)
        # Each arc here: its moment, its type, and how it changes the stock.
        arcs = [(n, arc) for n, arc in enumerate(master.graph.arcs) if arc.shunting and arc.shunting.depot == depot]
        self.moves = {
            n: (
                arc.shunting.moment,
                master.graph.nodes[arc.head].kind,
                1 if master.graph.waiting[arc.head] is not None else -1,
            )
            for n, arc in arcs
            if arc.shunting
        }

    def _add_track(self, kinds: tuple[int, ...], fleets: list[int | None], two_ended: bool) -> None:
        plain = np.array([fleet is None for fleet in fleets], dtype=bool)
        values = (self.wanted - self.others)[:, list(kinds)] * plain
        self.limit -= (self.wanted[:, list(kinds)] * plain).sum(axis=1)
        if two_ended:
            self.limit += best_outer_part(values, two_ended)
            return
        tops = np.cumsum(np.c_[np.zeros(len(values)), values[:, ::-1]], axis=1)
        stops = [(depth, fleet) for depth, fleet in enumerate(fleets[::-1], 1) if fleet is not None]
        best = [part.max(axis=1) for part in np.split(tops, [depth for depth, _ in stops], axis=1)]
        self.limit += best[0]
        self.steps |= {fleet: deeper - less for (_, fleet), less, deeper in zip(stops, best, best[1:])}
        self.above += itertools.pairwise(fleet for _, fleet in stops)

    def violated(self, point: Vector, chosen: dict[Column, float]) -> Iterator[tuple[Row, UnitArcs]]:
        if not self.steps:
            return
        stock, taken = self.inventory.counts(point)
        left = {fleet: np.zeros(len(stock)) for fleet in self.steps}
        for (fleet, arcs), share in chosen.items():
            for arc in arcs if self.master.fleets[fleet].unit else ():
                if arc in self.moves:
                    moment, kind, sign = self.moves[arc]
                    stock[moment + 1 :, kind] -= sign * share
                    taken[moment + 1 :, kind] -= (sign < 0) * share
            if fleet in left and len(arcs) > 1:
                left[fleet][self.moves[arcs[1]][0] + 1 :] += share
        for upper, lower in self.above:
            if (early := left[lower] - left[upper]).max() > VIOLATION:
                moments = int(early.argmax())
                yield Row([], [], upper=0), self._has_left(lower, moments, 1.0) | self._has_left(upper, moments, -1.0)
        excess = -stock @ self.wanted.T - taken @ self.others.T - self.limit
        excess -= sum(np.outer(left[fleet], step) for fleet, step in self.steps.items())
        excess /= np.linalg.norm(self.wanted + self.others, axis=1)
        worst = excess.max(axis=1).round(6)
        # Of equal rows in a run of moments, the last covers the most timings of the limited units' moves.
        moments_by_value = {value: moments for moments, value in enumerate(worst.tolist()) if value > VIOLATION}
        for value in sorted(moments_by_value, reverse=True)[:ROWS_PER_ROUND]:
            yield self._row(moments_by_value[value], int(excess[moments_by_value[value]].argmax()))

    def _row(self, moments: int, weighting: int) -> tuple[Row, UnitArcs]:
        wanted, others = self.wanted[weighting], self.others[weighting]
        terms = {
            (fleet, arc): float(sign * wanted[kind] + (sign < 0) * others[kind])
            for arc, (moment, kind, sign) in self.moves.items()
            for fleet in self.limited.values()
            if moment < moments and self.master.fleets[fleet].kind == kind
        }
        for fleet, step in self.steps.items():
            terms |= self._has_left(fleet, moments, -float(step[weighting]))
        held, taken = self.inventory.stock(moments, -wanted), self.inventory.taken_out(moments, -others)
        return Row(np.r_[held[0], taken[0]], np.r_[held[1], taken[1]], upper=self.limit[weighting]), terms

    def _has_left(self, fleet: int, moments: int, value: float) -> dict[tuple[int, int], float]:
        outs = (arc for arc, (moment, _, sign) in self.moves.items() if sign < 0 and moment < moments)
        return {(fleet, ~arc): value for arc in outs}
