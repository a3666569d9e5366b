from dataclasses import replace

import pytest

from cases import Target, check_plan
from rollyard.report.lines import lines, station_places
from rollyard.report.overview import plan_overview
from rsum import write_instance
from rsum.generate import generate_site
from rsum.schedule import Schedule
from tests.report.samples import EXAMPLES, TINY, coupling_day, trip


def overview(case, plan):
    found = plan_overview(case, plan, check_plan(case, plan))
    return {figure.label: figure.value for figure in found.figures}, [c.title for c in found.concerns if c.items]


def order(*trips):
    return [station for station, _ in lines(trips)[0]["stations"]]


def test_the_overview_names_what_needs_attention():
    case, plan = coupling_day()
    more = (
        trip("lost", "East", "West", "12:00", "13:00"),
        trip("empty", "East", "West", "12:00", "13:00", cost_cancel=0),
    )
    case = replace(case, trips=case.trips + more, targets=(Target("East", "long", 1),))
    figures, concerns = overview(case, replace(plan, trains={**plan.trains, "lost": (), "empty": ()}))
    assert concerns == ["1 cancelled trip", "50 missing seats on 1 trip", "1 missed target"]
    assert (figures["Cost"], figures["Trips run"]) == ("118,030", "4 of 6")


def test_a_status_and_a_gap_are_shown_only_while_the_summary_holds():
    case, plan = coupling_day()
    summary = {"status": "within_gap", "cost": 8030, "bound": 7227, "units": 3, "cancelled": 0}
    for change, shown in [({}, ("Within the gap", "10%")), ({"cost": 8000}, ("Changed", "unknown"))]:
        figures, _ = overview(case, replace(plan, summary=summary | change))
        assert (figures["Status"], figures["Gap"]) == shown
    assert overview(case, replace(plan, summary=summary, moves=()))[0]["Status"] == "Invalid"


def test_stations_stand_at_their_distances():
    trips = [trip("1", "A", "C", "6:00", "7:00", 50), trip("2", "A", "B", "6:00", "7:00", 20)]
    assert station_places([*trips, trip("3", "C", "B", "6:00", "7:00", 30)]) == {"A": 0, "B": 20, "C": 50}


def test_running_times_stand_in_for_missing_km():
    trips = [trip("1", "A", "B", "6:00", "6:10", 0), trip("2", "B", "C", "6:00", "6:30", 0)]
    assert lines(trips)[0]["stations"] == [("A", 0), ("B", 0.25), ("C", 1)]


@pytest.mark.parametrize(("turns", "stations"), [(True, ["A", "C", "B"]), (False, ["A", "B", "C"])])
def test_a_train_that_turns_goes_back_the_way_it_came(turns, stations):
    there = trip("1", "A", "B", "6:00", "7:00", 50, next="2", turns=turns)
    assert order(there, trip("2", "B", "C", "7:00", "8:00", 20)) == stations


def test_routes_that_never_meet_are_kept_apart():
    assert order(trip("1", "A", "B", "6:00", "7:00"), trip("2", "C", "D", "6:00", "7:00")) == list("ABCD")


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
