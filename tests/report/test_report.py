from dataclasses import replace

import pytest

from cases import Target, check_plan
from rollyard.report.codes import station_codes
from rollyard.report.figures import depot_fills, plan_overview
from rsum import write_instance
from rsum.generate import generate_site
from rsum.schedule import Schedule
from tests.report.samples import EXAMPLES, TINY, coupling_day, shuttle_with_a_yard, trip


def overview(case, plan):
    found = plan_overview(case, plan, check_plan(case, plan), {})
    return {figure.label: figure.value for figure in found.figures}, [c.title for c in found.concerns if c.items]


def test_the_overview_names_what_needs_attention():
    case, plan = coupling_day()
    more = (
        trip("lost", "East", "West", "12:00", "13:00"),
        trip("empty", "East", "West", "12:00", "13:00", cost_cancel=0),
    )
    case = replace(case, trips=case.trips + more, targets=(Target("East", "long", 1),))
    figures, concerns = overview(case, replace(plan, trains={**plan.trains, "lost": (), "empty": ()}))
    assert concerns == ["1 cancelled trip", "1 missed target", "50 missing seats on 1 trip"]
    assert (figures["Cost"], figures["Trips cancelled"]) == ("118,030", "1")


def test_a_status_and_a_gap_are_shown_only_while_the_summary_holds():
    case, plan = coupling_day()
    summary = {"status": "within_gap", "cost": 8030, "bound": 7227, "units": 3, "cancelled": 0}
    for change, shown in [({}, "Within 10%"), ({"bound": 8029.9}, "Within 0.01%"), ({"cost": 8000}, "Changed")]:
        assert overview(case, replace(plan, summary=summary | change))[0]["Status"] == shown
    assert overview(case, replace(plan, summary=summary, moves=()))[0]["Status"] == "Invalid"


def test_the_first_screen_keeps_quantities_and_costs_apart():
    case, plan = shuttle_with_a_yard()
    found = plan_overview(case, plan, check_plan(case, plan), {})
    assert found.costs == [
        ("Fleet", "2 units", 0),
        ("Running trips", "40 unit km", pytest.approx(4)),
        ("Running empty", "6 train km", pytest.approx(30.6)),
        ("Shunting", "4 moves", 4000),
        ("Workshop", "1 visit", 7),
        ("Trips not run", "1 trip", 100_000),
    ]
    assert found.figures[2][:3] == ("Empty running", "6 km", "2 runs, 13.0% of all train km")


def test_a_depot_is_measured_when_it_is_fullest():
    assert depot_fills(*coupling_day()) == [
        ("West", 150, 200, None, "at the start"),
        ("East", 100, 150, 7 * 3600, "at 07:00"),
    ]


def test_every_station_gets_a_code_of_its_own():
    names = ["Marl", "Marlow", "Market", "Marsh", "MAR", "San Jose Diridon", "30th Street", "- - - -", "+ + + +"]
    codes = station_codes(names)
    assert len(set(codes.values())) == len(names)
    assert [codes[name] for name in ("Marl", "San Jose Diridon", "30th Street")] == ["Marl", "SJD", "30S"]


def test_solve_and_report_write_the_same_page(cli, tmp_path):
    assert cli("solve", TINY, "--out", tmp_path / "plan", "--report").exit_code == 0
    assert cli("report", TINY, tmp_path / "plan", "--out", tmp_path / "page.html").exit_code == 0
    assert (tmp_path / "page.html").read_bytes() == (tmp_path / "plan" / "report.html").read_bytes()

    assert cli("report", TINY, tmp_path / "plan", "--out", tmp_path / "page.html", "--explain").exit_code == 0
    assert "track order costs 60" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_full_weekday_stays_small(cli, tmp_path):
    case = EXAMPLES / "cases" / "peak-weekday"
    assert cli("solve", case, "--gap", "5%", "--out", tmp_path, "--report").exit_code == 0
    assert (tmp_path / "report.html").stat().st_size < 1_000_000


def test_report_takes_a_yard_and_a_site(cli, tmp_path):
    yard, page = EXAMPLES / "yards" / "two-ended" / "queue", tmp_path / "page.html"
    cli("tusp", yard, "--out", tmp_path / "parking")
    assert cli("report", yard, tmp_path / "parking", "--out", page).exit_code == 0
    assert "<title>queue: parking" in page.read_text(encoding="utf-8")
    assert cli("report", yard, tmp_path / "parking", "--out", page, "--explain").exit_code == 2

    write_instance(generate_site(6, 1), tmp_path / "site")
    Schedule().write(tmp_path / "solution.csv")
    for command in (["report"], ["site", "report"]):
        page.unlink()
        assert cli(*command, tmp_path / "site", tmp_path / "solution.csv", "--out", page).exit_code == 0
        assert "6 uncovered departures" in page.read_text(encoding="utf-8")


def test_a_page_never_replaces_a_table(cli, tmp_path):
    table = tmp_path / "trips.csv"
    table.write_text("mine")
    result = cli("report", TINY, tmp_path, "--out", table)
    assert (result.exit_code, table.read_text()) == (2, "mine")
    assert ".html" in result.stderr
