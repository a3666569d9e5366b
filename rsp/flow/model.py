"""The flow model, (1)-(8) of Haahr and Lusby, on the connection graph.

Sets        legs l, compositions c, changes j, depots d, unit types u
Variables   z_j    1 if change j is made; change l cancels leg l
            n_dut  the units of type u in depot d at the start, and after stage t
            s_du   the units that depot d lacks at the end
Minimise    Σ cost_j z_j  +  Σ cost_unit n_du0  +  cost_target Σ s_du
Rows        cover        Σ z_j into l = 1                                                         (2)
            balance      Σ z_j into l with c = Σ z_j out of l with c                              (3), (4)
            timetable    Σ z_j that part l from a trip given as its neighbour k <= z_k
            inventory    n follows the moves, is never negative, and fits the depot's length      (5), (6)
            fleet        Σ_d n_du0 <= the units of type u
            targets      n at the end + s >= the target; in a plan that repeats, = n at the start
            period       in a plan that repeats, a depot's moves lie within one period
            platforms    the trains that wait at a station are no more than its platforms
            upkeep       a type drives no more than its units' limits and its workshop visits allow

A leg's composition is the sum of the changes into it, so the paper's x, and (7), need no columns.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from milp import Model, Vector
from rsp.flow.inventory import Inventory
from rsp.flow.platforms import limited_stations
from rsp.flow.traffic import depot_traffic
from rsp.flow.upkeep import add_upkeep
from rsp.network.connections import NONE, Way
from rsp.network.graph import Changes, Network
from rsp.network.own_types import usual_name
from rsp.network.stops import Shape


class FlowModel:
    """Column j is change j of `changes`, which may be any of the network's."""

    def __init__(self, network: Network, changes: Changes | None = None) -> None:
        self.network, self.graph, self.model = network, network.graph, Model()
        self.changes = network.changes if changes is None else changes
        self.before, self.after, self.rear, shape = (
            legs[self.changes.connection]
            for legs in (self.graph.before, self.graph.after, self.graph.rear, self.graph.shape)
        )
        self.splits, self.joins = np.flatnonzero(shape == Shape.SPLIT), np.flatnonzero(shape == Shape.JOIN)
        self.model.add_columns(self.changes.cost)
        self.model.offset = self._units_under_way()
        self.cover = self._add_cover()
        self.balance = self._add_balance()
        self.timetable, self.timetable_partners = self._add_timetable()
        depots = zip(self.graph.depots, depot_traffic(network, self.changes))
        self.inventories = [Inventory(network, depot, traffic, self.model) for depot, traffic in depots]
        self._add_fleet()
        self._add_targets()
        self._add_period()
        self.model.add_rows(row for station in limited_stations(network, self.changes) for row in station.rows())
        self.upkeep = add_upkeep(network, self.changes, self.inventories, self.model)

    def add_spare_steps(self) -> None:
        """Adds the binaries by which a no-good cut names the spares that start in a depot."""
        for inventory in self.inventories:
            inventory.add_spare_steps(self.model)

    def node(self, leg: Vector, composition: Vector) -> Vector:
        """Numbers each pair of a leg and a composition."""
        return leg.astype(np.int64) * len(self.network.compositions) + composition

    @cached_property
    def cancelling(self) -> Vector:
        """The column that cancels each leg; NONE where the model has none."""
        columns = np.full(len(self.graph.legs), NONE)
        own = np.flatnonzero(self.changes.connection < len(columns))
        columns[self.changes.connection[own]] = own
        return columns

    @cached_property
    def partings(self) -> tuple[Vector, Vector]:
        """Pairs of an exclusion and a change that parts its leg from its partner."""
        exclusions, changes = [], []
        linked = self.graph.way[self.changes.connection] != Way.CANCELLED
        for side, other, at_end in (self.before, self.after, True), (self.after, self.before, False):
            for numbers, partners in self._partners(at_end):
                partner = partners[side]
                parts = np.flatnonzero(linked & (partner != NONE) & (other != partner) & (self.rear != partner))
                exclusions.append(numbers[side[parts]])
                changes.append(parts)
        return np.concatenate(exclusions), np.concatenate(changes)

    def _partners(self, at_end: bool) -> Iterator[tuple[Vector, Vector]]:
        """By leg, the number and the partner of its first exclusion at that end; then those of its second."""
        tables = np.full((2, 2, len(self.graph.legs) + 1), NONE)
        for number, (leg, end, partner) in enumerate(self.graph.exclusions):
            if end == at_end:
                tables[int(tables[0, 0, leg] != NONE), :, leg] = number, partner
        return ((numbers, partners) for numbers, partners in tables)

    def _units_under_way(self) -> float:
        case = self.network.case
        under_way = self.graph.count(unit for unit in case.units if unit.trip)
        return float(under_way @ [kind.cost_unit for kind in case.unit_types])

    def _add_cover(self) -> range:
        rows = self.model.add_empty_rows(len(self.graph.legs), 1, 1)
        entering = np.flatnonzero(self.after != NONE)
        self.model.add_entries(rows.start + self.after[entering], entering, 1.0)
        self.model.add_entries(rows.start + self.rear[self.splits], self.splits, 1.0)
        return rows

    def _add_balance(self) -> Vector:
        """Returns each node's row; NONE for one that no change touches."""
        changes = self.changes
        ends = [
            (self.after, changes.leaving, np.flatnonzero(changes.leaving), 1.0),
            (self.rear, changes.rear, self.splits, 1.0),
            (self.before, changes.arriving, np.flatnonzero(changes.arriving), -1.0),
            (self.rear, changes.rear, self.joins, -1.0),
        ]
        nodes = [self.node(legs[own], compositions[own]) for legs, compositions, own, _ in ends]
        touched = np.zeros(len(self.graph.legs) * len(self.network.compositions), dtype=bool)
        touched[np.concatenate(nodes)] = True
        rows = np.full(len(touched), NONE, dtype=np.int32)
        rows[touched] = self.model.add_empty_rows(int(touched.sum()), 0, 0)
        for node, (_, _, own, sign) in zip(nodes, ends):
            self.model.add_entries(rows[node], own, sign)
        return rows

    def _add_timetable(self) -> tuple[range, Vector]:
        """Returns the rows, and for each the leg whose cancellation lifts it."""
        exclusion, change = self.partings
        written, row = np.unique(exclusion, return_inverse=True)
        rows = self.model.add_empty_rows(len(written), upper=0)
        self.model.add_entries(rows.start + row, change, 1.0)
        partners = np.array([self.graph.exclusions[n].partner for n in written], dtype=int)
        cancelling = self.cancelling[partners]
        self.model.add_entries(np.array(rows, dtype=int)[cancelling != NONE], cancelling[cancelling != NONE], -1.0)
        return rows, partners

    def _add_fleet(self) -> None:
        graph = self.graph
        fleet = graph.count(unit for unit in self.network.case.units if not unit.trip)
        for kind in np.flatnonzero(graph.count(graph.spares)):
            self.model.add_row([inventory.start[kind] for inventory in self.inventories], 1.0, upper=fleet[kind])

    def _add_targets(self) -> None:
        case, model, settings = self.network.case, self.model, self.network.case.settings
        wanted = {(target.station, target.type): target.units for target in case.targets}
        alike = defaultdict(list)
        for number, kind in enumerate(case.unit_types):
            alike[usual_name(kind)].append(number)
        for inventory in self.inventories:
            for name, kinds in alike.items():
                start, end = inventory.columns[[0, -1]][:, kinds].tolist()
                ones, most = np.ones(len(kinds)), sum(model.upper[column] for column in start)
                if settings.repeat_h:
                    model.add_row([*end, *start], [*ones, *-ones], 0, 0)
                elif settings.cyclic and most:
                    short = model.add_column(settings.cost_target, upper=most)
                    model.add_row([*end, short, *start], [*ones, 1, *-ones], 0, math.inf)
                elif not settings.cyclic and (target := wanted.get((inventory.depot.station, name))):
                    short = model.add_column(settings.cost_target, upper=target)
                    model.add_row([*end, short], 1.0, target, math.inf)

    def _add_period(self) -> None:
        """A column for each early moment is 1 once the depot has had a move. Then none may follow a period later."""
        hours, model = self.network.case.settings.repeat_h, self.model
        for inventory in self.inventories if hours else ():
            traffic, used = inventory.traffic, np.unique(inventory.traffic.moment)
            times = np.array([inventory.depot.moments[moment].time for moment in used])
            # How many of the moments lie a period or more before each.
            overlapped = np.searchsorted(times, times - (hours or 0) * 3600, side="right")
            begun = model.add_columns(np.zeros(overlapped.max(initial=0)), integer=False)
            for moment, column in zip(used, begun):
                moves = traffic.change[traffic.at(moment)]
                model.add_row([*moves, column], [1] * len(moves) + [-1], upper=0)
                if column > begun.start:
                    model.add_row([column - 1, column], [1, -1], upper=0)
            for moment, early in zip(used[overlapped > 0], overlapped[overlapped > 0]):
                model.add_row([*traffic.change[traffic.at(moment)], begun[early - 1]], 1.0, upper=1)
