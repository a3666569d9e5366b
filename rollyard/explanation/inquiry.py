"""What track order costs, and where: the trains-first plan held against ours, and each failing depot relieved."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from cases import Case, Plan, Track, check_plan
from cases.validate.arguments import checked
from integration.search.part import Part
from integration.solving import solve, solve_run
from integration.trains_first import TrainsFirst, trains_first
from milp import Budget
from rollyard.explanation.failure import failure_at
from rollyard.explanation.records import CENT, Amount, Change, Explanation, Failure
from rollyard.explanation.ties import nearest_trains_first
from rsp.network.parts import independent_parts

# Of the time that is then left.
SHARE_FOR_TRAINS_FIRST = 0.25
SHARE_FOR_THE_PLAN = 0.5

Compositions = Mapping[str, tuple[str, ...]]


@checked
def explain(
    case: Case,
    plan: Plan | None = None,
    *,
    gap: float = 0.0,
    time_limit: float | None = 600,
    solver: str = "scip",
    on_progress: Callable[[str], None] | None = None,
) -> Explanation:
    """Solves the case with and without track order, and again for each depot where the trains-first plan fails.

    The trains that run differently are those of `plan`, if a valid one is given, and else of the best plan found.
    `time_limit` is for all the solves together. A figure that it, `gap` or Ctrl-C leaves open is given as a range.
    """
    say = on_progress or (lambda _: None)
    with Budget(time_limit).catching_interrupt() as budget:
        # The quick solves come first, so that a Ctrl-C in the long one still leaves two costs to compare.
        say("Planning the trains first")
        inquiry = _Inquiry(budget, gap, solver, say)
        firsts = inquiry.plan_trains_first(case)
        say("Planning with parking")
        result, run = solve_run(case, solver=solver, gap=gap, time_limit=SHARE_FOR_THE_PLAN * budget.left)
        if result.plan is None:
            return Explanation(case, result)
        audit = check_plan(case, replace(plan, summary={})) if plan else None
        given = plan if audit and audit.valid else None
        kinds = {unit.name: unit.type for unit in case.units}
        ours = {trip: tuple(kinds[unit] for unit in train) for trip, train in (given or result.plan).trains.items()}
        found = [
            inquiry.compare(part, first, ours, given is None, len(firsts) - n)
            for n, (part, first) in enumerate(zip(run.parts, firsts, strict=True))
        ]
        failing = [(part, failure) for part in found for failure in part.failures]
        failures = [inquiry.relieve(*pair, len(failing) - n) for n, pair in enumerate(failing)]
    first = {trip: types for part in found for trip, types in part.compositions.items()}
    return Explanation(
        case,
        result,
        without_order=sum((part.without_order for part in found), Amount(0, 0)),
        with_order=sum((part.with_order for part in found), Amount(0, 0)),
        failures=tuple(sorted(failures, key=lambda failure: (failure.avoidable, failure.station))),
        undecided=tuple(station for part in found for station in part.undecided),
        changes=tuple(_changes(case, first, ours)),
        fewest_changes=all(part.nearest for part in found),
        given_cost=audit.cost if audit and given else None,
        given_invalid=plan is not None and given is None,
        interrupted=budget.interrupted,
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

    budget: Budget
    gap: float
    solver: str
    say: Callable[[str], None]

    def plan_trains_first(self, case: Case) -> list[TrainsFirst]:
        parts, budget = independent_parts(case), self.budget.within(SHARE_FOR_TRAINS_FIRST * self.budget.left)
        return [
            trains_first(part, gap=self.gap, time_limit=budget.left / (len(parts) - n), solver=self.solver)
            for n, part in enumerate(parts)
        ]

    def compare(self, part: Part, first: TrainsFirst, ours: Compositions, is_best: bool, left: int) -> _Finding:
        self.say("Comparing the two plans")
        case, budget = part.network.case, self.budget.within(self.budget.left / (left + 1))
        assert first.result.cost is not None
        # Every plan that parks is also a trains-first plan, so each problem bounds the other.
        without_order = Amount.between(first.result.bound, min(first.result.cost, part.cost))
        with_order = Amount.between(max(part.bound, without_order.low), part.cost)
        compositions, depots, nearest = first.compositions, first.depots, False
        if is_best and part.cost <= first.result.cost + CENT:
            compositions, depots, nearest = {trip.name: ours[trip.name] for trip in case.trips}, (), True
        elif closer := nearest_trains_first(part, ours, first.result.cost, budget.within(budget.left / 2), self.solver):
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
        self.say(f"Trying remedies at {failure.station}")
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
        if self.budget.spent:
            return Amount(0, cost.high)
        result = solve(relieved, solver=self.solver, gap=self.gap, time_limit=self.budget.left / left)
        return cost.above(Amount.between(result.bound, cost.high if result.cost is None else result.cost))


def with_free_start(case: Case, station: str) -> Case:
    """The station's units start on any of its tracks, in any order."""
    units = [replace(unit, track=None, position=None) if unit.station == station else unit for unit in case.units]
    return replace(case, units=tuple(units))


def with_one_more_track(case: Case, station: str) -> Case:
    """A dead-end track as long as the station's longest, last in the table."""
    tracks = [track for track in case.tracks if track.station == station]
    name = max((track.name for track in tracks), key=len) + "+"
    return replace(case, tracks=(*case.tracks, Track(station, name, max(track.length_m for track in tracks))))


def _changes(case: Case, first: Compositions, ours: Compositions) -> Iterator[Change]:
    """A train is a chain of trips. Its trips in a row that differ in the same way make one change."""
    named, followers = {trip.name: trip for trip in case.trips}, {trip.next for trip in case.trips}
    for start in sorted((trip for trip in case.trips if trip.name not in followers), key=lambda trip: trip.departure):
        chain = [start]
        while chain[-1].next:
            chain.append(named[chain[-1].next])
        run: list[str] = []
        for trip, after in zip(chain, [*chain[1:], None]):
            pair = first[trip.name], ours[trip.name]
            run.append(trip.name)
            side = -1 if trip.turns else 1
            if after is None or (first[after.name][::side], ours[after.name][::side]) != pair:
                if pair[0] != pair[1]:
                    yield Change(start.name, tuple(run), first[run[0]], ours[run[0]])
                run = []
