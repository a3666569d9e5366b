import csv
import json
from dataclasses import replace

import pytest

from cases import InputError, Movement, Track, Unit, UnitType, Yard, check_yard, read_yard, read_yard_result
from cases.examples import ROOT
from cases.generate.tusp import STARTS, tusp_yard
from rollyard.shunting import shunt

YARDS = ROOT / "yards"


def yard_of(*movements, track=100, units=()):
    rows = [Movement(60 * minute, move, kind) for minute, move, kind in movements]
    return Yard((UnitType("S", 42), UnitType("L", 84.5)), (Track("", "1", track),), rows, units=units)


@pytest.mark.parametrize("family", ["tusp", "two-ended"])
def test_every_reference_verdict_is_reached(family, shared, referee, cli, tmp_path):
    with open(shared / "yards" / family / "answers.csv") as file:
        answers = list(csv.DictReader(file))
    for answer in answers:
        yard, out = shared / "yards" / family / answer["yard"], tmp_path / answer["yard"]
        done = cli("tusp", yard, "--out", out, "--reason-limit", 60)
        summary = json.loads((out / "summary.json").read_text())
        assert (summary["status"], done.exit_code) == (answer["verdict"], answer["verdict"] != "feasible")
        assert referee(yard, out)[0] if answer["verdict"] == "feasible" else summary["reason"]["cause"]


@pytest.mark.parametrize("method", ["search", "mip"])
def test_a_queue_passes_through_a_two_ended_track(method, cli, tmp_path):
    done = cli("tusp", YARDS / "two-ended/queue", "--out", tmp_path, "--method", method)
    assert done.exit_code == 0 and "6 movements parked" in done.stdout
    assert check_yard(read_yard(YARDS / "two-ended/queue"), read_yard_result(tmp_path)) == ()


@pytest.mark.parametrize("method", ["search", "mip"])
def test_an_infeasible_yard_names_the_movement_and_replaces_an_earlier_parking(method, cli, tmp_path):
    cli("tusp", YARDS / "two-ended/queue", "--out", tmp_path)
    done = cli("tusp", YARDS / "two-ended/blocked", "--out", tmp_path, "--method", method)
    reason = json.loads((tmp_path / "summary.json").read_text())["reason"]
    assert (done.exit_code, reason["movement"], reason["cause"], len(reason["earlier"])) == (1, 8, "order", 7)
    assert "departure of type D" in done.stdout and not (tmp_path / "movements.csv").exists()


@pytest.mark.parametrize(
    ("yard", "cause", "words"),
    [
        (yard_of((1, "in", "S"), (2, "out", "L")), "no unit", "holds no unit of type L"),
        (yard_of((1, "in", "L"), track=84), "room", "longer than every track"),
        (yard_of((1, "in", "S"), (2, "out", "S"), (2, "in", "L")), "room", "126.5 m of units on 100 m"),
        (yard_of(units=[Unit("a", "L"), Unit("b", "S")]), "room", "starting units do not fit"),
    ],
)
def test_impossible_yards_get_a_clear_reason(yard, cause, words):
    reason = shunt(yard).summary["reason"]
    assert reason["cause"] == cause and words in reason["message"]


def test_rows_keep_their_order_and_arrivals_get_unused_names():
    yard = yard_of((9, "out", "S"), (1, "in", "S"), units=[Unit("A001", "S", None, "1", 1)])
    assert [(row.move, row.unit) for row in shunt(yard).movements] == [("out", "A002"), ("in", "A002")]


@pytest.mark.parametrize("method", ["search", "mip"])
def test_no_time_gives_unknown(method, cli, tmp_path):
    done = cli("tusp", YARDS / "tusp/tusp020-3b", "--out", tmp_path, "--method", method, "--time-limit", 0)
    assert done.exit_code == 1 and json.loads((tmp_path / "summary.json").read_text())["status"] == "unknown"


def test_a_reason_that_ran_out_of_time_does_not_claim_the_first_movement():
    reason = shunt(read_yard(YARDS / "tusp/tusp040-2b"), reason_limit=0).summary["reason"]
    assert not reason["first"] and reason["movement"] >= 76 and "first" not in reason["message"]


def test_a_yard_of_stays_and_an_unknown_method_are_refused(cli, tmp_path):
    done = cli("tusp", YARDS / "tap/tap00", "--out", tmp_path)
    assert done.exit_code == 2 and "rollyard tap" in done.stderr
    with pytest.raises(InputError, match="search, mip"):
        shunt(yard_of(), "guess")


@pytest.mark.parametrize("start", STARTS)
def test_generated_yards_are_seeded_and_can_be_solved(start, cli, tmp_path):
    cli("generate", "tusp", "--out", tmp_path / "yard", "--start", start, "--two-ended", 0.6, "--types", 3, "--seed", 4)
    yard = tusp_yard(start=start, two_ended=0.6, types=3, seed=4)
    assert replace(read_yard(tmp_path / "yard"), name=yard.name) == yard != tusp_yard(start=start, types=3, seed=5)
    assert sum(row.move == "in" for row in yard.movements) == 40
    assert cli("tusp", tmp_path / "yard", "--out", tmp_path / "out").exit_code == 0
    assert check_yard(yard, read_yard_result(tmp_path / "out")) == ()


def test_the_generator_refuses_nonsense(cli, tmp_path):
    assert cli("generate", "tusp", "--out", tmp_path, "--tightness", "nan").exit_code == 2


def test_the_benchmark_sets_both_methods_side_by_side(cli, tmp_path):
    done = cli("bench", "tusp", YARDS / "two-ended", "--out", tmp_path / "rows.csv")
    with open(tmp_path / "rows.csv") as file:
        rows = [(row["yard"], row["search"], row["mip"]) for row in csv.DictReader(file)]
    assert rows == [("blocked", "infeasible", "infeasible"), ("queue", "feasible", "feasible")]
    assert "geometric mean" in done.stdout
