"""A timetable, a fleet and the depots' tracks. Times are seconds from the first day's midnight."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

FORMAT = 1
TOLERANCE = 1e-6
"""Lengths and km are compared with this much slack, so that float sums do not decide what fits."""


@dataclass(frozen=True)
class UnitType:
    """Only types of the same `family` couple. `cost_km` overrides the setting."""

    name: str
    length_m: float
    seats: float = 0
    seats_first: float = 0
    cost_km: float | None = None
    cost_unit: float = 0
    family: str = ""


@dataclass(frozen=True)
class Track:
    """`access` is "lifo" (open at end A only) or "free" (open at A and B). In a yard, `station` is ""."""

    station: str
    name: str
    length_m: float
    access: str = "lifo"


@dataclass(frozen=True)
class Unit:
    """Starts at a given place (position 1 is at end B), somewhere in a given station, or is a spare."""

    name: str
    type: str
    station: str | None = None
    track: str | None = None
    position: int | None = None
    km_left: float | None = None


@dataclass(frozen=True)
class Trip:
    """`next` is the trip that the same train runs next. No `types` allows all. `extra` holds other columns."""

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


@dataclass(frozen=True)
class Station:
    """`couple` and `uncouple` name sides of the arriving train: "front", "rear", "both" or "none"."""

    name: str
    couple: str = "both"
    uncouple: str = "both"
    shunt_min: float = 0
    couple_min: float = 0

    @property
    def shunt_seconds(self) -> int:
        return round(self.shunt_min * 60)


@dataclass(frozen=True)
class Target:
    """How many units of a type are wanted in a depot at the end."""

    station: str
    type: str
    units: int


@dataclass(frozen=True)
class Settings:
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
    format: int = FORMAT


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

    def __post_init__(self) -> None:
        for table in ("unit_types", "tracks", "units", "trips", "stations", "targets"):
            object.__setattr__(self, table, tuple(getattr(self, table)))

    def station(self, name: str) -> Station:
        """A station's rules; the defaults if `stations` has no row for it."""
        return self._stations.get(name) or Station(name)

    @cached_property
    def _stations(self) -> dict[str, Station]:
        return {station.name: station for station in self.stations}
