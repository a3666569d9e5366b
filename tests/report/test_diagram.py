"""The unit diagram, the shunting lists and the page of two plans, on the screen and on paper."""

import re
from pathlib import Path

import pytest

import cases
from cases import Case, Move, Plan, Start, Track, Trip, Unit, UnitType
from rollyard.report import draw, write_diff_report
from tests.report.samples import NASTY, coupling_day, shuttle_with_a_yard
from tests.report.steps import on_paper, search, view

FORMAT2 = Path(__file__).parents[1] / "cases" / "format2"
HOUR = 3600


def texts(part, style):
    return part.locator(f".plot text.{style}").all_text_contents()


def shapes(part, style):
    return sum(path.get_attribute("d").count("M") for path in part.locator(f".shapes path.{style}").all())


def loops(units, days):
    """Each unit has a track of its own, and runs one trip a day."""
    runs = [
        (Trip(f"T{unit}-{day}", "Hub", "Hub", (24 * day + 6) * HOUR, (24 * day + 20) * HOUR, 10), unit)
        for day in range(days)
        for unit in map(str, range(units))
    ]
    names = [unit for _, unit in runs[:units]]
    fleet = [Unit(f"U{name}", "emu") for name in names]
    case = Case([UnitType("emu", 50)], [Track("Hub", name, 50) for name in names], fleet, [trip for trip, _ in runs])
    moves = [
        Move(time, "Hub", unit, f"U{unit}", way, trip.name)
        for trip, unit in runs
        for time, way in ((trip.departure, "out"), (trip.arrival, "in"))
    ]
    start = tuple(Start(f"U{name}", "Hub", name, 1) for name in names)
    return case, Plan({trip.name: (f"U{unit}",) for trip, unit in runs}, start, tuple(moves))


def test_a_duty_shows_its_trips_stations_places_and_km(show):
    diagram = show(*coupling_day()).locator("#diagram")
    assert texts(diagram, "banner") == ["Type long · 1 duty · 20 km", "Type short · 2 duties · 30 km"]
    assert texts(diagram, "trip-number") == ["out", "back", "out", "late", "extra"]
    assert texts(diagram, "in-bar") == ["1/2", "2/2"]
    assert texts(diagram, "code")[:4] == ["West", "East", "East", "West"]
    assert "East track 1" in texts(diagram, "in-parked")
    assert (texts(diagram, "km"), texts(diagram, "next")) == (["20", "20", "10"], ["→ L", "→ S", "→ X"])


def test_empty_runs_visits_and_cancellations_are_set_apart(show):
    page = show(*shuttle_with_a_yard())
    diagram = page.locator("#diagram")
    assert [shapes(diagram, style) for style in ("bar", "empty", "visit", "not-run", "waiting")] == [2, 2, 1, 1, 3]
    assert re.search("lost, 05:00 Eastgate to Westbury: .*Eastgate", page.inner_text("#attention"))
    graphs = view(page, "graphs")
    assert [shapes(graphs, style) for style in ("strand", "runs-empty", "wait", "cancelled")] == [2, 2, 3, 1]
    platforms = view(page, "platforms")
    assert texts(platforms, "note") == ["1 at once, limit 2", "1 at once"]
    assert (shapes(platforms, "train"), texts(platforms, "in-train")[0]) == (3, "up → down")


def test_a_plan_that_repeats_is_grouped_by_rotation(show):
    case, plan = cases.read_case(FORMAT2 / "repeat"), cases.read_plan(FORMAT2 / "repeat-plan")
    diagram = show(case, plan).locator("#diagram")
    assert diagram.locator(".plot text.name:not(.note)").all_text_contents() == [duty.duty for duty in plan.rotations]
    assert texts(diagram, "next") == [f"→ {duty.next}" for duty in plan.rotations]
    assert "rotation 1" in texts(diagram, "banner")[0]


def test_the_arrow_keys_walk_through_the_duties(show):
    page = show(*coupling_day())
    page.focus("#diagram .card")
    for key, chosen in [("Down", "Unit L"), ("Down", "Unit S"), ("Right", "Trip out"), ("Right", "Trip late")]:
        page.keyboard.press(f"Arrow{key}")
        assert page.inner_text("#details strong").startswith(chosen)


