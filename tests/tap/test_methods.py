import csv
from pathlib import Path

import pytest

import cases
import tap
from cases.generate.tap import tap_yard
from milp import Budget
from rollyard.assignment import stays_problem
from tap import Problem, Stay
from tap.exact.branch_and_price import branch_and_price
from tap.exact.fast import _solve_part, quick
from tap.exact.master import Master
from tap.exact.relaxation import Relaxation
from tap.heuristics.local import TabuSearch, greedy, repaired
from tap.heuristics.windows import bound_parts, improve_parts
from tap.methods import METHODS
from tests.tap.brute import fewest_unparked, is_valid, random_problem

BUNDLED = Path(cases.__file__).parent / "examples/yards/tap"
EXACT = [method for method in METHODS if method != "fel"]


def bundled(name):
    return stays_problem(cases.read_yard(BUNDLED / name))


@pytest.mark.parametrize("method", METHODS)
def test_matches_brute_force(method):
    for seed in range(60 if method.startswith("bac") else 150):
        problem = random_problem(seed)
        found, fewest = tap.solve(problem, method=method), fewest_unparked(problem)
        assert is_valid(problem, found), seed
        assert found.bound <= fewest <= found.unparked, seed
        if method == "fel":
            assert found.status == "heuristic"
        else:
            assert (found.status, found.unparked) == ("optimal", fewest), seed


def test_every_bound_and_heuristic_brackets_the_optimum():
    for seed in range(150, 270):
        problem = random_problem(seed)
        fewest, start = fewest_unparked(problem), greedy(problem)
        assert Relaxation(problem, [(s, s) for s in range(len(start))]).tighten(99, Budget()) <= fewest + 1e-6, seed
        assert bound_parts(problem, start, 4, _solve_part, Budget()) <= fewest, seed
        for places in (
            TabuSearch(problem, start).run(50, 0, Budget()),
            improve_parts(problem, start, 4, _solve_part, Budget()),
        ):
            assert problem.accepts(places), seed
            assert places.count(None) <= start.count(None), seed
        decided = tap.park_all(problem)
        assert (decided.unparked == 0, decided.bound == 0) == (fewest == 0,) * 2, seed


@pytest.mark.parametrize("seed", range(8))
def test_branching_agrees_with_the_mip_where_tracks_are_equal(seed):
    stays = stays_problem(tap_yard(24, 3, lengths=(30, 50, 70), crowding=3.5, seed=seed)).stays
    problem = Problem((150, 150, 155), stays)
    merged = branch_and_price(Master(problem), greedy(problem), Budget(), improve=lambda places, _: places)
    results = [merged, *(tap.solve(problem, method=method) for method in ("bac1", "bap", "fast"))]
    assert all(is_valid(problem, found) for found in results)
    assert len({(found.status, found.unparked) for found in results}) == 1


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("first", "second", "room", "unparked"),
    [
        ((0, 5), (0, 9), 100, 0),
        ((0, 9), (3, 9), 100, 0),
        ((0, 5), (5, 9), 100, 1),
        ((0, 5), (5, 5), 100, 0),
        ((5, 5), (5, 9), 100, 0),
        ((5, 5), (5, 9), 60, 1),
        ((0, 5), (6, 9), 60, 0),
        ((0, 9), (1, 8), 85.16, 0),
        ((0, 9), (1, 8), 85.15999, 1),
    ],
)
def test_ties_and_tight_fits(method, first, second, room, unparked):
    problem = Problem((room,), (Stay("S", 42.58, *first), Stay("S", 42.58, *second)))
    assert tap.solve(problem, method=method).unparked == unparked


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("tracks", "count"), [((), 0), ((), 2), ((50.0,), 0), ((30.0,), 2)])
def test_nothing_to_park_or_nowhere_to_park_it(method, tracks, count):
    found = tap.solve(Problem(tracks, (Stay("S", 40, 0, 1),) * count), method=method)
    assert (found.tracks, found.bound) == ((None,) * count, count)


def test_given_starts_free_starters_and_units_that_stay():
    given = Stay("L", 80, 0, 99, track=1), Stay("S", 40, 1, 10, track=1)
    free = Stay("S", 40, 2, 11), Stay("S", 40, 2, 99)
    found = tap.park_all(Problem((80, 160), (*given, *free, Stay("L", 80, 20, 99))))
    assert found.tracks == (1, 1, 0, 0, 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_time_limit_leaves_a_valid_parking_and_a_true_bound(method, seconds):
    problem = bundled("tap00")
    found = tap.solve(problem, Budget(seconds), method)
    assert is_valid(problem, found)
    assert found.bound <= 7 <= found.unparked
    assert found.status != "optimal" or found.unparked == 7


def test_an_interrupt_is_named():
    budget = Budget()
    budget.interrupt()
    assert tap.solve(bundled("tap00"), budget).status == "interrupted"


def test_the_default_proves_every_reference_optimum(shared):
    with open(shared / "yards/tap/answers.csv") as answers:
        for row in csv.DictReader(answers):
            found = tap.solve(stays_problem(cases.read_yard(shared / "yards/tap" / row["yard"])))
            assert (found.status, found.unparked) == ("optimal", int(row["unparked"])), row["yard"]


@pytest.mark.parametrize("method", ["bac1", "bap"])
def test_published_methods_prove_a_full_size_yard(method):
    found = tap.solve(bundled("tap02"), method=method)
    assert (found.status, found.unparked) == ("optimal", 6)


def test_a_long_day_is_proved_in_parts():
    day = bundled("tap05")
    stays = [
        Stay(s.type, s.length, s.arrival + k * 86400, s.departure + k * 86400) for k in range(4) for s in day.stays
    ]
    problem = Problem(day.tracks, tuple(stays))
    found = tap.solve(problem)
    assert quick(problem, Budget()).bound < found.bound == found.unparked == 4 * 5


def test_repair_drops_what_does_not_fit():
    problem = Problem((100, 10), (Stay("S", 50.0001, 0, 9), Stay("S", 50.0001, 1, 8), Stay("S", 50.0001, 20, 30)))
    assert repaired(problem, (0, 0, 1)) == (0, None, None)


def test_nonsense_is_refused():
    with pytest.raises(ValueError, match="before it begins"):
        Stay("S", 40, 5, 4)
    with pytest.raises(ValueError, match="pinned to track 1"):
        Problem((100,), (Stay("S", 40, 0, 4, track=1),))
    with pytest.raises(ValueError, match="differ in length"):
        Problem((100,), (Stay("S", 40, 0, 4), Stay("S", 41, 0, 4)))
