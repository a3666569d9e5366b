import pytest

from milp import Budget
from tests.tusp.brute import is_valid, moves, random_depot, shortest_failing
from tusp.depot import Depot, DepotTrack
from tusp.mip import matchings
from tusp.mip.solving import solve_mip

BURIED = Depot((40, 50), (DepotTrack(100),), moves("+0 +1 -0 -1 +0"))


@pytest.mark.parametrize(("solver", "seeds"), [("highs", range(150)), ("scip", range(150, 200)), ("cbc", range(2))])
def test_the_mip_matches_brute_force(solver, seeds):
    for seed in seeds:
        depot = random_depot(seed, most_moves=7)
        verdict = solve_mip(depot, Budget(), solver)
        assert verdict.failing == shortest_failing(depot), depot
        assert verdict.shortest or is_valid(depot, verdict.parking), depot


def test_running_totals_in_place_of_long_rows_change_no_verdict(monkeypatch):
    monkeypatch.setattr(matchings, "MOST_WRITTEN_OUT", 0)
    for seed in range(200, 280):
        depot = random_depot(seed, most_moves=7)
        assert solve_mip(depot, Budget()).failing == shortest_failing(depot), depot


def test_shortening_is_optional():
    assert solve_mip(BURIED, Budget()).failing == 3
    hasty = solve_mip(BURIED, Budget(), shorten=False)
    assert (hasty.failing, hasty.shortest) == (5, False)


def test_no_time_or_too_large_a_model_gives_unknown(monkeypatch):
    assert solve_mip(BURIED, Budget(0)).status == "unknown"
    monkeypatch.setattr(matchings, "MOST_ENTRIES", 1)
    assert solve_mip(BURIED, Budget()).status == "unknown"
