"""The rest of the day as a case, on random tiny railways that mix all the rules, and on the shuttle."""

import random
from dataclasses import replace

import pytest

import rollyard
from cases import Formation, Move, Plan, Start, Target, Trip, Visit, WorkshopSlot, check_plan
from rollyard import Event
from rollyard.replanning.rest import rest_of_day
from tests.integration.railways import best_plan, tiny_railway
from tests.replanning.days import assert_unbroken, random_events
from tests.replanning.shuttle import at, shuttle, shuttle_plan

PLANNED = [(case, plan) for case in map(tiny_railway, range(24)) if (plan := best_plan(case))]


def rest(now, *events, case=None, plan=None):
    return rest_of_day(case or shuttle(), plan or shuttle_plan(), at(now), events, cost_change=100)


def whereabouts(case):
    return {unit.name: unit.trip or unit.track for unit in case.units}


def test_the_rest_of_a_plan_is_valid_for_the_rest_of_its_case_at_any_time():
    for case, plan in PLANNED:
        for now in range(case.settings.now or at("5:30"), at("9:00"), 7 * 60):
            left = rest_of_day(case, plan, now, (), 10)
            assert check_plan(left.case, left.plan).faults == (), (case.name, now)


def test_the_past_joined_to_the_new_plan_leaves_each_units_day_unbroken_also_when_replanned_again():
    replanned = 0
    for case, plan in PLANNED:
        rng = random.Random(case.name)
        now = max(case.settings.now or 0, at("6:00") + rng.randrange(90) * 60)
        while plan and case.trips and now < at("8:00"):
            found = rollyard.replan(case, plan, now=now, events=random_events(case, plan, now, rng), gap=0)
            if found.plan:
                assert_unbroken(case, plan, found)
                replanned += 1
            case, plan, now = found.case, found.plan, now + rng.choice((5, 40)) * 60
    assert replanned > 30


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("5:58", {"a": "1", "b": "2", "c": "3"}),
        ("5:59", {"a": "out1", "b": "2", "c": "3"}),
        ("6:40", {"a": "out1", "b": "2", "c": "3"}),
        ("7:22", {"a": "back1", "b": "2", "c": "3"}),
        ("7:23", {"a": "1", "b": "2", "c": "3"}),
        ("8:40", {"a": "1", "b": "home", "c": "3"}),
    ],
)
def test_who_stands_where_and_who_is_under_way(now, expected):
    assert whereabouts(rest(now).case) == expected


def test_a_cyclic_day_must_end_as_it_began():
    case = rest("6:10").case
    assert not case.settings.cyclic
    assert set(case.targets) == {Target("Port", "S", 2), Target("Port", "L", 1)}


def test_a_delay_moves_the_departure_only_of_a_trip_that_has_not_left():
    case = rest("6:10", Event("delay", "out1", 10), Event("delay", "out2", 10)).case
    times = {trip.name: (trip.departure, trip.arrival) for trip in case.trips}
    assert times == {
        "out1": (at("6:00"), at("6:40")),
        "back1": (at("6:50"), at("7:20")),
        "out2": (at("8:10"), at("8:40")),
    }


def test_a_delay_passes_along_a_given_next_but_not_along_a_turn_to_come():
    case = shuttle()
    assert [late.trip for late in rest("6:10", Event("delay", "out1", 40)).late] == ["out1"]
    linked = replace(case, trips=[replace(case.trips[0], next="back1"), *case.trips[1:]])
    late = rest("6:10", Event("delay", "out1", 40), case=linked).late
    assert [(each.trip, each.minutes, each.passed_on) for each in late] == [("out1", 40, False), ("back1", 20, True)]


def test_a_trip_that_was_due_to_leave_is_still_waiting_for_its_late_train():
    left = rest("7:00", Event("delay", "out1", 40))
    assert whereabouts(left.case)["a"] == "out1"
    assert left.case.trips[1].departure == at("7:15")
    assert check_plan(left.case, left.plan).valid


def test_a_delay_that_is_over_changes_nothing():
    left = rest("7:40", Event("delay", "out1", 10))
    assert left.case == rest("7:40").case
    assert "lies in the past" in left.notes[0]


