"""The tiny railways are worth testing on, and their exhaustive search can be trusted."""

import csv
from dataclasses import replace

import pytest

import cases
from tests.integration import tiny
from tests.integration.railways import RULES, best_plan, optimum, tiny_railway


def cleared(case, table, **values):
    return replace(case, **{table: [replace(record, **values) for record in getattr(case, table)]})


def with_settings(case, **values):
    return replace(case, settings=replace(case.settings, **values))


def unjoined(case):
    return replace(case, trips=[replace(t, next=None, joins=None) if t.joins else t for t in case.trips])


WITHOUT = {
    "turns": lambda case: with_settings(case, free_turns=False),
    "empty_runs": lambda case: replace(case, empty_runs=()),
    "splits": lambda case: cleared(case, "trips", next_rear=None),
    "joins": unjoined,
    "sides": lambda case: cleared(cleared(case, "trips", from_side="", to_side=""), "empty_runs", to_side=""),
    "platforms": lambda case: cleared(case, "stations", platforms=None),
    "formations": lambda case: replace(case, formations=()),
    "min_units": lambda case: cleared(case, "trips", min_units=None),
    "two_ended": lambda case: cleared(case, "tracks", access="lifo"),
    "whole_trains": lambda case: with_settings(case, whole_trains=False),
    "repeat": lambda case: with_settings(case, repeat_h=None),
    "begun": lambda case: with_settings(case, now=None),
    "track_types": lambda case: cleared(case, "tracks", types=()),
    "closures": lambda case: replace(case, closures=()),
    "workshop": lambda case: replace(case, workshop=()),
    "pins": lambda case: cleared(case, "trips", fixed_types=(), fixed_units=()),
    "planned": lambda case: cleared(case, "trips", planned=()),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_soon_changes_an_optimum(rule):
    railways = (tiny_railway(seed, {"turns", "empty_runs", rule}) for seed in range(15))
    assert any(optimum(case) != optimum(WITHOUT[rule](case)) for case in railways)


@pytest.mark.parametrize("seed", range(6))
def test_search_agrees_with_the_plain_brute_force_of_format_1(seed):
    case = tiny.tiny_case(seed, km=seed % 2 == 0, two_ended=seed % 3 == 0, whole=seed > 3)
    assert optimum(case) == pytest.approx(tiny.optimum(case))


@pytest.mark.parametrize("name", ["turns-01", "trains-01", "workshop-06", "repeat-02", "begun-04", "begun-06"])
def test_search_finds_the_known_optima(shared, name):
    with open(shared / "cases/small2/answers.csv") as file:
        answer = dict(csv.reader(file))[name]
    case = cases.read_case(shared / "cases/small2" / name)
    assert optimum(case) == (None if answer == "infeasible" else pytest.approx(float(answer)))


def test_no_plan_runs_a_trip_that_is_said_to_be_stranded():
    named = 0
    for seed in range(40):
        case = tiny_railway(seed, {"turns", "empty_runs", "splits", ("begun", "track_types")[seed % 2]})
        case = replace(case, empty_runs=case.empty_runs[::2])
        for name in cases.stranded_trips(case):
            named += 1
            only = [replace(trip, cost_cancel=1e6 * (trip.name == name)) for trip in case.trips]
            plan = best_plan(replace(case, trips=only))
            assert plan is None or not plan.trains[name]
    assert named > 30
