"""What the commands do with files that are there already, and with input that is empty or of the wrong kind."""

import openpyxl
import pytest

import cases
from cases.examples import examples
from tests.cases.stored import contents

TINY = examples()["tiny"].path
FEED = {
    "agency": "agency_id,agency_name\nA,Rail",
    "routes": "route_id,route_short_name,route_type\nR,R,2",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nX,X,52,4\nY,Y,52.1,4",
    "trips": "route_id,service_id,trip_id\nR,S,T",
    "calendar_dates": "service_id,date,exception_type\nS,20260107,1",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "T,8:00:00,8:00:00,X,1\nT,9:00:00,9:00:00,Y,2",
}


@pytest.fixture(params=["example tiny", "generate case --lines 1", "generate tap", "generate tusp", "import-gtfs"])
def maker(request, tmp_path_factory):
    if request.param != "import-gtfs":
        return request.param.split()
    feed = tmp_path_factory.mktemp("feed")
    for name, text in FEED.items():
        (feed / f"{name}.txt").write_text(text)
    return ["import-gtfs", feed, "--date", "2026-01-07"]


@pytest.mark.parametrize("name", ["made", "made.xlsx"])
def test_edits_are_replaced_only_by_force(tmp_path, cli, maker, name):
    out = tmp_path / name
    command = [*maker, "--out", out]
    assert [cli(*command).exit_code for _ in range(2)] == [0, 0]
    edited = out if out.is_file() else out / "tracks.csv"
    if out.is_file():
        book = openpyxl.load_workbook(out)
        book["tracks"]["B2"] = "mine"
        book.save(out)
    else:
        edited.write_text("mine")
    mine, refused = edited.read_bytes(), cli(*command)
    assert (refused.exit_code, edited.read_bytes()) == (2, mine)
    assert "--force" in refused.stderr
    assert cli(*command, "--force").exit_code == 0
    assert edited.read_bytes() != mine


def test_a_table_saved_in_another_form_is_not_hidden(tmp_path, cli):
    (tmp_path / "Trips.tsv").write_text("mine")
    assert "Trips.tsv" in cli("example", "tiny", "--out", tmp_path).stderr
    assert list(contents(tmp_path)) == ["Trips.tsv"]


def test_a_yard_is_not_written_into_a_case(tmp_path, cli):
    cli("example", "tiny", "--out", tmp_path)
    before = contents(tmp_path)
    assert cli("generate", "tusp", "--out", tmp_path, "--force").exit_code == 2
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("out", "page"), [("plan", "plan/report.html"), ("plan.xlsx", "plan.html")])
def test_our_report_goes_with_its_plan_and_no_other_page_does(tmp_path, cli, out, page):
    solve, page = ("solve", TINY, "--out", tmp_path / out), tmp_path / page
    cli(*solve, "--report")
    assert cli(*solve, "--report").exit_code == 0 and page.exists()
    cli("report", TINY, tmp_path / out, "--out", page)
    assert cli(*solve).exit_code == 0 and not page.exists()
    page.write_text("mine")
    assert [cli(*solve).exit_code, cli(*solve, "--report").exit_code] == [0, 2]
    assert page.read_text() == "mine"


def test_the_report_of_another_plan_stays(tmp_path, cli):
    cli("solve", TINY, "--out", tmp_path / "plan", "--report", tmp_path / "plan.html")
    for seconds in (1000, 2000):
        cases.Plan({}, (), (), {"seconds": seconds}).write(tmp_path / "plan.xlsx")
    assert (tmp_path / "plan.html").exists()


def keep_header(table):
    table.write_text(table.read_text().partition("\n")[0])


@pytest.mark.parametrize(("command", "table"), [("tusp", "movements.csv"), ("tap", "stays.csv")])
def test_a_yard_with_no_rows_gets_its_table(tmp_path, cli, command, table):
    yard, out = tmp_path / "yard", tmp_path / "parking"
    cli("generate", command, "--out", yard)
    keep_header(yard / table)
    assert cli(command, yard, "--out", out).exit_code == 0
    assert sorted(contents(out)) == [table, "summary.json"]
    assert cli("check", yard, out).exit_code == 0


@pytest.mark.parametrize("table", ["trips.csv", "units.csv"])
def test_a_case_with_no_trips_or_units_is_planned_with_a_note(tmp_path, cli, caplog, table):
    cli("example", "tiny", "--out", tmp_path)
    keep_header(tmp_path / table)
    assert cli("solve", tmp_path, "--out", tmp_path / "plan", "--report").exit_code == 0
    assert f"{table}: has no rows" in caplog.text
    assert cli("check", tmp_path, tmp_path / "plan").exit_code == 0
    assert cli("explain", tmp_path).exit_code == 0


def test_a_search_stopped_at_once_says_how_little_it_knows(tmp_path, cli):
    """With a bound of 0 the gap is 100%, though this plan costs over a thousand times the best."""
    done = cli("solve", TINY, "--out", tmp_path, "--time-limit", 0)
    assert "up to 100.00% cheaper" in done.stdout
    assert "before it had a plan that runs any trip" in done.stderr


def test_a_saved_table_does_not_replace_an_input(tmp_path, cli):
    cli("example", "tiny", "--out", tmp_path)
    before = contents(tmp_path)
    assert cli("compare", tmp_path, "--out", tmp_path / "trips.csv").exit_code == 2
    assert contents(tmp_path) == before


def test_input_of_the_wrong_kind_is_named(tmp_path, cli):
    cli("solve", TINY, "--out", tmp_path / "plan")
    cli("example", "site", "--out", tmp_path / "site")
    assert "is a plan, not a case" in cli("check", tmp_path / "plan", TINY).stderr
    assert "is a station site, not a case" in cli("solve", tmp_path / "site", "--out", tmp_path / "out").stderr
    assert "is a station site, not a yard" in cli("tap", tmp_path / "site", "--out", tmp_path / "out").stderr