def test_a_long_plan_has_days_and_draws_only_what_is_in_view(show):
    page = show(*loops(units=150, days=3))
    diagram = page.locator("#diagram")
    assert diagram.locator(".axis .strong").all_text_contents() == ["Day 1", "Day 2"]
    assert "T0-0" in texts(diagram, "trip-number") and shapes(diagram, "bar") < 60
    search(page, "T149-2")
    assert page.locator("#diagram text", has_text="T149-2").bounding_box()["y"] < page.viewport_size["height"]
    assert "U0" not in texts(diagram, "name")
    page.select_option("#day", "Day 2")
    assert page.inner_text("#window") == "d2 03:00 to d3 03:00"

    moves = view(page, "depots").locator(".moves")
    moves.get_by_text("Later").click()
    assert 0 < moves.locator("tbody tr").count() <= 200 and moves.locator("tr.now").count() == 1


def test_every_duty_is_printed_for_every_day_on_a3(show):
    page = show(*loops(units=30, days=2))
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)[.\d]* (\d+)", page.pdf(prefer_css_page_size=True))
    assert [(round(int(width) / 10), round(int(height) / 10)) for width, height in sizes] == [(119, 84)] * 4
    paper = on_paper(page, page.locator("#print-diagram"))
    assert sorted(texts(paper, "trip-number")) == sorted(f"T{unit}-{day}" for unit in range(30) for day in range(2))
    assert texts(paper, "banner")[1].endswith("continued")
    assert texts(paper, "km") == ["10"] * 60


def test_a_shunting_list_says_what_each_move_is_for(show):
    page = show(*shuttle_with_a_yard(), view="depots")
    rows = on_paper(page, page.locator(".moves h4 button").last).locator("tbody tr")
    assert [row.strip().split("\t") for row in rows.all_inner_texts()] == [
        ["05:45", "out", "A", "emu", "1", "A", "E1", "empty to Westbury, for up"],
        ["06:30", "out", "B", "emu", "2", "A", "slot", "to the workshop"],
        ["08:00", "in", "B", "emu", "2", "A", "slot", "from the workshop"],
        ["08:35", "in", "A", "emu", "1", "A", "E2", "empty from Westbury, after down"],
    ]


def show_both(show, case, old, new):
    return show(case, old, lambda case, old, path: write_diff_report(case, old, new, path))


def test_two_plans_are_drawn_row_by_row_with_their_changes_marked(show):
    case, old = shuttle_with_a_yard()
    page = show_both(show, case, old, shuttle_with_a_yard(driver="B", mended="A")[1])
    diagram = page.locator("#diagram")
    assert texts(diagram, "note") == ["old", "new"] * 2
    assert texts(diagram, "trip-number").count("◆up") == 2
    view(page, "changes").get_by_text("Run down with B (was A)").click()
    assert "Trip down" in page.inner_text("#details") and diagram.is_visible()


def test_equal_plans_show_no_change(show):
    case, plan = coupling_day()
    page = show_both(show, case, plan, plan)
    assert texts(page.locator("#diagram"), "name") == ["L", "S", "X"]
    assert "differently none" in view(page, "changes").inner_text()


@pytest.mark.parametrize(("name", "button"), [("diagram", "#print-diagram"), ("depots", ".moves h4 button >> nth=-1")])
def test_names_are_text_on_paper_and_among_the_changes(show, name, button):
    def nasty(name):
        return f"{name} {NASTY}"

    case, old = shuttle_with_a_yard(nasty)
    page = show_both(show, case, old, shuttle_with_a_yard(nasty, "B", "A")[1])
    assert NASTY in view(page, "changes").inner_text()
    view(page, name)
    assert NASTY in on_paper(page, page.locator(button)).inner_text()
    assert page.locator("b, img").count() == 0


def test_a_notebook_shows_a_view_in_a_frame(show):
    def as_a_cell(case, plan, path):
        path.write_text(f'<body data-ready="yes">{draw(case, plan, "graphs")._repr_html_()}', encoding="utf-8-sig")

    frame = show(*shuttle_with_a_yard(lambda name: f"{name} {NASTY}"), as_a_cell).frame_locator("iframe")
    assert NASTY in frame.locator("#graphs h3").inner_text()
    assert frame.locator("#overview").is_hidden()
