"""A random way to share units out over tracks so that all fit, however full the depot."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence

from cases.model.case import TOLERANCE

TOLERANCE_M = TOLERANCE / 2
REPAIRS_PER_UNIT = 1000
SEARCH_STEPS = 2_000_000

Counts = tuple[int, ...]


class Undecided(Exception):
    """The search gave up: the units may or may not fit."""


def pack(lengths: Sequence[float], rooms: Sequence[float], rng: random.Random) -> list[list[float]] | None:
    """The unit lengths on each track, or None if it is proved that they do not fit.

    Units are thrown onto tracks at random and overfull tracks are repaired by exchanges. That settles all but
    a few perfectly full depots, which go to an exhaustive search.
    """
    if not lengths:
        return [[] for _ in rooms]
    if not rooms or max(lengths) > max(rooms) + TOLERANCE_M or sum(lengths) > sum(rooms) + TOLERANCE_M * len(rooms):
        return None
    loads = _scatter(lengths, rooms, rng)
    repairs = REPAIRS_PER_UNIT * len(lengths)
    try:
        return loads if _repair(loads, rooms, rng, repairs) else _search(lengths, rooms, rng)
    except Undecided:
        # With many unit lengths the search is hopeless, and patience with the exchanges is not.
        if _repair(loads, rooms, rng, 10 * repairs):
            return loads
        raise


def _scatter(lengths: Sequence[float], rooms: Sequence[float], rng: random.Random) -> list[list[float]]:
    loads: list[list[float]] = [[] for _ in rooms]
    free = list(rooms)
    for length in rng.sample(lengths, len(lengths)):
        fitting = [track for track, room in enumerate(free) if length <= room + TOLERANCE_M]
        track = rng.choice(fitting) if fitting else free.index(max(free))
        loads[track].append(length)
        free[track] -= length
    return loads


def _repair(loads: list[list[float]], rooms: Sequence[float], rng: random.Random, steps: int) -> bool:
    """Deals the units of an overfull track and another again, keeping each deal that is no worse."""

    def excess(track: int, load: list[float]) -> float:
        return max(0.0, sum(load) - rooms[track] - TOLERANCE_M)

    overfull = {track for track, load in enumerate(loads) if excess(track, load)}
    for _ in range(steps if len(rooms) > 1 else 0):
        if not overfull:
            break
        # Deals between tracks that already fit gather their spare metres in one place.
        one = rng.choice(sorted(overfull)) if rng.random() < 0.7 else rng.randrange(len(rooms))
        other = (one + rng.randrange(1, len(rooms))) % len(rooms)
        first, second = rng.sample(loads[one], len(loads[one])), rng.sample(loads[other], len(loads[other]))
        give, take = rng.randint(0, 3), rng.randint(0, 3)
        first, second = first[give:] + second[:take], second[take:] + first[:give]
        before = excess(one, loads[one]) + excess(other, loads[other])
        if excess(one, first) + excess(other, second) <= before + 2 * TOLERANCE_M:
            loads[one], loads[other] = first, second
            overfull -= {one, other}
            overfull |= {track for track in (one, other) if excess(track, loads[track])}
    return not overfull


def _search(lengths: Sequence[float], rooms: Sequence[float], rng: random.Random) -> list[list[float]] | None:
    """Depth-first over the tracks, remembering which leftovers failed on which remaining tracks."""
    sizes, counts = zip(*sorted(Counter(lengths).items(), reverse=True))
    order = sorted(range(len(rooms)), key=lambda track: (rooms[track], rng.random()))
    later = [sum(rooms[track] + TOLERANCE_M for track in order[depth + 1 :]) for depth in range(len(order))]
    steps = iter(range(SEARCH_STEPS))

    def leftovers(left: Counts, room: float, least: float, size: int = 0) -> Iterator[Counts]:
        """What remains after each load of at most `room` and at least `least` metres, fullest first."""
        if next(steps, None) is None:
            raise Undecided
        if size == len(sizes):
            yield from [()] if least <= TOLERANCE_M else []
            return
        for taken in range(min(left[size], int((room + TOLERANCE_M) / sizes[size])), -1, -1):
            metres = taken * sizes[size]
            for rest in leftovers(left, room - metres, least - metres, size + 1):
                yield (left[size] - taken, *rest)

    def options(depth: int, left: Counts) -> Iterator[Counts]:
        return leftovers(left, rooms[order[depth]], sum(n * size for n, size in zip(left, sizes)) - later[depth])

    path, seen = [(counts, options(0, counts))], set()
    while path:
        left = next(path[-1][1], None)
        if left is None:
            path.pop()
        elif not any(left):
            states = [state for state, _ in path] + [left]
            loads: list[list[float]] = [[] for _ in rooms]
            for track, before, after in zip(order, states, states[1:]):
                loads[track] = [size for size, had, has in zip(sizes, before, after) for _ in range(had - has)]
            return loads
        elif len(path) < len(order) and (len(path), left) not in seen:
            seen.add((len(path), left))
            path.append((left, options(len(path), left)))
    return None
