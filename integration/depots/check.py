"""Asks a depot solver whether one depot can meet a plan's demands, and remembers its answers."""

import time
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import rsp.network.depots
from milp import Budget
from rsp.network.graph import Network
from tusp.depot import Depot, DepotTrack, Parking, Shunt, Verdict

DepotSolver = Callable[[Depot, Budget], Verdict]


class Demands(NamedTuple):
    """All that a rolling stock plan asks of one depot: the spares that start there, and each moment's block."""

    spares: tuple[int, ...]
    blocks: tuple[int, ...]


class Parked(NamedTuple):
    """One depot's day. If it matters which unit does what, `starters` names some or all of each track's first units."""

    demands: Demands
    parking: Parking | None
    starters: tuple[tuple[str | None, ...], ...] | None = None


class Closed(NamedTuple):
    """A closure on a depot's own clock: the track is shut to the moments from `first` up to `past`."""

    track: int
    first: int
    past: int
    clear: bool


class DepotCheck:
    """Turns demands into the depot solvers' problem."""

    def __init__(self, network: Network, depot: rsp.network.depots.Depot, solver: DepotSolver) -> None:
        self.network, self.depot, self.solver = network, depot, solver
        number = network.graph.type_number
        self.tracks = tuple(
            DepotTrack(
                track.length_m,
                track.access == "free",
                tuple(number[unit.type] for unit in units),
                frozenset(number[name] for name in track.types) or None,
            )
            for track, units in zip(depot.tracks, depot.given)
        )
        names = [track.name for track in depot.tracks]
        self.closures = [
            Closed(
                names.index(each.track), depot.moments_before(each.start), depot.moments_before(each.end), each.clear
            )
            for each in depot.closures
        ]
        self.seconds = 0.0
        self._loose = network.graph.count(depot.loose).tolist()
        self._verdicts: dict[Depot, Verdict] = {}

    @property
    def idle(self) -> Demands:
        """What a plan that cancels everything asks."""
        return Demands((0,) * len(self._loose), (0,) * len(self.depot.moments))

    def shunts(self, demands: Demands) -> list[tuple[int, Shunt]]:
        """The depot's moves in order, each with its moment."""
        compositions, whole = self.network.compositions.all, self.network.case.settings.whole_trains
        return [
            (moment, Shunt(self.depot.moments[moment].out, units, self._closed_at(moment)))
            for moment, block in enumerate(demands.blocks)
            if block
            for units in ([compositions[block]] if whole else zip(compositions[block]))
        ]

    def problem(self, demands: Demands) -> Depot:
        """The shunting problem."""
        loose = tuple(own + spares for own, spares in zip(self._loose, demands.spares))
        shunts = self.shunts(demands)
        moments, moves = [moment for moment, _ in shunts], tuple(shunt for _, shunt in shunts)
        clear = tuple(sorted({(bisect_left(moments, each.first), each.track) for each in self.closures if each.clear}))
        repeats = bool(self.network.case.settings.repeat_h)
        return Depot(self.network.graph.lengths, self.tracks, moves, loose, clear, repeats)

    def verdict(self, demands: Demands, budget: Budget) -> Verdict:
        """Whether the depot can meet them."""
        return self.solve(self.problem(demands), budget)

    def solve(self, problem: Depot, budget: Budget) -> Verdict:
        """A problem has no times, so its verdict serves every timing of the same moves and closures."""
        if problem in self._verdicts:
            return self._verdicts[problem]
        started = time.perf_counter()
        verdict = self.solver(problem, budget)
        self.seconds += time.perf_counter() - started
        if verdict.status != "unknown":
            self._verdicts[problem] = verdict
        return verdict

    def failing_part(self, demands: Demands, failing: int | None) -> Demands:
        """The demands of the first moments, which fail whatever follows. All of them, if no failing move is known.

        A track that must be cleared after the failing move could still be cleared by a further move, so the empty
        moments up to that closure belong to the failure too.
        """
        if failing is None:
            return demands
        moments = [moment for moment, _ in self.shunts(demands)]
        clearings = [each.first for each in self.closures if each.clear and bisect_left(moments, each.first) <= failing]
        return Demands(demands.spares, demands.blocks[: max([moments[failing - 1] + 1 if failing else 0, *clearings])])

    def _closed_at(self, moment: int) -> frozenset[int]:
        return frozenset(each.track for each in self.closures if each.first <= moment < each.past)
