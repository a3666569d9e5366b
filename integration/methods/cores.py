"""Searches growing cores of the model. Both methods do, each with a search of its own."""

import math
import time
from itertools import count

from integration.heuristics.first_plan import first_plan
from integration.heuristics.neighbourhoods import Neighbourhoods
from integration.heuristics.old_plan import relax_from_start
from integration.heuristics.ties import solve_nudged
from integration.search.part import Lane, Part
from integration.search.root import Root, counted_bound
from integration.search.separation import DepotSeparator
from milp import Budget, Vector
from rsp.flow.detours import smallest
from rsp.flow.model import FlowModel

# Changes per leg in the first core, and how much each core may outgrow the last.
FIRST_CORE, CORE_GROWTH = 2.8, 2.5
# Seconds for one depot check and for one core. Each grows whenever it turns out too short.
FIRST_PATIENCE = 0.25
FIRST_SLICE = 5.0


class CoreSearch(Part):
    """The relaxation, with its packing and digging rows, says the least that a plan with each change can cost.

    A core is the changes for which that is below some value, so it holds every plan that costs less.
    """

    root: Root
    patience = FIRST_PATIENCE
    # Whether the method works on the flow model.
    on_flows = False

    def steps(self, budget: Budget) -> Lane:
        """A bound, a first plan, and then in turn better plans nearby and proofs on ever larger cores."""
        self.root = yield from relax_from_start(self, budget, self._may_round)
        if self._rounds_flows:
            yield from first_plan(self, self.root, budget)
        if self.is_restricted:
            self.bound = counted_bound(self, budget)
            yield
        size = FIRST_CORE * len(self.graph.legs)
        seconds, stalled = max(FIRST_SLICE, size / 400), self.root.is_smoothed
        for attempt in count(1):
            if self.root.is_tied and self._rounds_flows and (stalled or attempt == 1):
                solve_nudged(self, self._core(size), attempt - 1, budget.within(2 * seconds))
                yield
            if stalled and self._rounds_flows:
                yield from self._improve(attempt, budget)
            core, time_slice = self._core(size), budget.within(seconds)
            if self._solve_core(core, time_slice, light=attempt == 1 or not stalled):
                return
            # CBC stops a little before its time is up.
            if stalled := time_slice.elapsed > 0.8 * seconds:
                seconds *= 2
            if not stalled or not self.planned:
                size = CORE_GROWTH * max(size, int(core.sum()))
            yield

    def side_steps(self, budget: Budget) -> Lane:
        """Looks for better plans nearby, for as long as it is let."""
        while self._rounds_flows and not hasattr(self, "root") and not budget.spent:
            time.sleep(0.02)
            yield
        if self._rounds_flows:
            neighbourhoods = Neighbourhoods(self, self.root)
            while True:
                neighbourhoods.search(budget)
                yield

    @property
    def _rounds_flows(self) -> bool:
        return self._may_round and not self.is_small

    @property
    def _may_round(self) -> bool:
        """Whether the heuristics can make plans. Units can be given out only to one that is parked."""
        return self.options.parking or not self.has_unit_rules

    def _improve(self, attempt: int, budget: Budget) -> Lane:
        """Searches neighbourhoods of the best plan until they stall. Without one, it dives again."""
        if not self.planned and not self.has_limits:
            yield from first_plan(self, self.root, budget, attempt)
        neighbourhoods = Neighbourhoods(self, self.root)
        while self.planned and neighbourhoods.failures < 8 * attempt:
            neighbourhoods.search(budget)
            yield

    def search(self, separator: DepotSeparator, cutoff: float, light: bool) -> bool:
        """Searches the separator's model for plans below the cutoff. True if nothing in it is left to find."""
        raise NotImplementedError

    def separator(self, core: Vector, budget: Budget) -> DepotSeparator:
        """For the method's own search of a core."""
        flow = FlowModel(self.network, self.network.changes[core])
        flow.add_spare_steps()
        separator = DepotSeparator(self, flow, budget, self.patience)
        flow.model.add_rows(separator.known_rows())
        if self.on_flows:
            separator.add_openings()
        return separator

    def _core(self, size: float) -> Vector:
        worthwhile = max(0.0, self.cutoff - self.root.bound) + 1e-6
        return self.root.detours <= min(smallest(self.root.detours, size), worthwhile)

    def _solve_core(self, core: Vector, budget: Budget, light: bool) -> bool:
        """True if that settles the part."""
        cutoff, separator = self.cutoff, self.separator(core, budget)
        nearest_outside = float(self.root.detours[~core].min(initial=math.inf))
        separator.outside = min(cutoff, self.root.bound + nearest_outside)
        searched = self.search(separator, cutoff, light)
        if separator.needs_opening:
            return self._solve_core(core, budget, light)
        if separator.set_aside:
            self.patience *= 4
        return searched and not separator.set_aside and separator.outside >= cutoff
