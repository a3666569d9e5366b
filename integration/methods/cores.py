"""Searches growing cores of the model. Both methods do, each with a search of its own."""

import math
from itertools import count

from cases import Case
from integration.heuristics.old_plan import relax_from_start
from integration.heuristics.portfolio import Portfolio
from integration.heuristics.ties import solve_nudged
from integration.search.part import Lane, Options, Part, wait_for
from integration.search.root import Root, cool, counted_bound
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

    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        # Units can be given out only to a plan that is parked.
        self._may_round = options.parking or not self.has_unit_rules
        self._heuristics: Portfolio | None = None
        self._needs_counting = iter([self.is_restricted])

    def steps(self, budget: Budget) -> Lane:
        """A bound, a first plan, a better bound, and then a proof."""
        self.root = yield from relax_from_start(self, budget, self._may_round)
        if self._may_round and not self.is_small:
            self._heuristics = heuristics = Portfolio(self, self.root, budget)
            # Itineraries keep the limits of a modest case sooner than units can be given out.
            if self.on_flows or not self.has_limits or heuristics.is_large or self.root.is_smoothed:
                yield from heuristics.first_plan()
        yield from self._better_bound(budget)
        yield from self._growing_cores(budget)

    def side_steps(self, budget: Budget) -> Lane:
        """A better bound, and then better plans."""
        if self._may_round and not self.is_small:
            # Choosing the turns holds Python's lock for much of its time, as cooling does.
            yield from wait_for(lambda: self._heuristics is not None and self._heuristics.has_turns)
            assert self._heuristics
            yield from self._better_bound(budget)
            yield from self._heuristics.on_a_spare_core()

    def _better_bound(self, budget: Budget) -> Lane:
        """Whichever core comes first does this."""
        if next(self._needs_counting, False):
            self.bound = counted_bound(self, budget)
            yield
        yield from cool(self, self.root, budget)

    def _growing_cores(self, budget: Budget) -> Lane:
        """Ends once a core settles the part. The heuristics have a turn whenever one stalls, or is likely to."""
        heuristics, size = self._heuristics, FIRST_CORE * len(self.graph.legs)
        seconds = max(FIRST_SLICE, size / 400)
        stalled = self.root.is_smoothed or (self.has_unit_rules and self.planned) or (heuristics and heuristics.anneals)
        for attempt in count(1):
            if heuristics and heuristics.has_ties and (stalled or attempt == 1):
                solve_nudged(self, self._core(size), attempt - 1, budget.within(2 * seconds))
                yield
            if heuristics and stalled:
                yield from heuristics.better_plans(attempt)
            core, time_slice = self._core(size), budget.within(seconds)
            if self._solve_core(core, time_slice, light=attempt == 1 or not stalled):
                return
            # CBC stops a little before its time is up.
            if stalled := time_slice.elapsed > 0.8 * seconds:
                seconds *= 2
            if not stalled or not self.planned:
                size = min(CORE_GROWTH * max(size, int(core.sum())), len(core))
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
