"""One depot as the shunting solvers see it: tracks, a start, and a sequence of moves. Types index `lengths`."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

TOLERANCE = 1e-6
"""Metres by which the units on a track may exceed it, so that rounding in a sum decides nothing."""

End = Literal["A", "B"]
Place = tuple[int, End]
Status = Literal["feasible", "infeasible", "unknown"]
Cause = Literal["room", "order", "no unit"]


class DepotTrack(NamedTuple):
    """A track, open at end A and perhaps at end B, with the types that start on it, from end B."""

    length: float
    two_ended: bool = False
    start: tuple[int, ...] = ()


class Shunt(NamedTuple):
    """Units that use one track and one end, in the order in which they move."""

    out: bool
    types: tuple[int, ...]


@dataclass(frozen=True)
class Depot:
    """`loose` counts, per type, the units that start wherever the solver likes, on the A side of the given ones."""

    lengths: tuple[float, ...]
    tracks: tuple[DepotTrack, ...]
    moves: tuple[Shunt, ...]
    loose: tuple[int, ...] = ()

    def prefix(self, moves: int) -> "Depot":
        """The same depot with only its first moves."""
        return Depot(self.lengths, self.tracks, self.moves[:moves], self.loose)


@dataclass(frozen=True)
class Parking:
    """Each track's whole start, from end B, and each move's track and end."""

    start: tuple[tuple[int, ...], ...]
    places: tuple[Place, ...]

    def renumbered(self, kinds: list[int] | dict[int, int]) -> "Parking":
        return Parking(tuple(tuple(kinds[kind] for kind in units) for units in self.start), self.places)


@dataclass(frozen=True)
class Verdict:
    """A parking if the depot is feasible. If it is infeasible, the first `failing` moves are proved to be.

    `failing` is 0 if the start alone does not fit. `shortest` says that one move fewer is proved feasible; it is false
    if the solver stopped short of that. `cause` is None unless it was asked for and settled.
    """

    status: Status
    parking: Parking | None = None
    failing: int | None = None
    cause: Cause | None = None
    shortest: bool = False
