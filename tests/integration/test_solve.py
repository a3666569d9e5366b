"""`solve` as users meet it: limits, interrupts, files and words."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import rollyard
from cases import Case, Settings, Target, Track, Trip, Unit, UnitType
from integration.depots import solvers
from rollyard import InputError, check_plan, read_case, read_plan, solve, write_case
from rsp.network.parts import independent_parts
from tests.integration.test_known_optima import EXAMPLES
from tusp.depot import Verdict

TINY = EXAMPLES / "tiny"
TYPES = (UnitType("S", 42.58, 100), UnitType("L", 83.78, 200))


def test_the_command_writes_a_plan_that_checks_and_says_what_it_costs(cli, tmp_path):
    (tmp_path / "mine.txt").write_text("kept")
    done = cli("solve", TINY, "--out", tmp_path, "--report")
    assert done.exit_code == 0 and "optimal" in done.stdout and "360.00" in done.stdout
    assert done.stdout.splitlines()[-1].endswith("report.html") and (tmp_path / "report.html").exists()
    assert cli("check", TINY, tmp_path).exit_code == 0
    assert (tmp_path / "itineraries.csv").exists() and (tmp_path / "mine.txt").read_text() == "kept"


def test_ignoring_parking_writes_a_summary_marked_as_not_parked(cli, tmp_path):
    done = cli("solve", TINY, "--out", tmp_path, "--ignore-parking")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert "NOT PARKED" in done.stdout and (summary["parked"], summary["cost"]) == (False, 300)
    assert os.listdir(tmp_path) == ["summary.json"]


@pytest.mark.parametrize("option", [("--gap", "2"), ("--gap", "much"), ("--time-limit", "nan"), ("--solver", "x")])
def test_a_bad_option_is_a_usage_error(cli, tmp_path, option):
    done = cli("solve", TINY, "--out", tmp_path, *option)
    assert done.exit_code == 2 and option[1] in done.stderr


def test_starting_units_that_cannot_be_packed_give_no_plan_and_leave_the_old_one(cli, tmp_path):
    tracks = [Track("P", name, 130) for name in "12"]
    write_case(
        Case(TYPES, tracks, [Unit(name, "L", "P") for name in "abc"], [Trip("t", "P", "P", 0, 60, 1)]), tmp_path / "c"
    )
    cli("solve", TINY, "--out", tmp_path / "plan")
    done = cli("solve", tmp_path / "c", "--out", tmp_path / "plan")
    assert done.exit_code == 1 and "infeasible" in done.stdout and "start at P" in done.stderr
    assert check_plan(read_case(TINY), read_plan(tmp_path / "plan")).valid


def test_lengths_are_never_rounded():
    def trains_run(length):
        trips = [Trip("t", "P", "Q", 0, 60, 1, demand=200)]
        units = [Unit(name, "S", "P") for name in "ab"]
        case = Case(
            TYPES, [Track("P", "1", 100), Track("Q", "1", length)], units, trips, settings=Settings(cost_move=0)
        )
        return len(solve(case, gap=0).plan.trains["t"])

    assert (trains_run(83.78), trains_run(85.16)) == (1, 2)


@pytest.mark.parametrize("method", ["rlm", "rfm"])
def test_no_time_still_gives_a_checked_plan_and_a_true_bound(method):
    result = solve(read_case(EXAMPLES / "weekend"), method=method, time_limit=0)
    assert result.status == "time_limit" and result.audit.valid and 0 <= result.bound <= 113084


@pytest.mark.parametrize("options", [{}, {"solver": "highs"}, {"method": "rfm"}])
def test_a_depot_check_that_never_ends_gives_no_cut_and_no_proof(monkeypatch, options):
    search = solvers.search_depot

    def undecided(depot, budget):
        return Verdict("unknown") if depot.moves else search(depot, budget)

    monkeypatch.setattr(solvers, "search_depot", undecided)
    case = read_case(TINY)
    case = replace(case, settings=replace(case.settings, whole_trains=True))
    result = solve(case, gap=0, time_limit=1, **options)
    assert (result.status, result.summary["no_good_cuts"]) == ("time_limit", 0)
    assert result.audit.valid and result.bound <= 360


@pytest.mark.parametrize("options", [{}, {"published": True}, {"method": "rfm"}])
def test_ctrl_c_keeps_the_best_plan(tmp_path, options):
    script = f"""
