"""Track types, closures, clearing and repeating, in every mix, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from milp import Budget
from tests.tusp.brute import can_repeat, is_valid, moves, ruled_depot, shortest_failing
from tusp.depot import Depot, DepotTrack, Parking
from tusp.diagnose.obstacle import find_obstacle
from tusp.mip.solving import solve_mip
from tusp.replay import final_contents
from tusp.search import proof
from tusp.search.verdict import search
from tusp.tidy.parking import tidy


def random_places(depot, rng):
    return [(rng.randrange(len(depot.tracks)), rng.choice("AAB")) for _ in depot.moves]


def assert_exact(depot, prefer=None):
    verdict, failing = search(depot, Budget(), prefer=prefer), shortest_failing(depot)
    assert verdict.failing == failing, depot
    if failing is not None:
        assert verdict.status == "infeasible" and verdict.shortest, depot
        return "fails"
    if depot.repeats and not can_repeat(depot):
        assert verdict.status == "infeasible", depot
        return "cannot repeat"
    assert verdict.status == "feasible" and is_valid(depot, verdict.parking), depot
    return "repeats" if depot.repeats else "parks"


def test_search_matches_brute_force():
    outcomes = Counter(assert_exact(ruled_depot(seed, most_moves=10)) for seed in range(800))
    assert len(outcomes) == 4 and min(outcomes.values()) > 10


def test_search_matches_brute_force_when_the_first_dive_is_cut_short(monkeypatch):
    for name, value in {"TURN": 1, "HEAD_START": 0, "PRICES_AFTER": 0, "LONGEST_WINDOW": 6}.items():
        monkeypatch.setattr(proof, name, value)
    for seed in range(1000, 1300):
        assert_exact(ruled_depot(seed, most_loose=2))


def test_preferences_change_no_verdict():
    for seed in range(2000, 2300):
        depot = ruled_depot(seed, most_moves=10)
        assert_exact(depot, random_places(depot, random.Random(seed)))


def test_replay_accepts_what_brute_force_does_and_preferred_places_that_work_are_kept():
    kept = 0
    for seed in range(500):
        depot, rng = ruled_depot(seed, most_moves=5), random.Random(seed)
        plain = replace(depot.prefix(len(depot.moves)), clear=())
        plain = replace(plain, tracks=tuple(track._replace(types=None) for track in depot.tracks))
        plain = replace(plain, moves=tuple(replace(move, closed=frozenset()) for move in depot.moves))
        parking = search(plain, Budget(), prefer=random_places(depot, rng)).parking
        if parking and is_valid(depot, parking):
            final_contents(depot, parking)
            assert search(depot, Budget(), prefer=parking.places).parking.places == parking.places, depot
            kept += 1
        elif parking:
            with pytest.raises(ValueError):
                final_contents(depot, parking)
    assert kept > 100


def test_the_mip_matches_brute_force():
    for seed in range(120):
        depot = ruled_depot(seed, repeats=False, most_moves=6)
        verdict = solve_mip(depot, Budget())
        assert verdict.failing == shortest_failing(depot), depot
        assert verdict.shortest or is_valid(depot, verdict.parking), depot


def test_the_mip_refuses_to_repeat():
    with pytest.raises(ValueError, match="repeat"):
        solve_mip(Depot((40,), (DepotTrack(100),), moves("+0 -0"), repeats=True), Budget())


def test_tidying_breaks_no_rule():
    changed = 0
    for depot in map(ruled_depot, range(400)):
        if parking := search(depot, Budget()).parking:
            tidied = tidy(depot, parking, [], Budget())
            assert is_valid(depot, tidied), depot
            changed += tidied != parking
    assert changed > 10


def test_a_prefix_keeps_the_clearings_that_it_reaches_and_need_not_repeat():
    depot = Depot((40,), (DepotTrack(100),), moves("+0 -0 +0"), clear=((0, 0), (2, 0), (3, 0)), repeats=True)
    assert depot.prefix(2) == Depot((40,), depot.tracks, moves("+0 -0"), clear=((0, 0), (2, 0)))


def test_a_queue_repeats_where_a_dead_end_cannot():
    def verdict(two_ended):
        track = DepotTrack(100, two_ended, (0, 1))
        return search(Depot((40, 50), (track,), moves("-1 -0 +1 +0"), repeats=True), Budget())

    assert (verdict(False).status, verdict(False).failing) == ("infeasible", None)
    assert verdict(True).parking.start == ((0, 1),)


def test_an_obstacle_names_the_units_on_a_track_that_must_be_cleared():
    depot = Depot((40, 50), (DepotTrack(100, start=(0, 1)), DepotTrack(60)), moves("+0"), clear=((1, 0),))
    verdict = search(depot, Budget(), cause=True)
    obstacle = find_obstacle(depot, verdict.failing, Budget())
    assert (verdict.failing, verdict.cause, obstacle.stranded) == (1, "room", ((0, 1), (0, 0)))
    assert obstacle.parking == Parking(((0, 1), ()), ())
