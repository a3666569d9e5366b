"""The path model, (9)-(12) of Haahr and Lusby, as the master of column generation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from cases import UnitType
from milp import Budget, LinearProgram, Model, Row, Vector
from rsp.flow.model import FlowModel
from rsp.network.limits import Allowance, at_first
from rsp.path.fleets import fleets
from rsp.path.pricing import Itinerary, Label, ShortestPaths, keeps_limits, taken_apart
from rsp.path.time_space import TimeSpace

COLUMNS_PER_ROUND = 40
COLUMNS_PER_UNIT = 25

UnitArcs = Mapping[tuple[int, int], float]
"""A coefficient for each (fleet, arc): it multiplies the share of that fleet's itineraries that use the arc.

`~arc` stands for the arc as the unit's first way out of its depot.
"""


class Column(NamedTuple):
    fleet: int
    arcs: Itinerary

    @property
    def uses(self) -> Itinerary:
        return (*self.arcs, *(~arc for arc in self.arcs[1:2]))


class PathModel:
    """The changes and depot stocks of the flow model, and a column for each itinerary.

    (10) is written for each arc, not for each trip: as many itineraries use an arc as the chosen change sends along
    it. (11) gives each fleet its size. A mismatch in (10) is allowed at a penalty, so the master is always feasible and
    always a relaxation; the penalty rises until none is left.

    With `only_limited`, the units without a limit are a flow on the same arcs. That is the same relaxation, and
    where limits bind it is solved far sooner.
    """

    def __init__(self, flow: FlowModel, penalty: float, only_limited: bool = False) -> None:
        self.flow, self.graph, self.fleets = flow, TimeSpace(flow.network, flow.changes), fleets(flow.graph)
        self.penalty, model = penalty, flow.model.copy()
        self._sources = [*self.graph.users]
        for (depot, kind), arc in self.graph.start_arc.items():
            self._sources[arc] = [int(flow.inventories[depot].start[kind])]
        self._arc_rows = model.add_empty_rows(len(self._sources), 0, 0)
        arcs = np.repeat(self._arc_rows, [len(columns) for columns in self._sources])
        model.add_entries(arcs, [column for columns in self._sources for column in columns], -1.0)
        least = [0 if fleet.depot is None else fleet.size for fleet in self.fleets]
        self._fleet_rows = model.add_empty_rows(len(self.fleets), least, [fleet.size for fleet in self.fleets])
        self._priced = [n for n, fleet in enumerate(self.fleets) if fleet.unit or not only_limited]
        if only_limited:
            self._add_flow(model)
        self.program = LinearProgram(model, presolve=False)
        self.program.choose_method()
        self._mismatches: list[int] = []
        self._allow_mismatch(self._arc_rows)
        self.columns: dict[Column, int] = {}
        # The rows that name single units, for each fleet: by arc, and by row.
        self._unit_rows: dict[int, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
        self._row_terms: dict[int, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
        idle = (Column(fleet, (arc,)) for fleet in self._priced for arc in self._start_arcs(fleet))
        self._add(column for column in idle if self.graph.arcs[column.arcs[0]].shunting)

    def seed(self, point: Vector) -> None:
        """First columns, from a solution of the flow model."""
        flows = [float(point[columns].sum()) for columns in self._sources]
        starting = defaultdict(list)
        for fleet in self._priced:
            for arc in self._start_arcs(fleet):
                starting[arc].append(fleet)
        columns = (Column(fleet, arcs) for arcs in taken_apart(self.graph, flows) for fleet in starting[arcs[0]])
        self._add(column for column in columns if keeps_limits(self.graph, column.arcs, *self._limits(column.fleet)))

    def add_row(self, row: Row, terms: UnitArcs) -> int:
        """A row over the flow model's columns and the arcs of single units."""
        entries = [
            (place, value)
            for column, place in self.columns.items()
            if self.fleets[column.fleet].unit
            for arc in column.uses
            if (value := terms.get((column.fleet, arc)))
        ]
        columns, values = [*row.columns, *(place for place, _ in entries)], [*row.values, *(v for _, v in entries)]
        number = self.program.add_rows([Row(columns, values, row.lower, row.upper)])[0]
        for (fleet, arc), value in terms.items():
            if value:
                self._unit_rows[fleet][arc].append((number, value))
                self._row_terms[fleet][number].append((arc, value))
        self._allow_mismatch([number])
        return number

    def set_penalty(self, penalty: float) -> None:
        if penalty != self.penalty:
            self.penalty = penalty
            self.program.set_costs(self._mismatches, penalty)

    def mismatch(self, values: Vector) -> float:
        return float(values[self._mismatches].sum())

    def chosen(self, values: Vector) -> dict[Column, float]:
        shares = values.tolist()
        return {column: shares[place] for column, place in self.columns.items() if shares[place] > 1e-6}

    def price(self, budget: Budget) -> tuple[float, int]:
        """Adds itineraries of negative reduced cost. Returns Lasdon's bound on the whole master, and their number."""
        duals, bound, below = self.program.duals, self.program.objective, -max(2e-7, 1e-9 * self.penalty)
        prices = (-duals[self._arc_rows]).tolist()
        plain, found = ShortestPaths(self.graph, prices), []
        cheapest: dict[int, tuple[float, int]] = {}
        for number in self._priced:
            fleet, starts = self.fleets[number], self._start_arcs(number)
            entry = -float(duals[self._fleet_rows[number]])
            if budget.spent:
                return -math.inf, 0
            if fleet.unit:
                labels = self._price_unit(number, plain, duals, below - entry)
                found += [Column(number, label.arcs) for label in islice(_varied(labels), COLUMNS_PER_UNIT)]
                bound += labels[0].cost + entry if labels else 0
            elif starts:
                bound += fleet.size * min(0, entry + min(map(plain.least, starts)))
                cheapest |= {arc: min((entry, number), cheapest.get(arc, (math.inf, 0))) for arc in starts}
        paths = plain.many({arc: entry for arc, (entry, _) in cheapest.items()}, below, COLUMNS_PER_ROUND)
        return bound, self._add([*found, *(Column(cheapest[arcs[0]][1], arcs) for arcs in paths)])

    def _add_flow(self, model: Model) -> None:
        """It is conserved at the depots' nodes. On a train it is so already, as the changes and itineraries are."""
        graph = self.graph
        entries: list[tuple[int, int, int]] = []
        balance = {n: model.add_row([], [], 0, 0) for n, later in enumerate(graph.waiting) if later is not None}

        def add(rows: list[int], tail: int, head: int) -> None:
            column = model.add_column(upper=math.inf, integer=False)
            entries.extend((row, column, 1) for row in rows)
            entries.extend((balance[node], column, sign) for node, sign in ((tail, -1), (head, 1)) if node in balance)

        for row, arc in zip(self._arc_rows, graph.arcs):
            if arc.tail >= 0:
                add([row], arc.tail, arc.head)
        for node in balance:
            add([], node, graph.waiting[node] or -1)
        for number, fleet in enumerate(self.fleets):
            for start in () if fleet.unit else self._start_arcs(number):
                add([self._arc_rows[start], self._fleet_rows[number]], -1, graph.arcs[start].head)
        model.add_entries(*np.array(entries, dtype=int).reshape(-1, 3).T)

    def _price_unit(self, fleet: int, paths: ShortestPaths, duals: Vector, below: float) -> list[Label]:
        tolls: dict[int, float] = defaultdict(float)
        for row, terms in self._row_terms[fleet].items():
            if dual := float(duals[row]):
                for arc, value in terms:
                    tolls[arc] -= dual * value
        if any(arc >= 0 for arc in tolls):
            paths = ShortestPaths(self.graph, [price + tolls.get(arc, 0.0) for arc, price in enumerate(paths.prices)])
        first = {~arc: toll for arc, toll in tolls.items() if arc < 0}
        return paths.within(self._start_arcs(fleet), *self._limits(fleet), below, first)

    def _add(self, columns: Iterable[Column]) -> int:
        new = [column for column in dict.fromkeys(columns) if column not in self.columns]
        entries = []
        for fleet, arcs in new:
            own = self._unit_rows[fleet]
            terms = [(self._fleet_rows[fleet], 1.0), *((self._arc_rows[arc], 1.0) for arc in arcs)]
            terms += [term for arc in Column(fleet, arcs).uses if arc in own for term in own[arc]]
            entries.append(([row for row, _ in terms], [value for _, value in terms]))
        self.columns.update(zip(new, self.program.add_columns(0.0, entries)))
        return len(new)

    def _allow_mismatch(self, rows: Iterable[int]) -> None:
        self._mismatches += self.program.add_columns(self.penalty, [([row], [way]) for row in rows for way in (1, -1)])

    def _start_arcs(self, fleet: int) -> list[int]:
        kind, depot, _, unit = self.fleets[fleet]
        if unit and unit.trip:
            return [self.graph.begun_arc[unit.name]] if unit.name in self.graph.begun_arc else []
        depots = range(len(self.flow.inventories)) if depot is None else [depot]
        return [self.graph.start_arc[each, kind] for each in depots]

    def _limits(self, fleet: int) -> tuple[UnitType, Allowance]:
        """Its type, and what each of its units has left at the start."""
        kind, unit = self.flow.network.case.unit_types[self.fleets[fleet].kind], self.fleets[fleet].unit
        if unit:
            return kind, at_first(kind, unit)
        return replace(kind, km_between=None, hours_between=None), Allowance(math.inf, math.inf)


def _varied(labels: list[Label]) -> Iterator[Label]:
    """The cheapest, as long as each brings an arc that the earlier ones lack."""
    used: set[int] = set()
    for label in labels:
        if not used.issuperset(label.arcs):
            used.update(label.arcs)
            yield label
