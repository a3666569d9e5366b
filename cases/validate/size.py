"""Counts the compositions and changes that a case implies, without listing them, to refuse a hopeless one."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from math import comb

from cases.errors import Problem
from cases.model import limits
from cases.model.case import TOLERANCE, CaseTables

_SIDES = {"none": 0, "front": 1, "rear": 1, "both": 2}
_CURE = "Lower max_units, or give types that never couple different families"


def size_problems(case: CaseTables) -> Iterator[Problem]:
    fleet = Counter(unit.type for unit in case.units)
    if sum(_compositions(case, fleet, ())) > limits.COMPOSITIONS:
        fault = f"more than the limit of {limits.COMPOSITIONS:,} compositions"
    elif _too_many_changes(case, fleet):
        fault = f"more than the limit of {limits.CHANGES:,} composition changes over {len(case.trips):,} trips"
    else:
        return
    most = case.settings.max_units
    yield Problem(
        f"max_units {most} and {len(fleet)} unit types give {fault}. {_CURE}", "settings", None, "max_units", most
    )


def _too_many_changes(case: CaseTables, fleet: Mapping[str, int]) -> bool:
    """A composition of k units can shed, or be made by adding, k - 1 different blocks at each permitted side."""
    by_size = cache(lambda types: _compositions(case, fleet, types))
    shortest = min((kind.length_m for kind in case.unit_types), default=0)
    depots = {track.station for track in case.tracks}
    followers = {trip.next for trip in case.trips}
    changes = 0
    for trip in case.trips:
        sides = 0
        if trip.next and trip.destination in depots:
            sides += _SIDES[case.station(trip.destination).uncouple]
        if trip.name in followers and trip.origin in depots:
            sides += _SIDES[case.station(trip.origin).couple]
        for joints, number in enumerate(by_size(trip.types)):
            if trip.max_length_m is None or (joints + 1) * shortest <= trip.max_length_m + TOLERANCE:
                changes += number * (1 + sides * joints)
        if changes > limits.CHANGES:
            return True
    return False


def _compositions(case: CaseTables, fleet: Mapping[str, int], types: tuple[str, ...]) -> list[int]:
    """How many ordered trains of 1, 2, 3 ... units the fleet can form from these types, or from all."""
    most = case.settings.max_units
    families: dict[str, list[int]] = defaultdict(lambda: [1] + [0] * most)
    for kind in case.unit_types:
        if fleet[kind.name] and (not types or kind.name in types):
            # A train of `size` has `used` units of this type in any of its places, and earlier types in the rest.
            earlier = families[kind.family]
            families[kind.family] = [
                sum(comb(size, used) * earlier[size - used] for used in range(min(size, fleet[kind.name]) + 1))
                for size in range(most + 1)
            ]
    return [sum(numbers) for numbers in zip(*families.values())][1:]
