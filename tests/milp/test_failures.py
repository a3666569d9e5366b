"""An engine's failure means a retry or a weaker claim, never a crash or a false bound."""

import math
import pickle
from importlib.metadata import version

import mip
import pyscipopt
import pytest

from milp import Budget, apart, cbc, highs, solve
from milp.failure import EngineFailure
from milp.solution import Request
from milp.worker import Worker
from tests.milp.test_engines import Hidden, knapsacks

NO_CLAIM = [
    status for status in highs.Status.__members__.values() if status not in (highs.Status.kOptimal, *highs.INFEASIBLE)
]


def scip_that(monkeypatch, **methods):
    monkeypatch.setattr(pyscipopt, "Model", type("Model", (pyscipopt.Model,), methods))


def crash(*_):
    raise Exception("error in LP solver")


@pytest.mark.parametrize("status", NO_CLAIM, ids=lambda status: status.name)
def test_no_status_of_highs_gives_a_false_bound(monkeypatch, status):
    model, rows, optimum = knapsacks(0)
    model.offset -= 200  # below the zero that HiGHS gives for a bound that it never had
    monkeypatch.setattr(highs, "run", lambda *_: status)
    answer = solve(model, "highs", separator=Hidden(rows))
    if status in highs.STOPPED:
        assert (answer.status, answer.bound) == ("stopped", -math.inf)
    else:
        assert (answer.status, answer.objective) == ("optimal", optimum - 200)


@pytest.mark.parametrize(
    "methods", [{"optimizeNogil": crash}, {"optimizeNogil": lambda _: None}, {"getStatus": lambda _: "unbounded"}]
)
def test_highs_stands_in_for_scip(monkeypatch, methods):
    model, rows, optimum = knapsacks(0)
    scip_that(monkeypatch, **methods)
    assert solve(model, "scip", separator=Hidden(rows)).objective == optimum


def test_highs_stands_in_for_a_cbc_that_dies(monkeypatch, caplog):
    model, rows, optimum = knapsacks(0)
    monkeypatch.setattr(Worker, "send", lambda worker, _: worker._process.kill())
    assert solve(model, "cbc", separator=Hidden(rows)).objective == optimum
    assert "cbc failed" in caplog.text


def test_a_command_refuses_cbc_where_it_does_not_run(cli, monkeypatch, tmp_path):
    assert (cbc.why_missing() is None) == (version("mip") >= "2")
    monkeypatch.setattr(cbc, "why_missing", cbc.why_missing.__wrapped__)
    monkeypatch.setattr(Worker, "send", lambda worker, _: worker._process.kill())
    done = cli("solve", tmp_path, "--out", tmp_path / "plan", "--solver", "cbc")
    assert done.exit_code == 2 and "CBC does not run on this machine" in done.stderr


ANSWERS = {"OPTIMAL", "FEASIBLE", "INFEASIBLE", "INT_INFEASIBLE", "CUTOFF"}


@pytest.mark.parametrize("status", sorted(mip.OptimizationStatus.__members__.keys() - ANSWERS))
def test_no_status_of_cbc_gives_a_false_bound(monkeypatch, status):
    monkeypatch.setattr(mip.Model, "optimize", lambda *_, **__: mip.OptimizationStatus[status])
    question = pickle.dumps((knapsacks(0)[0], Request(Budget(), 0, 0, math.inf, None, False), 10))
    answer = pickle.loads(next(cbc.serve(iter([question]))))
    assert isinstance(answer, EngineFailure) or (answer.status, answer.bound) == ("stopped", -math.inf)


@pytest.mark.parametrize(("status", "seconds"), [("FEASIBLE", 10), ("OPTIMAL", 0), ("INFEASIBLE", 0)])
def test_a_cbc_that_ran_out_of_time_proves_nothing(monkeypatch, status, seconds):
    optimize = mip.Model.optimize
    monkeypatch.setattr(mip.Model, "optimize", lambda model, **_: optimize(model) and mip.OptimizationStatus[status])
    answer = cbc._solve(knapsacks(0)[0], Request(Budget(), 0, 0, math.inf, None, False), seconds)
    assert (answer.status, answer.bound) == ("stopped", -math.inf)


def test_a_large_model_whose_process_dies_proves_nothing(monkeypatch):
    monkeypatch.setattr(apart, "LARGE_ENTRIES", 0)
    monkeypatch.setattr(Worker, "send", lambda worker, _: worker._process.kill())
    answer = apart.solve_on_time(knapsacks(0)[0], "highs", Budget())
    assert (answer.status, answer.bound) == ("stopped", -math.inf)


def test_if_the_stand_in_fails_too_nothing_is_claimed(monkeypatch):
    scip_that(monkeypatch, optimizeNogil=crash)
    monkeypatch.setattr(highs, "run", crash)
    answer = solve(knapsacks(0)[0], "scip")
    assert (answer.status, answer.values, answer.bound) == ("stopped", None, -math.inf)


def test_infeasible_is_not_believed_of_a_model_with_a_known_solution(monkeypatch):
    model, rows, optimum = knapsacks(0)
    monkeypatch.setattr(highs, "run", lambda *_: highs.Status.kInfeasible)
    answer = solve(model, "highs", separator=Hidden(rows), start=[0] * model.column_count)
    assert (answer.objective, answer.bound) == (optimum, optimum)
