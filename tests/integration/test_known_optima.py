"""The reference cases reach their proved optima, and the referee accepts the plans."""

import csv
from pathlib import Path

import pytest

import cases
from rollyard import read_case, solve
from tests.conftest import SHARED

EXAMPLES = Path(cases.__file__).parent / "examples" / "cases"
WAYS = [{"solver": "scip"}, {"solver": "highs"}, {"solver": "cbc"}, {"published": True}, {"method": "rfm"}]


def answers(folder):
    if not folder.is_dir():
        return [pytest.param(None, 0, 0, marks=pytest.mark.skip(reason="needs the reference data in ../shared"))]
    rows = csv.DictReader((folder / "answers.csv").read_text().splitlines())
    return [
        pytest.param(folder / r["case"], float(r["optimum"]), float(r["without_track_order"]), id=r["case"])
        for r in rows
    ]


def refereed(referee, folder, tmp_path, **options):
    result = solve(read_case(folder), **options)
    result.plan.write(tmp_path)
    accepted, said = referee(folder, tmp_path)
    assert accepted, said
    return result


@pytest.mark.parametrize(("folder", "optimum", "floor"), answers(SHARED / "cases" / "small"))
def test_small_cases_by_every_engine_and_method(folder, optimum, floor, referee, tmp_path):
    # Starting CBC's process takes longer than all the rest, so it gets every third case.
    for options in (way for way in WAYS if way.get("solver") != "cbc" or int(folder.name[-2:]) % 3 == 1):
        result = refereed(referee, folder, tmp_path, gap=0, **options)
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01)), options
    assert solve(read_case(folder), gap=0, ignore_parking=True).cost == pytest.approx(floor, abs=0.01)


@pytest.mark.parametrize(("folder", "optimum", "floor"), answers(SHARED / "cases"))
def test_full_size_cases_are_proved(folder, optimum, floor, referee, tmp_path):
    result = refereed(referee, folder, tmp_path, gap=0)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01))


@pytest.mark.parametrize(("name", "optimum"), [("weekday-parked2", 222479.9), ("peak-weekend-parked3", 238312.8)])
def test_rfm_comes_within_one_percent_with_a_true_bound(name, optimum, shared, referee, tmp_path):
    result = refereed(referee, shared / "cases" / name, tmp_path, method="rfm", gap=0.01)
    assert result.bound <= optimum + 0.01 <= result.cost + 0.02 and result.gap <= 0.01


def test_schrijvers_two_types_need_17_units():
    result = solve(read_case(EXAMPLES / "schrijver-two-types"), gap=0)
    assert (result.status, result.cost, result.summary["units"]) == ("optimal", 80, 17)
