"""The track assignment problem (TAP): one depot of LIFO tracks, with each unit's departure given."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from milp.budget import Budget

TOLERANCE = 1e-6

Status = Literal["optimal", "heuristic", "time_limit", "interrupted"]
Places = tuple[int | None, ...]


@dataclass(frozen=True, slots=True)
class Stay:
    """A unit's time in the depot, both ends included. Only the order of times matters, and ties are kind:

    units that arrive together enter in whatever order suits, and so do units that leave together. So give free
    starters one first arrival, and units that never leave one last departure. A stay with a `track` (an index) may
    stand on no other; for a given start, let such stays arrive one by one from the buffer, before all others.
    """

    type: int | str
    length: float
    arrival: int
    departure: int
    track: int | None = None

    def __post_init__(self) -> None:
        if self.departure < self.arrival:
            raise ValueError(f"a stay ends at {self.departure}, before it begins at {self.arrival}")
        if not 0 < self.length < math.inf:
            raise ValueError(f"a unit cannot be {self.length} m long")

    def blocks(self, other: "Stay") -> bool:
        """Whether this unit would stand in the way of `other` leaving, were they on one track."""
        return other.arrival < self.arrival <= other.departure < self.departure


@dataclass(frozen=True)
class Problem:
    """Park as many of the stays as possible on tracks of these lengths.

    `costs`, if given, has each track's cost for a unit parked there. It decides among parkings of equally many units.
    """

    tracks: tuple[float, ...]
    stays: tuple[Stay, ...]
    costs: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.costs and (len(self.costs) != len(self.tracks) or not all(0 <= c < math.inf for c in self.costs)):
            raise ValueError(f"each of the {len(self.tracks)} tracks needs a cost of 0 or more, not {self.costs}")
        lengths: dict[int | str, float] = {}
        for stay in self.stays:
            if stay.track is not None and not 0 <= stay.track < len(self.tracks):
                raise ValueError(f"a stay is pinned to track {stay.track}, of {len(self.tracks)} tracks")
            if lengths.setdefault(stay.type, stay.length) != stay.length:
                raise ValueError(f"units of type {stay.type} differ in length")

    @cached_property
    def options(self) -> list[list[int]]:
        """For each stay, the tracks that it could use if it were alone."""
        fitting = {
            (length, pin): [t for t, room in enumerate(self.tracks) if length <= room + TOLERANCE and pin in (None, t)]
            for length, pin in {(stay.length, stay.track) for stay in self.stays}
        }
        return [fitting[stay.length, stay.track] for stay in self.stays]

    @cached_property
    def order(self) -> list[int]:
        """The stays in the order in which they go in: of those that arrive together, the last to leave first."""
        return sorted(range(len(self.stays)), key=lambda s: (self.stays[s].arrival, -self.stays[s].departure))

    def rematched(self, departures: Sequence[int]) -> "Problem":
        """The problem in which stay s leaves when stay `departures[s]` does here."""
        stays = (
            stay if s == taken else replace(stay, departure=self.stays[taken].departure)
            for s, (stay, taken) in enumerate(zip(self.stays, departures))
        )
        return replace(self, stays=tuple(stays))

    def count_changes(self, departures: Sequence[int]) -> int:
        """How many stays would leave at another time."""
        return sum(stay.departure != self.stays[taken].departure for stay, taken in zip(self.stays, departures))

    def accepts(self, places: Places) -> bool:
        """Whether the stays can stand on these tracks."""
        return all(t is None or t in options for t, options in zip(places, self.options)) and all(
            fit_together((stay for stay, place in zip(self.stays, places) if place == t), room)
            for t, room in enumerate(self.tracks)
        )


def fit_together(stays: Iterable[Stay], room: float) -> bool:
    """Whether these stays can share one track."""
    stack: list[tuple[float, float]] = [(math.inf, 0.0)]
    for stay in sorted(stays, key=lambda stay: (stay.arrival, -stay.departure)):
        while stack[-1][0] < stay.arrival:
            stack.pop()
        leaves, load = stack[-1]
        if leaves < stay.departure or load + stay.length > room + TOLERANCE:
            return False
        stack.append((stay.departure, load + stay.length))
    return True


@dataclass(frozen=True)
class Effort:
    """What a tree search did. `root` is the value at which column generation stopped in the first node."""

    root: float | None = None
    columns: int | None = None
    nodes: int | None = None
    depth: int | None = None


@dataclass(frozen=True)
class Assignment:
    """A valid parking: each stay's track, or None if it is left unparked.

    Stay s takes the departure that the problem gave to stay `departures[s]`; that is its own unless it was swapped.
    `bound` is proved: no parking of the kind that was searched (with or without swaps) leaves fewer units out.
    """

    status: Status
    tracks: Places
    departures: tuple[int, ...]
    bound: int = 0
    swaps: int = 0
    effort: Effort = Effort()
    changes_bound: int | None = None  # from re-matching: to park this many, so many departures must change
    cost_bound: float = 0.0  # to park this many, the tracks cost at least so much

    @property
    def unparked(self) -> int:
        return self.tracks.count(None)


def conclude(places: Sequence[int | None], bound: int, budget: Budget, effort: Effort | None = None) -> Assignment:
    """The result of a search without swaps, with the status that its bound earns."""
    status = "optimal" if places.count(None) <= bound else unproved(budget)
    return Assignment(status, tuple(places), tuple(range(len(places))), bound, effort=effort or Effort())


def unproved(budget: Budget) -> Status:
    return "interrupted" if budget.interrupted else "time_limit" if budget.spent else "heuristic"


def unproved_by_engine(budget: Budget) -> Status:
    """CBC, and any engine in a process of its own, stops up to a fifth early so as to hand over its answer."""
    status = unproved(budget)
    return "time_limit" if status == "heuristic" and budget.left < budget.elapsed / 3 else status


def round_up(bound: float) -> int:
    """The least whole number of units that a solver's bound allows, its rounding errors forgiven."""
    return math.ceil(bound - 1e-4) if 0 < bound < math.inf else 0
