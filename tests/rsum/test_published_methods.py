"""What sets each published method apart from the others."""

from dataclasses import replace

import pytest

from milp import Budget
from rsum.generate import generate_site
from rsum.instance import Gate, ImposedMove
from rsum.matching.default.combined import column_generation
from rsum.matching.pairs.assignment import greedy_and_ip
from rsum.schedule.methods.published.parts.matcher import match
from rsum.schedule.model.duty import services_of
from rsum.schedule.model.site import Site
from rsum.schedule.solve import schedule_site
from tests.rsum.small_station import Train, changed, parked, scenario


def test_column_generation_maintains_a_unit_before_it_must():
    """X comes back as Y with 300 km, and has no time for a job then. Only a matcher that sees chains looks ahead."""
    instance, _ = scenario(parked(), Train("Y", 400, [("P1", 420)]))
    instance = changed(instance, "arrivals", "ArrY", linked_departure="DepX", dbm=0)
    instance = changed(instance, "departures", "DepY", req_dbm=400)
    assert schedule_site(instance, "annealing", iterations=20).audit.covered == {"DepX": "X", "DepY": "Y"}
    assert len(schedule_site(instance, "constructive", iterations=20).audit.covered) == 1


def test_the_winners_keep_the_fresher_unit_for_a_linked_departure_and_use_up_the_other():
    instance, _ = scenario(parked("X", 60, 300), parked("Y", 100, 400), parked("Z", 600, 800))
    instance = changed(instance, "arrivals", "ArrZ", linked_departure="DepX")
    for fresh in "XY":
        covered = schedule_site(changed(instance, "arrivals", f"Arr{fresh}", dbm=900), "constructive").audit.covered
        assert covered["DepX"] == fresh


def test_propagation_leaves_a_platform_from_which_no_route_leads_on():
    """The assignment sees only that P1 is preferred. Other trains bar the way between it and every place."""
    instance, _ = scenario(parked())
    instance = changed(instance, "arrivals", "ArrX", preferred_platforms=("P1",))
    moves = [ImposedMove(Gate("Throat", "A", 1), Gate("Throat", "B", 1), time) for time in range(0, 30_000, 120)]
    result = schedule_site(replace(instance, imposed_moves=tuple(moves)), "propagation")
    assert result.audit.covered == {"DepX": "X"}
    assert [event.resource for event in result.schedule.events if event.kind == "Arrival"] == ["P2"]


@pytest.mark.parametrize("matcher", [column_generation, greedy_and_ip])
@pytest.mark.parametrize("seed", range(3))
def test_a_matching_of_units_becomes_plans_that_share_nothing_and_leave_no_unit_behind(matcher, seed):
    site = Site(generate_site(30, 2, seed, joint=0.6, worn=0.6))
    plans, _ = match(site, matcher, Budget(), seed, wish_turns=False)
    services = [service for plan in plans for service in services_of(plan)]
    trains = [train for plan in plans for block in plan for train in block.trains]
    assert len(services) == len(set(services))
    assert sorted(trains) == sorted(train for service in services for train in service.trains)
    assert sum(block.load.units for plan in plans for block in plan if block.departure) >= 22
