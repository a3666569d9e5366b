"""The depots, graphs and controls of the pages, in a browser."""

from dataclasses import replace

import pytest

import cases
from cases import Stay, Track, UnitType, Yard, YardResult
from cases.model.times import parse_time
from rollyard import solve
from rollyard.explanation.inquiry import explain
from rollyard.report import write_report, write_yard_report
from rollyard.report.site import write_site_report
from rollyard.shunting import shunt
from rsum.generate import generate_site
from rsum.schedule import Schedule
from rsum.schedule.solve import schedule_site
from tests.report.samples import EXAMPLES, NASTY, coupling_day, with_settings
from tests.report.steps import draw_everything, marked, on_paper, search, view

STANDING = """() => [...document.querySelectorAll(".track")].map((track) => [
    track.closest(".depot").dataset.station,
    track.dataset.track,
    [...track.querySelectorAll("[data-unit]")]
        .sort((a, b) => parseFloat(a.style.left) - parseFloat(b.style.left)).map((car) => car.textContent),
])"""


def standing(page):
    return {(station, track): units for station, track, units in page.evaluate(STANDING) if units}


def slide(page, time):
    page.locator("input[type=range]").first.fill(str(time))


def replayed(start, moves, time):
    tracks = {}
    for row in sorted(start, key=lambda row: row.position):
        tracks.setdefault((row.station, row.track), []).append(row.unit)
    for move in (move for move in moves if move.time <= time):
        units = tracks.setdefault((getattr(move, "station", ""), move.track), [])
        if move.move == "out":
            assert units.pop(0 if move.end == "B" else -1) == move.unit
        else:
            units.insert(0 if move.end == "B" else len(units), move.unit)
    return {place: units for place, units in tracks.items() if units}


