"""The flow model's linear relaxation, solved on few changes and priced over all."""

import math
from collections.abc import Sequence

import numpy as np

from milp import Budget, Row, Vector
from milp.sifting import SiftedProgram
from rsp.flow.detours import Detours, smallest
from rsp.flow.model import FlowModel

# Changes per connection.
FIRST_HELD = 2.0
ADDED_PER_ROUND = 0.3
ADDED_PER_ROUGH_ROUND = 0.8
# Connections.
LARGE = 3000


class Relaxation:
    """After `solve`, a plan that makes change j costs at least `bound + detours[j]`.

    That is the Lagrangian bound: the depots' rows are priced at their duals, and each train takes its cheapest day.
    It holds for any duals, so also when the budget ends the solve early.
    """

    def __init__(self, flow: FlowModel) -> None:
        self.flow, self._changes = flow, len(flow.changes)
        self._detours_under = Detours(flow.network, flow.changes)
        self.detours, self.bound = self._detours_under(flow.changes.cost)
        self._model = flow.model.copy()
        self._connections = len(flow.network.connections)
        reach = smallest(self.detours, FIRST_HELD * self._connections)
        self._loan_cost = 2 * max(reach, 1.0)
        self._loans = self._add_loans()
        self.large, self._rough = self._connections > LARGE, False
        held = self._with_other_columns(self._first_changes(reach))
        self._program = SiftedProgram(self._model, held, presolve=self.large)

    @property
    def values(self) -> Vector:
        return self._program.values[: self.flow.model.column_count]

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._program.add_rows(rows)

    def solve(self, budget: Budget, gap: float = 0.0) -> bool:
        """False if the budget ran out before the relaxation was solved to within this gap."""
        program = self._program.program
        while program.solve_roughly(budget) if self._rough else program.solve(budget) == "optimal":
            detours, bound = self._price()
            if bound >= self.bound - 1e-6:
                self.detours, self.bound = detours, bound
            excess = (program.objective - bound) / max(program.objective, 1.0)
            borrowed = self._program.values[self._loans].sum() > (0.1 if self._rough else 1e-7)
            unheld = detours[~self._program.held[: self._changes]]
            settled = excess <= max(gap, 2e-4 if self._rough else 1e-10) or not (unheld <= 1e-7).any()
            if settled and not borrowed:
                return True
            if borrowed and (settled or excess < 0.01 or self._rough):
                self._loan_cost *= 4
                program.set_costs(self._program.place(self._loans), self._loan_cost)
            reach = smallest(unheld, (ADDED_PER_ROUGH_ROUND if self._rough else ADDED_PER_ROUND) * self._connections)
            self._program.hold(self._with_other_columns(detours <= reach))
            # Where many depots are short of units at once, a large programme's simplex steps become very slow.
            self._rough |= self.large and excess > 0.005
        return False

    def _add_loans(self) -> Vector:
        """Columns that lend a depot a unit or take one off its hands, at a cost that rises until none is used.

        Without them the first rounds could only cancel trains, and the duals would swing wildly.
        """
        rows = np.concatenate([np.zeros(0, int), *(inventory.balance.ravel() for inventory in self.flow.inventories)])
        loans = np.array(self._model.add_columns(np.full(2 * len(rows), self._loan_cost), 0, math.inf), dtype=int)
        self._model.add_entries(np.r_[rows, rows], loans, np.repeat([1.0, -1.0], len(rows)))
        return loans

    def _first_changes(self, reach: float) -> Vector:
        """Those near each train's cheapest day, and the cancellations, which keep the programme feasible."""
        changes = self.flow.changes
        return (self.detours <= reach) | ((changes.arriving == 0) & (changes.leaving == 0))

    def _with_other_columns(self, changes: Vector) -> Vector:
        return np.r_[changes, np.ones(self._model.column_count - self._changes, dtype=bool)]

    def _price(self) -> tuple[Vector, float]:
        prices, constant = self._program.lagrangian(self.flow.first_depot_row)
        detours, trains = self._detours_under(prices[: self._changes])
        model, rest = self.flow.model, slice(self._changes, self.flow.model.column_count)
        others = np.minimum(prices[rest] * model.lower[rest], prices[rest] * model.upper[rest]).sum()
        return detours, constant + trains + float(others)
