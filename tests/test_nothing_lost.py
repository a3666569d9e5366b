"""Whenever a command is stopped, its folder holds the old result or the new one, whole."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

import cases
from cases.examples import ROOT
from cases.io import switching
from cases.io.output import write_files
from cases.io.replacement import Replacement
from cases.io.switching import files_in
from milp import Budget
from tests.cases.gtfs.conftest import feed  # noqa: F401
from tests.cases.gtfs.feeds import MONDAY
from tests.cases.stored import STORED, STORED_2
from tests.studies.common import MORNING, SLOW, TINY, rows_of, until

OLD_PLAN, PLAN = cases.read_plan(STORED / "plan"), cases.read_plan(STORED_2 / "plan")
QUEUE = ROOT / "yards/two-ended/queue"

# For each command: the arguments that make the old result, and those that make the new one. FEED is a small feed.
COMMANDS = {
    "solve": ([MORNING, "--report"], [TINY]),
    "tusp": ([STORED / "movements"], [QUEUE]),
    "tap": ([STORED / "stays"], [STORED / "stays", "--swap"]),
    "import-gtfs": (["FEED", "--date", MONDAY], ["FEED", "--date", MONDAY, "--days", 2, "--force"]),
    "example": (["tiny"], ["schrijver-through", "--force"]),
}
STEPS = [(os, name) for name in ("replace", "link", "symlink", "unlink", "mkdir", "rmdir")] + [(Path, "write_bytes")]


def at_every_step(monkeypatch, action):
    """Calls `action` before each change to the file system, but not for those that it makes itself."""
    busy = []

    def watched(change):
        def call(*args, **options):
            if not busy:
                busy.append(True)
                try:
                    action()
                finally:
                    busy.clear()
            return change(*args, **options)

        return call

    for owner, name in STEPS:
        monkeypatch.setattr(owner, name, watched(getattr(owner, name)))


def what_kills_leave(folder, run):
    """Copies of the folder as a kill would leave it at each step of `run`."""
    copies = []

    def copy():
        copies.append(folder.with_name(f"killed-{len(copies)}"))
        if folder.exists():
            shutil.copytree(folder, copies[-1], symlinks=True)

    with pytest.MonkeyPatch.context() as monkeypatch:
        at_every_step(monkeypatch, copy)
        run()
    return copies


def seen(folder):
    """What any program finds there."""
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()} | {
        path.relative_to(folder): path.read_bytes() for path in folder.glob("[!.]*/[!.]*") if path.is_file()
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_a_kill_at_any_step_leaves_one_whole_result(command, cli, feed, tmp_path):  # noqa: F811
    out, source = tmp_path / "out", feed()
    first, second = ([command, *(source if word == "FEED" else word for word in words)] for words in COMMANDS[command])
    fresh = what_kills_leave(out, lambda: cli(*first, "--out", out))
    old = seen(out)
    without_page = {name: content for name, content in old.items() if name.suffix != ".html"}
    assert all(seen(copy) in ({}, without_page, old) for copy in fresh)
    for copy in filter(Path.exists, fresh):
        shutil.rmtree(copy)

    copies = what_kills_leave(out, lambda: cli(*second, "--out", out))
    new = seen(out)
    assert old != new
    assert {(old, new).index(seen(copy)) for copy in copies} == {0, 1}
    for copy in copies:
        whole = seen(copy)
        write_files(copy, {})
        assert seen(copy) == whole
        assert not [path for path in copy.iterdir() if path.is_symlink() or path.name.startswith(".")]


def test_a_kill_at_any_step_of_a_study_leaves_only_whole_runs(cli, tmp_path):
    out = tmp_path / "out"
    copies = what_kills_leave(out, lambda: cli("study", MORNING, "--starts", 1, "--workers", 1, "--out", out))
    ended = set()
    for copy in copies:
        runs = [record.parent for record in copy.glob("runs/*/*/*/run.json")]
        assert all(cases.check_plan(cases.read_case(run / "case"), cases.read_plan(run / "plan")).valid for run in runs)
        assert not (copy / "runs.csv").exists() or len(rows_of(copy / "runs.csv")) <= len(runs)
        ended.add(len(runs))
    assert ended == {0, 1, 2}


@pytest.fixture(params=["links", "no links"])
def system(request, monkeypatch):
    if request.param == "no links":
        monkeypatch.setattr(switching, "_can_link", lambda stage: False)
    return request.param


def test_our_readers_and_writers_go_on_from_any_step(tmp_path, system):
    out = tmp_path / "out"
    replace(OLD_PLAN, rotations=cases.read_plan(STORED_2 / "repeat-plan").rotations).write(out)
    old = cases.read_plan(out)
    copies = what_kills_leave(out, lambda: PLAN.write(out))
    assert {(old, PLAN).index(cases.read_plan(copy)) for copy in copies} == {0, 1}
    for copy in copies:
        OLD_PLAN.write(copy)
        assert sorted(os.listdir(copy)) == ["moves.csv", "start.csv", "summary.json", "trains.csv"]


def test_a_full_disk_at_any_step_is_named_and_spoils_nothing(tmp_path, system):
    failures = 0
    for failing in range(30):
        out, calls = tmp_path / str(failing), count()
        OLD_PLAN.write(out)

        def fail(calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")

        with pytest.MonkeyPatch.context() as monkeypatch:
            at_every_step(monkeypatch, fail)
            try:
                PLAN.write(out)
            except OSError as error:
                assert error.filename.startswith(str(out)) and ".rollyard" not in error.filename
                failures += 1
        assert cases.read_plan(out) in (OLD_PLAN, PLAN)
    assert failures > 15


def test_a_result_has_the_permissions_of_any_new_file(tmp_path):
    PLAN.write(tmp_path / "plan")
    PLAN.write(tmp_path / "plan")
    (tmp_path / "usual").mkdir()
    (tmp_path / "usual/file").touch()
    for ours, usual in (("plan", "usual"), ("plan/trains.csv", "usual/file")):
        assert (tmp_path / ours).stat().st_mode == (tmp_path / usual).stat().st_mode


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
def test_the_old_plan_is_kept_until_a_run_ends_well(tmp_path, caplog, suffix):
    out, kept = tmp_path / f"plan{suffix}", tmp_path / f"plan.previous{suffix}"
    OLD_PLAN.write(out)
    with Replacement(out) as replacement:
        replacement.draft(PLAN.write)
        assert (cases.read_plan(out), cases.read_plan(kept)) == (PLAN, OLD_PLAN)
        replacement.finish(OLD_PLAN.write, complete=True)
    assert os.listdir(tmp_path) == [out.name] and not caplog.text
    with pytest.raises(KeyboardInterrupt), Replacement(out) as replacement:
        replacement.draft(PLAN.write)
        raise KeyboardInterrupt
    assert cases.read_plan(kept) == OLD_PLAN and f"kept in {kept}" in caplog.text


def test_runs_cut_short_one_after_another_lose_no_plan(cli, tmp_path, caplog):
    out = tmp_path / "plan"
    cli("solve", TINY, "--out", out, "--report")
    good = seen(out)
    for options in (["--time-limit", 0], ["--ignore-parking"], ["--ignore-parking"], []):
        assert cli("solve", TINY, "--out", out, *options).exit_code == 0
    assert seen(tmp_path / "plan.previous") == good
    assert sorted(os.listdir(tmp_path)) == ["plan", "plan.previous", "plan.previous-2"]
    assert f"The earlier result is kept in {out}.previous\n" in caplog.text


def test_in_the_working_folder_the_old_plan_is_kept_inside(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    OLD_PLAN.write(".")
    cli("solve", TINY, "--out", ".", "--ignore-parking")
    assert cases.read_plan("previous") == OLD_PLAN and list(files_in(tmp_path)) == ["summary.json"]


def test_a_yard_that_fails_keeps_the_earlier_parking(cli, tmp_path):
    cli("tusp", QUEUE, "--out", tmp_path / "out")
    parked = seen(tmp_path / "out")
    assert cli("tusp", QUEUE.with_name("blocked"), "--out", tmp_path / "out").exit_code == 1
    assert seen(tmp_path / "out.previous") == parked


@pytest.mark.parametrize("name", ["trains.csv", "Moves.csv", "empties.csv"])
def test_a_table_of_figures_never_replaces_part_of_a_plan(cli, tmp_path, name):
    OLD_PLAN.write(tmp_path)
    done = cli("compare", TINY, "--out", tmp_path / name)
    assert done.exit_code == 2 and "belongs to the result" in done.stderr


def test_sigterm_spends_a_budget_as_ctrl_c_does():
    before = signal.getsignal(signal.SIGTERM)
    with Budget().catching_interrupt() as outer, Budget().catching_interrupt() as inner:
        signal.raise_signal(signal.SIGTERM)
    assert outer.interrupted and inner.interrupted and signal.getsignal(signal.SIGTERM) is before


def test_sigterm_ends_a_solve_with_its_best_plan(tmp_path):
    import psutil

    OLD_PLAN.write(tmp_path / "plan")
    command = [sys.executable, "-m", "rollyard", "solve", SLOW, "--published", "--gap", "0", "--out", tmp_path / "plan"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        until(lambda: psutil.Process(process.pid).cpu_times().user > 1)
        process.terminate()
        assert "plan.previous" in process.stderr.read()
    assert json.loads((tmp_path / "plan/summary.json").read_text())["status"] == "interrupted"
    assert cases.read_plan(tmp_path / "plan.previous") == OLD_PLAN
