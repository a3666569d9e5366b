"""The depots and the units as rows that cut off too much, so that a heuristic gets to a plan in a few rounds."""

import random
from collections import Counter

import numpy as np

from integration.depots.check import Demands
from integration.search.part import Part
from integration.search.separation import DepotSeparator
from integration.units.giving_out import Outcome
from milp import Budget, Row, Undecided, Vector
from rsp.flow.inventory import Inventory
from rsp.flow.model import FlowModel
from tusp.depot import Verdict

# Seconds for one depot check, and a second more for so many legs.
PATIENCE, LEGS_A_SECOND = 0.05, 1500
# A first row names the failing move and so many before it. Each failure at the same move takes one off.
COMPANIONS = 3
# Stints at fault that get a row in one round.
STINTS_PER_ROUND = 3
# After so many schedules without units, and one more for each workshop slot, a heuristic gives up.
TRIES_FOR_UNITS = 8


class RestrictingSeparator(DepotSeparator):
    """A no-good cut names a depot's whole day up to the failure, and is dodged by any idle change in it. These rows
    name only the last few moves, which are likely at fault. They are no cuts, so nothing is proved with them.
    """

    def __init__(self, part: Part, flow: FlowModel, budget: Budget, seed: int = 0) -> None:
        super().__init__(part, flow, budget, PATIENCE + len(flow.graph.legs) / LEGS_A_SECOND)
        self.set_aside, self._tries = True, 0
        self._failures, self._random = Counter[tuple[int, int]](), random.Random(seed)

    @property
    def ban_count(self) -> int:
        """How often a depot has failed."""
        return self._failures.total()

    def against_parking(self, depot: int, demands: Demands, verdict: Verdict) -> list[Row]:
        check, inventory = self.part.checks[depot], self.flow.inventories[depot]
        moments = [moment for moment, _ in check.shunts(demands)]
        if verdict.failing == 0 or not moments:
            return [
                Row(inventory.start, np.ones(len(inventory.start)), upper=sum(inventory.own) + sum(demands.spares) - 1)
            ]
        stuck = verdict.failing or (verdict.reached + 1 if verdict.status == "unknown" else len(moments) + 1)
        # Where all that fails is that the depot cannot repeat, any move may be at fault.
        moment = moments[stuck - 1] if stuck <= len(moments) else self._random.choice(moments)
        earlier = sorted({each for each in moments if each < moment}, reverse=True)
        suspects = [each for each in earlier if not check.depot.moments[each].out] or earlier
        companions = suspects[: max(0, COMPANIONS - self._failures[depot, moment])]
        self._failures[depot, moment] += 1
        return [_not_together(inventory, {each: demands.blocks[each] for each in (moment, *companions)})]

    def against_units(self, point: Vector, chosen: Vector, outcome: Outcome) -> list[Row]:
        """Asks for more workshop visits before the faults. If there are none to be had, breaks up the stints."""
        self._tries += 1
        if self._tries > TRIES_FOR_UNITS + len(self.part.network.case.workshop):
            raise Undecided
        rows = []
        for kind in sorted({stint.kind for stint in outcome.faulty} & self.flow.upkeep.keys()):
            times = sorted(stint.arrival for stint in outcome.faulty if stint.kind == kind)
            rows += self._more_visits(point, self.flow.upkeep[kind], times)
        for stint in () if rows else outcome.faulty[:STINTS_PER_ROUND]:
            own = chosen[stint.changes]
            rows.append(Row(own, np.ones(len(own)), upper=len(own) - 1))
        return rows or super().against_units(point, chosen, outcome)

    def _more_visits(self, point: Vector, visits: Vector, faults: list[float]) -> list[Row]:
        """One more before the first fault, and another before the middle one, as far as slots are free by then."""
        graph, legs, rows = self.flow.graph, self.flow.after[visits], []
        taken = self.flow.after[(point[: len(self.flow.changes)] > 0.5) & (self.flow.changes.leaving > 0)]
        free = np.sort(graph.arrival[np.setdiff1d(legs, taken)])
        if self.flow.network.case.settings.repeat_h:
            faults = [np.inf]
        for more, time in enumerate(sorted({faults[0], faults[len(faults) // 2]})[: len(free)], 1):
            early = visits[graph.arrival[legs] <= max(time, free[more - 1])]
            rows.append(Row(early, np.ones(len(early)), lower=round(point[early].sum()) + more))
        return rows


def _not_together(inventory: Inventory, blocks: dict[int, int]) -> Row:
    traffic = inventory.traffic
    moves = [traffic.change[traffic.at(moment)][traffic.block[traffic.at(moment)] == b] for moment, b in blocks.items()]
    return Row(np.concatenate(moves), np.ones(sum(map(len, moves))), upper=len(blocks) - 1)
