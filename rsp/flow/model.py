"""The flow model, (1)-(8) of Haahr and Lusby."""

import math
from collections import Counter

import numpy as np

from cases.model.case import TOLERANCE
from milp import Model, Vector
from rsp.flow.stock import Traffic
from rsp.network.graph import Changes, Depot, Network


class Inventory:
    """One depot's stock: a column per type at the start and after each stage, which is some ins and then some outs.

    The stock is lowest at the end of a stage and highest in its middle, so (6) and the total length are kept there.
    """

    def __init__(self, network: Network, depot: Depot, changes: Changes, model: Model) -> None:
        self.depot, self.traffic = depot, Traffic(network, depot, changes)
        traffic, lengths = self.traffic, np.array(network.lengths)
        out = traffic.out[traffic.slot]
        opens = np.r_[True, out[:-1] & ~out[1:]][: len(out)]
        self._stage_edge = np.r_[np.flatnonzero(opens), len(out)]
        stage, stages = np.cumsum(opens) - 1, int(opens.sum())
        self.room = sum(track.length_m + TOLERANCE for track in depot.tracks)
        self.own = network.count(depot.units)
        most = np.minimum(network.count(network.case.units), np.floor(self.room / lengths))
        self.most_spares = np.minimum(network.count(network.spares), most - self.own).clip(0).astype(int)
        unit_costs = [kind.cost_unit for kind in network.case.unit_types]
        self.start = np.array(model.add_columns(unit_costs, self.own, self.own + self.most_spares))
        self.at_least = [range(0) for _ in lengths]
        later = model.add_columns(np.zeros(stages * len(lengths)), 0, np.tile(most, stages), integer=False)
        self.columns = np.r_[self.start, later].astype(int).reshape(stages + 1, len(lengths))
        self.balance = np.array(model.add_empty_rows(len(later), 0, 0), dtype=int).reshape(stages, len(lengths))
        model.add_entries(self.balance, self.columns[1:], 1.0)
        model.add_entries(self.balance, self.columns[:-1], -1.0)
        entry, kind = np.nonzero(traffic.units)
        moved = traffic.sign[entry] * traffic.units[entry, kind]
        model.add_entries(self.balance[stage[entry], kind], traffic.change[entry], -moved)
        length = np.array(model.add_empty_rows(max(stages, 1), upper=self.room))
        model.add_entries(length[:, None], self.columns[: len(length)], lengths)
        model.add_entries(length[stage[~out]], traffic.change[~out], traffic.units[~out] @ lengths)

    def add_spare_steps(self, model: Model) -> None:
        """Adds `at_least[u][k]`, a binary that is 1 if more than k spares of type u start here. Cuts name it."""
        for kind, most in enumerate(self.most_spares):
            steps = self.at_least[kind] = model.add_columns(np.zeros(most))
            if most:
                model.add_row([self.start[kind], *steps], [1] + [-1] * most, self.own[kind], self.own[kind])
            for step in steps[1:]:
                model.add_row([step - 1, step], [1, -1], lower=0)

    def spares(self, point: Vector) -> tuple[int, ...]:
        return tuple((np.rint(point[self.start]).astype(int) - self.own).tolist())

    def counts(self, point: Vector) -> tuple[Vector, Vector]:
        """The stock and the units taken out so far, by type, after 0, 1, 2 ... slots."""
        moved = np.vstack([np.zeros(len(self.start)), self.traffic.moved(point)])
        out = np.r_[False, self.traffic.out][:, None]
        return point[self.start] + np.cumsum(np.where(out, -moved, moved), axis=0), np.cumsum(moved * out, axis=0)

    def stock(self, slots: int, weights: Vector) -> tuple[Vector, Vector]:
        """Columns and values of Σ weights[u] n_u, where n is the stock after the first `slots` slots."""
        traffic, end = self.traffic, self.traffic.edge[slots]
        stage = np.searchsorted(self._stage_edge, end, side="right") - 1
        since = slice(self._stage_edge[stage], end)
        values = traffic.sign[since] * (traffic.units[since] @ weights)
        return np.r_[self.columns[stage], traffic.change[since]], np.r_[weights, values]

    def taken_out(self, slots: int, weights: Vector) -> tuple[Vector, Vector]:
        """Columns and values of Σ weights[u] o_u, where o counts what the first `slots` slots take out."""
        traffic, end = self.traffic, self.traffic.edge[slots]
        values = (traffic.sign[:end] < 0) * (traffic.units[:end] @ weights)
        return traffic.change[:end][values != 0], values[values != 0]


class FlowModel:
    """Column j is change j. A leg's composition is the sum of the changes into it, so (7) needs no columns."""

    def __init__(self, network: Network, changes: Changes | None = None, spare_steps: bool = False) -> None:
        self.network, self.model = network, Model()
        self.changes = network.changes if changes is None else changes
        self.model.add_columns(self.changes.cost)
        add_composition_rows(self.model, network, self.changes)
        self.first_depot_row = self.model.row_count
        self.inventories = [Inventory(network, depot, self.changes, self.model) for depot in network.depots]
        self._add_fleet()
        self._add_targets()
        for inventory in self.inventories if spare_steps else ():
            inventory.add_spare_steps(self.model)

    def _add_fleet(self) -> None:
        fleet = self.network.count(self.network.case.units)
        for kind in np.flatnonzero(self.network.count(self.network.spares)):
            self.model.add_row([inventory.start[kind] for inventory in self.inventories], 1.0, upper=fleet[kind])

    def _add_targets(self) -> None:
        case, model = self.network.case, self.model
        wanted = {(target.station, self.network.type_number[target.type]): target.units for target in case.targets}
        for inventory in self.inventories:
            for kind, (start, end) in enumerate(inventory.columns[[0, -1]].T.tolist()):
                most = model.upper[start] if case.settings.cyclic else wanted.get((inventory.depot.station, kind), 0)
                if most:
                    short = model.add_column(case.settings.cost_target, upper=most)
                    if case.settings.cyclic:
                        model.add_row([end, short, start], [1, 1, -1], 0, math.inf)
                    else:
                        model.add_row([end, short], 1.0, most, math.inf)


def add_composition_rows(model: Model, network: Network, changes: Changes) -> None:
    """(2) on each train's first connection; (3) and (4) as: a leg ends with the composition that it starts with."""
    column = np.arange(len(changes))
    before, after = network.before[changes.connection], network.after[changes.connection]
    starts = np.flatnonzero(network.before < 0)
    train = np.searchsorted(starts, changes.connection[before < 0])
    model.add_entries(model.add_empty_rows(len(starts), 1, 1).start + train, column[before < 0], 1.0)
    width = len(network.compositions)
    ends = (before * width + changes.arriving)[before >= 0]
    begins = (after * width + changes.leaving)[after >= 0]
    nodes, node = np.unique(np.r_[ends, begins], return_inverse=True)
    rows = model.add_empty_rows(len(nodes), 0, 0).start + node
    signs = np.r_[np.full(len(ends), -1.0), np.ones(len(begins))]
    model.add_entries(rows, np.r_[column[before >= 0], column[after >= 0]], signs)


def idle_cost(network: Network) -> float:
    """What the units and the targets cost if nothing moves."""
    case = network.case
    standing = Counter((unit.station, unit.type) for unit in case.units if unit.station is not None)
    unit_cost = {kind.name: kind.cost_unit for kind in case.unit_types}
    targets = () if case.settings.cyclic else case.targets
    short = sum(max(0, target.units - standing[target.station, target.type]) for target in targets)
    return short * case.settings.cost_target + sum(unit_cost[kind] * n for (_, kind), n in standing.items())
