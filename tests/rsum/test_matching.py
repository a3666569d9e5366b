import os
import signal
from dataclasses import replace
from functools import cache
from itertools import product
from random import Random

import pytest

from cases import InputError
from rsum import read_instance
from rsum.generate import example_site, generate_site
from rsum.instance import InitialTrain
from rsum.matching import Job, Match, check_matching, match_departures
from rsum.matching.default import combined
from rsum.matching.solve import METHODS
from tests.rsum.matching_cases import HOUR, arrival, brute_force, category, departure, random_site, site

EXACT = ("default", "mip", "bap")


@cache
def optimum(seed):
    return brute_force(random_site(seed), turnaround(seed))


def turnaround(seed):
    return HOUR * (seed % 5 == 0)


@pytest.fixture
def as_if_large(monkeypatch):
    """Makes the default method anneal and dive on small sites too, in loops that are not compiled."""
    monkeypatch.setattr(combined, "LARGE", 0)
    monkeypatch.setattr("rsum.matching.default.annealing.STAGES", 20)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_beats_brute_force_and_the_exact_ones_equal_it(method, as_if_large):
    for seed in range(30):
        result = match_departures(random_site(seed), method, gap=0, turnaround=turnaround(seed))
        assert result.bound <= optimum(seed) <= result.cost, seed
        assert result.status == "optimal" or method not in EXACT, seed
        for name, match in result.matching.items():
            for job in match.jobs:
                fewer = Match(match.train, tuple(each for each in match.jobs if each != job))
                assert not check_matching(random_site(seed), {**result.matching, name: fewer}).valid, seed


@pytest.mark.parametrize("seed", range(8))
def test_the_exact_methods_agree_beyond_brute_force(seed, as_if_large):
    results = [match_departures(random_site(seed, 10), method, gap=0) for method in EXACT]
    assert {(result.status, result.cost) for result in results} == {("optimal", results[0].cost)}


@pytest.mark.parametrize("solver", ["scip", "cbc"])
def test_the_compact_mip_runs_on_every_engine(solver):
    assert match_departures(figure_1(), "mip", gap=0, solver=solver).cost == 0


def figure_1():
    arrivals = [arrival("A1", 2, "c1"), arrival("A2", 1, "c2"), arrival("A3", 4, "c3", link="D1")]
    departures = [departure("D1", 2.5, ["c1", "c2"]), departure("D2", 5, ["c2"])]
    return site(map(category, ("c1", "c2", "c3")), arrivals, departures)


@pytest.mark.parametrize("method", EXACT)
def test_figure_1_of_haahr_and_bull(method):
    """Only if A2 takes D1 does A3 come back in the category that D2 needs."""
    # The figure has no arc from A2 to D2. Times and categories cannot leave it out, so a reuse makes it the worse.
    result = match_departures(replace(figure_1(), reuses={"arr-A3": "D2"}), method, gap=0)
    assert (result.cost, result.matching) == (0, {"D1": Match("A2"), "D2": Match("A3")})
    for first in {"D1": Match("A1")}, {}:
        assert [f.rule for f in check_matching(figure_1(), first | {"D2": Match("A3")}).faults] == ["category"]


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("seed", range(4))
def test_the_multiple_knapsack_construction(method, seed, as_if_large):
    """Section 4: trains are knapsacks, and linked departures are items, here of equal profit."""
    random = Random(seed)
    capacities, items = [random.randint(5, 11) for _ in range(3)], [random.randint(3, 8) for _ in range(6)]
    departures = [departure(f"item{n}", 1 + 2 * n, dbm=weight) for n, weight in enumerate(items)]
    arrivals = [arrival(f"back{n}", 2 + 2 * n, "other", link=f"item{n}") for n in range(len(items))]
    trains = [InitialTrain(f"knapsack{n}", "c", "yard", km, 0) for n, km in enumerate(capacities)]
    instance = site([category("c"), category("other")], arrivals, departures, trains, max_maint=0)
    most = max(
        sum(place is not None for place in places)
        for places in product([None, 0, 1, 2], repeat=len(items))
        if all(sum(w for w, place in zip(items, places) if place == n) <= km for n, km in enumerate(capacities))
    )
    result = match_departures(instance, method, gap=0)
    assert (result.status, len(result.matching)) == ("optimal", most)


