"""Why a depot fails at a move, in terms that can be checked on a drawing of its tracks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING

from tusp.depot import TOLERANCE, Depot, Parking, Shunt
from tusp.replay import final_contents
from tusp.search.verdict import search

if TYPE_CHECKING:
    from milp.budget import Budget


@dataclass(frozen=True)
class Obstacle:
    """One parking of the moves before a failing move, and what the tracks then hold, from end B.

    `in_the_way` is the fewest units at one open end without which the move could be made, each as (track, index in
    `contents`), outermost first. It is empty if removing units would not help. `stranded` is the units on tracks
    that must be empty after the move.
    """

    parking: Parking
    contents: tuple[tuple[int, ...], ...]
    in_the_way: tuple[tuple[int, int], ...]
    stranded: tuple[tuple[int, int], ...] = ()


def find_obstacle(depot: Depot, failing: int, budget: "Budget") -> Obstacle | None:
    """None if the moves before the failing one were not parked: the start fails, or they do, or time ran out."""
    if not failing:
        return None
    before = depot.prefix(failing - 1)
    parking = search(before, budget, patience=0).parking
    if parking is None:
        return None
    contents = final_contents(before, parking)
    in_the_way = min(_clearings(depot, contents, depot.moves[failing - 1]), key=len, default=())
    to_clear = sorted({track for made, track in depot.clear if made == failing})
    stranded = tuple((track, position) for track in to_clear for position in reversed(range(len(contents[track]))))
    return Obstacle(parking, contents, in_the_way, stranded)


def _clearings(
    depot: Depot, contents: tuple[tuple[int, ...], ...], move: Shunt
) -> Iterator[tuple[tuple[int, int], ...]]:
    for index, (track, units) in enumerate(zip(depot.tracks, contents)):
        if index in move.closed or not track.admits(move.types):
            continue
        from_b = range(len(units))
        for positions in (from_b[::-1], from_b) if track.two_ended else (from_b[::-1],):
            kinds = tuple(units[position] for position in positions)
            lengths = [depot.lengths[kind] for kind in kinds]
            lacking = sum(lengths) + sum(depot.lengths[kind] for kind in move.types) - track.length
            for depth, freed in enumerate(accumulate(lengths, initial=0.0)):
                if kinds[depth : depth + len(move.types)] == move.types if move.out else lacking <= freed + TOLERANCE:
                    yield tuple((index, position) for position in positions[:depth])
                    break
