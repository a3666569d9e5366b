"""Follows every way of digging units out of their given places at once, up to the first move in."""

import math
from collections.abc import Sequence
from functools import lru_cache

from tusp.depot import Depot, DepotTrack

MOST_WAYS = 2_000_000


class Digging:
    """Sets of ways to dig, as the bits of one integer: each open end is a digit that counts the units taken there."""

    def __init__(self, tracks: Sequence[DepotTrack], types: int) -> None:
        self._ends: list[tuple[int, list[int]]] = []
        ways, stride = self.ways(tracks), 1
        for track in tracks:
            base, digits = len(track.start) + 1, 1 + track.two_ended
            for end, row in enumerate((track.start[::-1], track.start)[:digits]):
                masks = [0] * types
                for state in range(base**digits):
                    taken = state % base, state // base
                    if sum(taken) < len(row):
                        masks[row[taken[end]]] |= ((1 << stride) - 1) << (state * stride)
                self._ends.append(
                    (stride * base**end, [_repeated(mask, stride * base**digits, ways) for mask in masks])
                )
            stride *= base**digits

    @staticmethod
    def ways(tracks: Sequence[DepotTrack]) -> int:
        return math.prod((len(track.start) + 1) ** (1 + track.two_ended) for track in tracks)

    def after(self, ways: int, units: Sequence[int]) -> int:
        """The ways once these units have left, one after another, by one end of one track."""
        result = 0
        for stride, masks in self._ends:
            reached = ways
            for kind in units:
                reached = (reached & masks[kind]) << stride
            result |= reached
        return result


def _repeated(pattern: int, period: int, length: int) -> int:
    while period < length:
        pattern |= pattern << period
        period *= 2
    return pattern & ((1 << length) - 1)


@lru_cache(maxsize=32)
def digging_of(tracks: tuple[DepotTrack, ...], types: int) -> Digging | None:
    """None if there are too many ways to follow."""
    return Digging(tracks, types) if Digging.ways(tracks) <= MOST_WAYS else None


def first_buried(depot: Depot) -> int | None:
    """The number of the first move, before any move in, whose units cannot be reached however the others left."""
    digging, ways = None if any(depot.loose) else digging_of(depot.tracks, len(depot.lengths)), 1
    for number, move in enumerate(depot.moves, 1):
        if digging is None or not move.out:
            break
        if not (ways := digging.after(ways, move.types)):
            return number
    return None