import os, signal, rollyard
def press(progress):
    if progress.bound or progress.seconds > 1:
        os.kill(os.getpid(), signal.SIGINT)
case = rollyard.read_case({str(EXAMPLES / "schrijver-through")!r})
rollyard.solve(case, gap=0, on_progress=press, **{options}).plan.write({str(tmp_path)!r})
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
    plan = read_plan(tmp_path)
    assert plan.summary["status"] == "interrupted" and plan.summary["bound"] <= 80
    assert check_plan(read_case(EXAMPLES / "schrijver-through"), plan).valid


def test_ctrl_c_is_given_back_after_a_solve():
    before = signal.getsignal(signal.SIGINT)
    solve(read_case(TINY))
    assert signal.getsignal(signal.SIGINT) is before


def test_tight_km_limits_on_a_quarter_of_the_weekends_units_are_kept():
    case = read_case(EXAMPLES / "weekend")
    case = replace(case, units=[replace(u, km_left=150) if n % 4 == 0 else u for n, u in enumerate(case.units)])
    result = solve(case, gap=0.02)
    limited = {unit.name for unit in case.units if unit.km_left}
    assert result.gap <= 0.02 and result.summary["cancelled"] == 0
    assert max(step.km for step in result.plan.itineraries if step.unit in limited) <= 150
    with pytest.raises(InputError, match="km_left"):
        solve(case, method="rlm")


def test_lines_that_share_no_depot_are_solved_apart_unless_spares_link_them():
    case = read_case(EXAMPLES / "weekend")
    parts = independent_parts(case)
    assert [len(part.trips) for part in parts] == [150] * 4
    assert sorted(unit.name for part in parts for unit in part.units) == sorted(unit.name for unit in case.units)
    assert len(independent_parts(replace(case, units=[*case.units, Unit("spare", "L")]))) == 1


def test_tidying_is_reported_and_makes_no_count_worse():
    tidy = solve(read_case(EXAMPLES / "peak-weekend-parked2")).summary["tidy"]
    assert (
        all(tidy["after"][name] <= count for name, count in tidy["before"].items()) and tidy["after"] != tidy["before"]
    )


@pytest.mark.parametrize("name", rollyard.__all__)
def test_every_promised_name_exists(name):
    assert getattr(rollyard, name).__name__ == name


def test_a_small_case_is_proved_at_the_default_gap():
    assert solve(read_case(TINY)).status == "optimal"


def test_a_stop_during_the_first_depot_check_keeps_a_plan(monkeypatch):
    search = solvers.search_depot

    def stopped(depot, budget):
        if depot.moves:
            budget._parent._parent.interrupt()
        return Verdict("unknown") if depot.moves else search(depot, budget)

    monkeypatch.setattr(solvers, "search_depot", stopped)
    result = solve(read_case(EXAMPLES / "weekend"))
    assert result.status == "interrupted" and result.audit.valid


@pytest.mark.parametrize("options", [{}, {"ignore_parking": True}, {"method": "rfm"}, {"published": True}])
def test_a_case_without_trips_still_places_its_spares(options):
    types = (UnitType("a", 60, 1), UnitType("b", 60, 1))
    case = Case(
        types, [Track("P", "1", 100)], [Unit("1", "a"), Unit("2", "b")], [], targets=[Target("P", k, 1) for k in "ab"]
    )
    result = solve(case, gap=0, **options)
    assert (result.status, result.cost) == ("optimal", 10_000)


def test_trains_that_touch_no_depot_are_cancelled_in_one_part():
    tiny = read_case(TINY)
    case = replace(tiny, trips=[*tiny.trips, *(Trip(f"x{n}", "X", "Y", 0, 60, 1, cost_cancel=1e9) for n in range(9))])
    assert len(independent_parts(case)) == 2
    result = solve(case, gap=0)
    assert (result.status, result.cost) == ("optimal", 9e9 + 360)