def test_the_slider_shows_the_units_that_the_plan_has_there(show):
    case = cases.read_case(EXAMPLES / "cases" / "peak-weekend-parked2")
    plan = solve(case, gap=0.01, threads=1).plan
    page = show(case, plan, view="depots")
    draw_everything(page)
    for time in (move.time + shift for move in plan.moves[:: len(plan.moves) // 6] for shift in (-1, 0)):
        slide(page, time)
        assert standing(page) == replayed(plan.start, plan.moves, time)


def test_units_come_and_go_by_both_ends_of_a_through_track(show):
    page = show(*coupling_day(), view="depots")
    for time, units in [("6:59", ["X"]), ("7:00", ["S", "X"]), ("9:00", ["S"]), ("9:30", ["X", "S"]), ("10:00", ["X"])]:
        slide(page, parse_time(time))
        assert standing(page)["East", "1"] == units
    east = page.locator('.depot[data-station="East"]')
    assert east.locator("tbody td:nth-child(5)").all_text_contents() == ["B", "A", "B", "A"]
    widths = [page.locator(f'[data-unit="{unit}"]').bounding_box()["width"] for unit in "XL"]
    rails = [box.bounding_box()["width"] for box in page.locator(".rails").all()]
    assert [widths[1] / rails[0], widths[0] / rails[1]] == pytest.approx([100 / 200, 50 / 150], abs=0.01)


@pytest.mark.parametrize(("whole", "left"), [(False, ["S"]), (True, None)])
def test_a_step_moves_one_unit_or_one_whole_train(show, whole, left):
    case, plan = coupling_day()
    page = show(with_settings(case, whole_trains=whole), plan, view="depots")
    page.locator("text=Next move").first.press("Enter")
    assert standing(page).get(("West", "1")) == left
    assert ("L + S left track 1" in page.locator(".stepper").first.inner_text()) == whole
    page.locator("text=Previous move").first.press("Enter")
    assert standing(page)["West", "1"] == ["S", "L"]


def test_the_graph_shows_compositions_and_where_they_change(show):
    red = show(*coupling_day(), view="graphs").locator("#graphs .card", has_text="East – West")
    drawn = {style: red.locator(f".shapes path.strand.{style}").get_attribute("d").count("M") for style in ("c0", "c1")}
    assert drawn == {"c0": 2, "c1": 3}
    assert "out: L+S" in red.locator("text.along").all_text_contents()
    assert red.locator(".shapes path.hollow").get_attribute("d").count("l4.5") == 1


def test_a_choice_reaches_every_view(show):
    page = show(*coupling_day(), view="depots")
    page.click('[data-unit="L"]')
    assert all(marked(page, "graphs"))
    assert marked(page, "diagram") == [4]  # two trips and two stays
    assert marked(page, "loads") == [2, 2, 2]
    assert marked(page, "depots") == [2, 0]
    assert page.locator(".car.chosen").all_text_contents() == ["L"]
    assert page.locator("tr.chosen [data-action=unit]").all_text_contents() == ["L", "L"]

    search(page, "extra")
    assert (marked(page, "diagram"), marked(page, "depots")[0], marked(page, "loads")) == ([3], 0, [1, 1, 1])
    assert page.locator("tr.chosen [data-action=trip]").all_text_contents() == ["extra", "extra"]
    assert "Trip extra" in page.inner_text("#details")

    page.keyboard.press("Escape")
    assert not any(marked(page, "diagram") + marked(page, "depots"))
    assert page.locator("#details").is_hidden()


def test_a_click_on_a_chart_chooses_and_a_drag_zooms(show):
    page = show(*coupling_day())
    label = page.locator("#diagram text.trip-number", has_text="late")
    label.scroll_into_view_if_needed()
    box = label.bounding_box()
    page.mouse.click(box["x"] + 3, box["y"] + 18)
    assert "Trip late" in page.inner_text("#details")
    whole = page.inner_text("#window")
    page.mouse.down()
    page.mouse.move(box["x"] - 400, box["y"] + 18)
    page.mouse.up()
    assert page.inner_text("#window").startswith("08:")
    page.click("#whole")
    assert page.inner_text("#window") == whole == "05:50 to 11:10"


def test_filters_narrow_every_view(show):
    page = show(*coupling_day())

    def shown():
        duties = view(page, "diagram").locator(".plot text.name").all_text_contents()
        return duties, [
            card.get_attribute("data-station") for card in view(page, "depots").locator(".depot:visible").all()
        ]

    page.select_option("[data-filter=line]", "Loop")
    assert shown() == (["X"], ["East"])
    assert view(page, "graphs").locator(".shapes path.strand").get_attribute("d").count("M") == 1
    search(page, "west")
    assert shown() == (["L", "S"], ["West"])
    page.select_option("[data-filter=type]", "short")
    assert shown() == (["S"], ["West"])


def test_the_search_finds_a_track(show):
    page = show(*coupling_day())
    search(page, "east track 1")
    assert page.locator('[data-station="East"] .track.found').is_visible()


def test_the_keyboard_finds_a_trip_and_moves_the_clock(show):
    page = show(*coupling_day())
    page.keyboard.press("/")
    page.keyboard.type("trip east")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert "Trip back" in page.inner_text("#details")
    page.focus("[role=tab]")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    for key in ("PageUp", "ArrowLeft"):
        page.locator("input[type=range]").first.press(key)
    assert page.locator(".clock output").all_inner_texts() == ["08:09", "08:09"]
    page.locator("[data-action=time]").first.press("ArrowDown")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert standing(page)["West", "1"] == ["L"]


def test_names_are_text_everywhere(show):
    case, plan = coupling_day(lambda name: f"{name} {NASTY}")
    plan = replace(plan, moves=plan.moves[1:])
    page = show(case, plan, write_report, explain(case))
    for name, target in [("graphs", "text.name"), ("platforms", "text.name"), ("depots", ".car")]:
        view(page, name).locator(target).first.hover(force=True)
        assert NASTY in page.inner_text("#tip")
    search(page, "out </script>")
    page.locator("#diagram .plot text.name").first.hover(force=True)
    assert NASTY in page.inner_text("#tip")
    page.fill("#search", "東京")
    for where in ("h1", "#attention", "#fills", "#details", "#matches", "#graphs h3", ".legend", ".moves", "select"):
        assert NASTY in page.locator(where).first.text_content(), where
    assert NASTY in page.title()
    page.keyboard.press("Tab")
    page.locator("#attention button").first.click()
    assert f"Unit L {NASTY}" in page.inner_text("#details")
    assert page.locator("b, img").count() == 0


def test_names_that_objects_have_already_are_ordinary(show):
    names = {"L": "__proto__", "out": "constructor", "West": "toString", "long": "0"}
    page = show(*coupling_day(lambda name: names.get(name, name)), view="depots")
    assert standing(page)["toString", "1"] == ["S", "__proto__"]


def test_a_broken_plan_is_drawn_with_its_faults(show):
    case, plan = coupling_day()
    moves = list(plan.moves)
    moves[2], moves[3] = replace(moves[2], end="A"), replace(moves[3], track="9")
    page = show(case, replace(plan, moves=tuple(moves), trains={**plan.trains, "late": ("S", "ghost"), "no": ("L",)}))
    assert "Invalid" in page.inner_text(".figures")
    for name in ("graphs", "diagram", "platforms", "depots"):
        assert view(page, name).locator(".shapes path.fault").count() or name == "platforms"
    page.click("#attention >> text=X cannot reach end A past S")
    assert page.locator(".clock output").first.inner_text() == "09:00"
    assert page.locator("tr.faulty [data-action=unit]").all_text_contents()[:2] == ["L", "X"]
    assert standing(page)["West", "9"] == ["L"]
    assert page.locator(".car.faulty").all_text_contents() == ["L"]


def test_printing_a_list_leaves_out_the_rest(show):
    page = show(*coupling_day(), view="depots")
    on_paper(page, page.locator(".moves h4 button").last)
    printed = page.inner_text("body")
    assert "East" in printed and "Track 1: X" in printed and "09:30" in printed
    assert "Moves at West" not in printed and "Cost" not in printed


def test_a_shunting_result_gets_the_depot_view(show):
    yard = cases.read_yard(EXAMPLES / "yards" / "two-ended" / "queue")
    result = shunt(yard)
    page = show(yard, result, write_yard_report)
    for time in {row.time for row in result.movements}:
        slide(page, time)
        assert standing(page) == replayed(result.start, result.movements, time)


def test_a_stay_includes_its_departure_and_an_unparked_unit_is_listed(show):
    stays = (Stay("a", "T", 600, 1200, "1"), Stay("b", "T", 600, 1800, "1"), Stay("c", "T", 900, 2400))
    yard = Yard((UnitType("T", 50),), (Track("", "1", 100),), stays=tuple(replace(s, track=None) for s in stays))
    page = show(yard, YardResult(stays=stays), write_yard_report)
    for time, units in [(599, None), (600, ["b", "a"]), (1200, ["b", "a"]), (1201, ["b"])]:
        slide(page, time)
        assert standing(page).get(("", "1")) == units
    assert "1 unparked unit\nc (T)" in page.inner_text("#attention")


def test_an_infeasible_yard_shows_why(show):
    yard = cases.read_yard(EXAMPLES / "yards" / "two-ended" / "blocked")
    result = shunt(yard)
    page = show(yard, result, write_yard_report)
    assert "Infeasible" in page.inner_text(".figures")
    assert result.summary["reason"]["message"] in page.inner_text("#attention")


def test_a_site_shows_each_resource_and_the_cancelled_trains(show):
    site = generate_site(12, 1, seed=1, closures=2)
    schedule = schedule_site(site, iterations=0, workers=1).schedule
    dropped, *_, kept = (train for train in schedule.trains if train in site.arrival_of_train)
    edited = Schedule(tuple(event for event in schedule.events if event.train != dropped))
    page = show(site, edited, write_site_report)
    draw_everything(page)
    assert sorted(page.locator("#resources text.name").all_text_contents()) == sorted(site.resources)
    search(page, kept)
    assert sum(marked(page, "resources")) >= len(schedule.visits[kept]) > 0
    assert marked(page, "left-out") == [0]
    search(page, dropped)
    assert (marked(page, "left-out"), sum(marked(page, "resources"))) == ([1], 0)
    assert f"{dropped}, {site.arrival_of_train[dropped].name} at" in page.text_content("#attention")
