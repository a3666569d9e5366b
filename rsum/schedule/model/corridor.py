"""Ways through the site, with every choice of gates held as one bit of an integer.

A *corridor* fixes the track groups crossed and the time spent on each, so a start time fixes all others. A *lane* is
one choice of end tracks, gates and tracks on the way. A set of lanes is an integer, and taking out all the lanes
that another train's move forbids is one bitwise operation. Straighter lanes have higher bits.
"""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsum.instance import Gate, Instance

BOUNDARY = -1


class Load(NamedTuple):
    """What a convoy asks of the resources that it uses."""

    categories: frozenset[str]
    length: float
    units: int


class Hop(NamedTuple):
    resource: str
    offset: int
    duration: int
    gate_in: Gate
    gate_out: Gate


def _bits(chosen: NDArray[Any]) -> int:
    return int.from_bytes(np.packbits(chosen, bitorder="little").tobytes(), "little")


class Crossing(dict[tuple[int, int], int]):
    """A corridor's passage over one track group. Maps a path (a, b) to the lanes with (a' - a)(b' - b) <= 0."""

    def __init__(self, instance: Instance, hop: Hop, entries: NDArray[Any], exits: NDArray[Any]) -> None:
        group = instance.resources[hop.resource]
        self.group, self.offset, self.from_a = group.name, hop.offset, hop.gate_in.side == "A"
        self.following, self.opposing = group.headway, group.headway + group.crossing_time
        self.a, self.b = (entries, exits) if self.from_a else (exits, entries)

    def __missing__(self, path: tuple[int, int]) -> int:
        lanes = self[path] = _bits((self.a - path[0]) * (self.b - path[1]) <= 0)
        return lanes


