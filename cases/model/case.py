"""A timetable, a fleet and the depots' tracks. Times are seconds from the first day's midnight."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from cases.model import columns
from cases.model.values import Column, Record, require_types, settle_tables

FORMAT = 2
"""The newest version of the tables. A case that uses nothing of format 2 is written as format 1."""

YARD_FORMAT = 1
"""The version of yards and their results, to which format 2 adds nothing."""

TOLERANCE = 1e-6
"""Lengths and km are compared with this much slack, so that float sums do not decide what fits."""


def _without_station(table: tuple[Column, ...]) -> tuple[Column, ...]:
    """In a yard it means nothing, so only a case can judge it."""
    return tuple(column for column in table if column.name != "station")


@dataclass(frozen=True)
class UnitType(Record, columns=columns.UNIT_TYPES):
    """Only types of the same `family` couple. `cost_km` overrides the setting.

    `km_between` and `hours_between` are the most that a unit may run from one workshop visit to the next.
    """

    name: str
    length_m: float
    seats: float = 0
    seats_first: float = 0
    cost_km: float | None = None
    cost_unit: float = 0
    family: str = ""
    km_between: float | None = None
    hours_between: float | None = None

    @property
    def has_limits(self) -> bool:
        """Whether its units must visit the workshop from time to time."""
        return self.km_between is not None or self.hours_between is not None


@dataclass(frozen=True)
class Track(Record, columns=(*_without_station(columns.TRACKS), *columns.TRACK_COST)):
    """`access` is "lifo" (open at end A only) or "free" (open at A and B). In a yard, `station` is "".

    If there are `types`, only those may stand here. `cost` is for each unit parked here, in a yard of stays only.
    """

    station: str
    name: str
    length_m: float
    access: str = "lifo"
    types: tuple[str, ...] = ()
    cost: float = 0


@dataclass(frozen=True)
class Unit(Record, columns=_without_station(columns.UNITS)):
    """Starts at a given place (position 1 is at end B), somewhere in a given station, or is a spare.

    With a `trip` it is under way, at `position` from the front. `km_left` and `due` hold until its first visit.
    """

    name: str
    type: str
    station: str | None = None
    track: str | None = None
    position: int | None = None
    km_left: float | None = None
    due: int | None = None
    trip: str | None = None


@dataclass(frozen=True)
class Trip(Record, columns=columns.TRIPS):
    """`next` is the trip that the same train runs next. No `types` allows all. `extra` holds other columns.

    With `next_rear` the train splits; `joins` is "rear" on the rear one of two trips that name the same `next`.
    `fixed_types` and `fixed_units` pin the train, and `planned` is the one that costs no `cost_change`.
    """

    name: str
    origin: str
    destination: str
    departure: int
    arrival: int
    km: float
    demand: float = 0
    demand_first: float = 0
    next: str | None = None
    turns: bool = False
    max_length_m: float | None = None
    types: tuple[str, ...] = ()
    cost_cancel: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)
    from_side: str = ""
    to_side: str = ""
    min_units: int | None = None
    next_rear: str | None = None
    turns_rear: bool = False
    joins: str | None = None
    fixed_types: tuple[str, ...] = ()
    fixed_units: tuple[str, ...] = ()
    cancel: bool = False
    planned: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.extra) is not dict:
            require_types(self, extra=Mapping)


@dataclass(frozen=True)
class Station(Record, columns=columns.STATIONS):
    """`couple` and `uncouple` name sides of the arriving train: "front", "rear", "both" or "none".

    A chosen turn waits from `turn_min` to `max_wait_min`, and at most `platforms` trains wait at once.
    """

    name: str
    couple: str = "both"
    uncouple: str = "both"
    shunt_min: float = 0
    couple_min: float = 0
    turn_min: float = 0
    max_wait_min: float = 60
    platforms: int | None = None

    @property
    def shunt_seconds(self) -> int:
        return round(self.shunt_min * 60)

    @property
    def turn_seconds(self) -> int:
        return round(self.turn_min * 60)

    @property
    def max_wait_seconds(self) -> int:
        return round(self.max_wait_min * 60)


@dataclass(frozen=True)
class Target(Record, columns=columns.TARGETS):
    """How many units of a type are wanted in a depot at the end."""

    station: str
    type: str
    units: int


@dataclass(frozen=True)
class EmptyRun(Record, columns=columns.EMPTY_RUNS):
    """A way by which a train may run empty from one station to another. No `types` allows all."""

    origin: str
    destination: str
    minutes: float
    km: float
    cost: float = 0
    types: tuple[str, ...] = ()
    from_side: str = ""
    to_side: str = ""

    @property
    def seconds(self) -> int:
        return round(self.minutes * 60)


@dataclass(frozen=True)
class Formation(Record, columns=columns.FORMATIONS):
    """A train that may run, either way round. If a case lists any, no other may."""

    types: tuple[str, ...]


@dataclass(frozen=True)
class WorkshopSlot(Record, columns=columns.WORKSHOP):
    """A time in which the workshop at a depot can take one unit. No `types` allows all."""

    name: str
    station: str
    start: int
    end: int
    types: tuple[str, ...] = ()
    cost: float = 0


@dataclass(frozen=True)
class Closure(Record, columns=columns.CLOSURES):
    """No unit enters or leaves the track from `start` until `end`. With `clear` it must be empty as well."""

    station: str
    track: str
    start: int
    end: int
    clear: bool = False


@dataclass(frozen=True)
class Settings(Record, columns=columns.SETTINGS):
    """The rules and prices that hold for a whole case."""

    max_units: int = 3
    cyclic: bool = False
    whole_trains: bool = False
    cost_cancel: float = 100_000
    cost_seat: float = 0.5
    cost_seat_km: float = 0
    cost_km: float = 0.1
    cost_move: float = 1000
    cost_target: float = 10_000
    format: int = field(default=1, compare=False)  # what the file said; `format_of` tells what a case uses
    free_turns: bool = False
    cost_empty_km: float = 0
    repeat_h: float | None = None
    now: int | None = None
    cost_change: float = 0


TABLES = {
    "unit_types": UnitType,
    "tracks": Track,
    "units": Unit,
    "trips": Trip,
    "stations": Station,
    "targets": Target,
    "empty_runs": EmptyRun,
    "formations": Formation,
    "workshop": WorkshopSlot,
    "closures": Closure,
}


@dataclass(frozen=True)
class CaseTables:
    """A case's tables, each in row order, whether or not they make sense."""

    unit_types: tuple[UnitType, ...]
    tracks: tuple[Track, ...]
    units: tuple[Unit, ...]
    trips: tuple[Trip, ...]
    stations: tuple[Station, ...] = ()
    targets: tuple[Target, ...] = ()
    settings: Settings = Settings()
    name: str = ""
    empty_runs: tuple[EmptyRun, ...] = ()
    formations: tuple[Formation, ...] = ()
    workshop: tuple[WorkshopSlot, ...] = ()
    closures: tuple[Closure, ...] = ()

    def __post_init__(self) -> None:
        settle_tables(self, TABLES)
        require_types(self, settings=Settings, name=str)

    def station(self, name: str) -> Station:
        """A station's rules; the defaults if `stations` has no row for it."""
        return self._stations.get(name) or Station(name)

    @cached_property
    def _stations(self) -> dict[str, Station]:
        return {station.name: station for station in self.stations}
