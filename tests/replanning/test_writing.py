"""A replanning's case, plan and lists belong together, and are replaced as one."""

from dataclasses import replace

import pytest

import rollyard
from cases import read_case, read_plan, write_case
from cases.io.switching import files_under
from rollyard import Event
from tests.replanning.shuttle import at, shuttle, shuttle_plan
from tests.test_nothing_lost import seen, system, what_kills_leave  # noqa: F401

CLOSURE = Event("close", station="Port", track="3", start=at("7:00"), end=at("9:00"))


def replanned(now, *events):
    return rollyard.replan(shuttle(), shuttle_plan(), now=now, events=events)


def as_we_read(folder):
    return {name: path.read_bytes() for name, path in files_under(folder).items()}


def test_a_kill_at_any_step_leaves_one_whole_replanning(tmp_path, system):  # noqa: F811
    out = tmp_path / "out"
    first, second = replanned("6:10", Event("delay", "out1", 40), CLOSURE), replanned("7:30", Event("cancel", "out2"))
    first.write(out)
    (out / "case/own.md").write_text("a planner's own file")
    old = as_we_read(out)
    copies = what_kills_leave(out, lambda: second.write(out))
    new = as_we_read(out)
    assert "case/closures.csv" in old.keys() - new.keys() and "case/own.md" in new
    assert {(old, new).index(as_we_read(copy)) for copy in copies} == {0, 1}
    if system == "links":
        assert all({name.as_posix(): data for name, data in seen(copy).items()} in (old, new) for copy in copies)
    for copy in copies[::7]:
        assert rollyard.check_plan(read_case(copy / "case"), read_plan(copy / "plan")).valid
        shuttle_plan().write(copy / "plan")
        assert read_plan(copy / "plan").trains == shuttle_plan().trains
        first.write(copy)
        assert as_we_read(copy) == old and not any(path.is_symlink() for path in copy.rglob("*"))


def test_a_first_write_that_is_killed_does_not_bar_the_next(tmp_path):
    (out := tmp_path / "out").mkdir()
    replanning = replanned("6:10")
    for copy in what_kills_leave(out, lambda: replanning.write(out))[::5]:
        replanning.write(copy)
        assert seen(copy) == seen(out)


@pytest.mark.parametrize("status", ["time_limit", "optimal"])
def test_a_replanning_that_is_cut_short_keeps_the_earlier_one(cli, tmp_path, monkeypatch, status):
    write_case(shuttle(), tmp_path / "case")
    shuttle_plan().write(tmp_path / "plan")
    replanned("6:10", CLOSURE).write(tmp_path / "out")
    earlier, later = seen(tmp_path / "out"), replanned("7:30")
    later = replace(later, result=replace(later.result, status=status))
    monkeypatch.setattr("rollyard.cli.replan.replan", lambda *_, **__: later)
    assert cli("replan", tmp_path / "case", tmp_path / "plan", "--out", tmp_path / "out").exit_code == 0
    assert seen(tmp_path / "out.previous") == (earlier if status == "time_limit" else {})


def test_a_track_that_pandas_made_a_float_is_found():
    assert replanned("6:10", replace(CLOSURE, track="3.0")).case.closures[0].track == "3"
