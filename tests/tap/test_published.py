"""The methods as the paper states them, on every engine."""

import time
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import tap
from milp import Budget, Solution, apart
from tap import Problem, Stay
from tap.exact import branch_and_cut, branch_and_price
from tap.exact.branch_and_cut import AssignmentModel, ConflictCliques
from tap.heuristics.swaps import swap_as_published
from tests.tap.brute import fewest_unparked, is_valid, random_problem
from tests.tap.test_methods import bundled
from tests.tap.test_swaps import FIGURE_7


@pytest.mark.parametrize(
    ("method", "solver", "published", "problems"),
    [
        ("bap", None, True, 120),
        ("bac2", "scip", True, 25),
        ("bac2", "highs", True, 15),
        ("bac2", "highs", False, 15),
        ("bac1", "scip", False, 15),
        ("bac1", "cbc", False, 2),
        ("bac2", "cbc", False, 2),
    ],
)
def test_every_exact_form_matches_brute_force(method, solver, published, problems):
    for seed in range(300, 300 + problems):
        problem = random_problem(seed)
        found = tap.solve(problem, Budget(), method, solver, published)
        assert is_valid(problem, found), seed
        assert (found.status, found.unparked) == ("optimal", fewest_unparked(problem)), seed


def test_frelings_dominance_loses_the_optimum_and_the_corrected_one_does_not():
    """With C on top, B leaves more room than A and so dominates it. But B is still there when D comes, and A is not."""
    a, b, c, d = Stay("L", 80, 0, 10), Stay("S", 40, 3, 13), Stay("S", 40, 4, 5), Stay("S", 40, 12, 18)
    problem = Problem((200,), (a, b, c, d))
    corrected, freling = (tap.solve(problem, method=method, published=True) for method in ("bap", "fel"))
    assert (corrected.status, corrected.tracks, corrected.effort.root) == ("optimal", (0, None, 0, 0), 1)
    assert (freling.status, freling.unparked) == ("heuristic", 2)
    assert freling.effort.root > corrected.unparked >= freling.bound


def test_the_published_search_out_of_time_still_parks():
    problem = bundled("tap00")
    found = tap.solve(problem, Budget(0), "bap", published=True)
    assert is_valid(problem, found)
    assert (found.status, found.bound) == ("time_limit", 0)
    assert 7 <= found.unparked < 30


def test_separation_finds_a_maximal_clique_whenever_one_is_broken():
    for seed in range(60):
        problem = random_problem(seed, 12)
        stays, conflicts = problem.stays, nx.empty_graph(len(problem.stays))
        pairs = combinations(range(len(stays)), 2)
        conflicts.add_edges_from((a, b) for a, b in pairs if stays[a].blocks(stays[b]) or stays[b].blocks(stays[a]))
        maximal = {tuple(sorted(clique)) for clique in nx.find_cliques(conflicts)}
        shares = np.random.default_rng(seed).integers(0, 7, (len(stays), 1)) / 10
        broken = {clique for clique in maximal if shares[list(clique)].sum() > 1.01}
        found = set(ConflictCliques(AssignmentModel(problem)).broken(shares, Budget()))
        assert bool(found) == bool(broken), seed
        assert all(any(set(clique) <= set(other) for other in broken) for clique in found), seed


def test_bac2_proves_a_full_size_yard():
    found = tap.solve(bundled("tap05"), method="bac2")
    assert (found.status, found.unparked) == ("optimal", 5)


def test_algorithm_1_makes_the_swap_of_figure_7():
    start = tap.Assignment("optimal", (0, 0, None), (0, 1, 2))
    found = swap_as_published(FIGURE_7, start, Budget())
    assert (found.status, found.tracks, found.departures, found.swaps) == ("optimal", (0, 0, 0), (2, 1, 0), 1)


def test_algorithm_1_moves_no_parked_unit_and_parks_one_more_with_each_swap():
    gained = 0
    for seed in range(100):
        problem = random_problem(seed, 14)
        start = tap.solve(problem)
        found = swap_as_published(problem, start, Budget())
        assert is_valid(problem, found), seed
        assert all(before in (None, after) for before, after in zip(start.tracks, found.tracks)), seed
        assert found.swaps == start.unparked - found.unparked, seed
        gained += found.swaps
    assert gained > 20


@pytest.mark.parametrize("method", ["bac1", "bac2", "bap"])
def test_a_model_that_is_too_large_gives_a_greedy_parking_and_no_proof(monkeypatch, method):
    monkeypatch.setattr(branch_and_cut, "MOST_ENTRIES", 1)
    monkeypatch.setattr(branch_and_price, "MOST_STAYS", 1)
    found = tap.solve(FIGURE_7, method=method)
    assert (found.status, found.unparked, found.bound) == ("heuristic", 1, 0)


def test_a_large_model_is_solved_in_a_process_that_ends_with_the_budget(monkeypatch):
    monkeypatch.setattr(apart, "LARGE_ENTRIES", 0)
    found = tap.solve(FIGURE_7, method="bac2")
    assert (found.status, found.unparked) == ("optimal", 1)
    monkeypatch.setattr(apart, "serve", never_answers)
    found = tap.solve(FIGURE_7, Budget(0.2), "bac2")
    assert (found.status, found.unparked, found.bound) == ("time_limit", 1, 0)


def test_an_engine_that_stops_a_little_early_has_met_the_time_limit(monkeypatch):
    monkeypatch.setattr(branch_and_cut, "solve_on_time", lambda *_, **__: Solution("stopped"))
    budget = Budget(100)
    budget.started -= 900
    assert tap.solve(FIGURE_7, budget, "bac1").status == "time_limit"


def never_answers(questions):
    time.sleep(600)
    yield b""
