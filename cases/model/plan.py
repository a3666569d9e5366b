"""Which units run each trip, where they start, and every move into and out of a depot."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cases.errors import ArgumentError
from cases.model.values import require_types, settle_tables


@dataclass(frozen=True)
class Start:
    """Where a unit stands at first. Position 1 is at end B. In a yard, `station` is ""."""

    unit: str
    station: str
    track: str
    position: int


@dataclass(frozen=True)
class Move:
    """`move` is "in" (after `trip`) or "out" (for `trip`), by `end` "A" or "B" of the track."""

    time: int
    station: str
    track: str
    unit: str
    move: str
    trip: str
    end: str = "A"


@dataclass(frozen=True)
class EmptyTrain:
    """An empty run that a plan makes. A pull-out has no trip `after` which it runs, and a pull-in none `before`."""

    name: str
    origin: str
    destination: str
    departure: int
    arrival: int
    units: tuple[str, ...]
    after: str | None = None
    before: str | None = None


@dataclass(frozen=True)
class Visit:
    """The unit that a workshop slot takes."""

    slot: str
    unit: str


@dataclass(frozen=True)
class Activity:
    """One step of a unit's day: a "trip", an "empty" run, a workshop "visit", or a "stay" on a `track`.

    `trip` names the trip, run or slot, and `place` is 1, 2 ... from the train's front.
    The first stay has no `start` and the last no `end`. `km` is what the unit has driven when the step ends.
    """

    unit: str
    type: str
    step: int
    activity: str
    start: int | None
    end: int | None
    origin: str
    destination: str
    trip: str | None
    place: int | None
    track: str | None
    km: float


@dataclass(frozen=True)
class Duty:
    """One `day` (one period) of a `rotation`, both counted from 1: the work that the plan gives to the unit `duty`.

    Whoever does this duty does the `next` one a period later. `visits` names workshop slots.
    """

    rotation: int
    day: int
    duty: str
    type: str
    origin: str
    destination: str
    trips: int
    km: float
    visits: tuple[str, ...]
    next: str


class ListedTrains(dict[str, tuple[str, ...]]):
    """Trains as a file lists them. Unlike a mapping, a file can give a trip twice, and the checker must know."""

    def __init__(self, rows: Iterable[tuple[str, tuple[str, ...]]] = ()) -> None:
        rows = list(rows)
        super().__init__(rows)
        self.repeated = [trip for trip, times in Counter(trip for trip, _ in rows).items() if times > 1]


@dataclass(frozen=True)
class PlanTables:
    """What a plan holds."""

    trains: Mapping[str, tuple[str, ...]]
    start: tuple[Start, ...]
    moves: tuple[Move, ...]
    summary: Mapping[str, Any] = field(default_factory=dict)
    itineraries: tuple[Activity, ...] = ()
    next: Mapping[str, str] = field(default_factory=dict)
    empties: tuple[EmptyTrain, ...] = ()
    visits: tuple[Visit, ...] = ()
    rotations: tuple[Duty, ...] = ()

    def __post_init__(self) -> None:
        settle_tables(self, {"start": Start, "moves": Move, "empties": EmptyTrain, "visits": Visit})
        settle_tables(self, {"itineraries": Activity, "rotations": Duty})
        require_types(self, trains=Mapping, summary=Mapping, next=Mapping)
        for kind in set(map(type, self.trains.values())):
            if kind is str or not issubclass(kind, Iterable):
                raise ArgumentError(f"Plan: trains must give each trip a tuple of units, not a {kind.__name__}")
