import json
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from cases import InputError, check_plan, read_case, read_plan
from rollyard.studies.records import StudyRun
from rollyard.studies.running import study
from rollyard.studies.tables import cost_rows, depot_rows
from tests.studies.common import MORNING, rows_of

OPTIONS = {"starts": 4, "gap": 0, "workers": 1}


@pytest.fixture(scope="module")
def ended(tmp_path_factory):
    return study(read_case(MORNING), tmp_path_factory.mktemp("study"), **OPTIONS)


@pytest.fixture
def folder(ended, tmp_path):
    return shutil.copytree(ended.folder, tmp_path / "study")


def test_each_run_keeps_a_valid_plan_of_its_own_start(ended):
    assert [run.start for run in ended.runs] == ["tactical", "random-1", "random-2", "random-3", "random-4"]
    assert [row["start"] for row in rows_of(ended.folder / "runs.csv")] == [run.start for run in ended.runs]
    for run in ended.runs:
        case = read_case(ended.folder / run.folder / "case")
        audit = check_plan(case, read_plan(ended.folder / run.folder / "plan"))
        assert audit.valid and audit.cost == pytest.approx(run.cost)
        long_unit = case.units[0]
        expected = {None: (220, ()), 1: (220, ()), 2: (480, ("Harbour",))}[long_unit.position]
        assert (run.cost, run.failing_depots) == expected
        assert (long_unit.position is None) == (run.start == "tactical")
    assert {run.cost for run in ended.runs[1:]} == {220, 480}


def test_the_referee_accepts_a_kept_run(ended, referee):
    place = ended.folder / ended.runs[1].folder
    assert referee(place / "case", place / "plan")[0]


def test_a_run_can_be_repeated_alone(ended, folder, cli, monkeypatch):
    monkeypatch.chdir(folder)
    run = max(ended.runs, key=lambda run: run.cost)
    assert cli(*shlex.split(run.repeat)[1:]).exit_code == 0
    assert read_plan("again").summary["cost"] == run.cost


def test_more_starts_repeat_nothing_and_mend_what_a_kill_left(ended, folder):
    (folder / ended.runs[2].folder / "run.json").write_text('{"start": "ran')
    (folder / ended.runs[2].folder / "plan" / "summary.json").unlink()
    with open(folder / "runs.csv", "a") as table:
        table.write("random-5,ba")
    ran = []
    more = study(read_case(MORNING), folder, **OPTIONS | {"starts": 5}, on_progress=lambda *told: ran.append(told[2]))
    assert [run.start for run in ran if run] == ["random-2", "random-5"]
    assert more.finished and more.runs[:2] == ended.runs[:2] and more.runs[2].cost == ended.runs[2].cost
    assert sorted(row["start"] for row in rows_of(folder / "runs.csv")) == sorted(run.start for run in more.runs)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gap": 0.01}, "gap was 0, and is now 0.01"),
        ({"time_limit": 5}, "time-limit was 600, and is now 5"),
        ({"method": "both"}, "method was rlm, and is now rlm and rfm"),
        ({"seed": 1}, "seed was 0"),
        ({"published": True}, "published was False"),
        ({"starts": 3}, "it has 4 random starts"),
        ({"variants": {"dear": "cost_move=99"}}, "the variant dear is new"),
    ],
)
def test_changed_options_are_refused_with_the_cause(ended, change, cause):
    before = (ended.folder / "study.json").read_bytes()
    with pytest.raises(InputError, match=cause):
        study(read_case(MORNING), ended.folder, **OPTIONS | change)
    assert (ended.folder / "study.json").read_bytes() == before


def test_a_changed_case_is_refused_and_a_renamed_one_is_not(ended, folder):
    case = read_case(MORNING)
    with pytest.raises(InputError, match=r"the case has changed in trips\."):
        study(replace(case, trips=(replace(case.trips[0], km=31), *case.trips[1:])), folder, **OPTIONS)
    same = replace(case, name="other", trips=(replace(case.trips[0], km=30.0), *case.trips[1:]))
    assert study(same, folder, **OPTIONS).runs == ended.runs


@pytest.mark.parametrize(
    ("manifest", "cause"), [('{"format": 2}', "newer Rollyard"), ("[]", "damaged"), (None, "but no study")]
)
def test_a_folder_that_is_not_this_study_is_left_alone(folder, manifest, cause):
    (folder / "study.json").write_text(manifest) if manifest else (folder / "study.json").unlink()
    with pytest.raises(InputError, match=cause):
        study(read_case(MORNING), folder, **OPTIONS)


