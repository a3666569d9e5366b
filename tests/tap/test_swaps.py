import pytest

import tap
from milp import Budget
from tap import Problem, Stay
from tap.heuristics.swaps import count_swaps
from tests.tap.brute import best_rematching, changes, is_valid, random_problem
from tests.tap.test_methods import bundled

FIGURE_7 = Problem((150,), (Stay("S", 42, 7, 16), Stay("S", 42, 12, 15), Stay("S", 42, 8, 17)))


def swapped(problem, **options):
    return tap.swap_units(problem, tap.solve(problem), Budget(), **options)


def test_figure_7_a_and_c_exchange_departures():
    assert tap.solve(FIGURE_7).unparked == 1
    for found in swapped(FIGURE_7), tap.rematch(FIGURE_7, Budget()):
        assert (found.status, found.tracks, found.departures, found.swaps) == ("optimal", (0, 0, 0), (2, 1, 0), 1)


@pytest.mark.parametrize("options", [{"allowed": lambda departures: departures[0] == 0}, {"iterations": 0}])
def test_a_veto_or_the_iteration_limit_leaves_the_unit_unparked(options):
    found = swapped(FIGURE_7, **options)
    assert (found.status, found.unparked, found.departures, found.bound) == ("heuristic", 1, (0, 1, 2), 0)


def test_types_do_not_swap():
    assert swapped(Problem((150,), (Stay("S", 42, 7, 16), Stay("T", 42, 8, 17)))).unparked == 1


def test_a_buried_starting_unit_hands_its_departure_to_the_one_on_top():
    found = swapped(Problem((100, 100), (Stay("S", 42, 0, 5, track=1), Stay("S", 42, 1, 9, track=1))))
    assert (found.tracks, found.departures) == ((1, 1), (1, 0))


def test_swaps_stay_valid_and_allowed():
    def allowed(departures):
        return all(e % 3 != 0 or e == s for s, e in enumerate(departures))

    for seed in range(80):
        problem = random_problem(seed, 12)
        found = swapped(problem, allowed=allowed, iterations=6)
        assert is_valid(problem, found), seed
        assert allowed(found.departures), seed
        assert found.unparked <= tap.solve(problem).unparked, seed
        assert changes(problem, found.departures) <= 2 * found.swaps, seed


def test_rematching_matches_brute_force():
    for seed in range(100, 190):
        problem = random_problem(seed, 6)
        found, (unparked, changed) = tap.rematch(problem, Budget()), best_rematching(problem)
        assert is_valid(problem, found), seed
        assert (found.status, found.unparked, found.bound) == ("optimal", unparked, unparked), seed
        assert changes(problem, found.departures) == found.changes_bound == changed, seed


def test_swaps_park_every_bundled_yard():
    for number in range(11):
        problem = bundled(f"tap{number:02}")
        found = swapped(problem)
        assert is_valid(problem, found)
        assert found.unparked == 0, number


def test_rematching_proves_a_full_size_yard():
    problem = bundled("tap10")
    found = tap.rematch(problem, Budget())
    assert (found.status, found.unparked, changes(problem, found.departures)) == ("optimal", 0, 2)


def test_rematching_out_of_time_claims_nothing():
    problem = bundled("tap06")
    found = tap.rematch(problem, Budget(0))
    assert is_valid(problem, found)
    assert (found.status, found.bound, found.changes_bound) == ("time_limit", 0, 0)


def test_a_cycle_of_three_is_two_swaps():
    assert count_swaps((1, 2, 0, 3, 5, 4)) == 3
