"""The command and the function, on the shuttle."""

import csv
import json
from dataclasses import replace

import pytest

import rollyard
from cases import read_case, read_plan, write_case
from rollyard import Event
from tests.replanning.shuttle import at, shuttle, shuttle_plan

HEADER = "event,trip,minutes,unit,station,track,start,end,clear,types,units\n"


@pytest.fixture
def replan(cli, tmp_path):
    """Runs the command on the shuttle, with these rows of events, into tmp_path/new."""
    write_case(shuttle(), tmp_path / "case")
    shuttle_plan().write(tmp_path / "plan")

    def run(now, rows, *more, out="new"):
        (tmp_path / "events.csv").write_text(HEADER + rows)
        given = [tmp_path / "case", tmp_path / "plan", "--events", tmp_path / "events.csv", "--out", tmp_path / out]
        return cli("replan", *given, *(["--now", now] if now else []), *more)

    return run


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def test_a_missed_turn_gets_another_train_and_the_list_says_why(replan, tmp_path, cli):
    done = replan("6:10", "delay,out1,40\n", "--report")
    assert done.exit_code == 0
    assert "delay of out1 by 40 min" in (tmp_path / "new/report.html").read_text(encoding="utf-8")
    assert rows_of(tmp_path / "new/changes.csv")[0] == {
        **{"time": "06:50:00", "station": "Halt", "trip": "back1", "old_units": "a", "units": "b"},
        **{"change": "Run back1 with b (was a)", "event": "delay of out1 by 40 min"},
    }
    assert "Run b empty from Port to Halt for back1" in done.stdout
    assert "Cancelled       none" in done.stdout
    times = [row["time"] for row in rows_of(tmp_path / "new/actions.csv")]
    assert times == sorted(times)
    assert cli("check", tmp_path / "new/case", tmp_path / "new/plan").exit_code == 0


def test_the_referee_accepts_the_result_and_that_of_replanning_it_in_place(replan, tmp_path, cli, referee):
    replan("6:10", "delay,out1,40\n")
    new = tmp_path / "new"
    assert referee(new / "case", new / "plan")[0]
    (tmp_path / "more.csv").write_text("event,unit\nfail,a\n")
    done = cli("replan", new / "case", new / "plan", "--now", "6:30", "--events", tmp_path / "more.csv", "--out", new)
    assert done.exit_code == 0
    assert read_case(new / "case").settings.now == at("6:30")
    assert referee(new / "case", new / "plan")[0]


def test_with_no_events_nothing_changes_even_if_a_cheaper_plan_exists():
    case = shuttle()
    case = replace(case, trips=[*case.trips[:2], replace(case.trips[2], demand=200)])
    case = replace(case, settings=replace(case.settings, cost_seat=500))
    kept = rollyard.replan(case, shuttle_plan(), now="6:10")
    assert (kept.actions, kept.status, kept.holds) == ((), "heuristic", True)
    assert rollyard.check_plan(kept.case, kept.plan).valid
    assert rollyard.replan(case, shuttle_plan(), now="6:10", cost_change=0).plan.trains["out2"] == ("c",)


def test_a_delay_that_the_plan_absorbs_changes_nothing(replan, tmp_path):
    done = replan("6:10", "delay,out1,15\ndelay,out2,30\n")
    assert "Nothing changes" in done.stdout
    assert rows_of(tmp_path / "new/changes.csv") == rows_of(tmp_path / "new/actions.csv") == []
    assert read_plan(tmp_path / "new/plan").empties[0].departure == at("9:05")


def test_a_failed_unit_ends_its_trip_and_runs_no_other():
    found = rollyard.replan(shuttle(), shuttle_plan(), now="6:10", events=[Event("fail", unit="a")])
    assert found.cancelled == ()
    assert [trip for trip, train in found.plan.trains.items() if "a" in train] == ["out1"]
    assert {str(action.event) for action in found.actions} == {"failure of a"}


def test_a_failed_unit_runs_on_where_it_cannot_leave_the_line():
    case = replace(shuttle(), empty_runs=[], trips=shuttle().trips[:2])
    plan = replace(shuttle_plan(), trains={"out1": ("a",), "back1": ("a",)}, empties=(), moves=shuttle_plan().moves[:2])
    found = rollyard.replan(case, plan, now="6:10", events=[Event("fail", unit="a")])
    assert (found.actions, found.case.units[0].due) == ((), at("7:20"))


