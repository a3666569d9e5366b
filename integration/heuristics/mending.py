"""Mends an old plan on a small core of changes, which the relaxation fills up with what the last solution lacked."""

from contextlib import suppress

import numpy as np

from integration.depots.check import Demands
from integration.heuristics.restricting import RestrictingSeparator
from integration.search.part import Lane, Part
from milp import Budget, Row, Undecided, Vector, solve
from rsp.flow.model import FlowModel
from rsp.flow.sifted import SiftedRelaxation
from tusp.depot import Verdict

# Changes of the least detour that join the first core, and each later one.
FIRST_CORE, GROWTH = 400, 50
MOST_ROUNDS, ROUNDS_IN_VAIN = 40, 2
# How often the relaxation is asked for another solution, when a core's plan is too dear.
DETOURS = 4
SECONDS_A_ROUND = 3.0
USED = 1e-6

Failure = tuple[int, Demands, Verdict]


def mend_in_cores(part: Part, relaxation: SiftedRelaxation, old: Vector, penalty: float, budget: Budget) -> Lane:
    """`old` is a mask of the old plan's changes, and any other costs `penalty` more.

    It leaves surcharges in the relaxation, and rows that are no cuts.
    """
    mending, in_vain = _Mending(part, relaxation, old, penalty, budget), 0
    for _ in range(MOST_ROUNDS):
        cost, failures = part.cost, len(mending.failures)
        mending.solve_core()
        yield
        if len(mending.failures) > failures:
            mending.avoid(mending.failures[failures:])
            continue
        in_vain += part.cost >= cost
        if in_vain == ROUNDS_IN_VAIN or budget.spent:
            return
        mending.diversify()


class _Mending:
    def __init__(self, part: Part, relaxation: SiftedRelaxation, old: Vector, penalty: float, budget: Budget) -> None:
        self.failures: list[Failure] = []
        self._part, self._relaxation, self._budget, self._gap = part, relaxation, budget, part.options.gap / 10
        self._core, self._penalties, self._surcharge = old.copy(), penalty * ~old, np.zeros(len(old))
        self._whole = RestrictingSeparator(part, relaxation.flow, budget)
        self._core[: len(part.graph.legs)] = True
        self._grow(FIRST_CORE)

    def solve_core(self) -> None:
        """Offers the part a plan, or adds to the `failures`."""
        part, network = self._part, self._part.network
        budget = self._budget.within(SECONDS_A_ROUND + len(part.graph.legs) / 500)
        separator = _Noting(part, FlowModel(network, network.changes[self._core]), budget)
        model = separator.flow.model.copy()
        model.add_rows(separator.known_rows(counting_only=True))
        model.add_rows(row for failure in self.failures for row in separator.against_parking(*failure))
        np.frombuffer(model.cost)[: self._core.sum()] += self._penalties[self._core]
        separator.failures.clear()
        with suppress(Undecided):
            while not separator.failures:
                point = solve(model, "highs", budget=budget, gap=self._gap, light=True).values
                if point is None or not (rows := separator.at_integer(point)):
                    break
                model.add_rows(rows)
        self.failures += separator.failures

    def avoid(self, failures: list[Failure]) -> None:
        """Adds the changes by which the relaxation gets round these."""
        self._relaxation.add_rows([row for failure in failures for row in self._whole.against_parking(*failure)])
        self._relaxation.solve(self._budget, self._gap)
        self._grow(GROWTH)

    def diversify(self) -> None:
        """Adds the changes that the relaxation turns to, when those of which it uses a fraction become dear."""
        price = min(self._part.cost - self._part.bound, self._part.network.case.settings.cost_cancel / 2)
        for _ in range(DETOURS):
            shares = self._relaxation.values[: len(self._core)]
            split = (shares > USED) & (shares < 1 - USED)
            if self._part.best:
                split[self._part.best.changes.number] = False
            if not split.any():
                self._grow(FIRST_CORE)
                return
            self._surcharge = self._surcharge + price * split
            self._relaxation.surcharge(self._surcharge)
            self._relaxation.solve(self._budget, self._gap)
            self._grow(GROWTH)

    def _grow(self, more: int) -> None:
        self._core |= self._relaxation.values[: len(self._core)] > USED
        self._core[np.argsort(np.where(self._core, np.inf, self._relaxation.detours), kind="stable")[:more]] = True


class _Noting(RestrictingSeparator):
    """Remembers the depots that fail, so that their rows can be written for other models too."""

    def __init__(self, part: Part, flow: FlowModel, budget: Budget) -> None:
        super().__init__(part, flow, budget)
        self.failures: list[Failure] = []

    def against_parking(self, depot: int, demands: Demands, verdict: Verdict) -> list[Row]:
        self.failures.append((depot, demands, verdict))
        return super().against_parking(depot, demands, verdict)
