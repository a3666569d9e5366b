"""What `explain` finds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cases.model.prices import denoised, negligible
from cases.model.words import amount


class Paragraph(NamedTuple):
    """Some sentences, and a list under them."""

    lead: str
    points: Sequence[str] = ()


@dataclass(frozen=True)
class Amount:
    """A cost or a saving that is proved to lie between two values. They are equal if it is as good as known."""

    low: float
    high: float

    @classmethod
    def between(cls, low: float, high: float) -> "Amount":
        """Values that are a cent apart count as equal."""
        return cls(denoised(high if high - low <= negligible(high) else low), denoised(high))

    @property
    def exact(self) -> bool:
        """Whether it is known to the cent."""
        return self.low == self.high

    def __str__(self) -> str:
        if self.exact:
            return amount(self.high) if self.high else "nothing"
        low, high = math.floor(self.low * 100 + 1e-6) / 100, math.ceil(self.high * 100 - 1e-6) / 100
        return f"between {amount(low)} and {amount(high)}"

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(denoised(self.low + other.low), denoised(self.high + other.high))

    def above(self, other: "Amount") -> "Amount":
        """By how much this exceeds an amount that is known to be no larger."""
        gains = (self.low - other.high, self.high - other.low)
        low, high = (denoised(gain, self.low) if gain > negligible(self.low) / 2 else 0.0 for gain in gains)
        return Amount.between(low, high)


@dataclass(frozen=True)
class Blocker:
    """A unit in the way. It has a name only where the case settles which it is. `trip` brought it in."""

    type: str
    track: str
    unit: str | None = None
    trip: str | None = None


@dataclass(frozen=True)
class Failure:
    """A move of a trains-first plan that no parking of this depot gets past, and what remedies there would save.

    `types` are the units that move. `first` says that every earlier move can be made. `cause` is "order" or "room",
    if time allowed finding it. `in_the_way` holds for one parking of the earlier moves, or for all if `only_parking`.
    `avoidable` says that trains which cost no more can be parked here. `free_start` is None if the start is free.

    `move` is "in" or "out"; or "start", "clear" (a closed track cannot be emptied) or "repeat" (the tracks cannot end
    as they began). `trip` may be a workshop slot. `barred` says that some tracks are closed to the move, or kept for
    other types.
    """

    station: str
    time: int
    move: str
    trip: str
    types: tuple[str, ...]
    first: bool
    cause: str | None = None
    in_the_way: tuple[Blocker, ...] = ()
    only_parking: bool = False
    avoidable: bool = False
    free_start: Amount | None = None
    one_more_track: Amount | None = None
    new_track_m: float = 0
    barred: bool = False


@dataclass(frozen=True)
class Change:
    """Trips in a row of the train that starts with trip `train`, and the types on the first of them, front first."""

    train: str
    trips: tuple[str, ...]
    trains_first: tuple[str, ...]
    ours: tuple[str, ...]
