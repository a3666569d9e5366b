"""RFM's separation: parks the itineraries of an integer solution, or says which row cuts it off."""

import time
from bisect import bisect_left
from collections import defaultdict

from integration.cuts.no_good import NoGood
from integration.depots.check import Parked
from integration.depots.solvers import DepotSolvers
from integration.depots.visits import Move, Visits
from integration.search.separation import DepotSeparator
from milp import Budget, Row, Undecided, Vector
from rsp.path.model import Column, PathModel
from tusp.depot import Verdict


class ItineraryCheck:
    def __init__(self, separator: DepotSeparator, master: PathModel) -> None:
        self.separator, self.master, self.part = separator, master, separator.part
        # New cuts that name no unit. They hold in the flow model too, and the tree adds them to both.
        self.flow_rows: list[Row] = []

    def accepts(self, point: Vector, chosen: dict[Column, float]) -> bool:
        """Offers the plan to the part if it can be parked. If not, the master or `flow_rows` gains a row."""
        depots = []
        for depot, visits in enumerate(self._visits(point, chosen)):
            if not self.part.options.parking:
                depots.append(Parked(visits.demands, None))
            elif (verdict := self._verdict(visits)).parking:
                depots.append(visits.parked(verdict.parking))
            else:
                self._cut(depot, visits, verdict)
                return False
        # Itineraries know nothing of rotations or of pinned units.
        case = self.part.network.case
        has_units = not case.settings.repeat_h and not any(trip.fixed_units for trip in case.trips)
        rows = self.separator.offer(point, depots, has_units)
        for row in rows:
            self.master.add_row(row, {})
        return not rows

    def _visits(self, point: Vector, chosen: dict[Column, float]) -> list[Visits]:
        named: list[dict[int, list[Move]]] = [defaultdict(list) for _ in self.part.checks]
        follows: list[dict[Move, Move]] = [{} for _ in self.part.checks]
        for (fleet, arcs), share in sorted(chosen.items(), key=lambda item: item[1]):
            moves = [move for arc in arcs if (move := self.master.graph.arcs[arc].shunting)]
            for going_in, coming_out in zip(moves[::2], moves[1::2]):
                follows[going_in.depot][coming_out[1:]] = going_in[1:]
            for move in moves if self.master.fleets[fleet].unit and share > 0.5 else ():
                named[move.depot][fleet].append(move[1:])
        depots = zip(self.part.checks, self.separator.demands(point), named, follows)
        return [Visits(check, demands, self.master.fleets, units, pairs) for check, demands, units, pairs in depots]

    def _verdict(self, visits: Visits) -> Verdict:
        solvers, published = self.part.options.depots, self.part.options.published
        budget = self.separator.budget.within(solvers.tap_seconds(self.separator.budget.left))
        if visits.is_track_assignment:
            started = time.perf_counter()
            verdict = visits.assign_tracks(len(visits.moves), solvers, budget)
            if published and verdict.status == "infeasible":
                verdict = _shortest_failure(visits, solvers, budget)
            visits.check.seconds += time.perf_counter() - started
            if verdict.parking or published:
                return verdict
        return self._exact(visits, list(visits.named))

    def _exact(self, visits: Visits, apart: list[int]) -> Verdict:
        return visits.check.solve(visits.problem(apart), self.separator.budget.within(self.separator.patience))

    def _cut(self, depot: int, visits: Visits, verdict: Verdict) -> None:
        separator, apart = self.separator, list(visits.named)
        if separator.budget.spent:
            raise Undecided
        if verdict.status == "unknown" or (self.part.options.published and visits.is_track_assignment):
            separator.set_aside = True
        else:
            for fleet in visits.named:
                others = [other for other in apart if other != fleet]
                if (without := self._exact(visits, others)).status == "infeasible":
                    apart, verdict = others, without
        no_good = NoGood(visits.check.failing_part(visits.demands, verdict.failing))
        if not apart and verdict.status != "unknown":
            self.flow_rows.append(separator.keep(depot, no_good))
            return
        row = no_good.row(separator.flow.inventories[depot])
        terms, needed = self._same_moves(depot, visits, apart, len(no_good.demands.blocks))
        self.master.add_row(Row(row.columns, row.values, upper=row.upper + needed), terms)
        self.part.unit_cuts += verdict.status != "unknown"

    def _same_moves(
        self, depot: int, visits: Visits, apart: list[int], moments: int
    ) -> tuple[dict[tuple[int, int], float], int]:
        """Terms that reach `needed` only if these units make exactly the same moves in the first moments.

        With them the no-good cut is valid: a plan that agrees on all of it, whatever its other units do, would park
        the problem in which only these units are told apart.
        """
        graph = self.master.graph
        terms = {
            (fleet, number): 1.0 if move[1:] in visits.named[fleet] else -1.0
            for number, (_, head, _, move) in enumerate(graph.arcs)
            if move and move.depot == depot and move.moment < moments
            for fleet in apart
            if graph.nodes[head].kind == self.master.fleets[fleet].kind
        }
        return terms, sum(moment < moments for fleet in apart for moment, _ in visits.named[fleet])


def _shortest_failure(visits: Visits, solvers: DepotSolvers, budget: Budget) -> Verdict:
    """By bisection on the number of moves."""
    prefixes = range(len(visits.moves))
    moves = bisect_left(prefixes, True, key=lambda n: not visits.assign_tracks(n, solvers, budget).parking)
    return Verdict("infeasible", failing=moves)
