"""The flow model's linear relaxation, solved by the simplex method on few changes and priced over all."""

import math
from collections.abc import Sequence

import numpy as np

from milp import Budget, Row, Vector
from milp.sifting import SiftedProgram
from rsp.flow.detours import BARRED, smallest
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import Relaxation
from rsp.network.connections import NONE

# A model with no more changes is held whole.
FEW_CHANGES = 1000
# Changes per leg that are held at first, and that a round adds, besides the best day through each leg.
FIRST_HELD, ADDED_PER_ROUND = 1.5, 0.3
# The first price of a loan in leg costs, without and with changes to begin from, and its growth.
FIRST_LOAN, LATER_LOAN, LOAN_GROWTH = 0.5, 6.0, 3.0


class SiftedRelaxation(Relaxation):
    """`first` is a mask of changes to begin with. Rows that are added go into the flow model too.

    Loans lend a depot a unit or take one off its hands. They and the cancellations start cheap, and their price rises
    until none is used below its true cost. Otherwise the first rounds' duals would swing wildly.
    """

    def __init__(self, flow: FlowModel, first: Vector | None = None) -> None:
        super().__init__(flow)
        changes, legs = len(flow.changes), len(flow.graph.legs)
        self._surcharge = np.zeros(changes)
        self._least = np.minimum(
            flow.network.leg_costs[:-1, 1:].min(axis=1, initial=math.inf), flow.changes.cost[:legs]
        )
        self._joining = np.zeros(len(self.paths.joining))
        self._loan_cost = (FIRST_LOAN if first is None else LATER_LOAN) * flow.network.leg_scale
        self._model = model = flow.model.copy()
        np.frombuffer(model.upper)[:changes] = math.inf
        np.frombuffer(model.cost)[:legs] = self._cancel_costs()
        stocks = np.concatenate([np.zeros(0, int), *(inventory.balance.ravel() for inventory in flow.inventories)])
        self._loans = np.array(model.add_columns(np.full(2 * len(stocks), self._loan_cost), 0, math.inf), dtype=int)
        model.add_entries(np.r_[stocks, stocks], self._loans, np.repeat([1.0, -1.0], len(stocks)))
        held = self._cheapest_days() if first is None else first.copy()
        held[: changes if changes <= FEW_CHANGES else legs] = True
        self._program = SiftedProgram(model, self._with_other_columns(held), presolve=first is not None)
        self.objective, self._values = math.inf, np.zeros(model.column_count)

    @property
    def values(self) -> Vector:
        """Of the flow model's columns, after the last solve."""
        return self._values[: self.flow.model.column_count]

    @property
    def shares(self) -> Vector:
        return self._values[: len(self.flow.changes)]

    @property
    def borrows(self) -> bool:
        """Whether the last solution takes a loan, or cancels a leg at less than that costs."""
        cheap = self._cancel_costs() < self.flow.changes.cost[: len(self._least)]
        return bool(self._values[self._loans].sum() + self._values[: len(cheap)][cheap].sum() > 1e-7)

    def add_rows(self, rows: Sequence[Row]) -> None:
        """They must allow the plan that cancels everything, perhaps with loans."""
        self.flow.model.add_rows(rows)
        self._program.add_rows(rows)

    def surcharge(self, extra: Vector, drop: bool = True) -> None:
        """Adds this to each change's own cost. From then on the bound is no longer the model's.

        What gets dearer is dropped until pricing wants it back: the simplex method takes a new bound in a few steps,
        and a new cost in thousands.
        """
        dearer = (extra > self._surcharge) & drop
        dearer[: len(self._least)] = False
        self._program.drop(np.r_[dearer, np.zeros(self._model.column_count - len(dearer), dtype=bool)])
        self._surcharge, self.bound = extra, -math.inf
        self._set_costs()

    def solve(self, budget: Budget, gap: float = 0.0, enough: float = math.inf, gain: float = 0.0) -> bool:
        """To within this gap, or until the objective is below `enough` where that is finite.

        It also stops once a round gains less than `gain`. False if the budget ran out first, or if there is no plan.
        """
        last = math.inf
        while self.solve_held(budget):
            if (self.objective <= enough < math.inf or last - self.objective < gain) and not self.borrows:
                return True
            last = self.objective if gain else last
            new = self._price()
            if self.bound > self.flow.network.ceiling:
                return False
            excess = (self.objective - self.bound) / max(abs(self.objective), 1e-9)
            settled = excess <= max(gap, 1e-10) or not new.any()
            if settled and not self.borrows:
                return True
            if self.borrows and (settled or excess < 0.02) and not self._raise_loans():
                return False
            self._program.hold(self._with_other_columns(new))
        return False

    def solve_held(self, budget: Budget) -> bool:
        """Without pricing. False if the budget ran out."""
        if self._program.program.solve(budget) != "optimal":
            return False
        self.objective, self._values = self._program.program.objective, self._program.values
        return True

    def _price(self) -> Vector:
        """Proves a bound, and returns a mask of the changes that are worth holding next."""
        paths, duals = self.paths, self._program.duals
        prices, constant = self._lagrangian(duals, self._program.entries, self._surcharge)
        rows = self.flow.balance[paths.joining]
        known = self._program.has_rows(rows)
        self._joining = np.where(known, -duals[rows], self._joining)
        # Where the engine holds no rear part of a join, that is worth what it costs to bring one there.
        for _ in range(1 if known.all() else 2):
            priced = paths.price(prices, self._joining)
            through, ahead = paths.through(priced.reduced)
            bringing = ahead[paths.joining]
            self._joining -= np.where(known | (bringing > BARRED / 2), 0, bringing)
        self._prove(constant, priced)
        unheld = ~self._program.held[: len(prices)]
        gains = through < -1e-9 * self.flow.network.leg_scale
        reach = smallest(through[unheld & gains], ADDED_PER_ROUND * len(self._least))
        wanted = gains & (paths.best_into_each_leg(through) | (unheld & (through <= reach)))
        return np.asarray(paths.whole_days(wanted, priced.reduced, through) & unheld)

    def _cheapest_days(self) -> Vector:
        """For each leg, the best day through it if every leg pays a little more than it costs at least."""
        flow, paths = self.flow, self.paths
        worth = np.r_[self._least + 0.1 * flow.network.leg_scale, 0]
        prices = flow.changes.cost - worth[flow.after]
        prices[flow.splits] -= worth[flow.rear[flow.splits]]
        priced = paths.price(paths.with_tolls(prices), self._joining)
        through = paths.through(priced.reduced)[0]
        through[flow.cancelling[flow.cancelling != NONE]] = BARRED
        detours = paths.through(priced.excess)[0]
        near = detours <= smallest(detours, FIRST_HELD * len(self._least))
        near &= near.sum() < 2 * FIRST_HELD * len(self._least)
        return paths.whole_days(paths.best_into_each_leg(through) | near, priced.reduced, through)

    def _cancel_costs(self) -> Vector:
        return np.asarray(np.minimum(self.flow.changes.cost[: len(self._least)], self._least + self._loan_cost))

    def _raise_loans(self) -> bool:
        """False if they are dearer than any plan already."""
        if self._loan_cost > 1e3 * self.flow.network.ceiling:
            return False
        self._loan_cost *= LOAN_GROWTH
        self._set_costs()
        return True

    def _set_costs(self) -> None:
        costs = np.array(self._model.cost)
        costs[: len(self._surcharge)] = self.flow.changes.cost + self._surcharge
        costs[: len(self._least)] = self._cancel_costs() + self._surcharge[: len(self._least)]
        costs[self._loans] = self._loan_cost
        self._program.set_costs(costs)

    def _with_other_columns(self, changes: Vector) -> Vector:
        return np.r_[changes, np.ones(self._model.column_count - len(changes), dtype=bool)]
