"""One depot's stock in the flow model: rows (5) and (6) of Haahr and Lusby, and the total length of its tracks."""

import numpy as np

from cases.model.case import TOLERANCE
from milp import Model, Vector
from rsp.flow.traffic import Traffic
from rsp.network.depots import Depot, fullest
from rsp.network.graph import Network
from rsp.network.held import Held, held_tracks


class Inventory:
    """A column for each type at the start and after each stage, which is some moves in and then some moves out.

    The stock is lowest at the end of a stage and highest in its middle, so (6) and the total length are kept there.
    """

    def __init__(self, network: Network, depot: Depot, traffic: Traffic, model: Model) -> None:
        self.depot, self.traffic = depot, traffic
        graph = network.graph
        self._lengths = lengths = np.array(graph.lengths)
        usable = [fullest(t.length_m, graph.lengths) if network.packed else t.length_m for t in depot.tracks]
        self.room = sum(usable) + TOLERANCE * len(usable)
        self.own = graph.count(depot.units)
        most = np.minimum(graph.count(network.case.units), np.floor(self.room / lengths))
        self.most_spares = np.minimum(graph.count(graph.spares), most - self.own).clip(0).astype(int)
        unit_costs = [kind.cost_unit for kind in network.case.unit_types]
        self.start = np.array(model.add_columns(unit_costs, self.own, self.own + self.most_spares))
        self.at_least = [range(0) for _ in lengths]

        out = traffic.sign < 0
        opens = np.r_[True, out[:-1] & ~out[1:]][: len(out)]
        self._stage_edge = np.r_[np.flatnonzero(opens), len(out)]
        stage, stages = np.cumsum(opens) - 1, len(self._stage_edge) - 1
        later = model.add_columns(np.zeros(stages * len(lengths)), 0, np.tile(most, stages), integer=False)
        self.columns = np.r_[self.start, later].astype(int).reshape(stages + 1, len(lengths))
        self.balance = self._add_balance(model, stage)
        self._add_length(model, stage)
        self._add_held(model, network, usable)

    def _add_balance(self, model: Model, stage: Vector) -> Vector:
        """The stock after a stage is that before it, and what moves."""
        traffic, shape = self.traffic, self.columns[1:].shape
        rows = np.array(model.add_empty_rows(shape[0] * shape[1], 0, 0), dtype=int).reshape(shape)
        model.add_entries(rows, self.columns[1:], 1.0)
        model.add_entries(rows, self.columns[:-1], -1.0)
        entry, kind = np.nonzero(traffic.units)
        moved = traffic.sign[entry] * traffic.units[entry, kind]
        model.add_entries(rows[stage[entry], kind], traffic.change[entry], -moved)
        return rows

    def _add_length(self, model: Model, stage: Vector) -> None:
        """The stock fits on the tracks, laid end to end."""
        traffic, stocks = self.traffic, self.columns[: max(1, len(self.columns) - 1)]
        rows = np.array(model.add_empty_rows(len(stocks), upper=self.room))
        model.add_entries(rows[:, None], stocks, self._lengths)
        ins = traffic.sign > 0
        model.add_entries(rows[stage[ins]], traffic.change[ins], traffic.units[ins] @ self._lengths)

    def _add_held(self, model: Model, network: Network, usable: list[float]) -> None:
        """Units that cannot leave stay in stock, and a track that is shut has room for its starting units only."""
        held, traffic, count = held_tracks(network.case, self.depot), self.traffic, network.graph.count
        idle = {each: usable[each.track] - count(each.units) @ self._lengths for each in held if each.shut}
        shut_in = self._add_shut_in(model, idle, self.own - count(self.depot.loose))
        # The stock is lowest before a move in, and highest before a move out.
        turning = traffic.moment[np.flatnonzero(np.diff(traffic.sign))] + 1 if held else np.zeros(0, int)
        for moments in sorted({*turning.tolist(), *(each.moments for each in held), *[0] * bool(idle)}):
            lasting = [each for each in held if each.moments >= moments]
            more = np.array([shut_in[each] for each in lasting if each in shut_in], int).reshape(-1, len(self.own))
            if traffic.edge[moments] and traffic.sign[traffic.edge[moments] - 1] < 0:
                least = count({unit for each in lasting for unit in each.units})
                for kind in np.flatnonzero(least + len(more)):
                    columns, values = self.stock(moments, np.eye(len(least))[kind])
                    model.add_row(np.r_[columns, more[:, kind]], np.r_[values, -np.ones(len(more))], lower=least[kind])
            elif any(each.shut for each in lasting):
                columns, values = self.stock(moments, self._lengths)
                room = self.room - sum(idle.get(each, 0) for each in lasting)
                model.add_row(
                    np.r_[columns, more.ravel()], np.r_[values, np.tile(-self._lengths, len(more))], upper=room
                )

    def _add_shut_in(self, model: Model, idle: dict[Held, float], given: Vector) -> dict[Held, range]:
        """A column for each shut track and type: the units without a given place that start in its `idle` room."""
        placeless = self.own + self.most_spares - given
        if not idle or not placeless.any():
            return {}
        shut_in = {each: model.add_columns(np.zeros(len(given)), 0, placeless, integer=False) for each in idle}
        for each, columns in shut_in.items():
            model.add_row(columns, self._lengths, upper=max(0.0, idle[each]) + TOLERANCE)
        for kind, start in enumerate(self.start):
            model.add_row([start, *(own[kind] for own in shut_in.values())], [1] + [-1] * len(idle), lower=given[kind])
        return shut_in

    def add_limits(self, model: Model, places: Vector) -> None:
        """Rows that keep the stock of each type within its places, at its highest in each stage."""
        traffic, stocks = self.traffic, self.columns[: max(1, len(self.columns) - 1)]
        rows = np.array(model.add_empty_rows(stocks.size, upper=np.tile(places, len(stocks)))).reshape(stocks.shape)
        model.add_entries(rows, stocks, 1.0)
        entry, kind = np.nonzero(traffic.units * (traffic.sign > 0)[:, None])
        stage = np.searchsorted(self._stage_edge, entry, side="right") - 1
        model.add_entries(rows[stage, kind], traffic.change[entry], traffic.units[entry, kind])

    def add_spare_steps(self, model: Model) -> None:
        """Adds `at_least[u][k]`, a binary that is 1 if more than k spares of type u start here. Cuts name it."""
        for kind, most in enumerate(self.most_spares):
            steps = self.at_least[kind] = model.add_columns(np.zeros(most))
            if most:
                model.add_row([self.start[kind], *steps], [1] + [-1] * most, self.own[kind], self.own[kind])
            for step in steps[1:]:
                model.add_row([step - 1, step], [1, -1], lower=0)

    def spares(self, point: Vector) -> tuple[int, ...]:
        """How many of each type start here."""
        return tuple((np.rint(point[self.start]).astype(int) - self.own).tolist())

    def counts(self, point: Vector) -> tuple[Vector, Vector]:
        """The stock and the units taken out so far, by type, after 0, 1, 2 ... moments."""
        moved = np.vstack([np.zeros(len(self.start)), self.traffic.moved(point)])
        out = np.r_[False, self.traffic.out][:, None]
        return point[self.start] + np.cumsum(np.where(out, -moved, moved), axis=0), np.cumsum(moved * out, axis=0)

    def stock(self, moments: int, weights: Vector) -> tuple[Vector, Vector]:
        """Columns and values of Σ weights[u] n_u, where n is the stock after the first so many moments."""
        traffic, end = self.traffic, self.traffic.edge[moments]
        stage = int(np.abs(self._stage_edge - end).argmin())
        nearest = self._stage_edge[stage]
        between = slice(min(nearest, end), max(nearest, end))
        values = traffic.sign[between] * (traffic.units[between] @ weights) * (1 if nearest < end else -1)
        columns, values = np.r_[self.columns[stage], traffic.change[between]], np.r_[weights, values]
        return columns[values != 0], values[values != 0]

    def taken_out(self, moments: int, weights: Vector) -> tuple[Vector, Vector]:
        """Columns and values of Σ weights[u] o_u, where o counts what the first so many moments take out."""
        traffic, end = self.traffic, self.traffic.edge[moments] if weights.any() else 0
        values = (traffic.sign[:end] < 0) * (traffic.units[:end] @ weights)
        return traffic.change[:end][values != 0], values[values != 0]
