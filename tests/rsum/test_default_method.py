"""The parts of the default method: sketches, ejection chains, and jobs whose day is left open."""

from collections import Counter
from itertools import product
from random import Random

import pytest

from milp import Budget
from rsum.compiled import NotCompiled, compiled
from rsum.generate import generate_site
from rsum.schedule import check_schedule
from rsum.schedule.methods.default.rematch.rematcher import Rematcher
from rsum.schedule.methods.default.search import Search
from rsum.schedule.model.events import schedule_of
from rsum.schedule.model.site import Site
from rsum.schedule.model.workshop import Window, Workshop, days_for
from rsum.schedule.routing.ejection import push
from rsum.schedule.routing.planner import Planner
from rsum.schedule.solve import schedule_site
from tests.rsum.small_station import distorted


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("rsum.schedule.methods.default.combined.LARGE", 0)


def constructed(instance):
    search = Search(Planner(Site(instance), 0))
    search.construct(Budget())
    return search


def assert_the_checker_agrees(board):
    audit = check_schedule(board.site.instance, schedule_of(board.site, board.duties))
    assert (audit.faults, audit.cost) == ((), pytest.approx(board.cost))


def test_sketches_spend_scarce_jobs_better_than_the_greedy_matching():
    gained = 0
    for seed in range(3):
        search = constructed(generate_site(60, 3, seed, linked=0.7, worn=0.7, max_maint=2))
        greedy, rematcher = search.board.covered, Rematcher(search.planner, search.candidates, Budget())
        for afresh in True, False:
            rematcher.rematch(afresh, Budget())
            assert_the_checker_agrees(search.board)
        gained += search.board.covered - greedy
    assert gained >= 3


def test_odd_rules_never_lead_a_sketch_to_an_invalid_schedule(as_if_large):
    covered = 0
    for seed in range(12):
        instance = distorted(generate_site(12, 1 + seed % 2, seed, joint=0.5, worn=0.6, closures=6), Random(seed))
        covered += len(schedule_site(instance, iterations=4, seed=seed).audit.covered)
    assert covered >= 30


def test_an_ejection_chain_names_every_duty_that_it_loses():
    search = constructed(generate_site(120, 1, 1, joint=0.4, closures=12))
    board, displaced = search.board, 0
    for duty in list(board.duties):
        board.journal.clear()
        board.remove(duty)
        before = set(board.duty_of)
        lost = push(search.planner, duty.blocks, 2) or []
        assert before - set(board.duty_of) == {service for each in lost for service in each.services}
        if len(board.journal) > 2:
            displaced += 1
            search.planner.settle()
            assert_the_checker_agrees(board)
        board.undo()
    assert displaced


def test_jobs_fit_exactly_when_they_can_be_given_days():
    random, verdicts = Random(0), Counter()
    for _ in range(300):
        spans = [sorted(random.choices(range(3), k=2)) for _ in range(random.randint(3, 6))]
        windows = [Window(first, last, random.randint(1, 2) if first == last else 1) for first, last in spans]

        def keeps_the_limit(days, windows=windows):
            return all(sum(w.units for w, day in zip(windows, days) if day == each) <= 2 for each in range(3))

        choices = [days for days in product(*(range(w.first, w.last + 1) for w in windows)) if keeps_the_limit(days)]
        assert Workshop(3, 2).fits(windows) == bool(choices)
        assert not choices or tuple(days_for(windows, 2)) in choices
        verdicts[bool(choices)] += 1
    assert min(verdicts.values()) > 30


def test_a_spent_budget_stops_the_compiler():
    def never_compiled(number):
        return number + 1

    with pytest.raises(NotCompiled):
        compiled(never_compiled, Budget(0))(1)
