import itertools
import random
from collections import defaultdict
from dataclasses import replace

import pytest

from cases import Case, InputError, Track, Trip, Unit, UnitType
from cases.generate import packing
from cases.generate.starts import random_start

TYPES = (UnitType("L", 83.78, 336), UnitType("S", 42.58, 150))


def depot(rooms, units):
    tracks = [Track("A", str(n), room) for n, room in enumerate(rooms, 1)]
    return Case(TYPES, tracks, units, [Trip("t", "A", "A", 0, 60, 1)])


def at_a(kinds):
    return [Unit(f"u{n}", kind, "A") for n, kind in enumerate(kinds)]


def stacks(case):
    found = defaultdict(str)
    for unit in sorted(case.units, key=lambda unit: unit.position):
        found[unit.track] += unit.type
    return dict(found)


def assert_fits(loads, lengths, rooms):
    assert sorted(itertools.chain(*loads)) == sorted(lengths)
    assert all(sum(load) <= room + 1e-6 for load, room in zip(loads, rooms, strict=True))


def test_a_seed_gives_one_order_and_every_order_can_come_up():
    case = depot([127, 127], at_a("LLSS"))
    assert random_start(case, 3) == random_start(case, 3)
    seen = {tuple(sorted(stacks(random_start(case, seed)).items())) for seed in range(40)}
    assert seen == {(("1", one), ("2", other)) for one in ("LS", "SL") for other in ("LS", "SL")}


def test_lengths_are_not_rounded():
    assert stacks(random_start(depot([83.78, 85.16], at_a("LSS")))) == {"1": "L", "2": "SS"}
    with pytest.raises(InputError, match="3 units that start at A do not fit"):
        random_start(depot([85.15, 85.15], at_a("LSS")))


def test_spares_stay_spares():
    case = depot([300], [*at_a("LS"), Unit("spare", "L")])
    assert random_start(case).units[2] == Unit("spare", "L")


def test_given_places_are_drawn_again_unless_kept():
    given = Unit("given", "L", "A", "1", 1)
    case = depot([170, 170], [given, *at_a("LSS")])
    assert {random_start(case, seed).units[0].track for seed in range(20)} == {"1", "2"}
    for seed in range(20):
        kept = random_start(case, seed, keep_given=True)
        assert kept.units[0] == given
        assert replace(kept, units=case.units) == case


@pytest.mark.parametrize("repairs", [0, 20])
def test_packing_agrees_with_brute_force(repairs, monkeypatch):
    monkeypatch.setattr(packing, "REPAIRS_PER_UNIT", repairs)
    rng = random.Random(1)
    outcomes = set()
    for _ in range(200):
        lengths = rng.choices([3, 4, 5, 7], k=rng.randint(1, 6))
        rooms = [rng.randint(4, 13) for _ in range(rng.randint(1, 3))]
        possible = any(
            all(sum(n for n, on in zip(lengths, choice) if on == track) <= room for track, room in enumerate(rooms))
            for choice in itertools.product(range(len(rooms)), repeat=len(lengths))
        )
        loads = packing.pack(lengths, rooms, rng)
        assert (loads is not None) == possible
        if possible:
            assert_fits(loads, lengths, rooms)
        outcomes.add(possible)
    assert outcomes == {True, False}


@pytest.mark.parametrize("types", [2, 4, 6])
def test_a_depot_with_not_a_centimetre_to_spare_is_packed(types):
    rng = random.Random(types)
    sizes = [83.78, 42.58, 69.36, 56.12, 100.54, 75.7][:types]
    hidden = [rng.choices(sizes, k=rng.randint(2, 5)) for _ in range(15)]
    lengths, rooms = list(itertools.chain(*hidden)), list(map(sum, hidden))
    assert_fits(packing.pack(lengths, rooms, rng), lengths, rooms)
