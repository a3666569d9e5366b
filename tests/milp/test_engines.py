import itertools
import math
import random
import threading

import numpy as np
import pytest

from milp import SOLVERS, Budget, LinearProgram, Model, Row, Separator, Undecided, solve

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


class Hidden(Separator):
    def __init__(self, rows):
        self.rows = rows

    def at_integer(self, point):
        return [row for row in self.rows if row.violation(point) > 1e-6][:1]


def knapsacks(seed, size=7):
    rng = random.Random(seed)
    model = Model()
    model.offset = 100
    model.add_columns([rng.randint(-9, 3) for _ in range(size)])
    rows = [Row(range(size), [rng.randint(-3, 6) for _ in range(size)], upper=rng.randint(2, 9)) for _ in range(4)]
    points = map(np.array, itertools.product((0, 1), repeat=size))
    return model, rows, min(model.objective(x) for x in points if not any(row.violation(x) for row in rows))


def market_split():
    """Small, and far too hard to finish."""
    rng, model = random.Random(0), Model()
    columns = model.add_columns([0] * 60)
    for _ in range(7):
        weights = [rng.randrange(100) for _ in columns]
        slack = model.add_columns([1, 1], upper=math.inf, integer=False)
        model.add_row([*columns, *slack], [*weights, 1, -1], sum(weights) // 2, sum(weights) // 2)
    return model


@pytest.mark.parametrize("seed", range(4))
def test_lazy_rows_give_the_optimum_of_the_whole_model(solver, seed):
    model, rows, optimum = knapsacks(seed)
    answer = solve(model, solver, separator=Hidden(rows))
    assert (answer.status, answer.objective) == ("optimal", optimum)
    assert answer.bound == pytest.approx(optimum, abs=1e-3)
    assert model.row_count == 0


def test_a_cutoff_at_or_below_the_optimum_is_proved_out_of_reach(solver):
    model, rows, optimum = knapsacks(1)
    model.add_rows(rows)
    assert solve(model, solver, cutoff=optimum + 0.5).objective == optimum
    answer = solve(model, solver, cutoff=optimum - 0.5)
    assert (answer.status, answer.values, answer.bound) == ("infeasible", None, optimum - 0.5)


def test_fixed_columns_count_in_rows_and_cost(solver):
    model = Model()
    fixed, free = model.add_column(5, 2, 2), model.add_column(1, 0, 9)
    model.add_row([fixed, free, free], 1, lower=7)
    assert solve(model, solver).objective == 13
    model.add_row([fixed], 1, upper=1)
    assert solve(model, solver).status == "infeasible"


def test_a_model_without_columns_costs_its_offset(solver):
    model = Model()
    model.offset = 3
    assert solve(model, solver).objective == 3


@pytest.mark.parametrize("error", [Undecided, ZeroDivisionError])
def test_a_separator_that_fails_proves_nothing(solver, error):
    class Failing(Separator):
        def at_integer(self, point):
            raise error

    model, _, optimum = knapsacks(2)
    if error is Undecided:
        answer = solve(model, solver, separator=Failing())
        assert (answer.status, answer.values) == ("stopped", None) and answer.bound <= optimum
    else:
        with pytest.raises(error):
            solve(model, solver, separator=Failing())


def test_an_interrupt_stops_the_engine(solver):
    budget = Budget()
    threading.Timer(0.5, budget.interrupt).start()
    assert solve(market_split(), solver, budget=budget).status == "stopped"


def test_an_engine_agrees_with_the_warm_programme(solver):
    model = Model()
    model.add_column(3, upper=9, integer=False)
    model.add_row([0], 1, lower=2)
    programme = LinearProgram(model)
    assert programme.solve() == "optimal" and programme.duals.tolist() == [3]
    assert programme.objective == solve(model, solver).objective == 6
    programme.add_columns([1], [([0], [1])], upper=1)
    assert programme.solve() == "optimal" and programme.values.tolist() == [1, 1]
    programme.add_rows([Row([0], [1], upper=0.5)])
    assert programme.solve() == "infeasible"
