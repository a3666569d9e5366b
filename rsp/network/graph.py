"""The connection graph, on which the flow and path models are built.

Its nodes are the legs, and its arcs the connections. A connection offers changes: the compositions that arrive and
leave, and the block that goes in or comes out. A plan chooses one change into each leg, and one out of each that runs.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from cases import Case, Unit
from milp import Vector
from rsp.network.compositions import Compositions, Orders
from rsp.network.connections import NONE, Connection, Timetable, Way
from rsp.network.costs import pinned_trains, run_costs, trip_costs
from rsp.network.depots import Moment, list_depots
from rsp.network.legs import all_trips, merged_legs
from rsp.network.own_types import usual_name
from rsp.network.stops import Change, Shape, Stop, change_table

# Changes that are listed at once, before those that may not run are dropped.
CHUNK = 500_000


@dataclass(frozen=True)
class Changes:
    """Parallel arrays, in the order of the connections. A leg's composition is that with which it sets out.

    A change's cost includes that of the legs which it leads into. `number` is its place among all of the network's.
    """

    number: Vector
    connection: Vector
    arriving: Vector
    leaving: Vector
    rear: Vector
    going_in: Vector
    coming_out: Vector
    side: Vector
    cost: Vector

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, chosen: Vector) -> "Changes":
        return Changes(*(column[chosen] for column in vars(self).values()))


class Graph:
    """The legs, connections and depots, which do not depend on the compositions.

    Each array has an entry for each connection. Connection n cancels leg n.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.trips = case, all_trips(case)
        self.type_number = {kind.name: n for n, kind in enumerate(case.unit_types)}
        self.lengths = tuple(kind.length_m for kind in case.unit_types)
        self.legs = merged_legs(case, self.trips)
        self.timetable = Timetable(case, self.trips, self.legs)
        self.connections = connections = list(self.timetable.connections())
        self.exclusions = list(self.timetable.exclusions())
        self.before, self.after, self.rear, self.run, self.way, self.shape = (
            np.array([(c.before, c.after, c.rear, c.run, c.way, c.stop.shape) for c in connections], dtype=np.int32)
            .reshape(-1, 6)
            .T.copy()
        )
        self.departure = np.array([trip.departure for trip in self.timetable.first], dtype=np.int64)
        self.arrival = np.array([trip.arrival for trip in self.timetable.last], dtype=np.int64)
        self._number_moments(connections)

    @cached_property
    def spares(self) -> list[Unit]:
        """The units that may start in any depot, or stay out of the plan."""
        return [unit for unit in self.case.units if unit.station is None and unit.trip is None]

    @cached_property
    def pinned(self) -> Vector:
        """Whether each leg must run."""
        must_run = [any(trains) for trains in zip(*pinned_trains(self.case))] + [False] * len(self.case.workshop)
        return np.array([any(must_run[row] for row in leg.rows) for leg in self.legs], dtype=bool)

    @cached_property
    def km(self) -> Vector:
        """Of each leg."""
        return np.array([sum(self.trips[row].km for row in leg.rows) for leg in self.legs], dtype=float)

    @cached_property
    def is_visit(self) -> Vector:
        """Whether each leg is a workshop slot."""
        return np.array([leg.rows[0] >= len(self.case.trips) for leg in self.legs], dtype=bool)

    @cached_property
    def ends_turned(self) -> Vector:
        """Whether each leg's train arrives the other way round than it set out. An extra last entry is for no leg."""
        return np.array([*(leg.turned[-1] for leg in self.legs), False])

    @cached_property
    def run_km(self) -> Vector:
        """Of each connection's empty run."""
        return np.array([*(run.km for run in self.case.empty_runs), 0.0])[self.run]

    @cached_property
    def is_link(self) -> Vector:
        """Whether each connection is a turn or a transfer: a choice of the next trip."""
        return np.isin(self.way, (Way.TURN, Way.TRANSFER))

    def trains(self, connections: Vector) -> Vector:
        """For each leg, the first leg of the train that these connections bring to it."""
        first = list(range(len(self.legs)))
        linked = connections[(self.before[connections] != NONE) & (self.after[connections] != NONE)]
        for before, after, rear in sorted(
            zip(*(legs[linked].tolist() for legs in (self.before, self.after, self.rear)))
        ):
            first[after] = first[after if rear == NONE else rear] = first[before]
        return np.array(first, dtype=int)

    def count(self, units: Iterable[Unit]) -> Vector:
        """How many of these units are of each type."""
        kinds = np.array([self.type_number[unit.type] for unit in units], dtype=np.int64)
        return np.bincount(kinds, minlength=len(self.lengths))

    def _number_moments(self, connections: list[Connection]) -> None:
        """A leg's end, or its start, has at most one moment in each depot, which its connections share."""
        users: dict[tuple[str, int, bool, int], list[int]] = defaultdict(list)
        for n, connection in enumerate(connections):
            if connection.going_in:
                users[(*connection.going_in, False, connection.before)].append(n)
            if connection.coming_out:
                users[(*connection.coming_out, True, connection.after)].append(n)
        moments = defaultdict(list)
        for station, time, out, leg in users:
            moments[station].append(Moment(time, out, self.legs[leg].rows[0 if out else -1], leg))
        self.depots = list_depots(self.case, moments)
        numbers = [NONE] * len(connections), [NONE] * len(connections)
        for depot in self.depots:
            for number, (time, out, _, leg) in enumerate(depot.moments, depot.first):
                for n in users[depot.station, time, out, leg]:
                    numbers[out][n] = number
        self.moment_in, self.moment_out = (np.array(side, dtype=np.int32) for side in numbers)


