"""Restrictions give valid plans and no bounds, and each heuristic agrees with an exact method on small cases."""

from dataclasses import replace

import numpy as np
import pytest

from cases import InputError, check_plan
from cases.generate.suburban import suburban_case
from integration.heuristics.annealed import annealing, can_anneal
from integration.heuristics.first_plan import dive_safely
from integration.methods.rlm import RouteLast
from integration.plans.joining import joined_plan
from integration.plans.stints import Stints
from integration.search.part import Options
from integration.search.root import relax
from integration.solving import solve_run
from integration.units.exchange import Exchange
from integration.units.exhaustive import Exhaustive
from integration.units.rules import UnitRules
from milp import Budget
from rollyard import solve
from rsp.flow.model import FlowModel
from rsp.flow.sifted import SiftedRelaxation
from rsp.flow.smoothed import SmoothedRelaxation
from rsp.network.graph import Graph, Network
from tests.integration.railways import optimum, tiny_railway


def audit(part, schedule):
    case = part.network.case
    return check_plan(case, joined_plan(case, [Stints(part.network, part.checks, schedule)]))


def test_a_restrictions_bound_is_never_the_cases(monkeypatch):
    cases = [tiny_railway(seed, {"turns", "empty_runs", "min_units"}) for seed in range(12)]
    best = [solve(case, gap=0).cost for case in cases]
    monkeypatch.setattr("rsp.network.sizing._fits", lambda network, times=1: times > 1)
    results = [solve(case, gap=0) for case in cases]
    dearer = [result for result, least in zip(results, best) if result.cost > least + 0.01]
    assert dearer and {result.status for result in dearer} == {"heuristic"}
    assert all(0 < result.bound <= least + 1e-6 for result, least in zip(results, best))


def test_a_model_that_would_not_fit_is_refused_with_the_setting_to_change(monkeypatch):
    monkeypatch.setattr("rsp.network.sizing.MOST_CHANGES", 5)
    with pytest.raises(InputError, match=r"about \d+ composition changes.*max_units"):
        solve(tiny_railway(0, {"turns"}))


@pytest.mark.parametrize("seed", range(8))
def test_the_smoothed_bound_rises_to_the_simplex_bound_and_no_further(seed):
    case = tiny_railway(seed, {"turns", "empty_runs", "platforms", ("splits", "joins")[seed % 2]})
    flow = FlowModel(Network(Graph(case)))
    exact, smoothed = SiftedRelaxation(flow), SmoothedRelaxation(flow)
    assert exact.solve(Budget())
    list(smoothed.anneal(Budget(), 0.001))
    assert smoothed.bound <= exact.objective + 1e-6 <= optimum(case) + 1e-5
    cancels = exact.shares[flow.cancelling].any()
    assert cancels or smoothed.bound >= 0.98 * exact.objective


def test_annealing_offers_only_valid_plans_at_their_true_cost():
    rules = "sides", "platforms", "two_ended", "whole_trains", "track_types", "formations"
    optimal = 0
    for seed in range(18):
        case = tiny_railway(seed, {"empty_runs", *rules[seed % 3 :: 2]})
        part = RouteLast(case, Options())
        assert can_anneal(part)
        next(improved for improved in annealing(part, relax(part, Budget()), Budget(), seed) if improved is not None)
        if part.best:
            found = audit(part, part.best)
            assert found.valid and found.cost == pytest.approx(part.cost)
            optimal += found.cost == pytest.approx(solve(case, gap=0).cost)
    assert optimal >= 9


def test_with_one_type_to_a_track_every_solution_parks_and_repeats(monkeypatch):
    monkeypatch.delattr("integration.heuristics.restricting.RestrictingSeparator.against_parking")
    monkeypatch.delattr("integration.search.separation.DepotSeparator.against_parking")
    part = RouteLast(suburban_case(2, lines=1, first_day="sat", yards="away", repeat=True), Options())
    dive_safely(part, relax(part, Budget()), Budget())
    assert audit(part, part.best).valid


def without_limits(case):
    kinds = [replace(kind, km_between=None, hours_between=None) for kind in case.unit_types]
    return replace(case, unit_types=kinds, units=[replace(unit, km_left=None, due=None) for unit in case.units])


def test_exchanging_units_finds_only_what_trying_everything_finds():
    outcomes = []
    for seed in range(30):
        case = tiny_railway(seed, {"turns", "workshop", ("repeat", "two_ended", "closures")[seed % 3]})
        for planned in case, without_limits(case):
            parts = solve_run(planned, gap=0)[1].parts
            if len(parts) > 1 or not parts[0].best:
                continue
            part = parts[0]
            part.network.case = part.graph.case = case
            rules = UnitRules(Stints(part.network, part.checks, part.best))
            found, possible = Exchange(rules).search(Budget(), 3), Exhaustive(rules, Budget()).search()
            assert possible is not None or found is None
            for depots in filter(None, (found, possible)):
                assert audit(part, replace(part.best, depots=depots)).valid
            outcomes.append((found is not None, possible is not None))
    found, possible = np.sum(outcomes, axis=0)
    assert 0.9 * possible <= found <= possible < len(outcomes)


def test_each_better_plan_of_a_long_search_is_handed_out_checked(monkeypatch):
    monkeypatch.setattr("integration.methods.run.DRAFT_SECONDS", 0)
    monkeypatch.setattr("integration.methods.run.Run._is_close", lambda *_: False)
    case, drafts = suburban_case(1, lines=1, first_day="sat", starts="given"), []
    result = solve(case, gap=0, on_plan=drafts.append)
    assert drafts and all(check_plan(case, plan).valid for plan in drafts)
    assert all(plan.summary["status"] == "interrupted" and plan.summary["cost"] >= result.cost for plan in drafts)
