"""Asks a depot solver whether one depot can meet a plan's demands, and remembers its answers."""

import time
from collections.abc import Callable
from functools import cached_property

import rsp.network.graph
from integration.cuts.counting import CountingRows
from integration.cuts.no_good import Demands, NoGood
from milp import Budget
from tusp.depot import Depot, DepotTrack, Shunt, Verdict

DepotSolver = Callable[[Depot, Budget], Verdict]


class DepotCheck:
    def __init__(self, network: rsp.network.graph.Network, depot: rsp.network.graph.Depot, solver: DepotSolver) -> None:
        self.network, self.depot, self.solver = network, depot, solver
        self.tracks = tuple(
            DepotTrack(track.length_m, track.access == "free", tuple(network.type_number[unit.type] for unit in units))
            for track, units in zip(depot.tracks, depot.given)
        )
        self.seconds = 0.0
        self._loose = network.count(depot.loose).tolist()
        self._verdicts: dict[Depot, Verdict] = {}

    @cached_property
    def counting(self) -> CountingRows:
        return CountingRows(self.network.lengths, self.tracks, len(self.network.case.units))

    @property
    def idle(self) -> Demands:
        """What a plan that cancels everything asks."""
        return Demands((0,) * len(self._loose), (0,) * len(self.depot.slots))

    def shunts(self, demands: Demands) -> list[tuple[int, Shunt]]:
        """The depot's moves in order, each with its slot."""
        compositions, whole = self.network.compositions.all, self.network.case.settings.whole_trains
        return [
            (slot, Shunt(self.depot.slots[slot].out, units))
            for slot, block in enumerate(demands.blocks)
            if block
            for units in ([compositions[block]] if whole else zip(compositions[block]))
        ]

    def problem(self, demands: Demands) -> Depot:
        loose = tuple(own + spares for own, spares in zip(self._loose, demands.spares))
        return Depot(self.network.lengths, self.tracks, tuple(shunt for _, shunt in self.shunts(demands)), loose)

    def verdict(self, demands: Demands, budget: Budget) -> Verdict:
        return self.solve(self.problem(demands), budget)

    def solve(self, problem: Depot, budget: Budget) -> Verdict:
        """Times play no part in a verdict, so it serves every timing of the same moves."""
        if problem in self._verdicts:
            return self._verdicts[problem]
        started = time.perf_counter()
        verdict = self.solver(problem, budget)
        self.seconds += time.perf_counter() - started
        if verdict.status != "unknown":
            self._verdicts[problem] = verdict
        return verdict

    def no_good(self, demands: Demands, failing: int | None) -> NoGood:
        """On the slots up to the failing move; on all of them if that is not known."""
        if failing is None:
            return NoGood(demands)
        slots = self.shunts(demands)[failing - 1][0] + 1 if failing else 0
        return NoGood(Demands(demands.spares, demands.blocks[:slots]))
