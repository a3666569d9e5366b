"""Follows each unit through a schedule, which turns it into a plan."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

from cases import Move, Plan, Start, Unit
from integration.plans.schedule import Parked, Schedule
from rsp.network.compositions import FRONT
from rsp.network.graph import Depot, Network, Slot
from rsp.path.fleets import is_limited
from tusp.depot import Place

Train = tuple[str, ...]


def route(network: Network, schedule: Schedule) -> Plan:
    return _Router(network, schedule).plan()


class _Router:
    def __init__(self, network: Network, schedule: Schedule) -> None:
        self.network, self.schedule = network, schedule
        self.sizes = network.compositions.sizes.tolist()
        self.sides, self.going_in = schedule.changes.side.tolist(), schedule.changes.going_in.tolist()
        self.coming_out: dict[int, Train] = {}
        self.leaving: dict[int, Train] = {}

    def plan(self) -> Plan:
        network, start, moves = self.network, [], []
        spares = _by_type(network, network.spares)
        events = []
        for depot, parked in zip(network.depots, self.schedule.depots):
            tracks = [deque(units) for units in self._starters(depot, parked, spares)]
            for track, units in zip(depot.tracks, tracks):
                start += [Start(unit, depot.station, track.name, position) for position, unit in enumerate(units, 1)]
            events += [(slot, places, depot, tracks) for slot, places in self._places(depot, parked)]
        for slot, places, depot, tracks in sorted(events, key=lambda event: event[0]):
            trip, word = network.case.trips[slot.trip].name, "out" if slot.out else "in"
            for unit, (n, end) in zip(self._shunt(slot, places, tracks), places):
                moves.append(Move(slot.time, depot.station, depot.tracks[n].name, unit, word, trip, end))
        return Plan(self._trains(), tuple(start), tuple(moves))

    def _starters(self, depot: Depot, parked: Parked, spares: dict[int, deque[str]]) -> list[Train]:
        assert parked.parking
        loose, tracks = _by_type(self.network, depot.loose, pinned=parked.starters is not None), []
        for track, (given, kinds) in enumerate(zip(depot.given, parked.parking.start)):
            named = parked.starters[track] if parked.starters else [None] * len(kinds)
            places = list(zip(kinds, named))[len(given) :]
            chosen = [name or (loose[kind] or spares[kind]).popleft() for kind, name in places]
            tracks.append((*(unit.name for unit in given), *chosen))
        return tracks

    def _places(self, depot: Depot, parked: Parked) -> Iterator[tuple[Slot, list[Place]]]:
        """Each slot that moves something, with a track and an end for each of its units."""
        assert parked.parking
        places, whole = iter(parked.parking.places), self.network.case.settings.whole_trains
        for slot, block in zip(depot.slots, parked.demands.blocks):
            if size := self.sizes[block]:
                yield slot, [next(places)] * size if whole else [next(places) for _ in range(size)]

    def _shunt(self, slot: Slot, places: list[Place], tracks: list[deque[str]]) -> Train:
        if slot.out:
            units = tuple(tracks[track].pop() if end == "A" else tracks[track].popleft() for track, end in places)
            self.coming_out[slot.connection] = units
            return units
        units = self._split(slot.connection)[0]
        for unit, (track, end) in zip(units, places):
            (tracks[track].append if end == "A" else tracks[track].appendleft)(unit)
        return units

    def _split(self, connection: int) -> tuple[Train, Train]:
        """The arriving train's units that go in, and those that stay."""
        before = self.network.connections[connection].before
        if before < 0:
            return (), ()
        units = self._leaving(connection - 1)[:: -1 if self.network.legs[before].turned[-1] else 1]
        size = self.sizes[self.going_in[connection]]
        if self.sides[connection] == FRONT:
            return units[:size], units[size:]
        return units[len(units) - size :], units[: len(units) - size]

    def _leaving(self, connection: int) -> Train:
        """The train that leaves a connection. Every unit that it takes on up to there has come out by now."""
        first = connection
        while first not in self.leaving and self.network.connections[first].before >= 0:
            first -= 1
        for n in range(first + (first in self.leaving), connection + 1):
            turns, block = self.network.connections[n].stop.turns, self.coming_out.get(n, ())
            staying = self._split(n)[1][:: -1 if turns else 1]
            self.leaving[n] = block + staying if (self.sides[n] == FRONT) != turns else staying + block
        return self.leaving[connection]

    def _trains(self) -> dict[str, Train]:
        trains: dict[int, Train] = {}
        for n, connection in enumerate(self.network.connections):
            if connection.after >= 0:
                for row, turned in zip(*self.network.legs[connection.after]):
                    trains[row] = self._leaving(n)[:: -1 if turned else 1]
        return {trip.name: trains[row] for row, trip in enumerate(self.network.case.trips)}


def _by_type(network: Network, units: Iterable[Unit], pinned: bool = True) -> dict[int, deque[str]]:
    """The units to choose from. Those with a km limit have their places already, unless nothing moves."""
    names: dict[int, deque[str]] = defaultdict(deque)
    for unit in units:
        if not (pinned and is_limited(network, unit)):
            names[network.type_number[unit.type]].append(unit.name)
    return names
