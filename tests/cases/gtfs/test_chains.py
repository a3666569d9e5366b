"""Which trip follows which, without a tracks file."""

import itertools
import random

import networkx as nx
import pytest

import rollyard
from cases.gtfs import import_gtfs
from tests.cases.gtfs.feeds import (
    MONDAY,
    links,
    notes,
    timetable,
    trips,
)


def test_a_turn_takes_the_minimum_even_within_a_block(feed):
    path = feed(**timetable(("t", "a", "b", 0, 10, "1"), ("u", "b", "a", 13, 23, "1")))
    assert links(path, min_turn=3) == {"t": "u"}
    assert trips(path, min_turn=3)[0].turns
    assert links(path, min_turn=3.1) == {}


def test_a_block_joins_the_halves_of_a_through_train(feed):
    path = feed(**timetable(("t", "a", "b", 0, 10, "1"), ("u", "b", "c", 10, 20, "1"), ("v", "b", "c", 11, 21, "2")))
    assert links(path) == {"t": "u"}
    assert not trips(path)[0].turns


def test_blocks_are_followed_only_where_they_cost_no_train(feed):
    arrivals = ("t", "a", "b", 0, 10, "1"), ("u", "a", "b", 5, 15, "2")
    assert links(feed(**timetable(*arrivals, ("v", "b", "a", 30, 40, "1")))) == {"t": "v"}
    early = ("w", "b", "a", 16, 26, "3")
    assert links(feed(**timetable(*arrivals, ("v", "b", "a", 30, 40, "1"), early))) == {"t": "w", "u": "v"}


def test_a_long_wait_and_a_night_are_spent_in_the_depot(feed):
    path = feed(**timetable(("t", "a", "b", 0, 10), ("u", "b", "a", 200, 210)))
    assert links(path, max_wait=60) == {}
    imported = import_gtfs(path, "2024-01-12", days=4)
    assert [(trip.name, trip.departure // 60, trip.next) for trip in imported.case.trips] == [
        ("2024-01-12/t", 0, "2024-01-12/u"),
        ("2024-01-12/u", 200, None),
        ("2024-01-15/t", 4320, "2024-01-15/u"),
        ("2024-01-15/u", 4520, None),
    ]
    assert imported.fewest_trains == 1
    assert any("No trips run on 2024-01-13, 2024-01-14" in note for note in imported.notes)


def test_stations_where_trains_pile_up_are_named(feed):
    assert "More trips end than start at Bro (3)" in notes(feed(), days=3)
    assert "More trips end" not in notes(feed(**timetable(("t", "a", "b", 0, 10), ("u", "b", "a", 20, 30))))


def random_trips(seed, blocks):
    rng = random.Random(seed)
    starts = [rng.randrange(90) for _ in range(14)]
    return [
        (f"t{n}", *rng.sample("abc", 2), start, start + rng.randint(1, 9), rng.choice(blocks))
        for n, start in enumerate(starts)
    ]


def fewest_by_matching(rows, min_turn):
    pairs = itertools.permutations(rows, 2)
    graph = nx.Graph(((a, "in"), (b, "out")) for a, b in pairs if a[2] == b[1] and a[4] + min_turn <= b[3])
    return len(rows) - len(nx.max_weight_matching(graph))


@pytest.mark.parametrize("seed", range(20))
def test_chains_need_no_more_trains_than_a_maximum_matching(feed, seed):
    rows = random_trips(seed, [""])
    imported = import_gtfs(feed(**timetable(*rows)), MONDAY, min_turn=4, max_wait=10 if seed % 2 else None)
    assert imported.fewest_trains == fewest_by_matching(rows, 4)
    departure = {trip.name: trip.departure for trip in imported.case.trips}
    assert all(departure[trip.next] - trip.arrival >= 240 for trip in imported.case.trips if trip.next)
    rows = random_trips(seed, "123")
    assert import_gtfs(feed(**timetable(*rows)), MONDAY, min_turn=4).fewest_trains <= fewest_by_matching(rows, 4)


@pytest.mark.parametrize("seed", range(6))
def test_the_cheapest_plan_has_the_fewest_trains_and_no_short_turn(feed, seed):
    rows = random_trips(seed, [""])
    # 4 minutes and a second cannot be halved, and with no wait allowed every turn goes through the depot.
    min_turn = 4 + seed % 2 / 60
    case = import_gtfs(feed(**timetable(*rows)), MONDAY, min_turn=min_turn, max_wait=0 if seed < 4 else None).case
    result = rollyard.solve(case, gap=0)
    assert (result.audit.units, len(result.audit.cancelled)) == (fewest_by_matching(rows, min_turn), 0)
    for before, after in itertools.combinations(case.trips, 2):
        if result.plan.trains[before.name] == result.plan.trains[after.name]:
            assert after.departure - before.arrival >= round(min_turn * 60)
