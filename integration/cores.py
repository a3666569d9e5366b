"""Searches growing cores of the model. Both methods do, each with a search of its own."""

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


class CoreSearch(Part):
    """The relaxation, with its packing and digging rows, says the least that a plan with each change can cost.

    A core is the changes for which that is below some value, so it holds every plan that costs less.
    """

    patience = FIRST_PATIENCE

    def steps(self, budget: Budget) -> Iterator[None]:
        relaxation = self.relax(budget)
        size = FIRST_CORE * len(self.network.connections)
        seconds, stalled = max(FIRST_SLICE, size / 1000), False
        tied = (relaxation.detours <= 1e-6).sum() > 1.5 * size
        for attempt in count():
            if ((tied and attempt == 0) or stalled) and not self.has_limits:
                yield
                patient = seconds if self.planned else 6 * seconds
                self._look_for_plan(self._core(relaxation, size), relaxation.bound, attempt, budget.within(patient))
            yield
            core, time_slice = self._core(relaxation, size), budget.within(seconds)
            if self._solve_core(core, relaxation, time_slice, light=not stalled):
                return
            if stalled := time_slice.spent:
                seconds *= 4
            else:
                size = CORE_GROWTH * max(size, core.sum())

    def search(self, separator: DepotSeparator, gap: float, cutoff: float, light: bool) -> bool:
        """Searches the separator's model for plans below the cutoff. True if nothing in it is left to find."""
        raise NotImplementedError

    def at_root(self, separator: DepotSeparator, point: Vector) -> None:
        """Hears of the relaxation's solution."""

    def relax(self, budget: Budget) -> Relaxation:
        """Adds packing and digging rows while they raise the bound enough to matter."""
        flow = FlowModel(self.network)
        relaxation, separator = Relaxation(flow), DepotSeparator(self, flow, budget, self.patience)
        enough, last = self.options.gap / 10, -math.inf
        while relaxation.solve(budget, enough):
            self.prove(relaxation.bound)
            point = relaxation.values
            rows = separator.at_fractional(point)
            if not rows:
                self.at_root(separator, point)
            if not rows or relaxation.bound - last < (enough - 1e-9) * relaxation.bound:
                break
            relaxation.add_rows(rows)
            last = relaxation.bound
        self.prove(relaxation.bound)
        return relaxation

    def _core(self, relaxation: Relaxation, size: float) -> Vector:
        worthwhile = max(0.0, self.cost - self.slack - relaxation.bound) + 1e-6
        return relaxation.detours <= min(smallest(relaxation.detours, size), worthwhile)

    def separator(self, core: Vector, budget: Budget) -> DepotSeparator:
        flow = FlowModel(self.network, self.network.changes[core], spare_steps=self.options.parking)
        separator = DepotSeparator(self, flow, budget, self.patience)
        flow.model.add_rows(separator.known_rows())
        return separator

    def _look_for_plan(self, core: Vector, bound: float, seed: int, budget: Budget) -> None:
        separator = CoreSearch.separator(self, core, budget)
        separator.outside = -math.inf
        model = nudged(separator.flow, bound, seed)
        solve(model, "highs", budget=budget, gap=FIRST_PLAN_GAP, separator=separator, light=seed == 0)

    def _solve_core(self, core: Vector, relaxation: Relaxation, budget: Budget, light: bool) -> bool:
        """True if that settles the part."""
        cutoff, separator = self.cost - self.slack, self.separator(core, budget)
        separator.outside = min(cutoff, relaxation.bound + float(relaxation.detours[~core].min(initial=math.inf)))
        gap = self.options.gap if self.planned else max(self.options.gap, FIRST_PLAN_GAP)
        searched = self.search(separator, gap, cutoff, light)
        if separator.set_aside:
            self.patience *= 4
        return searched and not separator.set_aside and separator.outside >= cutoff