class Corridor:
    """`table` has a row for each lane: the numbers in `gates` of the gates it takes, two at each transition."""

    def __init__(self, instance: Instance, key: Hashable, gates: Sequence[Gate], table: NDArray[Any]) -> None:
        self.key, self._instance, self._gates = key, instance, gates
        indices = np.array([gate.index for gate in gates])[table]
        bend = _bend(indices)
        rank = np.argsort(-bend, kind="stable")
        self.bend = (bend[rank] - bend.min()).tolist()
        self._table, indices = table[rank], indices[rank]
        self._hops: dict[int, tuple[Hop, ...]] = {}
        self._paths: dict[int, list[tuple[str, int, bool, tuple[int, int]]]] = {}
        self._allowed: dict[Load, int] = {}
        self.lanes = (1 << len(table)) - 1

        row = self._table[0].tolist()
        passed = [gates[number].resource for number in row[1:-1:2]]
        self._own_headway = max((instance.resources[n].headway for n in passed if passed.count(n) > 1), default=0)
        hops = self.hops(0)
        self.duration = sum(hop.duration for hop in hops)
        self.origins, self.destinations = self._by_resource(0), self._by_resource(-1)
        self.origin_side, self.destination_side = (
            "" if end == BOUNDARY else gates[end].side for end in (row[0], row[-1])
        )
        links = [link for link in zip(row[::2], row[1::2]) if BOUNDARY not in link]
        self.flips = sum(gates[one].side == gates[other].side for one, other in links) % 2 == 1
        self.crossings: list[Crossing] = []
        self.tracks: list[tuple[int, int, dict[str, int]]] = []
        for column, hop in zip(range(1, len(row), 2), hops):
            if instance.resources[hop.resource].kind == "track_group":
                self.crossings.append(Crossing(instance, hop, indices[:, column], indices[:, column + 1]))
            else:
                self.tracks.append((hop.offset, hop.duration, self._by_resource(column)))
        self.headway = max((crossing.following for crossing in self.crossings), default=0)

    def _by_resource(self, column: int) -> dict[str, int]:
        lanes: dict[str, int] = {}
        for number in np.unique(self._table[:, column]).tolist():
            if number != BOUNDARY:
                resource = self._gates[number].resource
                lanes[resource] = lanes.get(resource, 0) | _bits(self._table[:, column] == number)
        return lanes

    def hops(self, lane: int) -> tuple[Hop, ...]:
        """The resources between a lane's ends. A train stops on a track for the least time allowed.

        One that comes back over a track group must keep a headway from itself too.
        """
        if lane not in self._hops:
            row, rules, hops, offset = self._table[lane].tolist(), self._instance.parameters, [], 0
            for column in range(1, len(row) - 1, 2):
                gate_in, gate_out = self._gates[row[column]], self._gates[row[column + 1]]
                resource = self._instance.resources[gate_in.resource]
                reversal = rules.rev_time if gate_in.side == gate_out.side else 0
                stop = max(1, rules.min_res_time, reversal, self._own_headway)
                duration = resource.crossing_time if resource.kind == "track_group" else stop
                hops.append(Hop(resource.name, offset, duration, gate_in, gate_out))
                offset += duration
            self._hops[lane] = tuple(hops)
        return self._hops[lane]

    def paths(self, lane: int) -> list[tuple[str, int, bool, tuple[int, int]]]:
        """On each track group: its name, the time from the start, whether entered by side A, and the gates (a, b)."""
        if lane not in self._paths:
            self._paths[lane] = [
                (c.group, c.offset, c.from_a, (int(c.a[lane]), int(c.b[lane]))) for c in self.crossings
            ]
        return self._paths[lane]

    def ends(self, lane: int) -> tuple[Gate, Gate]:
        """The gates by which a lane leaves its origin and enters its destination. Meaningless at the boundary."""
        return self._gates[self._table.item(lane, 0)], self._gates[self._table.item(lane, -1)]

    def alike(self, lane: int) -> int:
        """The lanes that differ from this one in their gates alone."""
        lanes = self.lanes
        for choices in self.origins, self.destinations, *(tracks for _, _, tracks in self.tracks):
            lanes &= next((each for each in choices.values() if each >> lane & 1), lanes)
        return lanes

    def allowed(self, load: Load) -> int:
        """The lanes all of whose resources can take this convoy."""
        if load not in self._allowed:
            used = [{crossing.group: self.lanes} for crossing in self.crossings]
            lanes = self.lanes
            for choices in self.origins, self.destinations, *used, *(tracks for _, _, tracks in self.tracks):
                for name, some in choices.items():
                    if not takes(self._instance, name, load):
                        lanes &= ~some
            for _, duration, tracks in self.tracks:
                for name in tracks if duration > self._instance.parameters.max_dwell_time else ():
                    if self._instance.resources[name].kind == "platform":
                        lanes &= ~tracks[name]
            self._allowed[load] = lanes
        return self._allowed[load]


def takes(instance: Instance, name: str, load: Load) -> bool:
    resource = instance.resources[name]
    return (
        load.categories.issubset(resource.categories)
        and (resource.length is None or load.length <= resource.length)
        and (resource.capacity is None or load.units <= resource.capacity)
    )


def _bend(indices: NDArray[Any]) -> NDArray[Any]:
    """How far each lane is from keeping its relative place across the groups (Buljubašić et al., section 4.2.6)."""
    spread = np.ptp(indices, axis=0)
    place = (indices - indices.min(axis=0) + 0.5) / (spread + 1)
    counts = (spread[1:-1:2] > 0) & (spread[2:-1:2] > 0)
    return ((place[:, 1:-1:2] - place[:, 2:-1:2]) ** 2 * counts).sum(axis=1)


class Passage:
    """A convoy's run along one lane. Blocks that run coupled share the very same object."""

    __slots__ = ("corridor", "destination", "end", "lane", "origin", "start")

    def __init__(self, corridor: Corridor, lane: int, start: int) -> None:
        self.corridor, self.lane, self.start, self.end = corridor, lane, start, start + corridor.duration
        self.origin, self.destination = corridor.ends(lane)

    def __reduce__(self) -> tuple[Any, ...]:
        return Passage, (self.corridor, self.lane, self.start)