def with_workshop(**changes):
    """`a` has 100 km left, and visits the workshop from 7:30 to 9:00."""
    case, plan = shuttle(), shuttle_plan()
    types = [replace(case.unit_types[0], km_between=500, hours_between=20), case.unit_types[1]]
    slots = [WorkshopSlot("W", "Port", at("7:30"), at("9:00"))]
    case = replace(case, unit_types=types, workshop=slots, units=[replace(case.units[0], km_left=100), *case.units[1:]])
    visit = (Move(at("7:28"), "Port", "1", "a", "out", "W"), Move(at("9:02"), "Port", "1", "a", "in", "W"))
    moves = tuple(sorted(plan.moves + visit, key=lambda move: move.time))
    return {"case": replace(case, **changes), "plan": replace(plan, moves=moves, visits=(Visit("W", "a"),))}


@pytest.mark.parametrize(
    ("now", "km_left", "due"),
    [("6:10", 100, None), ("7:00", 70, None), ("7:25", 40, None), ("8:00", None, at("29:00"))],
)
def test_km_and_hours_left(now, km_left, due):
    unit = rest(now, **with_workshop()).case.units[0]
    assert (unit.km_left, unit.due) == (km_left, due)


def test_a_repeating_day_begins_with_what_its_rotation_drove_since_the_last_visit():
    given = with_workshop()
    slot = WorkshopSlot("W", "Port", at("6:00"), at("7:00"))
    trips = [Trip("out", "Port", "Port", at("8:00"), at("9:00"), 120)]
    settings = replace(given["case"].settings, cyclic=False, repeat_h=24)
    case = replace(given["case"], trips=trips, workshop=[slot], units=shuttle().units[:1], settings=settings)
    case = replace(case, unit_types=[replace(case.unit_types[0], hours_between=30)])
    times = {("W", "out"): "5:58", ("W", "in"): "7:02", ("out", "out"): "7:58", ("out", "in"): "9:02"}
    moves = tuple(Move(at(time), "Port", "1", "a", move, name) for (name, move), time in times.items())
    plan = Plan({"out": ("a",)}, (Start("a", "Port", "1", 1),), moves, visits=(Visit("W", "a"),))
    left = rest("5:00", case=case, plan=plan).case
    assert (left.units[0].km_left, left.units[0].due) == (380, at("13:00"))
    assert (left.settings.repeat_h, left.targets) == (None, (Target("Port", "S", 1),))


def test_a_unit_that_is_no_train_on_its_own_stays_in_the_workshop_until_its_visit_ends():
    given = with_workshop()
    trips = [Trip("early", "Port", "Port", at("8:30"), at("8:45"), 5), Trip("late", "Port", "Port", 34200, 35000, 5)]
    case = replace(given["case"], trips=trips, units=shuttle().units[:2], formations=[Formation(("S", "S"))])
    moves = tuple(move for move in given["plan"].moves if move.trip == "W")
    plan = Plan({"early": (), "late": ()}, given["plan"].start[:2], moves, visits=given["plan"].visits)
    left = rest("8:00", case=case, plan=plan)
    assert check_plan(left.case, left.plan).valid
    assert {trip: len(train) for trip, train in best_plan(left.case).trains.items()} == {"early": 0, "late": 2}
    for now, tracks in ("8:00", 4), ("8:10", 4), ("9:10", 3):
        left = rest(now, case=left.case, plan=left.plan)
        assert check_plan(left.case, left.plan).valid and len(left.case.tracks) == tracks


def test_a_workshop_visit_does_not_bring_a_failed_unit_back():
    given = with_workshop(units=shuttle().units[:1], trips=[Trip("late", "Port", "Port", at("9:30"), at("10:00"), 5)])
    times = {"out": "9:28", "in": "10:02"}
    moves = tuple(Move(at(time), "Port", "1", "a", move, "late") for move, time in times.items())
    plan = Plan({"late": ("a",)}, given["plan"].start[:1], moves)
    assert rollyard.replan(given["case"], plan, now="7:00", events=[Event("fail", unit="a")]).cancelled == ("late",)
