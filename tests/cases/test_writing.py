import datetime
import json
import os
import signal
from dataclasses import replace

import openpyxl
import pytest

import cases
import rollyard
import rsum
from cases.examples import examples
from cases.io.output import csv_text
from cases.io.results import write_summary
from cases.model.times import Clock
from tests.cases.stored import STORED, contents, copied

CASE, PLAN = cases.read_case(STORED / "case"), cases.read_plan(STORED / "plan")
PLAN = replace(PLAN, itineraries=cases.itineraries(CASE, PLAN), summary={**PLAN.summary, "costs": {"km": 43.5}})
PARKING = cases.read_yard_result(STORED / "movements-result")


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
def test_what_is_written_reads_back_the_same(tmp_path, suffix):
    case = replace(CASE, units=(*CASE.units, cases.Unit("'-1", "S"), cases.Unit('a,"b";c', "S")))
    cases.write_case(case, tmp_path / f"case{suffix}")
    assert cases.read_case(tmp_path / f"case{suffix}") == case
    PLAN.write(tmp_path / f"plan{suffix}")
    assert cases.read_plan(tmp_path / f"plan{suffix}") == PLAN
    yard = cases.read_yard(STORED / "movements")
    cases.write_yard(yard, tmp_path / f"movements{suffix}")
    assert cases.read_yard(tmp_path / f"movements{suffix}") == yard
    PARKING.write(tmp_path / f"parking{suffix}")
    assert cases.read_yard_result(tmp_path / f"parking{suffix}") == PARKING


def test_users_text_stays_text(tmp_path):
    assert csv_text(["@a", "b", "c", "d"], [["=1+1", "-x", -2, Clock(-120)]]) == "'@a,b,c,d\n'=1+1,'-x,-2,-00:02:00\n"
    PLAN.write(tmp_path / "plan.xlsx")
    moves = openpyxl.load_workbook(tmp_path / "plan.xlsx")["moves"]
    assert (moves["D11"].value, moves["D11"].data_type, moves["D3"].value) == ("=D", "s", "007")
    assert moves["A11"].value == datetime.timedelta(hours=25, minutes=30, seconds=30)


def test_new_result_replaces_ours_and_leaves_the_rest(tmp_path):
    PLAN.write(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "stays.csv").write_text("mine too")
    write_summary(tmp_path, {"status": "infeasible", "bound": float("inf")})
    assert sorted(contents(tmp_path)) == ["notes.txt", "stays.csv", "summary.json"]
    assert json.loads((tmp_path / "summary.json").read_text())["bound"] is None


@pytest.mark.parametrize("name", ["trains.csv", "Moves.CSV", "summary.json"])
def test_users_file_of_the_same_name_is_not_replaced(tmp_path, name):
    write_summary(tmp_path, {"status": "unknown"})
    (tmp_path / name).write_text("{}")
    before = contents(tmp_path)
    with pytest.raises(cases.InputError, match=f"{name}.* did not write"):
        PLAN.write(tmp_path)
    assert contents(tmp_path) == before


def test_problems_own_folder_is_never_spoiled(tmp_path):
    root = copied(tmp_path)
    PLAN.write(root / "case")
    assert cases.check_plan(cases.read_case(root / "case"), cases.read_plan(root / "case")).valid
    with pytest.raises(cases.InputError, match="holds a yard"):
        PARKING.write(root / "movements")
    write_summary(root / "movements", {"status": "infeasible"})
    assert contents(root / "movements").items() > contents(STORED / "movements").items()


def test_only_our_own_result_workbook_is_replaced(tmp_path):
    cases.write_case(CASE, tmp_path / "case.xlsx")
    with pytest.raises(cases.InputError, match="not a result"):
        PLAN.write(tmp_path / "case.xlsx")
    PLAN.write(tmp_path / "plan.xlsx")
    write_summary(tmp_path / "plan.xlsx", {"status": "unknown"})
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames == ["summary"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_waits_until_the_plan_is_whole(tmp_path, monkeypatch, stop):
    rename = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(stop), rename(*paths)))
    previous = signal.signal(stop, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            PLAN.write(tmp_path)
    finally:
        signal.signal(stop, previous)
    assert cases.read_plan(tmp_path) == PLAN


def test_rewriting_leaves_no_table_of_the_earlier_problem(tmp_path):
    root = copied(tmp_path)
    cases.write_case(replace(CASE, targets=()), root / "case")
    assert cases.read_case(root / "case").targets == ()
    stays = cases.read_yard(STORED / "stays")
    cases.write_yard(stays, root / "movements")
    assert replace(cases.read_yard(root / "movements"), name="stays") == stays


def test_every_example_is_listed_and_written_as_it_is_bundled(tmp_path, cli, caplog):
    listing = cli("example").stdout.split()
    for name, example in examples().items():
        assert name in listing
        assert cli("example", name, "--out", tmp_path / name).exit_code == 0
        read = cases.read_case if example.kind == "case" else cases.read_yard
        assert read(tmp_path / name) == read(example.path)
    assert not caplog.text


def test_example_keeps_the_users_changes(tmp_path, cli):
    assert [cli("example", "tiny", "--out", tmp_path).exit_code for _ in range(2)] == [0, 0]
    (tmp_path / "trips.csv").write_text("mine")
    assert cli("example", "tiny", "--out", tmp_path).exit_code == 2
    assert (tmp_path / "trips.csv").read_text() == "mine"
    assert cli("example", "tiny", "--out", tmp_path, "--force").exit_code == 0
    assert "Did you mean tiny?" in cli("example", "tinny").stderr


def test_example_site_can_be_read(tmp_path, cli):
    assert cli("example", "site", "--out", tmp_path).exit_code == 0
    assert rsum.read_instance(tmp_path).departures


def test_track_order_costs_tiny_what_the_manual_says():
    case = cases.read_case(examples()["tiny"].path)
    result = rollyard.solve(case, gap=0)
    assert (result.cost, result.plan.trains["noon-up"]) == (360, ("L",))
    assert rollyard.solve(case, gap=0, ignore_parking=True).cost == pytest.approx(300)
