"""One depot on its own: a shunting problem (`movements`) or a track assignment problem (`stays`)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cases.case import Track, Unit, UnitType
from cases.errors import InputError
from cases.output import StrPath
from cases.plan import Start


@dataclass(frozen=True)
class Movement:
    """A unit of a type goes "in" or comes "out". A result adds `unit`, `track` and `end`."""

    time: int
    move: str
    type: str
    unit: str | None = None
    track: str | None = None
    end: str = "A"


@dataclass(frozen=True)
class Stay:
    """A unit waits from `arrival` to `departure`, both included. A result adds `track`, unless it is unparked."""

    unit: str
    type: str
    arrival: int
    departure: int
    track: str | None = None


@dataclass(frozen=True)
class Yard:
    """Has `movements`, with any starting `units`, or `stays`. Building one that makes no sense raises `InputError`.

    A starting unit with no track starts wherever the solver likes, on top of the given ones.
    """

    unit_types: tuple[UnitType, ...]
    tracks: tuple[Track, ...]
    movements: tuple[Movement, ...] = ()
    stays: tuple[Stay, ...] = ()
    units: tuple[Unit, ...] = ()
    name: str = ""

    def __post_init__(self) -> None:
        for table in ("unit_types", "tracks", "movements", "stays", "units"):
            object.__setattr__(self, table, tuple(getattr(self, table)))
        # Imported here because the rules are written in terms of these records.
        from cases.validation import yard_problems

        if problems := yard_problems(self):
            raise InputError(problems)


@dataclass(frozen=True)
class YardResult:
    """The yard's rows with their tracks. `start` places every starting unit; it is needed if any had no track."""

    movements: tuple[Movement, ...] = ()
    stays: tuple[Stay, ...] = ()
    summary: Mapping[str, Any] = field(default_factory=dict)
    start: tuple[Start, ...] = ()

    def write(self, path: StrPath) -> None:
        """Writes a folder, or a workbook if `path` ends in .xlsx, by the same rules as `Plan.write`."""
        from cases.results import write_yard_result

        write_yard_result(self, path)
