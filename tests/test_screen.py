"""What the result screen says, and why it says that a trip is cancelled."""

from dataclasses import replace

import pytest

from cases import Case, EmptyRun, Move, Plan, Settings, Start, Track, Trip, Unit, UnitType, check_plan
from integration.result import Result
from rollyard.cancellations import cancellations
from rollyard.outcome import describe
from tests.cases.stored import STORED

HOUR = 3600
FORMAT_2 = STORED.with_name("format2")
TYPES = (UnitType("S", 50), UnitType("L", 100))
TRACKS = (Track("A", "1", 150), Track("B", "1", 50))
UNIT = Unit("s", "S", "A", "1", 1)
OUT = Trip("out", "A", "B", 6 * HOUR, 7 * HOUR, 30)


def railway(*trips, units=(UNIT,), tracks=TRACKS, empty_runs=(), **settings):
    return Case(TYPES, tracks, units, trips, settings=Settings(cost_move=10, **settings), empty_runs=empty_runs)


def plan_of(case, **runs):
    """Each named trip gets one unit, from track 1 to track 1. All others are cancelled."""
    moves = [
        Move(time, station, "1", runs[trip.name], move, trip.name)
        for trip in case.trips
        if trip.name in runs
        for time, station, move in ((trip.departure, trip.origin, "out"), (trip.arrival, trip.destination, "in"))
    ]
    trains = {trip.name: (runs[trip.name],) if trip.name in runs else () for trip in case.trips}
    start = tuple(Start(unit.name, unit.station, unit.track, unit.position) for unit in case.units if unit.track)
    plan = Plan(trains, start, tuple(sorted(moves, key=lambda move: move.time)))
    assert check_plan(case, plan).valid
    return plan


def screen(case, plan, status):
    audit = check_plan(case, plan)
    facts = {"method": "rlm", "solver": "scip", "published": False, "seconds": 1, "cuts": 0}
    summary = facts | {"tidy": {"before": {}, "after": {}}}
    return describe(case, Result(status, audit.cost, audit.cost / 2, plan, audit, summary))


LATER = replace(OUT, name="later", departure=9 * HOUR, arrival=10 * HOUR)
THERE_AND_BACK = (replace(OUT, destination="C", next="back"), Trip("back", "C", "A", 7 * HOUR, 8 * HOUR, 30))


@pytest.mark.parametrize(
    ("case", "runs", "cause", "words"),
    [
        (railway(replace(OUT, cancel=True)), {}, "asked", "cancel"),
        (railway(replace(OUT, destination="C")), {}, "no way", "add a track at C"),
        (railway(replace(OUT, cost_cancel=20)), {}, "cheaper", "at least 23, and cancelling 20"),
        (railway(*THERE_AND_BACK, cost_cancel=12), {}, "cheaper", "out, back costs at least 26, and cancelling 24"),
        (railway(LATER, OUT), {"out": "s"}, "no unit", "A at 09:00"),
        (railway(OUT, LATER), {"later": "s"}, "no unit", "A at 06:00"),
        (railway(replace(OUT, min_units=2)), {}, "no unit", "fewer than 2"),
        (railway(OUT, units=(replace(UNIT, km_left=29),)), {}, "maintenance", "(s)"),
        (railway(OUT, units=(replace(UNIT, due=6 * HOUR),)), {}, "maintenance", "(s)"),
        (railway(replace(OUT, types=("S",)), units=(UNIT, Unit("l", "L", "A", "1", 2))), {}, "no room", "behind"),
        (railway(OUT, units=(UNIT, Unit("t", "S", "B", "1", 1))), {}, "no room", "no track at B"),
        (railway(OUT, units=(replace(UNIT, km_left=30),)), {}, "open", "(s)"),
        (railway(OUT, units=(Unit("spare", "S"),)), {}, "open", "(spare)"),
        (railway(*THERE_AND_BACK, LATER), {"later": "s"}, "open", "(s)"),
        (railway(replace(OUT, origin="C"), empty_runs=[EmptyRun("A", "C", 10, 5)]), {}, "open", "(s)"),
    ],
)
def test_a_cancelled_trip_gets_the_first_cause_that_holds(case, runs, cause, words):
    first = cancellations(case, plan_of(case, **runs))[0]
    assert first.cause == cause and words in first.why


def test_a_trip_that_could_run_is_called_cheaper_to_cancel_only_with_a_proof():
    case = railway(OUT)
    assert cancellations(case, replace(plan_of(case), summary={"status": "optimal"}))[0].cause == "cheaper"


def test_the_first_line_owns_up_to_cancellations_that_are_not_proved():
    case = railway(OUT, LATER)
    plan = plan_of(case, out="s")
    for status in ("time_limit", "within_gap", "interrupted", "heuristic"):
        first = screen(case, plan, status).splitlines()[0]
        assert "cancels 1 trip" in first and "more time may help" in first
    assert "more time" not in screen(case, plan, "optimal")
    assert "no unit free: 1" in screen(case, plan, "optimal")


def test_optional_empty_runs_are_not_cancelled_trips():
    case = railway(replace(OUT, cost_cancel=0), replace(LATER, cost_cancel=0))
    said = screen(case, plan_of(case, out="s"), "time_limit")
    assert "Cancelled trips 0 of 0\nEmpty runs      1, 30 km" in said and "more time" not in said


@pytest.mark.parametrize(("back", "warned"), [(29.9, False), (30, True)])
def test_cyclic_warns_of_a_day_that_runs_into_the_next(back, warned):
    case = railway(OUT, Trip("back", "B", "A", 23 * HOUR, round(back * HOUR), 30), cyclic=True)
    assert ("repeat_h" in screen(case, plan_of(case, out="s", back="s"), "optimal")) == warned


def test_cyclic_is_no_fault_on_a_longer_timetable():
    case = railway(OUT, Trip("back", "B", "A", 46 * HOUR, 47 * HOUR, 30), cyclic=True)
    assert "repeat_h" not in screen(case, plan_of(case, out="s", back="s"), "optimal")


def test_check_shows_empty_runs_turns_the_workshop_and_rotations(cli):
    said = cli("check", FORMAT_2 / "case", FORMAT_2 / "plan").stdout
    for line in ("4 of 4 (3 S, 1 L)", "5, 48 km", "2 chosen", "1 of 2 slots used", "007, with 0 km to spare"):
        assert line in said
    assert "Rotations       1, of 2 days" in cli("check", FORMAT_2 / "repeat", FORMAT_2 / "repeat-plan").stdout
