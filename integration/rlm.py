"""The Route Last Method: branch-and-cut on the flow model, with the depots checked in the lazy callback."""

import math

import numpy as np

from cases import Case
from integration.part import Options, Part
from integration.separation import DepotSeparator
from milp import Budget, solve
from rsp.detours import smallest
from rsp.flow import FlowModel
from rsp.relaxation import Relaxation

# Changes per connection in the first core, and how much each core may outgrow the last.
FIRST_CORE = 2.5
CORE_GROWTH = 2.5
FIRST_PLAN_GAP = 0.01
FIRST_PATIENCE = 0.25


class PublishedRouteLast(Part):
    """Section 4.1 of the paper: the whole model, the shunting MIP at each integer point, and cut (25)."""

    def step(self, budget: Budget) -> None:
        flow = FlowModel(self.network, spare_steps=self.options.parking)
        separator = DepotSeparator(self, flow, budget)
        gap, tolerance = self.options.gap, self.options.tolerance
        answer = solve(
            flow.model, self.options.solver, budget=budget, gap=gap, absolute_gap=tolerance, separator=separator
        )
        self.prove(answer.bound)
        self.ended = answer.status != "stopped" or not budget.spent


class RouteLast(Part):
    """Branch-and-cut on growing cores of the model.

    The relaxation, with its packing and digging rows, says the least that a plan with each change can cost. A core is
    the changes for which that is below some value, so the core holds every plan that is.
    """

    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        self._relaxation: Relaxation | None = None
        self._core_size = FIRST_CORE * len(self.network.connections)
        self._patience = FIRST_PATIENCE

    def step(self, budget: Budget) -> None:
        if self._relaxation is None:
            self._relaxation = self._relax(budget)
        else:
            self._solve_core(self._relaxation, budget)

    def _relax(self, budget: Budget) -> Relaxation:
        flow = FlowModel(self.network)
        relaxation, separator = Relaxation(flow), DepotSeparator(self, flow, budget, self._patience)
        while relaxation.solve(budget, self.options.gap / 10):
            self.prove(relaxation.bound)
            point = relaxation.values
            if not (rows := separator.at_fractional(point)):
                if flow.model.is_integral(point):
                    separator.accepts(flow.model.rounded(point))
                break
            relaxation.add_rows(rows)
        self.prove(relaxation.bound)
        return relaxation

    def _solve_core(self, relaxation: Relaxation, budget: Budget) -> None:
        detours, cutoff = relaxation.detours, self.cost - self.slack
        reach = min(smallest(detours, self._core_size), cutoff - relaxation.bound + 1e-6)
        inside = detours <= max(reach, 1e-6)
        flow = FlowModel(self.network, self.network.changes[inside], spare_steps=self.options.parking)
        separator = DepotSeparator(self, flow, budget, self._patience)
        separator.outside = min(cutoff, relaxation.bound + float(detours[~inside].min(initial=math.inf)))
        flow.model.add_rows(separator.known_rows())
        gap = self.options.gap if self.planned else max(self.options.gap, FIRST_PLAN_GAP)
        answer = solve(
            flow.model,
            self.options.solver,
            budget=budget,
            gap=gap,
            absolute_gap=self.options.tolerance / 2,
            cutoff=cutoff,
            separator=separator,
            light=True,
        )
        separator.on_bound(answer.bound)
        if separator.set_aside:
            self._patience *= 4
        elif answer.status != "stopped" and gap == self.options.gap and separator.outside >= cutoff:
            self.ended = True
        self._core_size = CORE_GROWTH * np.count_nonzero(inside)
