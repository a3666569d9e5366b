"""Both methods plan with every rule of format 2, and find what trying all plans finds."""

import csv

import pytest

from rollyard import read_case, solve
from tests.conftest import SHARED
from tests.integration.railways import RULES, optimum, tiny_railway

SMALL = SHARED / "cases" / "small2"


def assert_answer(result, answer):
    if answer is None:
        assert (result.status, result.plan) == ("infeasible", None) and result.notes
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(answer, abs=0.01))


def methods(case):
    return ["rfm"] if any(unit.km_left is not None for unit in case.units) else ["rlm", "rfm"]


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_with_turns_and_empty_runs(rule):
    for seed in range(2):
        case = tiny_railway(seed, {"turns", "empty_runs", rule})
        for method in methods(case):
            assert_answer(solve(case, gap=0, method=method), optimum(case))


@pytest.mark.parametrize("seed", range(24))
def test_mixed_rules(seed):
    case = tiny_railway(seed)
    for method in methods(case):
        assert_answer(solve(case, gap=0, method=method), optimum(case))


@pytest.mark.parametrize("seed", range(40, 55))
def test_the_heuristics_leave_the_optimum_as_it_is(monkeypatch, seed):
    monkeypatch.setattr("integration.search.part.SMALL", 0)
    case = tiny_railway(seed)
    assert_answer(solve(case, gap=0), optimum(case))


def known_answers():
    if not SMALL.is_dir():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="needs the reference data in ../shared"))]
    return list(csv.reader((SMALL / "answers.csv").read_text().splitlines()))[1:]


@pytest.mark.parametrize(("name", "answer"), known_answers())
def test_known_optima_by_every_method_and_engine(name, answer, referee, tmp_path):
    case = read_case(SMALL / name)
    ways = [{}]
    if name.startswith(("turns", "trains")):
        ways += [{"method": "rfm"}, {"solver": "highs"}, {"solver": "cbc"}, {"published": True}]
    for options in ways:
        result = solve(case, gap=0, **options)
        assert_answer(result, None if answer == "infeasible" else float(answer))
    if result.plan:
        result.plan.write(tmp_path)
        accepted, said = referee(SMALL / name, tmp_path)
        assert accepted, said


@pytest.mark.parametrize("seed", range(60, 66))
def test_a_start_from_another_cases_plan_leaves_the_optimum_as_it_is(seed):
    case, other = (tiny_railway(n, {"turns", "empty_runs"}) for n in (seed, seed + seed % 2))
    assert_answer(solve(case, gap=0, start=solve(other).plan), optimum(case))
