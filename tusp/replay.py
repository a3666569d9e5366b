"""Following a parking move by move."""

from collections import Counter
from collections.abc import Iterator

from tusp.depot import TOLERANCE, Depot, Parking


def contents(depot: Depot, parking: Parking) -> Iterator[list[list[int]]]:
    """Each track's types from end B, at the start and after each move, in one list that is changed in place.

    Raises ValueError where the parking breaks a rule.
    """
    tracks = [list(units) for units in parking.start]
    _require_start(depot, parking)
    _require_clear(depot, tracks, 0)
    yield tracks
    for number, (move, (track, end)) in enumerate(zip(depot.moves, parking.places, strict=True)):
        units = tracks[track]
        if end == "B" and not depot.tracks[track].two_ended:
            raise ValueError(f"move {number} uses the closed end of track {track}")
        if track in move.closed:
            raise ValueError(f"move {number} uses track {track} while it is closed")
        for kind in move.types:
            if not move.out:
                units.insert(0 if end == "B" else len(units), kind)
            elif not units or units.pop(0 if end == "B" else -1) != kind:
                raise ValueError(f"move {number} finds no unit of its type at end {end} of track {track}")
        if not move.out:
            _require_fit(depot, track, units)
        _require_clear(depot, tracks, number + 1)
        yield tracks
    if depot.repeats and tuple(map(tuple, tracks)) != parking.start:
        raise ValueError("the tracks do not end as they started")


def final_contents(depot: Depot, parking: Parking) -> tuple[tuple[int, ...], ...]:
    """Each track's types after the last move. Raises ValueError if the parking breaks a rule."""
    *_, tracks = contents(depot, parking)
    return tuple(map(tuple, tracks))


def _require_start(depot: Depot, parking: Parking) -> None:
    added: Counter[int] = Counter()
    for index, (track, units) in enumerate(zip(depot.tracks, parking.start, strict=True)):
        if units[: len(track.start)] != track.start:
            raise ValueError(f"track {index} lacks its given start")
        _require_fit(depot, index, list(units))
        added.update(units[len(track.start) :])
    if added != Counter(dict(enumerate(depot.loose))):
        raise ValueError("the start does not place exactly the loose units")


def _require_fit(depot: Depot, track: int, units: list[int]) -> None:
    if sum(depot.lengths[kind] for kind in units) > depot.tracks[track].length + TOLERANCE:
        raise ValueError(f"track {track} is overfull")
    if not depot.tracks[track].admits(units):
        raise ValueError(f"track {track} holds a type that it does not admit")


def _require_clear(depot: Depot, tracks: list[list[int]], moves: int) -> None:
    for made, track in depot.clear:
        if made == moves and tracks[track]:
            raise ValueError(f"track {track} is not empty after {moves} moves")
