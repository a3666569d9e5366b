"""Searches growing cores of the model. Both methods do, each with a search of its own."""

import math
import time
from collections.abc import Callable
from itertools import count

from cases import Case
from integration.heuristics.annealed import annealing, can_anneal
from integration.heuristics.first_plan import choose_turns, dive_for_plan, dive_safely
from integration.heuristics.neighbourhoods import Neighbourhoods
from integration.heuristics.old_plan import relax_from_start
from integration.heuristics.ties import solve_nudged
from integration.search.part import Lane, Options, Part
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
# With fewer legs than this, a first plan is left to branch-and-cut if the dive finds none.
MANY_LEGS = 200
IDLE_NEIGHBOURHOODS = 12
WAIT_SECONDS = 0.02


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
        self._anneals, self._counts_bound = False, iter([self.is_restricted])
        self._seeds, self._dives, self._safe_dives, self._has_turns = count(), count(), iter([True]), False

    def steps(self, budget: Budget) -> Lane:
        """A bound, a first plan, and then in turn better plans and proofs on ever larger cores."""
        self.root = yield from relax_from_start(self, budget, self._may_round)
        # Itineraries keep the limits of a modest case sooner than units can be given out.
        if self._rounds_flows and (self.on_flows or not self.has_limits or len(self.graph.legs) > MANY_LEGS):
            yield from self._first_plan(budget)
        self._has_turns = True
        yield from self._better_bound(budget)
        size = FIRST_CORE * len(self.graph.legs)
        seconds, stalled = max(FIRST_SLICE, size / 400), self._is_hard
        for attempt in count(1):
            if self._rounds_flows and self.root.is_tied and not self._anneals and (stalled or attempt == 1):
                solve_nudged(self, self._core(size), attempt - 1, budget.within(2 * seconds))
                yield
            if self._rounds_flows and stalled:
                yield from self._better_plans(attempt, budget)
            core, time_slice = self._core(size), budget.within(seconds)
            if self._solve_core(core, time_slice, light=attempt == 1 or not stalled):
                return
            # CBC stops a little before its time is up.
            if stalled := time_slice.elapsed > 0.8 * seconds:
                seconds *= 2
                self._anneals |= not self.planned and self._may_anneal
            if not stalled or not self.planned:
                size = min(CORE_GROWTH * max(size, int(core.sum())), len(core))
            yield

    def side_steps(self, budget: Budget) -> Lane:
        """A better bound, and then better plans for as long as it is let."""
        if not self._rounds_flows:
            return
        yield from _wait_for(lambda: hasattr(self, "root"))
        yield from self._better_bound(budget)
        yield from _wait_for(lambda: self._has_turns)
        if self.root.is_smoothed and not self.network.case.settings.whole_trains:
            self._dive_safely(budget)
        for attempt in count(1):
            yield from _wait_for(lambda: self.planned or self._anneals)
            yield from self._better_plans(attempt, budget)

    def _first_plan(self, budget: Budget) -> Lane:
        """By a dive, or else by annealing. Whole trains of several types hardly ever park by rounding."""
        case = self.network.case
        may_anneal = self._may_anneal and len(self.graph.legs) > MANY_LEGS
        yield from choose_turns(self, self.root, budget)
        self._has_turns, self._anneals = True, may_anneal and case.settings.whole_trains
        if not (self._anneals and len(case.unit_types) > 1):
            dived = dive_for_plan(self, self.root, budget, self._may_anneal, next(self._dives))
            self._anneals &= not dived
        if may_anneal and not case.settings.whole_trains:
            self._dive_safely(budget)
        yield

    def _dive_safely(self, budget: Budget) -> None:
        """Only once, by whichever core comes first, and only if there is no plan."""
        if not self.planned and next(self._safe_dives, False):
            dive_safely(self, self.root, budget)
            self._anneals |= not self.planned and self._may_anneal

    def _better_bound(self, budget: Budget) -> Lane:
        """Whichever core comes first does this."""
        if next(self._counts_bound, False):
            self.bound = counted_bound(self, budget)
            yield
        yield from cool(self, self.root, budget)

    def _better_plans(self, attempt: int, budget: Budget) -> Lane:
        """Anneals and searches neighbourhoods, each until it stalls. With neither a plan nor annealing, dives again."""
        if self._anneals:
            idle_cycles = 0
            for improved in annealing(self, self.root, budget, next(self._seeds)):
                idle_cycles = idle_cycles if improved is None else 0 if improved else idle_cycles + 1
                if (idle_cycles > attempt and self.planned) or not self._anneals:
                    break
                yield
        elif not self.planned:
            self._dive_safely(budget)
            yield
            if not self.planned:
                dive_for_plan(self, self.root, budget, False, next(self._dives))
        neighbourhoods = Neighbourhoods(self, self.root.promise, next(self._seeds))
        while self.planned and neighbourhoods.failures < IDLE_NEIGHBOURHOODS * attempt:
            neighbourhoods.search(budget)
            yield

    @property
    def _is_hard(self) -> bool:
        """Whether an exact search is unlikely to get far before the heuristics have."""
        return self.root.is_smoothed or self._anneals or (self.has_unit_rules and self.planned)

    @property
    def _may_anneal(self) -> bool:
        return not self.has_limits and can_anneal(self)

    @property
    def _rounds_flows(self) -> bool:
        return self._may_round and not self.is_small

    @property
    def _may_round(self) -> bool:
        """Whether the heuristics can make plans. Units can be given out only to one that is parked."""
        return self.options.parking or not self.has_unit_rules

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


def _wait_for(is_so: Callable[[], bool]) -> Lane:
    while not is_so():
        time.sleep(WAIT_SECONDS)
        yield
