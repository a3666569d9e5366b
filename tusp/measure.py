"""A depot's lengths as whole numbers, and its stock after each move."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tusp.depot import TOLERANCE, Depot, DepotTrack, Shunt

PER_METRE = 10**9

Counts = tuple[int, ...]


def whole_lengths(depot: Depot) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The types' and the tracks' lengths in the largest measure that divides every type's, tolerance included."""
    sizes = [max(1, round(length * PER_METRE)) for length in depot.lengths]
    measure = math.gcd(*sizes) or 1
    rooms = (round((track.length + TOLERANCE) * PER_METRE) // measure for track in depot.tracks)
    return tuple(size // measure for size in sizes), tuple(rooms)


def loose_counts(depot: Depot) -> Counts:
    """The loose units of each type; `Depot.loose` may leave out zeros at its end."""
    return depot.loose + (0,) * (len(depot.lengths) - len(depot.loose))


def stocks(depot: Depot) -> Iterator[Counts]:
    """The units of each type in the depot at the start and after each move."""
    stock = list(loose_counts(depot))
    for track in depot.tracks:
        for kind in track.start:
            stock[kind] += 1
    yield tuple(stock)
    for move in depot.moves:
        for kind in move.types:
            stock[kind] += -1 if move.out else 1
        yield tuple(stock)


def first_shortage(depot: Depot) -> int | None:
    """The length of the shortest prefix that takes out a unit which the depot does not have."""
    return next((moves for moves, stock in enumerate(stocks(depot)) if min(stock, default=0) < 0), None)


def with_present_types(depot: Depot) -> tuple[Depot, list[int]]:
    """The depot without the types that it never sees, and the old number of each type that is left.

    A track that admits all the types that are left has no list of them.
    """
    loose, distinct = loose_counts(depot), set(depot.moves)
    present = {kind for move in distinct for kind in move.types}
    present.update(*(track.start for track in depot.tracks), (kind for kind, units in enumerate(loose) if units))
    kinds = sorted(present)

    def renumbered(units: Iterable[int]) -> tuple[int, ...]:
        return tuple(map(kinds.index, units))

    def on_track(track: DepotTrack) -> DepotTrack:
        admitted = None if track.admits(kinds) else frozenset(renumbered(present.intersection(track.types or ())))
        return track._replace(start=renumbered(track.start), types=admitted)

    depot = replace(depot, tracks=tuple(map(on_track, depot.tracks)))
    if len(kinds) == len(depot.lengths):
        return depot, kinds
    new_moves = {move: Shunt(move.out, renumbered(move.types), move.closed) for move in distinct}
    return replace(
        depot,
        lengths=tuple(depot.lengths[kind] for kind in kinds),
        moves=tuple(new_moves[move] for move in depot.moves),
        loose=tuple(loose[kind] for kind in kinds),
    ), kinds


def backwards(depot: Depot, stock: Counts) -> Depot:
    """The moves undone from the last to the first, starting from this stock parked in any way."""
    tracks = tuple(track._replace(start=()) for track in depot.tracks)
    moves = tuple(Shunt(not move.out, move.types[::-1], move.closed) for move in reversed(depot.moves))
    clear = tuple((len(moves) - made, track) for made, track in depot.clear)
    return Depot(depot.lengths, tracks, moves, stock, clear)


def window(depot: Depot, first: int, last: int) -> Depot:
    """The moves from `first` up to `last`, with their closures. The start is left as it was."""
    clear = tuple((made - first, track) for made, track in depot.clear if first <= made <= last)
    return replace(depot, moves=depot.moves[first:last], clear=clear, repeats=False)
