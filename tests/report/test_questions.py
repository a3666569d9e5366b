"""`explain` on the rules of format 2, and its answers for one trip or unit."""

from dataclasses import replace

import pytest

import rollyard
from cases import Case, Closure, InputError, Settings, Track, Unit, UnitType, WorkshopSlot, read_case
from rollyard.explanation.records import Amount
from tests.report.samples import TINY, trip, with_settings

TURN = TINY.with_name("tiny-turn")
HOUR = 3600


def explain(case, plan=None, **asked):
    return rollyard.explain(case, plan, time_limit=60, threads=1, **asked)


def shuttle(slot_start):
    """One unit with km for one of two rounds of 50 km, at 06:00 and 12:00. A visit takes two hours and costs 30."""
    rounds = [replace(trip(name, "A", "A", f"{h}:00", f"{h + 1}:00"), km=50) for name, h in (("am", 6), ("pm", 12))]
    return Case(
        (UnitType("T", 50, km_between=60),),
        (Track("A", "1", 50),),
        (Unit("u", "T", "A"),),
        (replace(rounds[0], cost_cancel=2000), rounds[1]),
        settings=Settings(cost_move=10, cost_km=1, cost_cancel=1000),
        workshop=(WorkshopSlot("W", "A", slot_start * HOUR, (slot_start + 2) * HOUR, cost=30),),
    )


def test_maintenance_costs_a_visit_and_its_two_moves():
    found = explain(shuttle(8))
    assert found.maintenance == Amount(50, 50)
    assert "So maintenance costs 50. The plan makes 1 visit, for 30 in slots." in str(found)


def test_the_limit_and_the_slot_that_cancel_a_trip_are_named():
    """The only slot comes after both rounds. One from 08:00 or 10:00 would fit between them."""
    found = explain(shuttle(14))
    assert found.maintenance == Amount(930, 930)
    assert "u has driven 100 km, and may drive 60" in str(found)
    assert "With 1 more slot (A 08:00 to 10:00)" in str(found) or "With 1 more slot (A 10:00 to 12:00)" in str(found)


def test_a_cancelled_trip_gets_its_cause_its_price_and_its_remedies():
    said = str(explain(shuttle(14), trip="pm"))
    assert "units are due for the workshop" in said
    assert "If pm must run, the best plan costs 1,000 more (cancelling +1,000). It runs pm, and cancels am." in said
    assert "Without the km limits of type T, the best plan costs 930 less" in said
    assert "With one more track at A, the best plan costs the same." in said


def test_a_stranded_trip_needs_no_search():
    case = read_case(TURN)
    said = str(explain(replace(case, empty_runs=case.empty_runs[:1]), trip="last"))
    assert "cancelled in every plan" in said and "empty run from Hill to Harbour" in said and "costs" not in said


def test_an_empty_run_is_explained_by_its_name_in_a_plan(cli, tmp_path):
    assert cli("solve", TURN, "--out", tmp_path, "--gap", 0).exit_code == 0
    (run,) = rollyard.read_plan(tmp_path).empties
    said = cli("explain", TURN, "--plan", tmp_path, "--trip", run.name, "--threads", 1).stdout
    assert "takes the train of last to a depot, as Hill has no tracks" in said
    assert "costs 99,860 more" in said and "It cancels last." in said


def test_why_this_unit_and_not_that_one():
    case = read_case(TINY)
    plan = rollyard.solve(case, gap=0).plan
    assert "L comes from track 1 at Harbour, where it has stood since 08:30" in str(explain(case, plan, trip="noon-up"))
    other = str(explain(case, plan, trip="noon-up", unit="S"))
    assert "behind another unit" in other and "With S on it, the best plan costs 199,800 more" in other
    assert "It cancels early-up, early-down." in str(explain(case, plan, unit="S"))
    assert "runs 4 trips, 120 km in all" in str(explain(case, plan, unit="L"))


def test_an_unknown_name_or_a_broken_plan_is_refused():
    case = read_case(TINY)
    with pytest.raises(InputError, match="did you mean 'noon-up'"):
        explain(case, trip="noon-upp")
    with pytest.raises(InputError, match="breaks a rule"):
        explain(case, replace(rollyard.solve(case).plan, moves=()), unit="S")


def test_a_depot_that_cannot_repeat_is_said_to():
    """Both units leave and come back in the same order, so they change places on the track every day."""
    tiny = read_case(TINY)
    said = str(explain(with_settings(replace(tiny, trips=tiny.trips[:4]), repeat_h=24)))
    assert "fails at Harbour. No parking of its moves there leaves every track as it began" in said


def test_a_track_that_cannot_be_cleared_is_said_to():
    """Trains first, the long unit stays home at noon. But only the track that must be clear is long enough for it."""
    tiny = read_case(TINY)
    tracks = (*tiny.tracks, Track("Harbour", "2", 75), Track("Harbour", "3", 75))
    closure = Closure("Harbour", "1", 12 * HOUR + 600, 13 * HOUR, clear=True)
    said = str(explain(replace(tiny, tracks=tracks, closures=(closure,))))
    assert "track order costs 60" in said and "must be clear at 12:10" in said
