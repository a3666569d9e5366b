"""Every exact method finds the optimum that trying all plans finds."""

from dataclasses import replace

import pytest

from rollyard import solve
from tests.integration.tiny import optimum, tiny_case

WAYS = {
    "rlm": {},
    "highs": {"solver": "highs"},
    "published": {"published": True},
    "rfm": {"method": "rfm"},
}


def assert_optimal(case, **options):
    result = solve(case, gap=0, **options)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum(case), abs=0.01)
    return result


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(10))
def test_dead_end_cases(seed, way):
    assert_optimal(tiny_case(seed), **WAYS[way])


@pytest.mark.parametrize("way", ["rlm", "published", "rfm"])
@pytest.mark.parametrize("seed", range(33, 42))
def test_two_ended_tracks_and_whole_trains(seed, way):
    assert_optimal(tiny_case(seed, two_ended=seed % 3 > 0, whole=seed % 3 < 2), **WAYS[way])


# Trying every plan of the seed that is left out takes too long.
@pytest.mark.parametrize("seed", sorted(set(range(40, 62)) - {55}))
def test_km_limits_choose_rfm_and_are_kept_at_least_cost(seed):
    case = tiny_case(seed, km=True, two_ended=seed % 4 == 0, whole=seed % 5 == 0)
    result = assert_optimal(case)
    if any(unit.km_left is not None for unit in case.units):
        assert result.summary["method"] == "rfm" and "km_left" in result.notes[0]


@pytest.mark.parametrize("case", [*map(tiny_case, range(12)), *(tiny_case(seed, km=True) for seed in (41, 42, 43))])
def test_published_rfm_claims_no_more_than_it_proves(case):
    result = solve(case, method="rfm", published=True, gap=0)
    assert result.status in ("optimal", "heuristic") and "heuristic" in result.notes[-1]
    assert 0 < result.bound <= optimum(case) + 0.01 <= result.cost + 0.02


@pytest.mark.parametrize("seed", range(100, 115))
def test_path_and_flow_models_agree_with_parking_ignored(seed):
    flow, path = (solve(tiny_case(seed), method=method, gap=0, ignore_parking=True) for method in ("rlm", "rfm"))
    assert (flow.status, path.status, flow.plan) == ("optimal", "optimal", None)
    assert flow.cost == pytest.approx(path.cost, abs=0.01)
    assert flow.cost <= solve(tiny_case(seed), gap=0).cost + 0.01


@pytest.mark.parametrize("seed", range(200, 210))
def test_open_ends_never_raise_the_optimum_and_whole_trains_never_lower_it(seed):
    case = tiny_case(seed)
    opened = replace(case, tracks=[replace(track, access="free") for track in case.tracks])
    whole = replace(case, settings=replace(case.settings, whole_trains=True))
    low, middle, high = (solve(each, gap=0).cost for each in (opened, case, whole))
    assert low - 0.01 <= middle <= high + 0.01
