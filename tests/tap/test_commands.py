import csv
import json
import math

import pytest

from cases import InputError, read_yard
from cases.generate.tap import tap_yard
from rollyard.assignment import assign_tracks
from rollyard.bench.table import format_table, geometric_mean, save_table
from rollyard.cli import tap as tap_command
from tap.methods import METHODS
from tests.tap.test_methods import BUNDLED

STAYS = "unit,type,arrival,departure\nA,S,7:00,16:00\nB,S,12:00,15:00\nC,S,8:00,17:00\n"


@pytest.fixture
def yard(tmp_path):
    def write(**tables):
        usual = {"unit_types": "type,length_m\nS,42\nXL,500\n", "tracks": "track,length_m\n1,150\n", "stays": STAYS}
        (tmp_path / "yard").mkdir()
        for name, text in (usual | tables).items():
            if text:
                (tmp_path / "yard" / f"{name}.csv").write_text(text)
        return tmp_path / "yard"

    return write


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("flags", "verdict"), [((), "1 unparked, 0 dep"), (("--swap",), "0 unparked, 2 dep")])
def test_the_referee_accepts_every_method(cli, referee, yard, tmp_path, method, flags, verdict):
    assert cli("tap", yard(), "--out", tmp_path / "out", "--method", method, *flags).exit_code == 0
    assert referee(tmp_path / "yard", tmp_path / "out")[1].startswith(f"valid, {verdict}")


def test_the_command_offers_every_method():
    assert tuple(METHODS) == tap_command.METHODS


@pytest.mark.parametrize(
    ("flags", "engine"),
    [
        (("--method", "bac1"), "highs"),
        (("--method", "bac1", "--solver", "scip"), "scip"),
        (("--rematch", "--solver", "highs"), "highs"),
        (("--method", "bap", "--solver", "scip"), "highs"),
    ],
)
def test_the_summary_names_the_engine_that_ran(cli, yard, tmp_path, flags, engine):
    run = cli("tap", yard(), "--out", tmp_path / "out", *flags)
    assert (summary(tmp_path / "out")["status"], summary(tmp_path / "out")["solver"]) == ("optimal", engine)
    assert ("scip was not used" in run.stderr) == ("bap" in flags)


def test_rematch_reports_its_changes(cli, yard, tmp_path):
    run = cli("tap", yard(), "--out", tmp_path / "out", "--rematch")
    assert "optimal: 3 of 3 stays parked" in run.stdout
    assert summary(tmp_path / "out")["changed_departures_bound"] == 2


def test_a_free_track_is_a_dead_end_and_the_user_is_told(cli, yard, tmp_path):
    run = cli("tap", yard(tracks="track,length_m,access\n7b,150,free\n"), "--out", tmp_path / "out")
    assert "count as dead ends: 7b" in run.stderr
    assert summary(tmp_path / "out")["unparked"] == 1


def test_a_unit_longer_than_every_track_is_unparked_with_a_reason(cli, yard, tmp_path):
    run = cli("tap", yard(stays=STAYS + "D,XL,1:00,2:00\n"), "--out", tmp_path / "out", "--swap")
    assert run.exit_code == 0
    assert "optimal: 3 of 4" in run.stdout
    assert "Unparked: D" in run.stdout
    assert "Type XL (500 m) is longer than every track" in run.stderr


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        ({"stays": STAYS + "D,S,9:00,8:00\n"}, (), "stays.csv, row 5, column departure"),
        ({"stays": None, "movements": "time,move,type\n1:00,in,S\n"}, (), "rollyard tusp"),
        ({}, ("--rematch", "--swap"), "a method of its own"),
        ({}, ("--published",), "no published form"),
        ({}, ("--swap-iterations", 3), "needs --swap"),
    ],
)
def test_bad_input_is_explained(cli, yard, tmp_path, tables, flags, message):
    run = cli("tap", yard(**tables), "--out", tmp_path / "out", *flags)
    assert run.exit_code == 2
    assert message in run.stderr
    assert not (tmp_path / "out").exists()


def test_no_time_still_gives_a_checked_parking():
    said = assign_tracks(read_yard(BUNDLED / "tap04"), time_limit=0).summary
    assert said["status"] == "time_limit"
    assert said["bound"] <= 13 <= said["unparked"]


def test_the_benchmark_saves_the_papers_columns(cli, yard, tmp_path):
    run = cli("bench", "tap", yard().parent, "--out", tmp_path / "rows.csv")
    rows = {row["method"]: row for row in csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())}
    assert list(rows) == [*METHODS, "bac1-published", "bac2-published", "bap-published", "fel-published"]
    wanted = {"stays": "3", "horizon_s": "36000", "root": "1", "unparked": "1", "after_swaps": "0", "swaps": "1"}
    assert wanted.items() <= rows["bap"].items()
    assert (rows["fel"]["status"], rows["fel"]["gap_pct"]) == ("heuristic", "")
    assert "geometric_mean_seconds" in run.stdout


def test_the_generator_is_seeded(cli, tmp_path):
    assert cli("generate", "tap", "--out", tmp_path, "--stays", 30, "--tracks", 3, "--seed", 5).exit_code == 0
    assert read_yard(tmp_path).stays == tap_yard(30, 3, seed=5).stays != tap_yard(30, 3, seed=6).stays


@pytest.mark.parametrize("flags", [("--lengths", "4,x"), ("--lengths", "-4"), ("--crowding", "nan"), ("--stays", 0)])
def test_the_generator_refuses_nonsense(cli, tmp_path, flags):
    assert cli("generate", "tap", "--out", tmp_path, *flags).exit_code == 2


def test_tables_are_saved_by_their_ending(tmp_path):
    rows = [{"name": "=007|x", "seconds": 1.23456}, {"name": "007", "nodes": 3}]
    save_table(rows, tmp_path / "t.csv")
    save_table(rows, tmp_path / "t.md")
    assert (tmp_path / "t.csv").read_text() == "name,seconds,nodes\n'=007|x,1.23456,\n007,,3\n"
    assert "| =007\\|x |      1.23 |" in (tmp_path / "t.md").read_text()
    assert format_table(rows).splitlines()[-1].split() == ["007", "3"]
    with pytest.raises(InputError, match=r"\.csv or \.md"):
        save_table(rows, tmp_path / "t.txt")


def test_geometric_mean():
    assert geometric_mean([2, 8]) == pytest.approx(4)
    assert geometric_mean([0, 8]) == 0
    assert math.isnan(geometric_mean([]))
