"""A case has no map: these pin what is inferred in its place."""

import random

import pytest

import cases
from cases import EmptyRun
from rollyard.report.corridors import corridors
from tests.report.samples import EXAMPLES, trip


def route(origin, destination, km, line="", **more):
    return trip(origin + destination, origin, destination, "6:00", "7:00", km, extra={"line": line}, **more)


def orders(trips, empty_runs=()):
    return [[station for station, _ in corridor.stations] for corridor in corridors(trips, empty_runs)]


def test_stations_stand_at_their_distances():
    (found,) = corridors([route("A", "C", 50), route("A", "B", 20), route("C", "B", 30)])
    assert found.stations == [("A", 0), ("B", 20), ("C", 50)]


def test_running_times_stand_in_for_missing_km():
    trips = [trip("1", "A", "B", "6:00", "6:10", 0), trip("2", "B", "C", "6:00", "6:30", 0)]
    assert corridors(trips)[0].stations == [("A", 0), ("B", 600), ("C", 2400)]


@pytest.mark.parametrize(("turns", "stations"), [(True, "ACB"), (False, "ABC")])
def test_a_train_that_turns_goes_back_the_way_it_came(turns, stations):
    there = trip("1", "A", "B", "6:00", "7:00", 50, next="2", turns=turns)
    assert orders([there, trip("2", "B", "C", "7:00", "8:00", 20)]) == [list(stations)]


def test_routes_that_never_meet_are_kept_apart():
    assert orders([route("A", "B", 10), route("C", "D", 10), route("E", "E", 5)]) == [["A", "B"], ["C", "D"], ["E"]]


@pytest.mark.parametrize(("km_between", "expected"), [(30, ["ABC"]), (45, ["AC", "AB"])])
def test_another_line_shares_the_corridor_unless_it_branches_off(km_between, expected):
    trips = [route("A", "C", 50, "fast"), route("A", "B", 20, "slow")]
    assert orders(trips, [EmptyRun("B", "C", 30, km_between)]) == list(map(list, expected))


def test_the_parts_of_a_split_are_on_corridors_of_their_own():
    for stations in orders(cases.read_case(EXAMPLES / "cases" / "wings").trips):
        assert not {"North", "Lakes"} <= set(stations)


@pytest.mark.parametrize("seed", range(30))
def test_any_line_is_found_in_its_true_order(seed):
    draw = random.Random(seed)
    names = draw.sample("ABCDEFGH", 6)
    km = dict(zip(names, sorted(draw.sample(range(0, 200, 5), 6))))
    pairs = [(names[0], names[-1]), *((draw.choice([names[0], names[-1]]), name) for name in names[1:-1])]
    sides = {True: ("up", "down"), False: ("down", "up")}
    trips = [
        route(a, b, abs(km[a] - km[b]), "L", **dict(zip(("from_side", "to_side"), sides[km[a] < km[b]])))
        for a, b in pairs
    ]
    assert orders(trips) in ([names], [names[::-1]])


def test_real_railways_have_a_corridor_for_each_real_line(shared):
    caltrain, septa = (cases.read_case(shared / "railways" / name) for name in ("caltrain", "septa"))
    assert orders(caltrain.trips, caltrain.empty_runs) == [["Gilroy", "Tamien", "San Jose Diridon", "San Francisco"]]
    found = orders(septa.trips, septa.empty_runs)
    assert len(found) == 13
    assert ["Elwyn", "Media", "Secane", "University City", "Suburban Station", "Temple University"] in found
