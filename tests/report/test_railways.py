"""The pages of real timetables, planned and replanned. Every view is opened, and the diagram printed."""

from dataclasses import replace

import pytest

import cases
from rollyard import Event, replan, solve
from tests.report.samples import with_settings
from tests.report.steps import on_paper, search, view

VIEWS = ("diagram", "graphs", "platforms", "depots", "loads")


def planned(shared, name):
    """These tests are of the page, so the search is made short: one kind of train, no maintenance and no targets."""
    case = cases.read_case(shared / "railways" / name)
    kind = replace(case.unit_types[0], km_between=None)
    units = [replace(unit, type=kind.name, km_left=None) for unit in case.units]
    case = replace(case, formations=case.formations[:1], unit_types=[kind], units=units, workshop=())
    case = with_settings(case, cyclic=False)
    return case, solve(case, gap=0.2, threads=1).plan


@pytest.mark.parametrize(("name", "corridors"), [("septa", 13), ("caltrain-week", 1)])
def test_a_planner_finds_and_prints_every_trip(show, shared, name, corridors):
    case, plan = planned(shared, name)
    page = show(case, plan)
    assert "Invalid" not in page.inner_text(".figures")
    for each in VIEWS:
        assert view(page, each).locator(".shapes path").count(), each
    assert page.locator("#graphs .card").count() == corridors

    last = max(case.trips, key=lambda trip: trip.departure)
    search(page, last.name)
    assert page.inner_text("#details strong") == f"Trip {last.name}"
    assert int(page.get_attribute("#diagram .chart", "data-marked")) > 0

    labels = on_paper(page, page.locator("#print-diagram")).locator(".plot text").all_text_contents()
    printed = {label.split()[0] for label in labels if label}
    assert len(printed & {trip.name for trip in case.trips}) >= 0.98 * len(case.trips)


def test_a_replanned_day_shows_its_past_and_its_changes(show, shared):
    case, plan = planned(shared, "caltrain")
    noon = 12 * 3600
    running = next(trip for trip in case.trips if trip.departure < noon < trip.arrival)
    (failed,) = plan.trains[running.name]
    events = [Event("delay", running.name, minutes=40), Event("fail", unit=failed)]
    replanning = replan(case, plan, now=noon, events=events, gap=0.05, threads=1)
    page = show(case, plan, lambda case, plan, path: replanning.write_report(path))
    diagram = page.locator("#diagram")
    assert diagram.locator(".axis .strong").all_text_contents() == ["now 12:00"]
    assert f"{running.name} +40" in diagram.locator("text.trip-number").all_text_contents()
    assert diagram.locator(".plot path.past").count() == 1 and diagram.locator(".plot path.changed").count()
    for each in VIEWS:
        assert view(page, each).locator(".plot path.now").count(), each
    assert view(page, "changes").locator("#change-list tbody tr").count() == len(replanning.actions) > 0
