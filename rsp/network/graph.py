"""What the flow and path models share: legs, connections, their changes, and each depot's order of moves."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from cases import Case, Track, Unit
from milp import Vector
from rsp.network.compositions import SIDES, Compositions, Stop
from rsp.network.legs import Leg, chains, trip_costs


class Connection(NamedTuple):
    """Where one leg hands its train to the next. -1 stands for no leg: the train starts or ends here."""

    before: int
    after: int
    station: str
    stop: Stop


class Slot(NamedTuple):
    """A connection's going in or its coming out. Slots sort into a depot's order of moves."""

    time: int
    out: bool
    trip: int
    connection: int


@dataclass(frozen=True)
class Depot:
    """A station with tracks. `given` holds each track's units from end B; `loose` those with no place yet."""

    station: str
    tracks: tuple[Track, ...]
    given: tuple[tuple[Unit, ...], ...]
    loose: tuple[Unit, ...]
    slots: tuple[Slot, ...]

    @property
    def units(self) -> list[Unit]:
        return [unit for track in (*self.given, self.loose) for unit in track]


@dataclass(frozen=True)
class Changes:
    """Parallel arrays, in the order of the connections. `arriving` is the leg's composition as it set out."""

    connection: Vector
    arriving: Vector
    leaving: Vector
    going_in: Vector
    coming_out: Vector
    side: Vector
    cost: Vector

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, chosen: Vector) -> "Changes":
        return Changes(*(column[chosen] for column in vars(self).values()))


class Network:
    """Connections are numbered along each train, so a leg's two connections are neighbours."""

    def __init__(self, case: Case, keep_sides: bool = False) -> None:
        self.case = case
        self.type_number = {kind.name: n for n, kind in enumerate(case.unit_types)}
        self.lengths = tuple(kind.length_m for kind in case.unit_types)
        self.compositions = Compositions(case)
        self._tracks: dict[str, list[Track]] = defaultdict(list)
        for track in case.tracks:
            self._tracks[track.station].append(track)
        self.legs: list[Leg] = []
        self.connections: list[Connection] = []
        for chain in chains(case):
            numbers = [-1, *range(len(self.legs), len(self.legs) + len(chain)), -1]
            self.legs += chain
            self.connections += map(self._connection, numbers, numbers[1:])
        self.before = np.array([connection.before for connection in self.connections], dtype=np.int64)
        self.after = np.array([connection.after for connection in self.connections], dtype=np.int64)
        self.depots = self._depots()
        self.changes = self._changes(keep_sides)

    @cached_property
    def spares(self) -> list[Unit]:
        return [unit for unit in self.case.units if unit.station is None]

    @cached_property
    def longest_day(self) -> float:
        """No unit can drive more km than this: the most that fit one after another in time, wherever they run."""
        trips = sorted(self.case.trips, key=lambda trip: trip.arrival)
        arrivals, most = [trip.arrival for trip in trips], [0.0]
        for trip in trips:
            most.append(max(most[-1], trip.km + most[bisect_right(arrivals, trip.departure)]))
        return most[-1]

    def count(self, units: list[Unit] | tuple[Unit, ...]) -> Vector:
        """How many of these units are of each type."""
        kinds = np.array([self.type_number[unit.type] for unit in units], dtype=np.int64)
        return np.bincount(kinds, minlength=len(self.lengths))

    def _connection(self, before: int, after: int) -> Connection:
        arriving = self.case.trips[self.legs[before].trips[-1]]
        leaving = self.case.trips[self.legs[after].trips[0]]
        station = self.case.station(arriving.destination if before >= 0 else leaving.origin)
        stop = Stop(before >= 0, after >= 0, station.name in self._tracks)
        if stop.arrives and stop.leaves:
            long_enough = leaving.departure - arriving.arrival >= station.couple_min * 60
            sides = (SIDES[station.couple], SIDES[station.uncouple]) if long_enough else ((), ())
            stop = Stop(True, True, stop.depot, *sides, arriving.turns)
        return Connection(before, after, station.name, stop)

    def _depots(self) -> list[Depot]:
        slots, standing = defaultdict(list), defaultdict(list)
        for n, (before, after, station, _) in enumerate(self.connections):
            shunt = self.case.station(station).shunt_seconds
            if before >= 0:
                row = self.legs[before].trips[-1]
                slots[station].append(Slot(self.case.trips[row].arrival + shunt, False, row, n))
            if after >= 0:
                row = self.legs[after].trips[0]
                slots[station].append(Slot(self.case.trips[row].departure - shunt, True, row, n))
        for unit in sorted(self.case.units, key=lambda unit: unit.position or 0):
            standing[unit.station, unit.track].append(unit)
        return [
            Depot(
                station,
                tuple(tracks),
                tuple(tuple(standing[station, track.name]) for track in tracks),
                tuple(standing[station, None]),
                tuple(sorted(slots[station])),
            )
            for station, tracks in self._tracks.items()
        ]

    def _changes(self, keep_sides: bool) -> Changes:
        table = cache(lambda stop: self.compositions.changes(stop, keep_sides))
        tables = [table(connection.stop) for connection in self.connections]
        connection = np.repeat(np.arange(len(tables)), [len(rows) for rows in tables])
        arriving, leaving, going_in, coming_out, side = np.concatenate([np.zeros((0, 5), np.int32), *tables]).T
        # The extra last row is leg -1, which costs nothing.
        turned = np.array([*(leg.turned[-1] for leg in self.legs), False])
        leg_costs = np.zeros((len(self.legs) + 1, len(self.compositions)))
        owner = [n for n, leg in enumerate(self.legs) for _ in leg.trips]
        rows = [row for leg in self.legs for row in leg.trips]
        np.add.at(leg_costs, np.array(owner, dtype=int), trip_costs(self.case, self.compositions)[rows])
        before, after = self.before[connection], self.after[connection]
        arriving = np.where(turned[before], self.compositions.reversed[arriving], arriving)
        moved = self.compositions.sizes[going_in] + self.compositions.sizes[coming_out]
        cost = leg_costs[after, leaving] + moved * self.case.settings.cost_move
        allowed = np.isfinite(cost + leg_costs[before, arriving])
        return Changes(connection, arriving, leaving, going_in, coming_out, side, cost)[allowed]
