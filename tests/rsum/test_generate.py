from dataclasses import replace
from itertools import pairwise

import pytest

from rsum import read_instance, write_instance
from rsum.generate import example_site, generate_site
from rsum.instance import Gate
from rsum.matching import match_departures


def test_a_seed_repeats_a_site():
    assert generate_site(seed=5) == generate_site(seed=5) != generate_site(seed=6)


@pytest.mark.parametrize(("departures", "days", "share"), [(1, 1, 1), (1, 3, 0), (30, 2, 0), (30, 2, 1), (250, 1, 0.5)])
def test_a_site_is_whole_and_has_what_was_asked_for(tmp_path, departures, days, share):
    site = generate_site(departures, days, linked=share, joint=share, one_ended=share, reuses=share, closures=7)
    write_instance(site, tmp_path)
    assert read_instance(tmp_path) == site
    assert len(site.departures) == len(site.arrivals) == departures
    assert len(site.closures) + len(site.imposed_moves) == 7
    links = {(gate.resource, other and other.resource) for gate, other in site.gates.items()}
    for event in *site.arrivals.values(), *site.departures.values():
        groups = site.sequences[event.sequence][:: 1 if event.name in site.arrivals else -1]
        for platform in event.preferred_platforms:
            assert {(b, a) for a, b in pairwise([None, *groups, platform])} <= links
    if departures > 1 and share in (0, 1):
        assert len(site.linked_arrival) == sum(bool(d.joint) for d in site.departures.values()) == share * departures
        assert (bool(site.reuses), Gate("Platform1", "A", 1) not in site.gates) == (share, share)


def test_the_example_has_reuses_and_a_limit_on_maintenance_that_binds():
    site = example_site()
    roomy = replace(site, parameters=replace(site.parameters, max_maint=99))
    assert site.reuses and site.joints and site.linked_arrival and site.closures
    assert match_departures(roomy).cost < match_departures(site).bound


def test_a_share_above_one_is_refused():
    with pytest.raises(ValueError, match="shares"):
        generate_site(linked=40)
