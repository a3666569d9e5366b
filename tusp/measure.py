"""A depot's lengths as whole numbers, and its stock after each move."""

import math
from collections.abc import Iterator

from tusp.depot import TOLERANCE, Depot, Shunt

PER_METRE = 10**9

Counts = tuple[int, ...]


def whole_lengths(depot: Depot) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The types' and the tracks' lengths in the largest measure that divides every type's, tolerance included."""
    sizes = [max(1, round(length * PER_METRE)) for length in depot.lengths]
    measure = math.gcd(*sizes) or 1
    rooms = (round((track.length + TOLERANCE) * PER_METRE) // measure for track in depot.tracks)
    return tuple(size // measure for size in sizes), tuple(rooms)


def loose_counts(depot: Depot) -> Counts:
    return depot.loose + (0,) * (len(depot.lengths) - len(depot.loose))


def stocks(depot: Depot) -> Iterator[Counts]:
    """The units of each type in the depot at the start and after each move."""
    stock = list(loose_counts(depot))
    for track in depot.tracks:
        for kind in track.start:
            stock[kind] += 1
    yield tuple(stock)
    for out, kinds in depot.moves:
        for kind in kinds:
            stock[kind] += -1 if out else 1
        yield tuple(stock)


def first_shortage(depot: Depot) -> int | None:
    """The length of the shortest prefix that takes out a unit which the depot does not have."""
    return next((moves for moves, stock in enumerate(stocks(depot)) if min(stock, default=0) < 0), None)


def with_present_types(depot: Depot) -> tuple[Depot, list[int]]:
    """The depot without the types that it never sees, and the old number of each type that is left."""
    loose = loose_counts(depot)
    present = {kind for move in set(depot.moves) for kind in move.types}
    present.update(*(track.start for track in depot.tracks), (kind for kind, units in enumerate(loose) if units))
    kinds = sorted(present)
    if len(kinds) == len(depot.lengths):
        return depot, kinds
    tracks = tuple(track._replace(start=tuple(map(kinds.index, track.start))) for track in depot.tracks)
    renumbered = {move: Shunt(move.out, tuple(map(kinds.index, move.types))) for move in set(depot.moves)}
    moves = tuple(renumbered[move] for move in depot.moves)
    return Depot(tuple(depot.lengths[kind] for kind in kinds), tracks, moves, tuple(loose[k] for k in kinds)), kinds
