import random
import subprocess
import sys
from itertools import islice

import pytest

from cases.generate.tusp import tusp_yard
from milp import Budget
from rollyard.shunting import depot_of
from tests.tusp.brute import is_valid, moves, random_depot, shortest_failing
from tusp.depot import Depot, DepotTrack, Parking, Shunt
from tusp.measure import first_shortage
from tusp.search import bounds, dive, proof, stacks
from tusp.search.effort import Effort
from tusp.search.priced_search import priced_search
from tusp.search.space import Space
from tusp.search.verdict import search


def assert_exact(depot):
    verdict, failing = search(depot, Budget()), shortest_failing(depot)
    assert verdict.failing == failing, depot
    if failing is None:
        assert verdict.status == "feasible" and is_valid(depot, verdict.parking), depot
    else:
        assert verdict.status == "infeasible" and verdict.shortest, depot
    return verdict.status


def spaces(seeds):
    for seed in seeds:
        depot = random_depot(seed)
        space = Space(depot, Effort(Budget())) if first_shortage(depot) is None else None
        if space and space.root and depot.moves:
            yield depot, space


def test_search_matches_brute_force():
    statuses = [assert_exact(random_depot(seed, most_moves=16)) for seed in range(1200)]
    assert min(statuses.count("feasible"), statuses.count("infeasible")) > 400


def test_search_matches_brute_force_when_the_first_dive_is_cut_short(monkeypatch):
    for name, value in {"TURN": 1, "HEAD_START": 0, "PRICES_AFTER": 0, "LONGEST_WINDOW": 6}.items():
        monkeypatch.setattr(proof, name, value)
    for seed in range(2000, 2600):
        assert_exact(random_depot(seed, most_moves=20, most_loose=2))


def test_the_limits_on_memory_change_no_verdict(monkeypatch):
    monkeypatch.setattr(bounds, "MOST_FILLS", 3)
    monkeypatch.setattr(stacks, "DEEPEST_BOUND", 1)
    monkeypatch.setattr(stacks, "MOST_BYTES", 10_000)
    stacks.stacks_for.cache_clear()
    monkeypatch.setattr(dive, "MOST_REMEMBERED", 20)
    for seed in range(200):
        assert_exact(random_depot(seed))
    stacks.stacks_for.cache_clear()


def test_prices_give_only_valid_parkings_and_true_proofs():
    parked = refuted = 0
    for depot, space in spaces(range(300)):
        outcome = next(filter(None, islice(priced_search(space), 20)), None)
        if isinstance(outcome, Parking):
            assert is_valid(depot, outcome), depot
            parked += 1
        elif outcome:
            assert shortest_failing(depot) <= outcome, depot
            refuted += 1
    assert parked > 100 and refuted > 50


def test_a_backward_window_of_a_parkable_depot_is_parkable():
    parkable = [(depot, space) for depot, space in spaces(range(300)) if shortest_failing(depot) is None]
    for depot, space in parkable:
        backwards = dive.Dive(proof._backwards(space, len(depot.moves)))
        backwards.run(10**6)
        assert backwards.parking, depot
    assert len(parkable) > 100


@pytest.mark.parametrize(
    ("lengths", "track", "failing"),
    [
        ((42.58, 83.78), 83.78, 2),
        ((42.58, 83.78), 85.16, None),
        ((0.1, 0.2), 0.2 - 9e-7, None),
        ((0.1, 0.2), 0.19999, 2),
    ],
)
def test_lengths_are_not_rounded(lengths, track, failing):
    depot = Depot(lengths, (DepotTrack(track),), moves("+0 +0 -0 -0 +1"))
    assert search(depot, Budget()).failing == failing


def test_a_whole_train_needs_one_track_in_its_own_order():
    dead_end, through = (DepotTrack(100),) * 2, (DepotTrack(100, two_ended=True),)
    assert search(Depot((40, 50), dead_end, moves("+0 +1 -01")), Budget()).failing == 3
    assert search(Depot((40, 50), dead_end, moves("+01 -10")), Budget()).status == "feasible"
    assert search(Depot((40, 50), through, moves("+01 -01")), Budget()).parking.places == ((0, "A"), (0, "B"))


def test_loose_units_stand_on_the_a_side_of_given_ones():
    def failing(two_ended, sequence):
        return search(Depot((40, 50), (DepotTrack(100, two_ended, (0,)),), moves(sequence), (0, 1)), Budget()).failing

    assert (failing(False, "-0"), failing(False, "-1 -0"), failing(True, "-0")) == (1, None, None)


def test_depots_without_tracks_types_or_moves():
    assert search(Depot((), (), ()), Budget()).parking == Parking((), ())
    assert search(Depot((40, 50), (), moves("+0 +1")), Budget()).failing == 1
    assert search(Depot((40, 50), (), (), (1, 1)), Budget()).failing == 0


@pytest.mark.parametrize("types", [1, 2])
def test_a_huge_depot_meets_no_recursion_limit(types):
    depot, _ = depot_of(tusp_yard(1500, tracks=40, types=types, tightness=0.8, start="free"))
    assert is_valid(depot, search(depot, Budget()).parking)


def test_very_long_tracks_with_uneven_lengths():
    rng = random.Random(0)
    kinds = rng.choices(range(5), k=300)
    sequence = [Shunt(False, (kind,)) for kind in kinds] + [Shunt(True, (kind,)) for kind in kinds]
    depot = Depot((69.36, 100.54, 59.5, 75.7, 108.56), (DepotTrack(1e5, True),) * 5, tuple(sequence))
    assert is_valid(depot, search(depot, Budget()).parking)


def test_a_spent_budget_gives_no_false_verdict():
    for seed in range(200):
        depot = random_depot(seed)
        verdict, failing = search(depot, Budget(0)), shortest_failing(depot)
        if verdict.status == "infeasible":
            assert failing <= verdict.failing and (failing == verdict.failing or not verdict.shortest)
        elif verdict.status == "feasible":
            assert is_valid(depot, verdict.parking)
    assert search(depot_of(tusp_yard())[0], Budget(0)).status == "unknown"


def test_without_patience_the_failing_prefix_is_proved_but_not_called_shortest():
    depot = Depot((60,) * 5, (DepotTrack(400, True),), moves("+0 +1 +2 +3 +4 -0 -1 -3 -2 -4 +0 -0"))
    hasty = search(depot, Budget(), patience=0)
    assert (hasty.status, hasty.shortest, shortest_failing(depot)) == ("infeasible", False, 8)
    assert hasty.failing >= 8


def test_earlier_searches_do_not_change_the_answer():
    depots = [depot_of(tusp_yard(60, types=3, start="free", seed=seed))[0] for seed in range(6)]
    forwards = [search(depot, Budget()) for depot in depots]
    assert forwards == [search(depot, Budget()) for depot in depots[::-1]][::-1]


def test_the_search_imports_nothing_heavy():
    code = "import sys, tusp.search, tusp.tidy, tusp.reason; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
