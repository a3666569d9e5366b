from dataclasses import replace

import rollyard
from cases import EmptyTrain, Move, write_case
from tests.replanning.shuttle import at, shuttle, shuttle_plan


def without_the_turn():
    """`a` comes home empty to another track, and `c` runs out empty for back1."""
    plan = shuttle_plan()
    moves = (
        plan.moves[0],
        Move(at("6:23"), "Port", "3", "c", "out", "E2"),
        Move(at("6:57"), "Port", "3", "a", "in", "E1"),
        Move(at("7:22"), "Port", "1", "c", "in", "back1"),
        plan.moves[2],
        Move(at("8:57"), "Port", "3", "b", "in", "E3"),
    )
    empties = (
        EmptyTrain("E1", "Halt", "Port", at("6:35"), at("6:55"), ("a",), after="out1"),
        EmptyTrain("E2", "Port", "Halt", at("6:25"), at("6:45"), ("c",), before="back1"),
        replace(plan.empties[0], name="E3"),
    )
    return replace(plan, trains={**plan.trains, "back1": ("c",)}, moves=moves, next={}, empties=empties)


def test_lists_each_kind_of_change_in_time_order_whatever_the_runs_are_called():
    difference = rollyard.diff(shuttle(), shuttle_plan(), without_the_turn())
    assert difference.old.valid and difference.new.valid
    assert [(change.kind, change.name, change.old, change.new) for change in difference.changes] == [
        ("track", "back1", (), ("3",)),
        ("empty", "back1", (), ("Port", "Halt")),
        ("turn", "out1", ("back1",), ()),
        ("empty", "out1", (), ("Halt", "Port")),
        ("train", "back1", ("a",), ("c",)),
        ("track", "out1", (), ("3",)),
        ("track", "out2", ("2",), ("3",)),
    ]
    assert difference.costs["empty"] == (60, 210)
    assert difference.extra_cost == 150 + 30 + 20


def test_the_command_prints_and_saves_the_changes(cli, tmp_path):
    write_case(shuttle(), tmp_path / "case")
    shuttle_plan().write(tmp_path / "old")
    without_the_turn().write(tmp_path / "new")
    done = cli("diff", *(tmp_path / name for name in ("case", "old", "new")), "--out", tmp_path / "diff.csv")
    assert done.exit_code == 0
    assert "Run back1 with c (was a)" in done.stdout and "+200.00" in done.stdout
    assert "06:50,Halt,train,back1,a,c," in (tmp_path / "diff.csv").read_text()
    assert "Differences: none" in cli("diff", *(tmp_path / name for name in ("case", "old", "old"))).stdout


def test_a_plan_of_another_case_is_refused_with_row_and_value(cli, tmp_path):
    write_case(shuttle(), tmp_path / "case")
    plan = shuttle_plan()
    replace(plan, trains={**plan.trains, "out2": ("z",)}).write(tmp_path / "plan")
    done = cli("diff", tmp_path / "case", tmp_path / "plan", tmp_path / "plan")
    assert done.exit_code == 2
    assert "trains.csv, row 4, column units, value 'z'" in done.stderr
