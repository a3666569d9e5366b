"""Counts the compositions and changes that a case implies, without listing them, to refuse a hopeless one."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from cases import limits
from cases.case import TOLERANCE, Case
from cases.errors import Problem

_SIDES = {"none": 0, "front": 1, "rear": 1, "both": 2}
_CURE = "Lower max_units, or narrow the choice with family in unit_types, or with types and max_length_m in trips"


def size_problems(case: Case) -> Iterator[Problem]:
    """A composition of k units can shed, or be made by adding, k - 1 different blocks at each permitted side."""
    most = case.settings.max_units
    count = cache(lambda types, room: _compositions(case, types, room))
    depots = {track.station for track in case.tracks}
    followers = {trip.next for trip in case.trips}
    changes = 0
    for trip in case.trips:
        compositions, splits = count(trip.types, trip.max_length_m)
        sides = 0
        if trip.next and trip.destination in depots:
            sides += _SIDES[case.station(trip.destination).uncouple]
        if trip.name in followers and trip.origin in depots:
            sides += _SIDES[case.station(trip.origin).couple]
        changes += compositions + sides * splits
        if compositions > limits.COMPOSITIONS:
            fault = f"give trip {trip.name} more than the limit of {limits.COMPOSITIONS:,} compositions"
        elif changes > limits.CHANGES:
            fault = f"give the trips more than the limit of {limits.CHANGES:,} composition changes"
        else:
            continue
        fault = f"max_units {most} and {len(case.unit_types)} unit types {fault}. {_CURE}"
        yield Problem(fault, "settings", None, "max_units", most)
        return


def _compositions(case: Case, types: tuple[str, ...], room: float | None) -> tuple[int, int]:
    """How many trains a trip allows, and how many joints they have in all. Stops counting past the limit."""
    families = defaultdict(list)
    for kind in case.unit_types:
        if not types or kind.name in types:
            families[kind.family].append(0 if room is None else kind.length_m)
    compositions = joints = 0
    for lengths in families.values():
        trains = {0.0: 1}
        for units in range(1, case.settings.max_units + 1):
            longer: Counter[float] = Counter()
            for total, number in trains.items():
                for length in lengths:
                    if total + length <= (room or 0) + TOLERANCE:
                        longer[total + length] += number
            trains = longer
            compositions += longer.total()
            joints += longer.total() * (units - 1)
            if compositions > limits.COMPOSITIONS:
                return compositions, joints
    return compositions, joints
