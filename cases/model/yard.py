"""One depot on its own: a shunting problem (`movements`) or a track assignment problem (`stays`)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cases.model import columns
from cases.model.case import Track, Unit, UnitType
from cases.model.plan import Start
from cases.model.values import Record, require_types, settle_tables


@dataclass(frozen=True)
class Movement(Record, columns=columns.MOVEMENT):
    """A unit of a type goes "in" or comes "out". A result adds `unit`, `track` and `end`."""

    time: int
    move: str
    type: str
    unit: str | None = None
    track: str | None = None
    end: str = "A"


@dataclass(frozen=True)
class Stay(Record, columns=columns.STAY):
    """A unit waits from `arrival` to `departure`, both included. A result adds `track`, unless it is unparked."""

    unit: str
    type: str
    arrival: int
    departure: int
    track: str | None = None


@dataclass(frozen=True)
class YardTables:
    """A yard's tables, whether or not they make sense."""

    unit_types: tuple[UnitType, ...]
    tracks: tuple[Track, ...]
    movements: tuple[Movement, ...] = ()
    stays: tuple[Stay, ...] = ()
    units: tuple[Unit, ...] = ()
    name: str = ""

    def __post_init__(self) -> None:
        settle_tables(self, {"unit_types": UnitType, "tracks": Track, "units": Unit})
        settle_tables(self, {"movements": Movement, "stays": Stay})


@dataclass(frozen=True)
class ParkingTables:
    """What the parking of a yard holds."""

    movements: tuple[Movement, ...] = ()
    stays: tuple[Stay, ...] = ()
    summary: Mapping[str, Any] = field(default_factory=dict)
    start: tuple[Start, ...] = ()

    def __post_init__(self) -> None:
        settle_tables(self, {"movements": Movement, "stays": Stay, "start": Start})
        require_types(self, summary=Mapping)
