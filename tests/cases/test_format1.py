"""Files of format 1 must mean the same for ever: never edit those under format1/."""

import pickle

import pytest

import cases
from cases import Move, Station, Trip, Unit
from tests.cases.stored import STORED


def test_stored_case_keeps_its_meaning():
    case = cases.read_case(STORED / "case")
    assert case.trips[0] == Trip("a", "North", "Süd", 60, 1860, 30, 500, 70, "b", True, 130, extra={"line": "Red"})
    assert (case.trips[3].types, case.trips[5].arrival, case.trips[6].cost_cancel) == (("S", "L"), 91830, 7)
    assert case.units[0] == Unit("007", "S", "North", "1", 1)
    assert case.units[2:4] == (Unit("NA", "S", "North", km_left=100), Unit("=D", "D"))
    assert case.stations[1] == Station("Süd", "front", "rear", 0, 5)
    assert [track.access for track in case.tracks] == ["lifo", "free", "lifo"]
    assert case.settings == cases.Settings(2, whole_trains=True, cost_seat_km=0.01, cost_move=100, cost_target=500)
    assert pickle.loads(pickle.dumps(case)) == case


def test_stored_plan_keeps_its_cost():
    plan = cases.read_plan(STORED / "plan")
    audit = cases.check_plan(cases.read_case(STORED / "case"), plan)
    assert plan.moves[0] == Move(-60, "North", "1", "L1", "out", "a")
    assert audit.faults == ()
    assert audit.costs == pytest.approx(
        {"cancel": 7, "seats": 16, "km": 43, "moves": 1000, "targets": 500, "units": 10}
    )
    assert (audit.cancelled, audit.missing_seats, audit.missed_targets) == (("g",), {"a": 20}, {("North", "S"): 1})
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize("name", ["movements", "stays"])
def test_stored_parking_stays_valid(name):
    yard, result = cases.read_yard(STORED / name), cases.read_yard_result(STORED / f"{name}-result")
    assert len(getattr(yard, name)) >= 5
    assert cases.check_yard(yard, result) == ()


def test_itinerary_gives_a_units_day_in_order():
    day = cases.itineraries(cases.read_case(STORED / "case"), cases.read_plan(STORED / "plan"))
    assert [(a.step, a.trip, a.place, a.origin, a.track, a.start, a.end, a.km) for a in day if a.unit == "007"] == [
        (1, None, None, "North", "1", None, -60, 0),
        (2, "a", 2, "North", None, 60, 1860, 30),
        (3, None, None, "Süd", "1", 1860, 5700, 30),
        (4, "d", 2, "Süd", None, 5700, 7500, 60),
        (5, None, None, "North", "1", 7620, None, 60),
    ]
    assert {activity.unit for activity in day} == {"007", "L1", "NA", "=D"}