def test_two_studies_cannot_share_a_folder(folder):
    def second(*_):
        study(read_case(MORNING), folder, **OPTIONS)

    with pytest.raises(InputError, match="another study is running"):
        study(read_case(MORNING), folder, **OPTIONS, on_progress=second)


def test_a_study_of_format_1_goes_on(tmp_path, cli):
    frozen = Path(__file__).parent / "format1"
    folder = shutil.copytree(frozen / "study", tmp_path / "study")
    before = rows_of(folder / "runs.csv")
    own = ["--start", frozen / "mine.csv", "--vary", "dear:cost_move=20"]
    done = cli("study", frozen / "case", "--starts", 1, "--gap", 0, *own, "--workers", 1, "--out", folder)
    after = rows_of(folder / "runs.csv")
    assert done.exit_code == 0 and len(before) == 4
    assert [{column: row[column] for column in before[0]} for row in after[:4]] == before
    assert [(row["start"], row["variant"]) for row in after[4:]] == [("random-1", "base"), ("random-1", "dear")]


def test_the_command_takes_own_starts_and_variants(ended, cli, tmp_path):
    (tmp_path / "Mine.csv").write_text("Unit;Station;Track;Position\nL;Harbour;1;2\nS;Harbour;1;1\n")
    yesterday = ended.folder / ended.runs[0].folder / "plan"
    done = cli(
        *("study", MORNING, "--starts", 0, "--out", tmp_path / "out", "--table", tmp_path / "table.csv"),
        *("--start", tmp_path / "Mine.csv", "--after", f"tuesday={yesterday}", "--vary", "<b>:cost_move=0"),
    )
    assert done.exit_code == 0 and "Harbour" in done.stdout
    table = {(row["variant"], row["start"]): row for row in rows_of(tmp_path / "table.csv")}
    assert set(table) == {(variant, start) for variant in ("base", "<b>") for start in ("tactical", "Mine", "tuesday")}
    assert table["base", "Mine"]["max_increase_%"] == "118.1818" and table["<b>", "tactical"]["cost"] == "180"
    page = (tmp_path / "out" / "study.html").read_text(encoding="utf-8")
    assert page.count("<circle") == 12 and "<b>" not in page
    assert not re.search(r"""(src|href)=["']?(https?:)?//""", page)
    assert json.loads((tmp_path / "out" / "study.json").read_text())["format"] == 1


def test_both_methods_run_each_start_and_km_limits_choose_rfm(tmp_path):
    case = read_case(MORNING)
    both = study(case, tmp_path / "both", starts=1, method="both", gap=0, workers=1).runs
    assert [(run.method, bool(run.trains_first)) for run in both] == [("rlm", True), ("rfm", False)] * 2
    assert [run.cost for run in both[::2]] == [run.cost for run in both[1::2]]
    limited = replace(case, units=[replace(unit, km_left=60) for unit in case.units])
    (run,) = study(limited, tmp_path / "km", starts=0).runs
    assert (run.method, run.cost, run.trains_first) == ("rfm", 220, "parkable")
    with pytest.raises(InputError, match="RFM alone"):
        study(limited, tmp_path / "no", method="both")


def test_the_tables_count_as_the_paper_does():
    def run(start, status, cost, seconds, **more):
        return StudyRun(start, "base", "rlm", status, cost, 0, seconds, 1, 2, **{"cancelled": 0, "trips": 9} | more)

    runs = [
        run("tactical", "optimal", 100, 1),
        run("random-1", "optimal", 101, 2, trains_first="unparkable", failing_depots=("A", "B")),
        run("random-2", "time_limit", 103, 60, trains_first="unparkable", failing_depots=("B",)),
        run("random-3", "time_limit", 9000, 60, cancelled=9, trains_first="unknown", undecided_depots=("A",)),
        run("random-4", "failed", None, None),
    ]
    row = cost_rows(runs)[1]
    assert [row[name] for name in ("runs", "optimal", "no_result", "timed_out", "total_s")] == [4, 1, 2, 1, 31]
    assert (row["mean_increase_%"], row["max_increase_%"]) == (2, 3)
    counts = {row["depot"]: (row["fails"], row["unknown"], row["of"]) for row in depot_rows(runs)}
    assert counts == {"any depot": (2, 1, 3), "A": (1, 1, 3), "B": (2, 0, 3)}