def test_a_failed_unit_passes_a_way_out_that_is_closed():
    case = shuttle()
    case = replace(case, tracks=[*case.tracks, rollyard.Track("Halt", "1", 50)], empty_runs=[], trips=case.trips[:2])
    plan = replace(shuttle_plan(), trains={"out1": ("a",), "back1": ("a",)}, empties=(), moves=shuttle_plan().moves[:2])
    events = [Event("fail", unit="a"), Event("close", station="Halt", track="1", start=0, end=at("12:00"))]
    assert rollyard.replan(case, plan, now="6:10", events=events).case.units[0].due == at("7:20")


def test_a_train_that_has_come_out_for_a_cancelled_trip_goes_back_in():
    found = rollyard.replan(shuttle(), shuttle_plan(), now="7:59", events=[Event("cancel", "out2")])
    assert found.cancelled == ("out2",)
    assert [(move.unit, move.move, move.time) for move in found.plan.moves] == [("b", "in", at("8:01"))]


def test_a_pin_before_the_day_shows_what_it_costs(replan, tmp_path):
    done = replan(None, "pin,out2,,,,,,,,L\n", "--cost-change", "7")
    assert [(row["trip"], row["units"]) for row in rows_of(tmp_path / "new/changes.csv")] == [("out2", "c")]
    assert "pin of out2 to L" in done.stdout and "+67.00" in done.stdout
    assert read_case(tmp_path / "new/case").settings.cyclic


def test_spares_can_be_kept_out():
    case = replace(shuttle(), units=[*shuttle().units[:2], rollyard.Unit("c", "L")])
    plan, events = replace(shuttle_plan(), start=shuttle_plan().start[:2]), [Event("fail", unit=each) for each in "ab"]
    assert rollyard.replan(case, plan, now="7:30", events=events).plan.trains == {"out2": ("c",)}
    assert rollyard.replan(case, plan, now="7:30", events=events, spares=False).cancelled == ("out2",)


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("delay,out1,5\ndelay,out9,5\n", "row 3, column trip, value 'out9'"),
        ("fail,,,z\n", "row 2, column unit, value 'z'"),
        ("cancel,out1\n", "row 2, column trip, value 'out1': out1 left at 06:00"),
        ("pin,out1,,,,,,,,L\n", "cannot get another train"),
        ("delay,out1,-5\n", "column minutes, value '-5': must not be negative"),
        ("delay,out1\n", "column minutes: must not be blank"),
        ("late,out1,5\n", "column event, value 'late'"),
        ("close,,,,Port,9,7:00,8:00\n", "column track, value '9'"),
        ("close,,,,Halt,1,7:00,8:00\n", "column station, value 'Halt'"),
        ("close,,,,Port,1,8:00,7:00\n", "column end, value '07:00'"),
        ("pin,out2\n", "types or units"),
        ("pin,out2,,,,,,,,XL\n", "column types, value 'XL'"),
        ("cancel,out2\npin,out2,,,,,,,,L\n", "row 3, column trip, value 'out2': contradicts the cancellation"),
    ],
)
def test_bad_events_are_named_by_row_and_value(replan, tmp_path, rows, named):
    done = replan("6:10", rows)
    assert done.exit_code == 2
    assert "events.csv" in done.stderr and named in done.stderr
    assert not (tmp_path / "new").exists()


def test_a_plan_that_breaks_the_rules_is_refused(replan, tmp_path):
    replace(shuttle_plan(), next={}).write(tmp_path / "plan")
    done = replan("6:10", "")
    assert done.exit_code == 2 and "does not belong to this case, or is not valid" in done.stderr


def test_the_inputs_are_not_replaced(replan, tmp_path):
    done = replan("6:10", "", out=".")
    assert done.exit_code == 2 and "holds case, plan" in done.stderr
    assert read_case(tmp_path / "case").settings.now is None


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("delay,out2,5\nfail,,,c\npin,out2,,,,,,,,,c\n", "these: the pin of out2 to c; unit c, which may run no trip"),
        ("delay,out2,5\nclose,,,,Port,3,6:20,9:00,yes\n", "serve the closure of Port track 3 from 06:20"),
        (
            "".join(f"close,,,,Port,{track},6:00,20:00\n" for track in "123"),
            "these: the train of out1 (a), which reaches Halt at 06:30; the closure",
        ),
    ],
)
def test_where_no_plan_exists_the_cause_is_named_and_an_earlier_result_stays(replan, tmp_path, rows, named):
    replan("6:10", "")
    before = json.loads((tmp_path / "new/plan/summary.json").read_text())
    done = replan("6:10", rows)
    assert done.exit_code == 1 and "infeasible" in done.stdout
    assert named in done.stderr
    assert json.loads((tmp_path / "new/plan/summary.json").read_text()) == before
