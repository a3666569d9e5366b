"""Invented track assignment yards."""

import math
import random
from collections.abc import Sequence
from itertools import accumulate

from cases.errors import InputError
from cases.model.case import Track, UnitType
from cases.model.yard import Stay
from cases.yard import Yard

OPENING = 6 * 3600
SHORTEST_STAY, LONGEST_STAY = 5 * 60, 80 * 60


def tap_yard(
    stays: int = 75,
    tracks: int = 6,
    lengths: Sequence[float] = (42, 84),
    crowding: float = 2.5,
    tightness: float = 0.5,
    seed: int = 0,
) -> Yard:
    """Units arrive at random and stay 5 to 80 minutes. The same arguments give the same yard.

    `crowding` is the mean number of units in the depot for each track, and sets how often they conflict. `tightness` is
    the share of all track that they would fill at the busiest moment. Every unit fits on every track.
    """
    for name, value in ("stays", stays), ("tracks", tracks), ("crowding", crowding), ("tightness", tightness):
        if not 0.01 <= value <= 100_000:
            raise InputError(f"{name} is {value}; it must be above 0 (0.01 at least) and at most 100,000")
    if not lengths or not all(0 < length < 10_000 for length in lengths):
        raise InputError("unit lengths must be above 0 and below 10,000 m, and there must be at least one")
    chance = random.Random(seed)
    types = [UnitType(f"T{length:.10g}", length) for length in dict.fromkeys(lengths)]
    horizon = stays * (SHORTEST_STAY + LONGEST_STAY) / 2 / (crowding * tracks)
    arrivals = sorted(OPENING + int(chance.random() * horizon) for _ in range(stays))
    visits = [(chance.choice(types), time, time + chance.randint(SHORTEST_STAY, LONGEST_STAY)) for time in arrivals]
    moves = sorted(move for kind, a, d in visits for move in ((a, 0, kind.length_m), (d, 1, -kind.length_m)))
    total = max(accumulate(change for _, _, change in moves)) / tightness
    shares = sorted(chance.uniform(0.7, 1.3) for _ in range(tracks))
    rooms = [10 * math.ceil(max(total * share / sum(shares), *lengths) / 10) for share in shares]
    return Yard(
        tuple(types),
        tuple(Track("", str(number), room) for number, room in enumerate(rooms, 1)),
        stays=tuple(Stay(f"U{number:03}", kind.name, a, d) for number, (kind, a, d) in enumerate(visits, 1)),
        name=f"tap-{stays}-{seed}",
    )
