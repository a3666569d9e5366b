"""One solve of a whole case: its parts are worked on side by side, and their plans joined and checked."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cases import Audit, Case, Plan, check_plan, itineraries
from cases.model.prices import CENT, MILLIONTH, denoised, negligible, with_prices_times
from cases.model.rotations import rotations
from cases.model.words import listed
from cases.tables.formats import format_of
from integration.cuts.no_good import NoGood
from integration.methods.workers import work
from integration.plans.costs import unparked_figures
from integration.plans.joining import joined_plan
from integration.plans.schedule import Schedule
from integration.plans.stints import Stints
from integration.plans.tidying import Counts, tidied
from integration.result import Progress, Result
from integration.search.part import TOLERANCE_USED, Options, Part
from integration.search.scale import cost_scale, engine_error
from milp import Budget
from rsp.network.parts import independent_parts

# The first plan that is proved this close is checked at once, and its time is noted.
FIRST_PLAN_GAP = 0.02
# Placing the starting units may overrun a time limit by this much, since without them there is no plan at all.
START_SECONDS = 2.0
TIDY_SECONDS = 2.0
# The least time before and between drafts, and the most of the time that they may take.
DRAFT_SECONDS, DRAFT_SHARE = 3.0, 0.03


class Run:
    """Each of the `parts` solves one of the `cases`, with all prices multiplied by `scale`."""

    def __init__(
        self, case: Case, method: type[Part], options: Options, budget: Budget, retyped: Case | None = None
    ) -> None:
        """The parts are made from `retyped`, which is the case with some own types."""
        self.case, self.options, self.budget = case, options, budget
        self.cases, self.scale = independent_parts(retyped or case), cost_scale(case)
        options = replace(options, tolerance=TOLERANCE_USED * CENT * self.scale / len(self.cases))
        self.parts = [method(with_prices_times(part, self.scale), options) for part in self.cases]
        self._first_plan: dict[str, float] = {}
        self._draft_cost, self._next_draft = float("inf"), DRAFT_SECONDS

    def solve(
        self,
        threads: int,
        on_progress: Callable[[Progress], None] | None,
        on_plan: Callable[[Plan], None] | None,
        **facts: Any,
    ) -> Result:
        """`facts` go into the summary."""
        for part in self.parts:
            grace = Budget(START_SECONDS) if self.budget.left < START_SECONDS else self.budget
            if (status := part.cancel_everything(grace)) != "feasible":
                why = (
                    "cannot all stand on its tracks" if status == "infeasible" else "found no places in the time given"
                )
                return self._no_plan(status, f"The units that start at {part.unplaced} {why}.", facts)

        def enough() -> bool:
            progress = self._progress()
            if on_progress:
                on_progress(progress)
            if progress.cost is None:
                return any(part.is_infeasible for part in self.parts)
            if self._is_close(progress.cost, progress.bound):
                return True
            if not self._first_plan and self.options.parking and (progress.gap or 0) <= FIRST_PLAN_GAP:
                self._note_plan(self._checked(self._schedules())[1].cost)
            if on_plan and self.options.parking:
                self._draft(progress.cost, on_plan, facts)
            return False

        work(self.parts, threads, self.budget, enough)
        if lacking := [part for part in self.parts if not part.best]:
            hopeless = next((part for part in lacking if part.is_infeasible), None)
            return self._no_plan("infeasible" if hopeless else "unknown", _demands(hopeless or lacking[0]), facts)
        return self._parked_result(facts) if self.options.parking else self._unparked_result(facts)

    def _progress(self) -> Progress:
        planned = all(part.best and (part.planned or part.finished) for part in self.parts)
        cost, cuts = sum(part.cost for part in self.parts) / self.scale, sum(part.cut_count for part in self.parts)
        return Progress(self.budget.elapsed, cost if planned else None, self._bound(), cuts)

    def _bound(self) -> float:
        """A bound that a plan undercuts by more than rounding comes from an engine's error, and is not believed."""
        believed = [part for part in self.parts if part.bound <= part.cost * (1 + MILLIONTH) + CENT]
        bound = sum(min(part.bound, part.cost) for part in believed)
        return max(0.0, bound - engine_error(bound)) / self.scale

    def _is_close(self, cost: float, bound: float) -> bool:
        return cost - bound <= max(negligible(cost) / 2, self.options.gap * cost * (1 + 1e-9))

    def _note_plan(self, cost: float) -> None:
        first = {"first_plan_seconds": round(self.budget.elapsed, 3), "first_plan_cost": denoised(cost)}
        self._first_plan = self._first_plan or first

    def _draft(self, cost: float, on_plan: Callable[[Plan], None], facts: dict[str, Any]) -> None:
        """Hands out the best plan, if it is new and due, as it would be written were the search stopped now."""
        if cost < self._draft_cost and (started := self.budget.elapsed) >= self._next_draft:
            plan, audit = self._checked(self._schedules())
            summary = self._summary(audit.costs, audit.units, len(audit.cancelled)) | facts | {"status": "interrupted"}
            on_plan(self._completed(plan, summary))
            pause = max(DRAFT_SECONDS, (self.budget.elapsed - started) / DRAFT_SHARE)
            self._draft_cost, self._next_draft = cost, self.budget.elapsed + pause

    def _completed(self, plan: Plan, summary: dict[str, Any]) -> Plan:
        steps, duties = itineraries(self.case, plan), rotations(self.case, plan)
        return replace(plan, summary=summary, itineraries=steps, rotations=duties)

    def _schedules(self) -> list[Schedule]:
        return [part.best for part in self.parts if part.best]

    def _checked(self, schedules: list[Schedule]) -> tuple[Plan, Audit]:
        stints = [Stints(part.network, part.checks, schedule) for part, schedule in zip(self.parts, schedules)]
        return self._audited(joined_plan(self.case, stints))

    def _audited(self, plan: Plan) -> tuple[Plan, Audit]:
        audit = check_plan(self.case, plan)
        if not audit.valid:
            raise RuntimeError(f"a fault in Rollyard: its plan broke a rule ({audit.faults[0].message})")
        return plan, audit

    def _parked_result(self, facts: dict[str, Any]) -> Result:
        counts: Counts = {"before": Counter(), "after": Counter()}
        budget = Budget(0 if self.budget.interrupted or self.options.published else TIDY_SECONDS)
        if self.options.start:
            plan, audit = self._most_like(self.options.start)
        else:
            plan, audit = self._checked(
                [tidied(part.checks, schedule, budget, counts) for part, schedule in zip(self.parts, self._schedules())]
            )
        self._note_plan(audit.cost)
        summary = self._summary(audit.costs, audit.units, len(audit.cancelled))
        summary |= facts | self._first_plan | {"tidy": {when: dict(count) for when, count in counts.items()}}
        plan = self._completed(plan, summary)
        return Result(summary["status"], summary["cost"], summary["bound"], plan, audit, summary)

    def _most_like(self, old: Plan) -> tuple[Plan, Audit]:
        """What the gap leaves to spare goes into having fewer changes."""
        from integration.loyalty.keeping import loyal_plan

        most = self.scale * self._bound() / (1 - self.options.gap)
        spare = max(0.0, most - sum(part.cost for part in self.parts))
        return self._audited(loyal_plan(self.case, self.parts, old, spare))

    def _unparked_result(self, facts: dict[str, Any]) -> Result:
        figures: Counter[str] = Counter()
        for part, schedule in zip(self.parts, self._schedules()):
            figures.update(unparked_figures(part.network, schedule))
        units, cancelled = int(figures.pop("units used")), int(figures.pop("cancelled"))
        for name in ("empty", "visits", "changes") if format_of(self.case) == 1 else ():
            del figures[name]
        summary = self._summary({name: cost / self.scale for name, cost in figures.items()}, units, cancelled) | facts
        return Result(summary["status"], summary["cost"], summary["bound"], summary=summary)

    def _summary(self, costs: Any, units: int, cancelled: int) -> dict[str, Any]:
        cost = sum(costs.values())
        status, bound = self._status(cost, self._bound()), min(cost, self._bound())
        cuts = [cut for part in self.parts for cuts in part.cuts for cut in cuts]
        return {
            "format": format_of(self.case),
            "status": status,
            "parked": self.options.parking,
            "cost": denoised(cost),
            "bound": denoised(bound),
            "units": units,
            "cancelled": cancelled,
            **{f"cost_{name}": denoised(value) for name, value in costs.items()},
            "cuts": sum(part.cut_count for part in self.parts),
            "no_good_cuts": sum(isinstance(cut, NoGood) for cut in cuts),
            "nodes": sum(part.nodes for part in self.parts),
            **(self.options.depots.facts() if self.options.parking else {}),
            "seconds": round(self.budget.elapsed, 3),
            "depot_seconds": round(sum(check.seconds for part in self.parts for check in part.checks), 3),
        }

    def _status(self, cost: float, bound: float) -> str:
        if cost - bound <= negligible(cost) / 2:
            return "optimal"
        if self._is_close(cost, bound):
            return "within_gap"
        if all(part.finished for part in self.parts):
            return "heuristic"
        return "interrupted" if self.budget.interrupted else "time_limit"

    def _no_plan(self, status: str, note: str, facts: dict[str, Any]) -> Result:
        summary = {"format": format_of(self.case), "status": status} | facts
        return Result(status, None, 0.0, summary=summary, notes=(note,))


def _demands(part: Part) -> str:
    """Names what keeps a part from simply cancelling everything."""
    graph = part.graph
    trips = [graph.timetable.first[leg].name for leg in graph.pinned.nonzero()[0]]
    tracks = [f"{each.track} at {each.station}" for depot in graph.depots for each in depot.closures if each.clear]
    wishes = [f"runs the pinned or begun trips ({listed(trips)})"] * bool(trips)
    wishes += [f"clears the closed tracks ({listed(tracks)})"] * bool(tracks)
    return f"No plan {'exists' if part.is_infeasible else 'was found'} that {' and '.join(wishes)}."