class Network:
    """A graph with its compositions and changes.

    A pinned leg can be cancelled too, so that every model has a solution, but that costs more than any plan: a cost
    above `ceiling` means that there is none. `keep_sides` is for following single units. With `packed`, a track counts
    only for as much of its length as units can fill.
    """

    def __init__(
        self, graph: Graph, orders: Orders = Orders.EVERY, keep_sides: bool = False, packed: bool = False
    ) -> None:
        self.graph, self.case, self.packed = graph, graph.case, packed
        self.compositions = Compositions(graph.case, orders)
        self._by_stop: dict[Stop, list[int]] = defaultdict(list)
        for n, connection in enumerate(graph.connections):
            self._by_stop[connection.stop].append(n)
        self._tables = {stop: change_table(self.compositions, stop, keep_sides) for stop in self._by_stop}

    @property
    def size(self) -> int:
        """At least the number of changes, known without listing them."""
        return sum(len(self._tables[stop]) * len(numbers) for stop, numbers in self._by_stop.items())

    @cached_property
    def changes(self) -> Changes:
        """Change n cancels leg n."""
        costs = self.leg_costs.copy()
        costs[:-1, 0] += 2 * self.ceiling * self.graph.pinned
        parts = [
            self._list_changes(np.array(numbers[first : first + step]), self._tables[stop], costs)
            for stop, numbers in self._by_stop.items()
            for step in [1 + CHUNK // max(1, len(self._tables[stop]))]
            for first in range(0, len(numbers), step)
        ] or [self._list_changes(np.zeros(0, int), np.zeros((0, 6), np.int32), costs)]
        columns = [np.concatenate(column) for column in zip(*parts)]
        order = np.argsort(columns[0], kind="stable")
        return Changes(np.arange(len(order), dtype=np.int32), *(column[order] for column in columns))

    @property
    def cancellations(self) -> Changes:
        """The first changes, without listing the others."""
        legs = np.arange(len(self.graph.legs))
        return Changes(legs, *self._list_changes(legs, np.array([Change()]), self.leg_costs))

    @cached_property
    def leg_costs(self) -> Vector:
        """Legs by compositions. An extra last row of zeros stands for no leg."""
        graph, reverse = self.graph, self.compositions.reversed
        by_trip = reduce(np.add, trip_costs(self.case, graph.trips, self.compositions))
        owner = [n for n, leg in enumerate(graph.legs) for _ in leg.rows]
        rows = np.array([row for leg in graph.legs for row in leg.rows], dtype=int)
        turned = rows[[turned for leg in graph.legs for turned in leg.turned]]
        by_trip[turned] = by_trip[turned][:, reverse]
        costs = np.zeros((len(graph.legs) + 1, len(self.compositions)))
        np.add.at(costs, np.array(owner, dtype=int), by_trip[rows])
        return costs

    @cached_property
    def run_costs(self) -> Vector:
        """Empty runs by compositions."""
        return run_costs(self.case, self.compositions)

    @cached_property
    def ceiling(self) -> float:
        """No plan costs as much."""
        case, settings = self.case, self.case.settings
        legs = np.nan_to_num(self.leg_costs, posinf=0).max(axis=1).sum()
        one_end = np.nan_to_num(self.run_costs, posinf=0).max() + self.compositions.sizes.max() * settings.cost_move
        wanted = len(case.units) + sum(target.units for target in case.targets)
        units = len(case.units) * max(kind.cost_unit for kind in case.unit_types)
        return float(legs + 2 * len(self.graph.legs) * one_end + wanted * settings.cost_target + units) * 1.01 + 1e-9

    @cached_property
    def leg_scale(self) -> float:
        """About what a leg costs, with its share of moves and units: the yardstick for penalties and temperatures."""
        least = self.leg_costs[:-1].min(axis=1)
        running = least[least < self.leg_costs[:-1, 0]]
        unit = np.mean([kind.cost_unit for kind in self.case.unit_types])
        scale = (running.mean() if len(running) else 0) + 2 * self.case.settings.cost_move + unit / 3
        return float(scale or self.ceiling / (len(least) + 1) / 1000)

    def idle_cost(self) -> float:
        """What the units and the targets cost if nothing moves."""
        case = self.case
        usual = {kind.name: usual_name(kind) for kind in case.unit_types}
        standing = Counter((unit.station, usual[unit.type]) for unit in case.units)
        unit_cost = {kind.name: kind.cost_unit for kind in case.unit_types}
        targets = () if case.settings.cyclic else case.targets
        short = sum(max(0, target.units - standing[target.station, target.type]) for target in targets)
        in_plan = [unit for unit in case.units if unit.station or unit.trip]
        return short * case.settings.cost_target + sum(unit_cost[unit.type] for unit in in_plan)

    def _list_changes(self, connections: Vector, table: Vector, leg_costs: Vector) -> tuple[Vector, ...]:
        """Those of connections that share a table. Arrays here are connections by rows of the table."""
        graph, compositions = self.graph, self.compositions
        arriving, leaving, rear, going_in, coming_out, side = table.T
        before, after, third = (legs[connections, None] for legs in (graph.before, graph.after, graph.rear))
        joins = graph.shape[connections, None] == Shape.JOIN
        arriving = np.where(self.graph.ends_turned[before], compositions.reversed[arriving], arriving)
        rear = np.where(joins & self.graph.ends_turned[third], compositions.reversed[rear], rear)
        rear_cost = leg_costs[third, rear]
        cost = leg_costs[after, leaving] + np.where(joins, 0, rear_cost)
        cost += self.run_costs[graph.run[connections, None], np.where(arriving > 0, arriving, leaving)]
        cost += (compositions.sizes[going_in] + compositions.sizes[coming_out]) * self.case.settings.cost_move
        own, row = np.nonzero(np.isfinite(cost + rear_cost + leg_costs[before, arriving]))
        chosen = (connections[own].astype(np.int32), arriving[own, row], leaving[row], rear[own, row])
        return *chosen, going_in[row], coming_out[row], side[row].astype(np.int8), cost[own, row]
