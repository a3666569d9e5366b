"""A proof is a proof in any unit of cost, on every engine."""

from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import pytest

import cases
import rollyard
from cases.examples import ROOT
from cases.model.prices import with_prices_times
from milp import SOLVERS, cbc, highs
from tests.integration import tiny
from tests.integration.railways import optimum, tiny_railway

TINY = cases.read_case(ROOT / "cases/tiny")


@pytest.fixture(autouse=True)
def cbc_in_this_process(monkeypatch):
    """Starting a process for each model would take most of the time."""
    engine = SimpleNamespace(solve=lambda model, request: (cbc._solve(model, request, request.budget.left), ()))
    monkeypatch.setattr(cbc, "Cbc", lambda: nullcontext(engine))


def assert_proved(result, cost):
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cost, rel=1e-12, abs=0)
    assert 0 <= result.cost - result.bound <= min(0.01, result.cost / 1e6)
    parts = [value for name, value in result.summary.items() if name.startswith("cost_")]
    assert sum(parts) == pytest.approx(cost, rel=1e-11, abs=0)


@pytest.mark.parametrize("power", range(-6, 7))
def test_every_engine_finds_the_same_optimum_at_any_scale(power):
    seed, factor = power + 6, 10.0**power
    case = tiny.tiny_case(seed) if seed % 2 else tiny_railway(seed, {"turns", "empty_runs", "workshop"})
    best = optimum(case)
    for solver in SOLVERS:
        assert_proved(rollyard.solve(with_prices_times(case, factor), solver=solver, gap=0), best * factor)


def test_a_millionth_of_schrijvers_prices_keeps_his_optimum(cli, tmp_path):
    cases.write_case(with_prices_times(cases.read_case(ROOT / "cases/schrijver-two-types"), 1e-6), tmp_path / "case")
    done = cli("solve", tmp_path / "case", "--gap", 0, "--out", tmp_path / "plan")
    summary = cases.read_plan(tmp_path / "plan").summary
    assert (summary["status"], summary["cost"]) == ("optimal", 80e-6)
    assert "0.00008" in done.stdout


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_what_track_order_costs_scales_with_the_prices(factor):
    usual, scaled = rollyard.explain(TINY), rollyard.explain(with_prices_times(TINY, factor))
    assert scaled.price.exact and scaled.price.high == pytest.approx(usual.price.high * factor, rel=1e-9, abs=0)
    assert scaled.price.high > 0


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_a_solve_from_an_earlier_plan_stays_within_its_gap(factor):
    first_only = [replace(trip, cancel=row > 0) for row, trip in enumerate(TINY.trips)]
    poor = rollyard.solve(replace(TINY, trips=first_only)).plan
    result = rollyard.solve(with_prices_times(TINY, factor), gap=0.001, start=poor)
    assert result.gap <= 0.001 and result.cost == pytest.approx(optimum(TINY) * factor, rel=0.001, abs=0)


def test_prices_too_far_apart_give_a_weaker_claim():
    small = with_prices_times(TINY, 1e-9)
    result = rollyard.solve(replace(small, settings=replace(small.settings, cost_cancel=1e10)), gap=0)
    assert result.status == "heuristic" and result.bound <= optimum(TINY) * 1e-9


@pytest.mark.parametrize("method", ["rlm", "rfm"])
def test_linear_programmes_that_fail_give_no_false_bound(monkeypatch, method):
    monkeypatch.setattr(highs, "run", lambda *_, **__: highs.Status.kUnknown)
    result = rollyard.solve(TINY, method=method, gap=0, time_limit=0.5)
    assert result.bound <= optimum(TINY) <= result.cost + 1e-9


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_shared_faults(shared, solver):
    assert_proved(rollyard.solve(cases.read_case(shared / "faults/solver/six-trips"), solver=solver, gap=0), 1_184_000)
    case = cases.read_case(shared / "cases/small/small16")
    dear = replace(case, settings=replace(case.settings, cost_cancel=1e10))
    assert_proved(rollyard.solve(dear, solver=solver, gap=0), 50_000_001_736.2)
