"""The Route Last Method: branch-and-cut on the flow model, with the depots checked in the lazy callback."""

import math
from collections.abc import Iterator
from itertools import count

from integration.part import Part
from integration.separation import DepotSeparator
from integration.ties import nudged
from milp import Budget, Vector, solve
from rsp.detours import smallest
from rsp.flow import FlowModel
from rsp.relaxation import Relaxation

# Changes per connection in the first core, and how much each core may outgrow the last.
FIRST_CORE = 2.5
CORE_GROWTH = 2.5
FIRST_PLAN_GAP = 0.01
# Seconds for one depot check and for one core. Each grows fourfold whenever it turns out too short.
FIRST_PATIENCE = 0.25
FIRST_SLICE = 5.0


class PublishedRouteLast(Part):
    """Section 4.1 of the paper: the whole model, the shunting MIP at each integer point, and cut (25)."""

    def steps(self, budget: Budget) -> Iterator[None]:
        flow = FlowModel(self.network, spare_steps=self.options.parking)
        solver, gap, tolerance = self.options.solver, self.options.gap, self.options.tolerance
        separator = DepotSeparator(self, flow, budget)
        answer = solve(flow.model, solver, budget=budget, gap=gap, absolute_gap=tolerance, separator=separator)
        self.prove(answer.bound)
        yield


class RouteLast(Part):
    """Branch-and-cut on growing cores of the model.

    The relaxation, with its packing and digging rows, says the least that a plan with each change can cost. A core is
    the changes for which that is below some value, so it holds every plan that costs less.
    """

    patience = FIRST_PATIENCE

    def steps(self, budget: Budget) -> Iterator[None]:
        relaxation = self.relax(budget)
        size = FIRST_CORE * len(self.network.connections)
        seconds, stalled = max(FIRST_SLICE, size / 1000), False
        tied = (relaxation.detours <= 1e-6).sum() > 2 * size
        for attempt in count():
            if (tied and attempt == 0) or stalled:
                yield
                self._look_for_plan(self._core(relaxation, size), relaxation.bound, attempt, budget.within(seconds))
            yield
            core, time_slice = self._core(relaxation, size), budget.within(seconds)
            if self._solve_core(core, relaxation, time_slice, light=not stalled):
                return
            if stalled := time_slice.spent:
                seconds *= 4
            else:
                size = CORE_GROWTH * max(size, core.sum())

    def relax(self, budget: Budget) -> Relaxation:
        """Adds packing and digging rows while they raise the bound enough to matter."""
        flow = FlowModel(self.network)
        relaxation, separator = Relaxation(flow), DepotSeparator(self, flow, budget, self.patience)
        enough, last = self.options.gap / 10, -math.inf
        while relaxation.solve(budget, enough):
            self.prove(relaxation.bound)
            point = relaxation.values
            rows = separator.at_fractional(point)
            if not rows and flow.model.is_integral(point):
                separator.accepts(flow.model.rounded(point))
            if not rows or relaxation.bound - last < (enough - 1e-9) * relaxation.bound:
                break
            relaxation.add_rows(rows)
            last = relaxation.bound
        self.prove(relaxation.bound)
        return relaxation

    def _core(self, relaxation: Relaxation, size: float) -> Vector:
        worthwhile = max(0.0, self.cost - self.slack - relaxation.bound) + 1e-6
        return relaxation.detours <= min(smallest(relaxation.detours, size), worthwhile)

    def _separator(self, core: Vector, budget: Budget) -> DepotSeparator:
        flow = FlowModel(self.network, self.network.changes[core], spare_steps=self.options.parking)
        separator = DepotSeparator(self, flow, budget, self.patience)
        flow.model.add_rows(separator.known_rows())
        return separator

    def _look_for_plan(self, core: Vector, bound: float, seed: int, budget: Budget) -> None:
        separator = self._separator(core, budget)
        separator.outside = -math.inf
        model = nudged(separator.flow, bound, seed)
        solve(model, "highs", budget=budget, gap=FIRST_PLAN_GAP, separator=separator, light=seed == 0)

    def _solve_core(self, core: Vector, relaxation: Relaxation, budget: Budget, light: bool) -> bool:
        """True if that settles the part."""
        options, cutoff, separator = self.options, self.cost - self.slack, self._separator(core, budget)
        separator.outside = min(cutoff, relaxation.bound + float(relaxation.detours[~core].min(initial=math.inf)))
        gap = options.gap if self.planned else max(options.gap, FIRST_PLAN_GAP)
        answer = solve(
            separator.flow.model,
            options.solver,
            budget=budget,
            gap=gap,
            absolute_gap=options.tolerance / 2,
            cutoff=cutoff,
            separator=separator,
            light=light,
        )
        separator.on_bound(answer.bound)
        if separator.set_aside:
            self.patience *= 4
            return False
        return answer.status != "stopped" and gap == options.gap and separator.outside >= cutoff
