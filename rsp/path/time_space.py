"""The time-space network in which one unit's day is a path.

Its nodes are a place in the train on each leg, and each depot at each of its slots. Since the nodes know the unit's
place, the unit that a change uncouples at the rear is the one whose path was at the rear.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rsp.network.compositions import FRONT
from rsp.network.graph import Changes, Network

ON_TRAIN = 2


class Node(NamedTuple):
    """Nodes sort into an order that every arc follows. `phase` is 0 for going in, 1 for coming out, or ON_TRAIN."""

    time: float
    phase: int
    trip: int
    place: int
    kind: int


class Shunting(NamedTuple):
    """A move at a depot: its slot, and which unit of the slot's block. Slot -1 is the start."""

    depot: int
    slot: int
    unit: int


class Arc(NamedTuple):
    """Between node numbers. A start arc's tail is -1; `km` is that of the leg which the arc leads on to."""

    tail: int
    head: int
    km: float
    shunting: Shunting | None


Step = tuple[Node | None, Node, float, Shunting | None]


class TimeSpace:
    """For all types at once: no arc joins nodes of different types."""

    def __init__(self, network: Network, changes: Changes) -> None:
        self._network, trips = network, network.case.trips
        self._km = [sum(trips[row].km for row in leg.trips) for leg in network.legs]
        self._slots = {
            (slot.connection, slot.out): (depot, n)
            for depot, each in enumerate(network.depots)
            for n, slot in enumerate(each.slots)
        }
        users: dict[Step, list[int]] = defaultdict(list)
        columns = (changes.connection, changes.arriving, changes.leaving, changes.going_in, changes.coming_out)
        for change, row in enumerate(zip(*(column.tolist() for column in (*columns, changes.side)))):
            for step in self._steps(*row):
                users[step].append(change)
        starts = [(depot, kind) for depot in range(len(network.depots)) for kind in range(len(network.lengths))]
        for depot, kind in starts:
            users[None, Node(-float("inf"), 0, depot, 0, kind), 0.0, Shunting(depot, -1, 0)] = []
        self.nodes = sorted({node for step in users for node in step[:2] if node})
        number: dict[Node | None, int] = {None: -1} | {node: n for n, node in enumerate(self.nodes)}
        self.arcs = [Arc(number[tail], number[head], km, shunting) for tail, head, km, shunting in users]
        # The changes that send a unit along each arc.
        self.users = list(users.values())
        self.start_arc = dict(zip(starts, range(len(self.arcs) - len(starts), len(self.arcs))))
        self.leaving: list[list[int]] = [[] for _ in self.nodes]
        for n, arc in enumerate(self.arcs[: len(self.arcs) - len(starts)]):
            self.leaving[arc.tail].append(n)
        self.waiting = self._waiting()

    def ways_out(self, start: int) -> Iterator[int]:
        """The arcs by which a unit can first leave the depot of this start arc."""
        node = self.arcs[start].head
        while node >= 0:
            yield from self.leaving[node]
            node = self.waiting[node] or -1

    def _waiting(self) -> list[int | None]:
        """For a depot's node, the next one there; -1 for its last, where a day may end. None on a train."""
        timelines: dict[tuple[int, int], set[int]] = defaultdict(set)
        for arc in self.arcs:
            if arc.shunting:
                node = arc.tail if self.nodes[arc.head].phase == ON_TRAIN else arc.head
                timelines[arc.shunting.depot, self.nodes[node].kind].add(node)
        waiting: list[int | None] = [None] * len(self.nodes)
        for nodes in map(sorted, timelines.values()):
            for node, later in zip(nodes, [*nodes[1:], -1]):
                waiting[node] = later
        return waiting

    def _steps(self, n: int, arriving: int, leaving: int, going_in: int, coming_out: int, side: int) -> Iterator[Step]:
        network, units = self._network, self._network.compositions.all
        before, after, _, stop = network.connections[n]
        old = [self._seat(before, place, kind) for place, kind in enumerate(units[arriving])]
        new = [self._seat(after, place, kind) for place, kind in enumerate(units[leaving])]
        old = old[::-1] if network.legs[before].turned[-1] else old
        block, staying = _split(old, len(units[going_in]), side == FRONT)
        joining, continuing = _split(new, len(units[coming_out]), (side == FRONT) != stop.turns)
        for tail, head in zip(staying[::-1] if stop.turns else staying, continuing):
            yield tail, head, self._km[after], None
        for unit, seat in enumerate(block):
            depot, slot = self._slots[n, False]
            yield seat, self._in_depot(depot, slot, seat.kind), 0.0, Shunting(depot, slot, unit)
        for unit, seat in enumerate(joining):
            depot, slot = self._slots[n, True]
            yield self._in_depot(depot, slot, seat.kind), seat, self._km[after], Shunting(depot, slot, unit)

    def _seat(self, leg: int, place: int, kind: int) -> Node:
        row = self._network.legs[leg].trips[0]
        return Node(self._network.case.trips[row].departure, ON_TRAIN, row, place, kind)

    def _in_depot(self, depot: int, slot: int, kind: int) -> Node:
        time, out, trip, _ = self._network.depots[depot].slots[slot]
        return Node(time, out, trip, 0, kind)


def _split(train: list[Node], size: int, front: bool) -> tuple[list[Node], list[Node]]:
    """A block at one side, and the rest."""
    cut = size if front else len(train) - size
    return (train[:cut], train[cut:]) if front else (train[cut:], train[:cut])
