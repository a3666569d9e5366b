"""Studies of disruptions, and the benchmark of replanning, on the invented shuttle."""

import pytest

import rollyard
from cases import write_case
from tests.replanning.shuttle import shuttle, shuttle_plan
from tests.studies.common import rows_of


@pytest.fixture
def given(tmp_path):
    write_case(shuttle(), tmp_path / "case")
    shuttle_plan().write(tmp_path / "plan")
    return tmp_path


def test_a_study_finds_the_fragile_trip_and_goes_on_without_repeating_a_run(given, cli):
    out = given / "study"
    words = ["study", given / "case", "--plan", given / "plan", "--out", out, "--workers", 1, "--failure-rate", 0]
    assert cli(*words, "--disruptions", 3).exit_code == 0
    first = (out / "runs/1/run.json").stat().st_mtime_ns
    done = cli(*words, "--disruptions", 8)
    assert "3/8 runs had ended before" in done.stderr
    assert (out / "runs/1/run.json").stat().st_mtime_ns == first

    rows = rows_of(out / "disruptions.csv")
    assert [row["number"] for row in rows] == list("12345678")
    assert {row["holds"] for row in rows} == {"yes", "no"}
    assert all((row["holds"] == "yes") == (row["broken_by"] == "") for row in rows)
    assert all(float(row["extra_cost"]) == 0 for row in rows if row["holds"] == "yes")
    assert [row["trip"] for row in rows_of(out / "fragile_trips.csv") if row["broke_plan"] != "0"] == ["out1"]
    assert "the plan holds" in done.stdout and "Fragile trips" in (out / "study.html").read_text(encoding="utf-8")

    broken = next(row for row in rows if row["holds"] == "no")
    events = rollyard.read_events(out / broken["folder"] / "events.csv")
    again = rollyard.replan(shuttle(), shuttle_plan(), now=broken["now"], events=events)
    assert "|".join(change.name for change in again.difference.of_kind("train")) == broken["changed"]

    refused = cli(*words, "--disruptions", 8, "--seed", 1)
    assert refused.exit_code == 2 and "another seed" in refused.stderr


def test_without_a_plan_the_case_is_solved_first(tmp_path):
    study = rollyard.study_disruptions(shuttle(), tmp_path, 2, failure_rate=1, workers=1)
    assert study.finished and rollyard.check_plan(shuttle(), study.plan).valid
    assert study.plan.trains == rollyard.read_plan(tmp_path / "plan").trains
    assert [run.status for run in study.runs] == ["optimal"] * 2


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--disruptions", 2, "--starts", 3], "--starts belongs to a study of starts"),
        (["--failure-rate", 0.5], "--failure-rate needs --disruptions"),
        (["--disruptions", 2, "--minutes", 9, 5], "minutes is (9, 5)"),
    ],
)
def test_options_that_make_no_sense_are_refused(given, cli, words, named):
    done = cli("study", given / "case", "--out", given / "study", *words)
    assert done.exit_code == 2 and named in done.stderr


def test_the_benchmark_has_a_row_for_each_time(given, cli):
    done = cli("bench", "replan", given / "case", "--now", "5:00", "--now", "7:30", "--out", given / "rows.csv")
    assert done.exit_code == 0
    rows = rows_of(given / "rows.csv")
    assert [row["now"] for row in rows] == ["05:00", "07:30"]
    assert all(0 < float(row["first_s"]) <= float(row["end_s"]) for row in rows if row["status"] != "infeasible")