@pytest.mark.parametrize("method", METHODS)
def test_jobs_are_spread_over_the_days_that_they_can_use(method):
    arrivals = [arrival("early", 1, dbm=0), arrival("late", 30, dbm=0), arrival("later", 31, dbm=0)]
    departures = [departure(f"D{n}", 40 + n, dbm=10) for n in range(3)]
    result = match_departures(site([category("c")], arrivals, departures, max_maint=1), method)
    assert sorted(match.jobs[0].day for match in result.matching.values()) == [1, 2]


@pytest.mark.parametrize("method", METHODS)
def test_the_shorter_job_goes_first_where_both_must_start_before_midnight(method):
    arrivals = [arrival("both", 22.5, dbm=0, tbm=0), arrival("one", 24.1, "x", dbm=0), arrival("two", 24.2, "x", dbm=0)]
    departures = [departure("D", 26, dbm=1, tbm=1), *(departure(name, 25.9, ["x"], dbm=1) for name in "EF")]
    result = match_departures(site([category("c"), category("x", d=HOUR)], arrivals, departures, max_maint=2), method)
    assert result.matching["D"] == Match("both", (Job("T", 1), Job("D", 1)))
    assert result.cost == 0


@pytest.mark.parametrize("method", EXACT)
def test_a_linked_departure_is_given_up_where_the_replacement_is_worth_more(method):
    arrivals = [
        arrival("worn", 1, dbm=100),
        arrival("fresh", 3, dbm=900, link="short"),
        arrival("next", 5, link="long", dbm=0),
    ]
    departures = [departure("short", 2, dbm=100), departure("long", 4, dbm=500), departure("last", 6, dbm=400)]
    assert match_departures(site([category("c")], arrivals, departures, max_maint=0), method).uncovered == ("short",)


def test_the_assignment_model_is_exact_without_links_and_proves_nothing_with_them():
    unlinked = generate_site(30, linked=0, max_maint=1, worn=0.6)
    result = match_departures(unlinked, "assignment", gap=0)
    assert (result.status, result.cost) == ("optimal", match_departures(unlinked, "bap", gap=0).cost)
    for method in "assignment", "greedy-ip", "greedy":
        result = match_departures(example_site(), method)
        assert (result.status, result.bound) == ("heuristic", 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("empty", ["arrivals", "departures"])
def test_a_site_may_lack_trains_or_departures(method, empty, as_if_large):
    instance = replace(site([category("c")], [arrival("A", 1)], [departure("D", 2)]), **{empty: {}})
    assert match_departures(instance, method).cost == 1000 * len(instance.departures)


@pytest.mark.parametrize("method", METHODS)
def test_with_no_time_there_is_still_a_checked_matching(method):
    result = match_departures(example_site(), method, time_limit=0)
    assert (result.status, result.bound) == ("time_limit", 0)
    assert result.cost == check_matching(example_site(), result.matching).cost < 20_000


@pytest.mark.parametrize("method", ["default", "mip", "bap", "greedy-ip"])
def test_ctrl_c_keeps_the_best_matching(method):
    seen = []

    def interrupt(cost, bound):
        seen.append(cost)
        os.kill(os.getpid(), signal.SIGINT)

    result = match_departures(example_site(), method, progress=interrupt)
    assert (result.status, result.cost) == ("interrupted", seen[0])


def test_a_wide_gap_stops_early_with_a_true_bound():
    instance = generate_site(45, 2, seed=3, max_maint=1, linked=0.7)
    rough, best = (match_departures(instance, gap=gap) for gap in (0.6, 0))
    assert rough.bound <= best.cost <= rough.cost
    assert rough.gap <= 0.6


def test_the_compiled_default_agrees_with_branch_and_price():
    instance = generate_site(90, 3, max_maint=2, linked=0.6)
    default, published = (match_departures(instance, method, gap=0) for method in ("default", "bap"))
    assert (default.status, default.cost) == ("optimal", published.cost)
    assert default.cost < match_departures(instance, "greedy").cost


def test_the_cut_of_sncf_s_week(shared):
    instance = read_instance(shared / "roadef/sncf-cut20")
    assert {match_departures(instance, method, gap=0).cost for method in EXACT} == {1200}


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="choose from default"):
        match_departures(figure_1(), "simplex")
    with pytest.raises(ValueError, match="gap"):
        match_departures(figure_1(), gap=5)
    with pytest.raises(InputError, match="at most 60 days"):
        match_departures(site([category("c")], [], [departure("D", 24 * 70)], nb_days=71))
