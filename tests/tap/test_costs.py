"""Track costs decide among the parkings that leave out the fewest units."""

import json
import random
from dataclasses import replace
from itertools import product

import pytest

import cases
import tap
from milp import Budget
from rollyard.assignment import assign_tracks
from tests.tap.brute import fits, is_valid, random_problem


def priced(seed):
    problem, chance = random_problem(seed, 6), random.Random(seed)
    choices = chance.choice([(0, 1, 2, 5), (0.1, 12.37, 150.5), (1 / 3, 1, 2.7), (1000, 1001, 1002)])
    return replace(problem, costs=tuple(chance.choice(choices) for _ in problem.tracks))


def score(problem, places):
    return places.count(None), round(sum(problem.costs[t] for t in places if t is not None), 6)


def best_score(problem):
    def is_parking(places):
        held = [[stay for stay, place in zip(problem.stays, places) if place == t] for t in range(len(problem.tracks))]
        return all(map(fits, held, problem.tracks))

    options = [[None, *(t for t in range(len(problem.tracks)) if stay.track in (None, t))] for stay in problem.stays]
    ranked = sorted(product(*options), key=lambda places: score(problem, places))
    return score(problem, next(filter(is_parking, ranked)))


def test_every_exact_method_finds_the_cheapest_parking():
    for seed in range(40):
        problem = priced(seed)
        best = best_score(problem)
        for method, published in ("fast", False), ("bac1", False), ("bac2", False), ("bap", False), ("bap", True):
            found = tap.solve(problem, Budget(), method, published=published)
            assert is_valid(problem, found), (seed, method)
            assert (found.status, score(problem, found.tracks)) == ("optimal", best), (seed, method)
            assert (found.bound, found.cost_bound) == pytest.approx(best, abs=0.02), (seed, method)


@pytest.fixture
def yard(tmp_path):
    (tmp_path / "yard").mkdir()
    tables = {
        "unit_types": "type,length_m\nS,42\n",
        "tracks": "track,length_m,cost\nfar,150,7.5\nnear,150,\n",
        "stays": "unit,type,arrival,departure\nA,S,7:00,16:00\nB,S,12:00,15:00\nC,S,8:00,17:00\n",
    }
    for name, text in tables.items():
        (tmp_path / "yard" / f"{name}.csv").write_text(text)
    return tmp_path / "yard"


def test_the_command_reports_the_cost_and_the_checker_holds_it(cli, yard, tmp_path):
    assert "Cost of the tracks: 7.50" in cli("tap", yard, "--out", tmp_path / "out").stdout
    path = tmp_path / "out/summary.json"
    said = json.loads(path.read_text())
    assert (said["status"], said["cost"], said["cost_bound"]) == ("optimal", 7.5, 7.5)
    path.write_text(json.dumps(said | {"cost": 0}))
    assert "the tracks cost 7.5" in cli("check", yard, tmp_path / "out").stdout


@pytest.mark.parametrize("option", ["swap", "rematch"])
def test_no_cost_is_called_optimal_that_an_exchange_would_lower(yard, option):
    said = assign_tracks(cases.read_yard(yard), **{option: True}).summary
    assert (said["status"], said["cost"], said["cost_bound"]) == ("heuristic", 7.5, 0)


def test_costs_are_written_back_and_a_negative_one_is_refused(cli, yard, tmp_path):
    cases.write_yard(cases.read_yard(yard), tmp_path / "copy")
    assert [track.cost for track in cases.read_yard(tmp_path / "copy").tracks] == [7.5, 0]
    (yard / "tracks.csv").write_text("track,length_m,cost\n1,150,-2\n")
    assert "tracks.csv, row 2, column cost" in cli("tap", yard, "--out", tmp_path / "out").stderr
