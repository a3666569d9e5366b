from dataclasses import replace

import pytest

from rsum.matching import Job, Match, check_matching
from tests.rsum.matching_cases import HOUR, arrival, category, departure, site

SITE = site(
    [category("c", dbm=500, tbm=10 * HOUR), category("x")],
    [arrival("A", 20, dbm=300, tbm=6 * HOUR), arrival("B", 30, "x", link="out"), arrival("X", 1, "x")],
    [departure("out", 26, dbm=200, tbm=4 * HOUR), departure("again", 31.5, dbm=250, tbm=3 * HOUR)],
    reuses={"arr-B": "again"},
    max_maint=1,
)
VALID = {"out": Match("A", (Job("D", 1),)), "again": Match("B", (Job("T", 2),))}


def test_a_valid_matching_and_the_cost_of_what_is_left_out():
    assert (check_matching(SITE, VALID).valid, check_matching(SITE, VALID).cost) == (True, 0)
    audit = check_matching(SITE, {"out": Match("A")})
    assert (audit.valid, audit.cost, audit.uncovered, audit.missed_reuses) == (True, 1100, ("again",), ("arr-B",))


@pytest.mark.parametrize(
    ("rule", "matching"),
    [
        ("unknown", {"nowhere": Match("A")}),
        ("unknown", {"out": Match("nobody")}),
        ("train", {"out": Match("A"), "again": Match("A")}),
        ("category", {"out": Match("X")}),
        ("category", {"again": Match("B")}),
        ("dbm", VALID | {"out": Match("A")}),
        ("tbm", VALID | {"again": Match("B")}),
        ("time", {"out": Match("A", (Job("T", 1),)), "again": Match("B", (Job("D", 2),))}),
        ("time", {"out": Match("A", (Job("T", 3),))}),
        ("time", {"out": Match("A", (Job("D", 2), Job("T", 1)))}),
        ("jobs", {"out": Match("A", (Job("T", 1), Job("T", 2)))}),
        ("max_maint", VALID | {"out": Match("A", (Job("D", 2),))}),
    ],
)
def test_each_rule_can_be_broken_alone(rule, matching):
    assert {fault.rule for fault in check_matching(SITE, matching).faults} == {rule}


def test_the_turnaround_delays_an_arriving_train():
    assert check_matching(SITE, VALID, turnaround=1800).valid
    assert [fault.message for fault in check_matching(SITE, VALID, 1801).faults] == [
        "B on again: it is ready 1 s too late"
    ]


def test_km_that_add_up_exactly_suffice():
    arrivals = [arrival("A", 1, dbm=0.3), arrival("B", 3, link="one")]
    instance = site([category("c")], arrivals, [departure("one", 2, dbm=0.1), departure("two", 4, dbm=0.2)])
    matching = {"one": Match("A"), "two": Match("B")}
    assert check_matching(instance, matching).valid
    further = instance.departures | {"two": departure("two", 4, dbm=0.201)}
    assert not check_matching(replace(instance, departures=further), matching).valid
