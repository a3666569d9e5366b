"""The time-space network in which one unit's day is a path.

Its nodes are a place in the train on each leg, and each depot at each of its moments. Since the nodes know the unit's
place, the unit that a change uncouples at the rear is the one whose path was at the rear.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rsp.network.compositions import under_way
from rsp.network.connections import NONE
from rsp.network.graph import Changes, Network
from rsp.network.stops import Shape, carry

ON_TRAIN = 2


class Node(NamedTuple):
    """Nodes sort into an order that every arc follows. `phase` is 0 for going in, 1 for coming out, or ON_TRAIN.

    `place` is the unit's place in the train, or else the depot.
    """

    time: float
    phase: int
    trip: int
    place: int
    kind: int


class Shunting(NamedTuple):
    """A move at a depot: its moment, and which unit of the moment's block. Slot -1 is the start."""

    depot: int
    moment: int
    unit: int


class Arc(NamedTuple):
    """Between node numbers; a start arc's tail is -1. `km` is that of its empty run and of the leg ahead."""

    tail: int
    head: int
    km: float
    shunting: Shunting | None


Step = tuple[Node | None, Node, float, Shunting | None]


class TimeSpace:
    """For all types at once: no arc joins nodes of different types.

    For each node on a train, `arrival` is the time that a unit's `due` must allow, and `visit_end` says when a workshop
    slot ends. `begun_arc` has the start arc of each unit that is under way, by its name.
    """

    def __init__(self, network: Network, changes: Changes) -> None:
        self._network, self._graph = network, network.graph
        self._moments = [(depot, n) for depot, each in enumerate(self._graph.depots) for n in range(len(each.moments))]
        users: dict[Step, list[int]] = defaultdict(list)
        columns = changes.connection, changes.arriving, changes.leaving, changes.rear, changes.coming_out, changes.side
        for change, row in enumerate(zip(*(column.tolist() for column in columns))):
            for step in self._steps(*row):
                users[step].append(change)
        starts = [(depot, kind) for depot in range(len(self._graph.depots)) for kind in range(len(self._graph.lengths))]
        for depot, kind in starts:
            users[None, Node(-math.inf, 0, depot, 0, kind), 0.0, Shunting(depot, -1, 0)] = []
        self.nodes = sorted({node for step in users for node in step[:2] if node})
        number: dict[Node | None, int] = {None: -1} | {node: n for n, node in enumerate(self.nodes)}
        self.arcs = [Arc(number[tail], number[head], km, shunting) for tail, head, km, shunting in users]
        # The changes that send a unit along each arc.
        self.users = list(users.values())
        self.start_arc = dict(zip(starts, range(len(self.arcs) - len(starts), len(self.arcs))))
        self.leaving: list[list[int]] = [[] for _ in self.nodes]
        self.begun_arc: dict[str, int] = {}
        begun = under_way(network.case)
        for n, arc in enumerate(self.arcs):
            if arc.tail >= 0:
                self.leaving[arc.tail].append(n)
            elif not arc.shunting:
                seat = self.nodes[arc.head]
                self.begun_arc[network.case.units[begun[self._graph.trips[seat.trip].name][seat.place]].name] = n
        self.waiting = self._waiting()
        self.arrival, self.visit_end = self._ends_of_legs(set(begun))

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

    def _ends_of_legs(self, begun: set[str]) -> tuple[list[float], list[float | None]]:
        graph = self._graph
        leg_of = {leg.rows[0]: n for n, leg in enumerate(graph.legs)}
        arrival: list[float] = [-math.inf] * len(self.nodes)
        visit_end: list[float | None] = [None] * len(self.nodes)
        for n, node in enumerate(self.nodes):
            if node.phase == ON_TRAIN:
                last = graph.timetable.last[leg_of[node.trip]]
                if graph.is_visit[leg_of[node.trip]]:
                    visit_end[n] = last.arrival
                elif last.name not in begun:
                    arrival[n] = last.arrival
        return arrival, visit_end

    def _steps(self, n: int, arriving: int, leaving: int, third: int, coming_out: int, side: int) -> Iterator[Step]:
        graph, units = self._graph, self._network.compositions.all
        _, stop, before, after, rear, *_ = graph.connections[n]
        old, new, empty = self._seats(before, arriving, True), self._seats(after, leaving), float(graph.run_km[n])
        if stop.shape is Shape.APPEAR:
            yield from ((None, seat, float(graph.km[after]), None) for seat in new)
            return
        joining: list[tuple[Node, Shunting | None]] = []
        if coming_out:
            joining += (self._in_depot(graph.moment_out[n], *unit) for unit in enumerate(units[coming_out]))
        elif stop.shape is Shape.JOIN:
            joining += ((seat, None) for seat in self._seats(rear, third, True))
        going_on, parting = carry(stop, side, len(new), [(seat, None) for seat in old], joining)
        for (tail, shunting), head in zip(going_on, new):
            yield tail, head, empty + float(graph.km[after]), shunting
        if stop.shape is Shape.SPLIT:
            yield from ((a, b, float(graph.km[rear]), None) for (a, _), b in zip(parting, self._seats(rear, third)))
            return
        for unit, (seat, _) in enumerate(parting):
            head, going_in = self._in_depot(graph.moment_in[n], unit, seat.kind)
            yield seat, head, empty, going_in

    def _seats(self, leg: int, composition: int, arriving: bool = False) -> list[Node]:
        """Front first, as the train sets out or arrives."""
        if leg == NONE:
            return []
        time, row = int(self._graph.departure[leg]), self._graph.legs[leg].rows[0]
        seats = [Node(time, ON_TRAIN, row, *seat) for seat in enumerate(self._network.compositions.all[composition])]
        return seats[::-1] if arriving and self._graph.ends_turned[leg] else seats

    def _in_depot(self, number: int, unit: int, kind: int) -> tuple[Node, Shunting]:
        depot, moment = self._moments[number]
        time, out, row, _ = self._graph.depots[depot].moments[moment]
        return Node(time, out, row, depot, kind), Shunting(depot, moment, unit)
