"""Searches growing cores of the model. Both methods do, each with a search of its own."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from integration.methods.part import Part
from integration.methods.separation import DepotSeparator
from integration.plans.dive import dive
from integration.plans.ties import nudged
from milp import Budget, Undecided, Vector, solve
from rsp.flow.detours import smallest
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import Relaxation

# Changes per connection in the first core, and how much each core may outgrow the last.
FIRST_CORE = 2.5
CORE_GROWTH = 2.5
LARGE_CORE_GROWTH = 1.4
# Seconds for one depot check and for one core. Each grows fourfold whenever it turns out too short.
FIRST_PATIENCE = 0.25
FIRST_SLICE = 5.0
HEURISTIC_GAP = 0.01


class CoreSearch(Part):
    """The relaxation, with its packing and digging rows, says the least that a plan with each change can cost.

    A core is the changes for which that is below some value, so it holds every plan that costs less.
    """

    relaxation: Relaxation
    patience = FIRST_PATIENCE
    # Whether the method works on the flow model, whose rounding gives it a first plan.
    on_flows = False

    def steps(self, budget: Budget) -> Iterator[None]:
        self._relax(budget)
        size = FIRST_CORE * len(self.network.connections)
        seconds, stalled = max(FIRST_SLICE, size / 400), False
        tied = (self.relaxation.detours <= 1e-6).sum() > 1.5 * size
        for attempt in count():
            heuristics = size and not self.has_limits and (self.on_flows or tied or stalled)
            # In a large model each round of a dive costs as much as the engine's whole presolved root.
            if heuristics and (stalled or not (self.planned or self.relaxation.large)):
                yield
                self._dive(
                    size,
                    1 if self.planned else min(4**attempt, 16),
                    attempt if tied else None,
                    budget.within(2 * seconds),
                )
            if heuristics and (stalled or (tied and attempt == 0)):
                yield
                self._solve_nudged(size, attempt, budget.within(2 * seconds))
            yield
            core, time_slice = self._core(size), budget.within(seconds)
            if self._solve_core(core, time_slice, light=not stalled):
                return
            # CBC stops a little before its time is up.
            if stalled := time_slice.elapsed > 0.8 * seconds:
                seconds *= 4
            if not stalled or not (self.planned or self.has_limits):
                size = (LARGE_CORE_GROWTH if self.relaxation.large else CORE_GROWTH) * max(size, int(core.sum()))

    def search(self, separator: DepotSeparator, cutoff: float, light: bool) -> bool:
        """Searches the separator's model for plans below the cutoff. True if nothing in it is left to find."""
        raise NotImplementedError

    def separator(self, core: Vector, budget: Budget) -> DepotSeparator:
        """For the method's own search of a core."""
        return self._new_separator(core, budget, openings=self.on_flows)

    def _new_separator(self, core: Vector, budget: Budget, openings: bool) -> DepotSeparator:
        flow = FlowModel(self.network, self.network.changes[core], spare_steps=self.options.parking)
        separator = DepotSeparator(self, flow, budget, self.patience)
        flow.model.add_rows(separator.known_rows())
        if openings:
            separator.add_openings()
        return separator

    def _relax(self, budget: Budget) -> None:
        """Adds packing and digging rows while they raise the bound enough to matter."""
        flow = FlowModel(self.network)
        self.relaxation = relaxation = Relaxation(flow)
        separator = DepotSeparator(self, flow, budget, self.patience)
        enough, last = self.options.gap / 10, -math.inf
        while relaxation.solve(budget, enough):
            self.prove(relaxation.bound)
            point = relaxation.values
            rows = separator.at_fractional(point)
            if self.on_flows and not rows and flow.model.is_integral(point):
                with suppress(Undecided):
                    separator.accepts(flow.model.rounded(point))
            if not rows or relaxation.bound - last < (enough - 1e-9) * relaxation.bound:
                break
            relaxation.add_rows(rows)
            last = relaxation.bound
        self.prove(relaxation.bound)

    def _core(self, size: float) -> Vector:
        worthwhile = max(0.0, self.cutoff - self.relaxation.bound) + 1e-6
        return self.relaxation.detours <= min(smallest(self.relaxation.detours, size), worthwhile)

    def _solve_core(self, core: Vector, budget: Budget, light: bool) -> bool:
        """True if that settles the part."""
        cutoff, separator = self.cutoff, self.separator(core, budget)
        nearest_outside = float(self.relaxation.detours[~core].min(initial=math.inf))
        separator.outside = min(cutoff, self.relaxation.bound + nearest_outside)
        searched = self.search(separator, cutoff, light)
        if separator.needs_opening:
            return self._solve_core(core, budget, light)
        if separator.set_aside:
            self.patience *= 4
        return searched and not separator.set_aside and separator.outside >= cutoff

    def _heuristic(self, size: float, budget: Budget) -> DepotSeparator:
        separator = self._new_separator(self._core(size), budget, openings=True)
        separator.outside = -math.inf
        return separator

    def _dive(self, size: float, force: float, seed: int | None, budget: Budget) -> None:
        """More force makes it likelier to end, with a dearer plan. With a seed, ties are broken first."""
        separator, bound = self._heuristic(1.2 * size, budget), self.relaxation.bound
        separator.patience /= 4
        reward = force * max(smallest(self.relaxation.detours, size), bound / len(self.network.connections) / 10)
        dive(separator, separator.flow.model if seed is None else nudged(separator.flow, bound, seed), reward)
        if separator.needs_opening:
            self._dive(size, force, seed, budget)

    def _solve_nudged(self, size: float, seed: int, budget: Budget) -> None:
        """HiGHS's own heuristics often find what a stalled branch-and-cut does not."""
        separator = self._heuristic(size, budget)
        model, gap = nudged(separator.flow, self.relaxation.bound, seed), min(HEURISTIC_GAP, 1 - self.bound / self.cost)
        solve(model, "highs", budget=budget, gap=gap / 2, separator=separator, light=seed == 0)
