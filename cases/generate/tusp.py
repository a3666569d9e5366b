"""Invented shunting yards, which fill nearly to the brim and empty again. They may or may not be parkable."""

import random
from collections.abc import Iterator, Mapping

from cases.errors import InputError
from cases.model.case import Track, Unit, UnitType
from cases.model.yard import Movement
from cases.yard import Yard

FLEETS: dict[int, dict[str, float]] = {
    1: {"S": 42},
    2: {"S": 42, "L": 84},
    3: {"S": 35, "M": 50, "L": 75},
    4: {"S": 30, "M": 60, "N": 60, "L": 90},
}
TRACK_LENGTHS = (170, 215, 260, 300, 345)
STARTS = ("empty", "given", "free")
WITH_THE_TIDE = 0.8


def tusp_yard(
    arrivals: int = 40,
    *,
    tracks: int = 5,
    types: int = 2,
    tightness: float = 0.9,
    two_ended: float = 0.0,
    start: str = "empty",
    seed: int = 0,
) -> Yard:
    """At the fullest, units take the share `tightness` of all track. The share `two_ended` of the tracks is open at
    both ends. A yard that starts "empty" also ends so; otherwise it starts full, with "given" or "free" places.
    """
    if arrivals < 1 or tracks < 1 or types < 1:
        raise InputError("a yard needs at least one arrival, one track and one type")
    if not (0 < tightness <= 1 and 0 <= two_ended <= 1):
        raise InputError("tightness is a share above 0 and up to 1, and two_ended a share from 0 to 1")
    if start not in STARTS:
        raise InputError(f"start is one of {', '.join(STARTS)}, not {start!r}")
    rng = random.Random(seed)
    fleet = FLEETS.get(types) or {f"T{number + 1}": round(rng.uniform(40, 110), 2) for number in range(types)}
    kinds = [UnitType(name, length) for name, length in fleet.items()]
    lengths = sorted(rng.choices(TRACK_LENGTHS, k=tracks))
    opened = set(rng.sample(range(tracks), round(two_ended * tracks)))
    rails = [Track("", str(n + 1), length, "free" if n in opened else "lifo") for n, length in enumerate(lengths)]
    limit = max(tightness * sum(lengths), *fleet.values())
    units = [] if start == "empty" else list(_starting_units(rng, kinds, rails, limit, start == "given"))
    moves = _tides(rng, fleet, [unit.type for unit in units], arrivals, limit, start == "empty")
    time, movements = 5 * 3600, []
    for move, kind in moves:
        time += 60 * rng.randint(1, 12)
        movements.append(Movement(time, move, kind))
    return Yard(tuple(kinds), tuple(rails), tuple(movements), units=tuple(units), name=f"tusp{arrivals}-{seed}")


def _starting_units(
    rng: random.Random, kinds: list[UnitType], tracks: list[Track], limit: float, placed: bool
) -> Iterator[Unit]:
    number = 0
    for track in rng.sample(tracks, len(tracks)):
        room, position = track.length_m, 0
        while fitting := [kind for kind in kinds if kind.length_m <= min(room, limit)]:
            kind = rng.choice(fitting)
            room, limit, position, number = room - kind.length_m, limit - kind.length_m, position + 1, number + 1
            name = f"U{number:03}"
            yield Unit(name, kind.name, None, track.name, position) if placed else Unit(name, kind.name)


def _tides(
    rng: random.Random, fleet: Mapping[str, float], stock: list[str], arrivals: int, limit: float, ends_empty: bool
) -> Iterator[tuple[str, str]]:
    """Mostly arrivals until the yard is full, then mostly departures until it is less than half full, and so on."""
    names = list(fleet)
    load = sum(fleet[kind] for kind in stock)
    filling, low = not stock, rng.uniform(0, 0.5) * limit
    while arrivals or (ends_empty and stock):
        kind = rng.choice(names)
        arrives = not stock or (rng.random() < WITH_THE_TIDE) == filling
        if arrives and arrivals and load + fleet[kind] <= limit + 1e-9:
            stock.append(kind)
            load, arrivals = load + fleet[kind], arrivals - 1
            yield "in", kind
            continue
        if arrives and filling:
            filling, low = False, rng.uniform(0, 0.5) * limit
        kind = stock.pop(rng.randrange(len(stock)))
        load -= fleet[kind]
        filling = filling or load <= low or not stock
        yield "out", kind
