"""One depot under given itineraries: who makes each move, and whether they can all be parked."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

import tap
from integration.depots.check import Demands, DepotCheck, Parked
from integration.depots.solvers import DepotSolvers
from milp import Budget
from rsp.path.fleets import Fleet
from tusp.depot import Depot, Parking, Verdict

Move = tuple[int, int]
"""A moment, and which unit of its block."""
START: Move = (-1, 0)


class Visits:
    """`named` gives the moves, START among them, of each fleet that is one unit with a limit.

    `follows` gives, for a move out, the move in that the itineraries pair it with, where they agree on one.
    """

    def __init__(
        self,
        check: DepotCheck,
        demands: Demands,
        fleets: list[Fleet],
        named: Mapping[int, Collection[Move]],
        follows: Mapping[Move, Move],
    ) -> None:
        self.check, self.demands, self.fleets, self.named, self.follows = check, demands, fleets, named, follows
        self.types = len(check.network.graph.lengths)
        self.moves = [
            ((moment, unit), check.depot.moments[moment].out, kind)
            for moment, block in enumerate(demands.blocks)
            for unit, kind in enumerate(check.network.compositions.all[block])
        ]

    def problem(self, apart: list[int]) -> Depot:
        """The depot's shunting problem, with each of these units as a type of its own."""
        plain = self.check.problem(self.demands)
        if not apart:
            return plain
        own_type = {fleet: self.types + n for n, fleet in enumerate(apart)}
        by_unit = {self.fleets[fleet].unit: kind for fleet, kind in own_type.items()}
        by_move = {move: kind for fleet, kind in own_type.items() for move in self.named[fleet]}
        tracks = tuple(
            track._replace(
                start=tuple(by_unit.get(unit, kind) for unit, kind in zip(units, track.start)),
                types=track.types and track.types | {own_type[n] for n in apart if self.fleets[n].kind in track.types},
            )
            for track, units in zip(plain.tracks, self.check.depot.given)
        )
        kinds = (by_move.get(move, kind) for move, _, kind in self.moves)
        moves = tuple(replace(shunt, types=tuple(next(kinds) for _ in shunt.types)) for shunt in plain.moves)
        loose = list(plain.loose)
        for fleet in apart:
            kind, _, _, unit = self.fleets[fleet]
            loose.append(int(START in self.named[fleet] and unit is not None and unit.track is None))
            loose[kind] -= loose[-1]
        lengths = (*plain.lengths, *(plain.lengths[self.fleets[fleet].kind] for fleet in apart))
        return replace(plain, lengths=lengths, tracks=tracks, moves=moves, loose=tuple(loose))

    def parked(self, parking: Parking) -> Parked:
        """From a parking of `problem(list(named))`."""
        fleets = [self.fleets[fleet] for fleet in self.named]
        kinds = [*range(self.types), *(fleet.kind for fleet in fleets)]
        names = [None] * self.types + [fleet.unit.name if fleet.unit else None for fleet in fleets]
        start = tuple(tuple(kinds[kind] for kind in track) for track in parking.start)
        starters = tuple(tuple(names[kind] for kind in track) for track in parking.start)
        return Parked(self.demands, replace(parking, start=start), starters if fleets else None)

    @property
    def is_track_assignment(self) -> bool:
        """Whether the paper's TAP describes this depot: plain dead-end tracks, and units that move singly."""
        settings = self.check.network.case.settings
        plain = not any(track.two_ended or track.types for track in self.check.tracks) and not self.check.closures
        return plain and not settings.whole_trains and not settings.repeat_h

    def assign_tracks(self, moves: int, solvers: DepotSolvers, budget: Budget) -> Verdict:
        """Solves the TAP of the first moves, with any unit swaps. `infeasible` here is no proof.

        A unit with a limit is a type of its own, so no swap changes its itinerary.
        """
        depot = self.problem(list(self.named)).prefix(moves)
        stays = self._stays(depot)
        problem = tap.Problem(tuple(track.length for track in depot.tracks), tuple(stays))
        found = solvers.assign(problem, budget)
        if found.unparked:
            return Verdict("unknown" if budget.spent else "infeasible", failing=moves)
        if moves == len(self.moves):
            solvers.count_swaps(found.swaps)
        swapped, start = problem.rematched(found.departures), defaultdict(list)
        track_at = {}
        for stay, track in ((swapped.stays[n], found.tracks[n] or 0) for n in swapped.order):
            track_at[stay.arrival] = track_at[stay.departure] = track
            if stay.arrival < 0:
                start[track].append(int(stay.type))
        starts = tuple(tuple(start[track]) for track in range(len(depot.tracks)))
        return Verdict("feasible", Parking(starts, tuple((track_at[move], "A") for move in range(moves))))

    def _stays(self, depot: Depot) -> list[tap.Stay]:
        """Times are places in the order of moves. Where the itineraries leave a choice, last in is first out."""
        first: list[tuple[int, int, int | None]] = [
            (kind, place - len(track.start) - 1, n)
            for n, track in enumerate(depot.tracks)
            for place, kind in enumerate(track.start)
        ]
        first += [(kind, -1, None) for kind, count in enumerate(depot.loose) for _ in range(count)]
        stays = [tap.Stay(kind, depot.lengths[kind], time, len(depot.moves), track) for kind, time, track in first]
        stays.sort(key=lambda stay: stay.arrival)
        standing: dict[int | str, list[tuple[Move, int]]] = defaultdict(list)
        for n, stay in enumerate(stays):
            standing[stay.type].append((START, n))
        for time, ((move, *_), (out, (kind,))) in enumerate(zip(self.moves, depot.moves)):
            if out:
                paired = [entry for entry in standing[kind] if entry[0] == self.follows.get(move)]
                standing[kind].remove(leaver := (paired or standing[kind])[-1])
                stays[leaver[1]] = replace(stays[leaver[1]], departure=time)
            else:
                standing[kind].append((move, len(stays)))
                stays.append(tap.Stay(kind, depot.lengths[kind], time, len(depot.moves)))
        return stays
