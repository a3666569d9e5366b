import csv
from dataclasses import replace

import pytest

from cases import Case, Settings, Track, Unit, UnitType, read_case, write_case
from rollyard import solve
from rollyard.explanation.inquiry import explain
from rollyard.explanation.records import Amount, Blocker, Change
from tests.report.samples import TINY, trip, with_settings, wrong_way_round


def exactly(value):
    return Amount(pytest.approx(value, abs=0.011), pytest.approx(value, abs=0.011))


def answers(folder):
    with open(folder / "answers.csv", newline="") as file:
        return {row["case"]: (float(row["optimum"]), float(row["without_track_order"])) for row in csv.DictReader(file)}


def test_tiny_agrees_with_a_calculation_by_hand():
    """Three round trips of 60 km and six moves at 10. S costs 1 a km and L 2, and only the peak needs L.

    Trains first: 60 + 120 + 60 + 60 = 300. But S is home before L, so at noon L stands in front and runs: 60 more.
    The starting order has no part in that, and a second track would let S out.
    """
    found = explain(read_case(TINY))
    assert (found.without_order, found.with_order, found.price) == (exactly(300), exactly(360), exactly(60))
    (failure,) = found.failures
    assert (failure.station, failure.time, failure.move, failure.trip) == ("Harbour", 12 * 3600, "out", "noon-up")
    assert failure.in_the_way == (Blocker("long", "1", "L", "peak-down"),)
    assert (failure.free_start, failure.one_more_track, failure.new_track_m) == (exactly(0), exactly(60), 150)
    assert found.changes == (Change("noon-up", ("noon-up", "noon-down"), ("short",), ("long",)),)


def test_the_command_prints_sentences_and_can_draw_them(cli, tmp_path):
    result = cli("explain", TINY, "--report", tmp_path / "page.html")
    assert result.exit_code == 0
    for words in ("track order costs 60", "fails at Harbour. At 12:00", "would save 60.", "long instead of short"):
        assert words in result.stdout and words in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["weekend-parked2", "peak-weekend-parked2"])
def test_parked_cases_agree_with_the_known_answers(shared, name):
    optimum, without_order = answers(shared / "cases")[name]
    found = explain(read_case(shared / "cases" / name))
    assert (found.with_order, found.without_order) == (exactly(optimum), exactly(without_order))
    assert found.fewest_changes and found.changes and not found.failures[0].avoidable
    assert all(f.free_start.exact and f.free_start.high <= found.price.high + 0.01 for f in found.failures)


@pytest.mark.parametrize("name", ["small01", "small04", "small07", "small08"])
def test_a_saving_is_what_solving_the_changed_case_gives(shared, name):
    case, (optimum, without_order) = read_case(shared / "cases/small" / name), answers(shared / "cases/small")[name]
    found = explain(case)
    assert found.price == exactly(optimum - without_order)
    assert any(not failure.avoidable for failure in found.failures) == (optimum > without_order)
    for failure in found.failures:
        larger = replace(case, tracks=(*case.tracks, Track(failure.station, "new", failure.new_track_m)))
        assert failure.one_more_track == exactly(optimum - solve(larger, gap=0).cost)


def test_a_wrong_starting_order_names_the_unit_and_is_mended_by_a_free_one():
    found = explain(wrong_way_round())
    (failure,) = found.failures
    assert (found.price, failure.free_start, failure.one_more_track) == (exactly(150), exactly(150), exactly(0))
    assert "On track 1, unit S (type short) is in the way." in str(found)


def test_a_through_track_lets_the_same_unit_out():
    found = explain(wrong_way_round("free"))
    assert (found.price, found.failures, found.changes) == (exactly(0), (), ())
    assert "track order costs nothing." in str(found)


def test_a_through_track_names_the_blockers_at_its_nearer_end():
    case = wrong_way_round("free")
    units = [Unit(name, "long" if name == "L" else "short", "West", "1", at) for at, name in enumerate("aLbc", 1)]
    (failure,) = explain(replace(case, tracks=(Track("West", "1", 250, "free"),), units=tuple(units))).failures
    assert failure.in_the_way == (Blocker("short", "1", "a"),)


def test_a_whole_train_fails_where_its_units_alone_would_not():
    case = Case(
        (UnitType("T", 50, 100),),
        (Track("West", "1", 100), Track("East", "1", 60), Track("East", "2", 60)),
        (Unit("a", "T", "West"), Unit("b", "T", "West")),
        (trip("over", "West", "East", "6:00", "7:00", demand=200),),
        settings=Settings(cost_move=0, cost_km=0, cost_seat=1),
    )
    assert explain(case).price == exactly(0)
    found = explain(with_settings(case, whole_trains=True))
    (failure,) = found.failures
    assert (found.price, failure.move, failure.types, failure.cause) == (exactly(100), "in", ("T", "T"), "room")
    assert "the train T+T must go in whole after trip over" in str(found)
    assert "The starting order at East is free already." in str(found)


def test_ties_are_not_listed_as_differences():
    """Each later trip costs the same with either unit, so only the first need differ."""
    case = wrong_way_round()
    later = [trip(f"tie{hour}", "West", "West", f"{hour}:00", f"{hour}:30") for hour in range(8, 14)]
    found = explain(replace(case, trips=(*case.trips, *later)))
    assert [change.trips for change in found.changes] == [("first",)]
    assert found.fewest_changes


def test_a_given_plan_is_the_one_compared():
    case = read_case(TINY)
    plan = solve(case).plan
    idle = replace(plan, trains=dict.fromkeys(plan.trains, ()), moves=())
    assert "This plan costs 599,640 more than the best one found. This plan runs 3 trains" in str(explain(case, idle))
    assert "This plan breaks rules" in str(explain(case, replace(plan, moves=())))


def test_without_time_nothing_is_claimed():
    found = explain(read_case(TINY), time_limit=0)
    assert found.price.low <= 60 < found.price.high
    assert found.with_order.low <= 360 <= found.with_order.high
    assert "between" in str(found) and "the true value lies in it" in str(found)
    assert "can be parked at every depot" not in str(found)
    assert str(found).startswith("The search ended before it had a plan")


def test_km_limits_are_kept_on_both_sides():
    """L may run one round trip. It shuts S in after the peak, so the peak's two trips are cancelled."""
    case = read_case(TINY)
    found = explain(replace(case, units=(replace(case.units[0], km_left=100), case.units[1])), time_limit=None)
    assert (found.without_order, found.with_order) == (exactly(300), exactly(200_160))
    assert "Some may be mere ties." in str(found)


def test_a_case_with_no_plan_says_so(cli, tmp_path):
    tracks, units = (
        (Track("West", "1", 90), Track("West", "2", 90)),
        [Unit(name, "short", "West") for name in "abc"],
    )
    case = replace(wrong_way_round(), tracks=tracks, units=tuple(units))
    write_case(case, tmp_path)
    result = cli("explain", tmp_path)
    assert (result.exit_code, result.stdout.startswith("There is no plan to explain.")) == (1, True)
