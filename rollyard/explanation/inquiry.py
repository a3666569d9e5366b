"""`explain`. At its heart, the trains-first plan is held against ours, and each failing depot is relieved."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from cases import Case, InputError, Plan, check_plan
from cases.model.prices import negligible
from cases.validate.arguments import checked
from integration.methods.run import Run
from integration.result import Result
from integration.solving import solve_run
from integration.trains_first import TrainsFirst, trains_first
from milp import Budget
from rollyard.explanation.failure import failure_at
from rollyard.explanation.maintenance import limits_in_force, maintenance_cost
from rollyard.explanation.questions import answer, require_known
from rollyard.explanation.records import Amount, Change, Failure
from rollyard.explanation.remedies import with_free_start, with_one_more_track
from rollyard.explanation.ties import nearest_trains_first
from rollyard.explanation.trials import Solver, Subject
from rollyard.explanation.words import Explanation
from rsp.network.parts import independent_parts

# Of the time that is then left.
SHARE_FOR_MAINTENANCE = 0.3
SHARE_FOR_TRAINS_FIRST = 0.25
SHARE_FOR_THE_PLAN = 0.5

Compositions = Mapping[str, tuple[str, ...]]


@checked
def explain(
    case: Case,
    plan: Plan | None = None,
    *,
    trip: str | None = None,
    unit: str | None = None,
    gap: float = 0.0,
    time_limit: float | None = 600,
    solver: str = "scip",
    threads: int | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Explanation:
    """Says what track order and maintenance cost, and where, by solving the case again with one thing changed.

    With a `trip` (or the name of an empty run) or a `unit`, it answers for that alone. It speaks of `plan`, if a valid
    one is given, and else of the best plan found. `time_limit` is for all the solves together. A figure that it, `gap`
    or Ctrl-C leaves open is given as a range.
    """
    with Budget(time_limit).catching_interrupt() as budget:
        solves = Solver(budget, gap, solver, threads, on_progress or (lambda _: None))
        asked = trip is not None or unit is not None
        found = _answer(case, plan, trip, unit, solves) if asked else _survey(case, plan, solves)
    return replace(found, interrupted=budget.interrupted)


def _answer(case: Case, plan: Plan | None, trip: str | None, unit: str | None, solver: Solver) -> Explanation:
    # Without a plan, no empty run has a name yet.
    require_known(case, plan.empties if plan else (), trip, unit)
    if plan is None:
        solver.say("Planning")
        result = solver.solve(case, 1 / SHARE_FOR_THE_PLAN)
    else:
        result = _as_result(case, plan)
    if not (result.plan and result.audit):
        return Explanation(case, result)
    return Explanation(
        case, result, answers=tuple(answer(Subject(case, result.plan, result.audit), solver, trip, unit))
    )


def _as_result(case: Case, plan: Plan) -> Result:
    """A given plan, with its summary's claims if the checker finds nothing against them."""
    audit = check_plan(case, plan)
    if broken := [fault for fault in audit.faults if fault.rule != "summary"]:
        raise InputError(f"the plan breaks a rule, so it cannot be explained: {broken[0]}")
    plan = plan if audit.valid else replace(plan, summary={})
    status, bound = plan.summary.get("status", "unknown"), plan.summary.get("bound") or 0
    return Result(status, audit.cost, bound, plan, replace(audit, faults=()), plan.summary)


def _survey(case: Case, plan: Plan | None, solver: Solver) -> Explanation:
    """The whole case: track order, each depot that fails, and then maintenance."""
    limited = bool(limits_in_force(case))
    budget = solver.budget.within(solver.budget.left * (1 - SHARE_FOR_MAINTENANCE * limited))
    inquiry = _Inquiry(replace(solver, budget=budget))
    # The quick solves come first, so that a Ctrl-C in the long one still leaves two costs to compare.
    solver.say("Planning the trains first")
    firsts = inquiry.plan_trains_first(case)
    solver.say("Planning with parking")
    seconds = SHARE_FOR_THE_PLAN * budget.left
    result, run = solve_run(case, solver=solver.engine, gap=solver.gap, time_limit=seconds, threads=solver.threads)
    if not (result.plan and result.audit):
        return Explanation(case, result)
    audit = check_plan(case, replace(plan, summary={})) if plan else None
    given = Subject(case, plan, audit) if plan and audit and audit.valid else None
    subject = given or Subject(case, result.plan, result.audit)
    kinds = {unit.name: unit.type for unit in case.units}
    ours = {trip: tuple(kinds[unit] for unit in train) for trip, train in subject.plan.trains.items()}
    found = [inquiry.compare(run, n, first, ours, given is None) for n, first in enumerate(firsts)]
    failing = [(part, failure) for part in found for failure in part.failures]
    failures = [inquiry.relieve(*pair, len(failing) - n) for n, pair in enumerate(failing)]
    with_order = sum((part.with_order for part in found), Amount(0, 0))
    maintenance, upkeep = maintenance_cost(subject, solver, with_order) if limited else (None, [])
    first = {trip: types for part in found for trip, types in part.compositions.items()}
    return Explanation(
        case,
        result,
        without_order=sum((part.without_order for part in found), Amount(0, 0)),
        with_order=with_order,
        failures=tuple(sorted(failures, key=lambda failure: (failure.avoidable, failure.station))),
        undecided=tuple(station for part in found for station in part.undecided),
        changes=tuple(_changes(case, first, ours)),
        fewest_changes=all(part.nearest for part in found),
        given_cost=given.audit.cost if given else None,
        given_invalid=plan is not None and given is None,
        maintenance=maintenance,
        answers=tuple(upkeep),
    )


