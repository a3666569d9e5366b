"""Every depot solver gives the same optimum, says that it ran, and refuses what it cannot do."""

import csv
import json
from dataclasses import replace

import pytest

from cases import InputError, read_case
from cases.examples import examples
from cases.generate.starts import random_start
from cases.generate.suburban import suburban_case
from cases.model.case import Closure
from integration.depots.solvers import DEPOT_SOLVERS, DepotSolvers, method_served, rules_beyond
from milp import Budget
from rollyard import solve, study
from tap import Problem, Stay
from tests.conftest import SHARED
from tests.integration.test_known_optima import answers

TINY = examples()["tiny"].path


@pytest.mark.parametrize(("folder", "optimum", "floor"), answers(SHARED / "cases" / "small")[::3])
def test_small_cases_by_every_depot_solver_that_can_express_them(folder, optimum, floor):
    case = read_case(folder)
    for name in DEPOT_SOLVERS:
        if any(rules_beyond(case, name)):
            with pytest.raises(InputError, match=f"{name} cannot express"):
                solve(case, depot_solver=name)
            continue
        result = solve(case, gap=0, depot_solver=name)
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01)), name
        assert result.summary["depot_checks"][name] > 0


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize("name", DEPOT_SOLVERS)
def test_the_summary_names_what_ran(name, published):
    case = read_case(TINY)
    said = solve(case, gap=0, depot_solver=name, published=published).summary
    assert said["cost"] == solve(case, gap=0).cost
    assert (said["method"], said["depot_solver"]) == (method_served(name), name)
    assert said["solver"] == ("scip" if said["method"] == "rlm" else "highs")
    assert said["depot_engine"] == {"search": None, "bac2": "scip"}.get(name, "highs")
    assert said["depot_checks"][name] > 0


@pytest.mark.parametrize(("method", "name"), [("rlm", "mip"), ("rfm", "bac1")])
def test_the_published_methods_use_the_papers_depot_solvers_alone(method, name):
    assert list(solve(read_case(TINY), method=method, published=True).summary["depot_checks"]) == [name]


@pytest.mark.parametrize("published", [False, True])
def test_swaps_can_be_switched_off(published):
    crossing = Problem((100,), (Stay("S", 42, 7, 16), Stay("S", 42, 8, 17)))
    for swap, outcome in (True, (0, 1)), (False, (1, 0)):
        found = DepotSolvers("rfm", "bap", published=published, swap=swap).assign(crossing, Budget())
        assert (found.unparked, found.swaps) == outcome


def changed(settings=None, track=None, closure=False):
    case = read_case(TINY)
    first = replace(case.tracks[0], **track or {})
    closures = [Closure(first.station, first.name, 0, 60)] * closure
    settings = replace(case.settings, **settings or {})
    return replace(case, settings=settings, tracks=(first, *case.tracks[1:]), closures=closures)


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ({}, {"method": "rlm", "depot_solver": "bap"}, "bap serves RFM, not RLM"),
        ({}, {"method": "rfm", "depot_solver": "mip"}, "mip serves RLM, not RFM"),
        ({}, {"depot_solver": "fel"}, "no depot solver 'fel'"),
        ({}, {"depot_solver": "mip", "ignore_parking": True}, "mip has no use"),
        ({"settings": {"whole_trains": True}}, {"depot_solver": "fast"}, "whole_trains"),
        ({"settings": {"repeat_h": 24}}, {"depot_solver": "mip"}, "repeat_h"),
        ({"track": {"access": "free"}}, {"depot_solver": "bac1"}, "two-ended tracks"),
        ({"closure": True}, {"depot_solver": "bac2"}, "closures, as on track"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(case, options, words):
    with pytest.raises(InputError, match=words):
        solve(changed(**case), **options)


def test_the_search_stands_in_for_a_published_solver_that_was_not_named_and_says_so():
    result = solve(changed({"whole_trains": True}), method="rfm", published=True)
    assert result.summary["depot_solver"] == "search"
    assert any("bac1 cannot express the setting whole_trains" in note for note in result.notes)


def test_the_commands_pass_the_choice_on(cli, tmp_path):
    run = cli("solve", TINY, "--out", tmp_path / "plan", "--depot-solver", "bap", "--no-swap")
    said = json.loads((tmp_path / "plan/summary.json").read_text())
    assert (said["depot_solver"], said["swap"], said["nodes"] > 0) == ("bap", False, True)
    assert "RFM, depots by bap" in run.stdout
    cli("compare", TINY, "--depot-solver", "bap", "--depot-solver", "bac1", "--out", tmp_path / "rows.csv")
    rows = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    ran = [(row["method"], row["solver"], row["depot_solver"]) for row in rows][1:]
    assert ran == [("RLM", "scip", "search"), ("RFM", "highs", "bap"), ("RFM", "highs", "bac1")]


def test_a_study_keeps_to_its_depot_solvers(tmp_path):
    options = {"starts": 0, "workers": 1}
    runs = study(read_case(TINY), tmp_path, depot_solver=["mip", "bap"], **options).runs
    summaries = [json.loads((tmp_path / run.folder / "plan/summary.json").read_text()) for run in runs]
    assert [said["depot_solver"] for said in summaries] == ["mip", "bap"]
    assert runs[1].repeat.endswith("--depot-solver bap")
    with pytest.raises(InputError, match="depot-solver was bap and mip, and is now the usual one"):
        study(read_case(TINY), tmp_path, method="both", **options)
    with pytest.raises(InputError, match="serve the same method"):
        study(read_case(TINY), tmp_path, depot_solver=["bac1", "bap"], **options)


def test_the_published_rfm_comes_to_its_end_on_a_day_of_trips():
    case = random_start(suburban_case(lines=1, first_day="sat"), 1)
    result, best = solve(case, method="rfm", published=True, gap=0.01), solve(case, gap=0).cost
    assert (result.status, result.summary["cancelled"]) == ("heuristic", 0)
    assert result.bound <= best <= result.cost <= 1.05 * best
