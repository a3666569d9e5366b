"""What the lengths alone say, whatever the order of the units and whichever departures they take."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from tap.problem import TOLERANCE, Problem

MOST_LOADS = 20_000


def peaks(problem: Problem) -> list[int]:
    """The times of arrival that a departure follows before the next arrival. Only then can a track be fullest."""
    events = sorted({(stay.arrival, 0) for stay in problem.stays} | {(stay.departure, 1) for stay in problem.stays})
    return [time for (time, leaves), (_, next_leaves) in pairwise(events) if next_leaves and not leaves]


def crowds(problem: Problem) -> Iterator[Counter[float]]:
    """How many units of each length are present at each peak."""
    arrivals = [(stay.arrival, False, stay.length) for stay in problem.stays]
    departures = [(stay.departure, True, stay.length) for stay in problem.stays]
    present, rising = Counter[float](), False
    for _, leaves, length in sorted(arrivals + departures):
        if leaves and rising:
            yield present.copy()
        present[length] += -1 if leaves else 1
        rising = not leaves


def usable_lengths(tracks: Sequence[float], lengths: Collection[float]) -> list[float]:
    """Each track's length, cut to the most that units of these lengths can fill."""
    longest, loads = max(tracks, default=0) + TOLERANCE, {0.0}
    for length in lengths:
        fresh = loads
        while fresh := {load + length for load in fresh if load + length <= longest} - loads:
            loads |= fresh
            if len(loads) > MOST_LOADS:
                return [room + TOLERANCE for room in tracks]
    return [max(load for load in loads if load <= room + TOLERANCE) for room in tracks]


def packings(tracks: Sequence[float], lengths: Collection[float]) -> list[tuple[dict[float, float], float]]:
    """Weights by unit length, each with the most weight that the tracks can hold between them.

    One is the length itself. The others count, for each unit length, how many times it goes into a unit.
    """
    rows = [({length: length for length in lengths}, sum(usable_lengths(tracks, lengths)))]
    for unit in sorted(lengths):
        places = sum((room + 2 * TOLERANCE) // unit for room in tracks)
        rows.append(({length: length // unit for length in lengths}, places))
    return rows


def overflow(problem: Problem) -> int:
    """A lower bound on the unparked units that holds under any swaps, which never change how many of a type are in."""
    longest = max(problem.tracks, default=0) + TOLERANCE
    too_long = sum(stay.length > longest for stay in problem.stays)
    rows, most = packings(problem.tracks, {stay.length for stay in problem.stays}), 0
    for crowd in {tuple(crowd.items()) for crowd in crowds(problem)}:
        for weights, room in rows:
            most = max(most, _excess([(weights[length], count) for length, count in crowd if length <= longest], room))
    return too_long + most


def _excess(units: list[tuple[float, int]], room: float) -> int:
    """How many units must go, heaviest first, for the rest to fit. They come as pairs of a weight and a count."""
    over, gone = sum(weight * count for weight, count in units) - room - TOLERANCE, 0
    for weight, count in sorted(units, reverse=True):
        if over <= 0 or not weight:
            break
        taken = min(count, math.ceil(over / weight))
        over, gone = over - taken * weight, gone + taken
    return gone