@dataclass(frozen=True)
class _Finding:
    """On one independent part of the case."""

    case: Case
    without_order: Amount
    with_order: Amount
    compositions: Compositions
    nearest: bool
    failures: list[Failure]
    undecided: list[str]


@dataclass(frozen=True)
class _Inquiry:
    """`left` counts the calls still to come, this one included, so that each gets its share of the time."""

    solver: Solver

    @property
    def budget(self) -> Budget:
        return self.solver.budget

    def plan_trains_first(self, case: Case) -> list[TrainsFirst]:
        parts, budget = independent_parts(case), self.budget.within(SHARE_FOR_TRAINS_FIRST * self.budget.left)
        plan = partial(trains_first, gap=self.solver.gap, solver=self.solver.engine, threads=self.solver.threads)
        return [plan(part, time_limit=budget.left / (len(parts) - n)) for n, part in enumerate(parts)]

    def compare(self, run: Run, number: int, first: TrainsFirst, ours: Compositions, is_best: bool) -> _Finding:
        self.solver.say("Comparing the two plans")
        case, part, left = run.cases[number], run.parts[number], len(run.parts) - number
        budget = self.budget.within(self.budget.left / (left + 1))
        cost, bound = part.cost / run.scale, part.bound / run.scale
        first_cost = math.inf if first.result.cost is None else first.result.cost
        # Every plan that parks is also a trains-first plan, so each problem bounds the other.
        without_order = Amount.between(first.result.bound, min(first_cost, cost))
        with_order = Amount.between(max(bound, without_order.low), cost)
        compositions, depots, nearest = first.compositions, first.depots, False
        if first.result.cost is None or (is_best and cost <= first_cost + negligible(cost)):
            compositions, depots, nearest = {trip.name: ours[trip.name] for trip in case.trips}, (), True
        elif closer := nearest_trains_first(
            part, ours, first_cost * run.scale, budget.within(budget.left / 2), self.solver.engine
        ):
            compositions, depots, nearest = closer
        status = {depot.station: depot.verdict.status for depot in depots}
        failures = [failure_at(case, depot, budget) for depot in depots if status[depot.station] == "infeasible"]
        failures += [
            replace(failure_at(case, depot, budget), avoidable=True)
            for depot in first.depots
            if depot.verdict.status == "infeasible" and status.get(depot.station, "feasible") == "feasible"
        ]
        undecided = [station for station, verdict in status.items() if verdict == "unknown"]
        return _Finding(case, without_order, with_order, compositions, nearest, failures, undecided)

    def relieve(self, part: _Finding, failure: Failure, left: int) -> Failure:
        self.solver.say(f"Trying remedies at {failure.station}")
        case, station = part.case, failure.station
        saving = partial(self._saving, part.with_order)
        if any(unit.station == station and unit.track for unit in case.units):
            # The starting order plays no part in the trains-first cost, so freeing it can save no more than the price.
            most = part.with_order.above(part.without_order)
            found = saving(with_free_start(case, station), 2 * left) if most.high else most
            failure = replace(failure, free_start=Amount.between(found.low, min(found.high, most.high)))
        larger = with_one_more_track(case, station)
        return replace(failure, new_track_m=larger.tracks[-1].length_m, one_more_track=saving(larger, 2 * left - 1))

    def _saving(self, cost: Amount, relieved: Case, left: int) -> Amount:
        result = self.solver.solve(relieved, left)
        return cost.above(Amount.between(result.bound, cost.high if result.cost is None else result.cost))


def _changes(case: Case, first: Compositions, ours: Compositions) -> Iterator[Change]:
    """A train is a chain of trips. Its trips in a row that differ in the same way make one change."""
    named, followers = {trip.name: trip for trip in case.trips}, {trip.next for trip in case.trips}
    for start in sorted((trip for trip in case.trips if trip.name not in followers), key=lambda trip: trip.departure):
        chain = [start]
        # Where two trains join, the trips from there on go with the first.
        while after := named.pop(chain[-1].next or "", None):
            chain.append(after)
        run: list[str] = []
        for trip, after in zip(chain, [*chain[1:], None]):
            pair = first[trip.name], ours[trip.name]
            run.append(trip.name)
            side = -1 if trip.turns else 1
            if after is None or (first[after.name][::side], ours[after.name][::side]) != pair:
                if pair[0] != pair[1]:
                    yield Change(start.name, tuple(run), first[run[0]], ours[run[0]])
                run = []
