"""Which heuristic works on a part when. Several cores may share one portfolio."""

from itertools import count

from integration.heuristics.annealed import annealing, can_anneal
from integration.heuristics.first_plan import choose_turns, dive_for_plan, dive_safely
from integration.heuristics.neighbourhoods import Neighbourhoods
from integration.search.part import Lane, Part, wait_for
from integration.search.root import Root
from milp import Budget

# With fewer legs than this, an exact search gets its chance before the slower heuristics.
MANY_LEGS = 200
# A neighbourhood search has stalled after so many in vain, times the attempt.
IDLE_NEIGHBOURHOODS = 12


class Portfolio:
    """`anneals` says that the plans have to come from annealing, because no dive gave one.

    `has_turns` says that the turns are chosen, or need not be.
    """

    def __init__(self, part: Part, root: Root, budget: Budget) -> None:
        self.part, self.root, self.budget = part, root, budget
        self.is_large = len(part.graph.legs) > MANY_LEGS
        self.anneals = False
        self._may_anneal = not part.has_limits and can_anneal(part)
        self._whole_trains = part.network.case.settings.whole_trains
        self.has_turns = not root.is_smoothed
        # `next` is atomic, so that no two cores take the same number or the same job.
        self._seeds, self._dives, self._safe_dives = count(), count(), iter([True])

    @property
    def has_ties(self) -> bool:
        """Whether an engine is likely to find a plan in a core, once its ties are broken."""
        return self.root.is_tied and not self.root.is_smoothed and not self.anneals

    def first_plan(self) -> Lane:
        """By a dive, or else by annealing. Whole trains of several types hardly ever park by rounding."""
        part, may_anneal = self.part, self._may_anneal and self.is_large
        yield from choose_turns(part, self.root, self.budget)
        self.has_turns, self.anneals = True, may_anneal and self._whole_trains
        if not (self.anneals and len(part.graph.lengths) > 1):
            dived = dive_for_plan(part, self.root, self.budget, self._may_anneal, next(self._dives))
            self.anneals &= not dived
        if may_anneal and not self._whole_trains:
            self._dive_safely()
        yield

    def better_plans(self, attempt: int) -> Lane:
        """Anneals and searches neighbourhoods, each until it stalls. Later attempts are more patient."""
        part = self.part
        if not part.planned and not self.anneals:
            self._dive_safely()
            self.anneals |= not part.planned and self._may_anneal
            yield
        if self.anneals:
            yield from self._anneal(idle_cycles=attempt)
        elif not part.planned:
            dive_for_plan(part, self.root, self.budget, False, next(self._dives))
        neighbourhoods = Neighbourhoods(part, self.root.promise, next(self._seeds))
        while part.planned and neighbourhoods.failures < IDLE_NEIGHBOURHOODS * attempt:
            neighbourhoods.search(self.budget)
            yield

    def on_a_spare_core(self) -> Lane:
        """Where the first dive takes long, the safe one runs beside it. Then better plans, for as long as it is let."""
        if self.root.is_smoothed and not self._whole_trains:
            self._dive_safely()
        for attempt in count(1):
            yield from wait_for(lambda: self.part.planned or self.anneals)
            yield from self.better_plans(attempt)
            yield

    def _dive_safely(self) -> None:
        """Only once, and only if there is no plan."""
        if not self.part.planned and next(self._safe_dives, False):
            dive_safely(self.part, self.root, self.budget)
            self.anneals |= not self.part.planned and self._may_anneal

    def _anneal(self, idle_cycles: int) -> Lane:
        """Until more than so many cycles in a row were in vain. A large part is not left without a plan."""
        in_vain = 0
        for improved in annealing(self.part, self.root, self.budget, next(self._seeds)):
            if improved is not None:
                in_vain = 0 if improved else in_vain + 1
            if not self.anneals or (in_vain > idle_cycles and (self.part.planned or not self.is_large)):
                return
            yield
