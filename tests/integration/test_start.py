"""Solving from an earlier plan, and the own types and held units that a day of failures and closures needs."""

import random
from dataclasses import replace

import pytest

import rollyard
from cases import Closure, check_plan
from integration.loyalty.units import with_old_units
from milp import Budget
from rsp.network.limits import has_unit_rules
from rsp.network.own_types import with_own_types
from tests.integration.railways import best_plan, optimum, tiny_railway

BEGUN = ("begun", "turns", "empty_runs", "planned")


def troubled(seed):
    """A day that has begun, with units that fall due and a track that is closed from now on."""
    rng = random.Random(seed)
    more = rng.sample(("formations", "two_ended", "track_types", "pins", "workshop", "splits", "whole_trains"), 2)
    case = tiny_railway(seed, (*BEGUN, *more))
    now, failing, track = case.settings.now, rng.sample(case.units, 2), rng.choice(case.tracks)
    units = [replace(unit, due=now + rng.choice((0, 0, 3000))) if unit in failing else unit for unit in case.units]
    closure = Closure(track.station, track.name, now, now + rng.choice((0, 1800, 3600)))
    return replace(case, units=units, closures=[closure])


@pytest.mark.parametrize("seed", range(14))
def test_failures_and_closures_reach_the_optimum_of_exhaustive_search(seed):
    case = troubled(seed)
    best = optimum(case)
    result = rollyard.solve(case, gap=0, threads=1)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.cost == pytest.approx(best, abs=0.01)


def test_own_types_leave_no_rule_for_single_units():
    case = tiny_railway(3, BEGUN)
    first, second, *others = case.units
    trips = [*case.trips[:-1], replace(case.trips[-1], fixed_units=(second.name,))]
    case = replace(case, units=[replace(first, due=0), second, *others], trips=trips)
    assert has_unit_rules(case) and not has_unit_rules(with_own_types(case))


@pytest.mark.parametrize("seed", range(10))
def test_an_optimal_start_is_returned_as_it_is(seed):
    case = tiny_railway(seed)
    if old := best_plan(case):
        assert rollyard.diff(case, old, rollyard.solve(case, gap=0, threads=1, start=old).plan).changes == ()


def test_exchanging_units_keeps_any_plan_valid_and_as_dear():
    changed = 0
    for seed in range(40):
        case = tiny_railway(seed)
        if plan := best_plan(case):
            rng, names = random.Random(seed), [unit.name for unit in case.units]
            wished = replace(plan, trains={trip: tuple(rng.sample(names, 2)) for trip in plan.trains}, moves=())
            found = with_old_units(case, plan, wished, Budget())
            audit = check_plan(case, found)
            assert audit.valid and audit.cost == pytest.approx(check_plan(case, plan).cost)
            changed += found.trains != plan.trains
    assert changed
