"""One depot as the shunting solvers see it: tracks, a start, and a sequence of moves. Types index `lengths`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

TOLERANCE = 1e-6
"""Metres by which the units on a track may exceed it, so that rounding in a sum decides nothing."""

End = Literal["A", "B"]
Place = tuple[int, End]
Contents = tuple[tuple[int, ...], ...]
"""The types on each track, from end B."""
Preferences = Sequence[Place | None]
"""For each move, the place to keep to if that can be done."""
Status = Literal["feasible", "infeasible", "unknown"]
Cause = Literal["room", "order", "no unit"]


class DepotTrack(NamedTuple):
    """A track, open at end A and perhaps at end B, with the types that start on it, from end B.

    Only `types` may stand there; None admits all.
    """

    length: float
    two_ended: bool = False
    start: tuple[int, ...] = ()
    types: frozenset[int] | None = None

    def admits(self, kinds: Iterable[int]) -> bool:
        """Whether units of all these types may stand here."""
        return self.types is None or self.types.issuperset(kinds)


@dataclass(frozen=True, slots=True)
class Shunt:
    """Units that use one track and one end, in the order in which they move. They may not use a `closed` track."""

    out: bool
    types: tuple[int, ...]
    closed: frozenset[int] = frozenset()

    def __iter__(self) -> Iterator[Any]:
        """What moves, for `out, types = shunt`."""
        return iter((self.out, self.types))


@dataclass(frozen=True)
class Depot:
    """`loose` counts, per type, the units that start wherever the solver likes, on the A side of the given ones.

    A pair (k, track) in `clear` says that the track must be empty once the first k moves are made. If the depot
    `repeats`, every track must end with the types that it started with, in the same order.
    """

    lengths: tuple[float, ...]
    tracks: tuple[DepotTrack, ...]
    moves: tuple[Shunt, ...]
    loose: tuple[int, ...] = ()
    clear: tuple[tuple[int, int], ...] = ()
    repeats: bool = False

    def prefix(self, moves: int) -> "Depot":
        """The same depot with only its first moves, and the tracks to be cleared by then. It need not repeat."""
        clear = tuple((made, track) for made, track in self.clear if made <= moves)
        return replace(self, moves=self.moves[:moves], clear=clear, repeats=False)

    @property
    def has_closures(self) -> bool:
        """Whether any track is closed to a move, or must be cleared."""
        return bool(self.clear) or any(move.closed for move in self.moves)

    @property
    def has_track_rules(self) -> bool:
        """Whether anything but room and order limits the parking."""
        return self.repeats or self.has_closures or any(track.types is not None for track in self.tracks)


@dataclass(frozen=True)
class Parking:
    """Each track's whole start, from end B, and each move's track and end."""

    start: Contents
    places: tuple[Place, ...]

    def renumbered(self, kinds: list[int] | dict[int, int]) -> "Parking":
        """The same parking with type k called `kinds[k]`."""
        return Parking(tuple(tuple(kinds[kind] for kind in units) for units in self.start), self.places)


@dataclass(frozen=True)
class Verdict:
    """A parking if the depot is feasible. If it is infeasible, `depot.prefix(failing)` is proved to be.

    `failing` is 0 if the start alone fails, and None if all that is proved is that the depot cannot repeat. `shortest`
    says that one move fewer is proved feasible; it is false if the solver stopped short of that. `cause` is None unless
    it was asked for and settled. If the search gave up, `reached` is the most moves that any partial parking made.
    """

    status: Status
    parking: Parking | None = None
    failing: int | None = None
    cause: Cause | None = None
    shortest: bool = False
    reached: int = 0
