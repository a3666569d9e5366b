"""What has happened since a plan was made: the record, its table, and the rules that it must meet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cases import Case, InputError
from cases.errors import Problem
from cases.io.lone_table import LoneTable
from cases.io.output import StrPath, csv_text
from cases.model import limits
from cases.model.values import Column, Kind, Record
from cases.tables.lookalikes import meant_by
from cases.tables.schema import Schema
from cases.tables.sheets import sheet
from cases.validate.ranges import value_problems
from cases.validate.references import NO_TRIP, NO_TYPE, unknown
from cases.validate.timetable import clock, next_day_cure

NEEDS = {
    "delay": ("trip", "minutes"),
    "cancel": ("trip",),
    "fail": ("unit",),
    "close": ("station", "track", "start", "end"),
    "pin": ("trip",),
}
"""The columns that each kind of event must fill."""
_MAY_FILL = {"close": ("clear",), "pin": ("types", "units")}

COLUMNS = (
    Column("event", Kind.WORD, words=tuple(NEEDS), renamed="kind"),
    Column("trip", blank=None),
    Column("minutes", Kind.NUMBER, None, most=limits.MINUTES),
    *(Column(name, blank=None) for name in ("unit", "station", "track")),
    *(Column(name, Kind.TIME, None, most=limits.SECONDS, least=-limits.SECONDS) for name in ("start", "end")),
    Column("clear", Kind.FLAG, False),
    Column("types", Kind.IDS, ()),
    Column("units", Kind.IDS, ()),
)


@dataclass(frozen=True)
class Event(Record, columns=COLUMNS):
    """A row of the events table, whose column `event` is `kind` here. Times are seconds from the first midnight.

        Event("delay", "T12", minutes=40)    Event("cancel", "T14")    Event("fail", unit="six-3")
        Event("close", station="Port", track="2", start=43200, end=50400)    Event("pin", "T20", types=("six",))

    `file` and `row` say where it was read, for messages.
    """

    kind: str
    trip: str | None = None
    minutes: float | None = None
    unit: str | None = None
    station: str | None = None
    track: str | None = None
    start: int | None = None
    end: int | None = None
    clear: bool = False
    types: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    file: str = field(default="events", compare=False, repr=False)
    row: int | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        match self.kind:
            case "delay":
                return f"delay of {self.trip} by {self.minutes or 0:.4g} min"
            case "cancel":
                return f"cancellation of {self.trip}"
            case "fail":
                return f"failure of {self.unit}"
            case "close":
                return f"closure of {self.station} track {self.track}"
        return f"pin of {self.trip} to {'|'.join(self.units or self.types)}"

    def problem(self, column: str, message: str, value: object = None) -> Problem:
        """A fault in one of its cells."""
        value = getattr(self, column) if value is None else value
        return Problem(message, self.file, self.row, column, "|".join(value) if isinstance(value, tuple) else value)


EVENTS = Schema("events", Event, COLUMNS, optional=True)


def read_table(path: StrPath) -> tuple[Event, ...]:
    """Reads a table of events from a text file or a workbook."""
    source = LoneTable(Path(path), EVENTS)
    events = source.records(EVENTS.name)
    problems = list(map(source.locate, value_problems(SimpleNamespace(events=events), [EVENTS])))
    if problems or source.problems:
        raise source.fail(problems)
    grid = source.grids.get(EVENTS.name)
    if grid is None:
        raise InputError(Problem("holds no table of events", str(path)))
    return tuple(replace(event, file=grid.table.name, row=row) for event, row in zip(events, grid.rows))


def events_text(events: Sequence[Event]) -> str:
    """The events as a CSV file that `read_table` reads."""
    return csv_text(*sheet(EVENTS, events))


def numbered(events: Sequence[Event]) -> tuple[Event, ...]:
    """Events that come from no file get their place in the list as their row."""
    for event in events:
        if not isinstance(event, Event):
            raise InputError(f"events must be a list of Event, and holds a {type(event).__name__}")
    return tuple(event if event.row else replace(event, row=row) for row, event in enumerate(events, 1))


def as_listed(case: Case, events: tuple[Event, ...]) -> tuple[Event, ...]:
    """With ids spelt as the case has them, where a program has made trip 1002 into 1002.0 or the like."""
    listed: dict[str, Sequence[Any]] = {"trip": case.trips, "unit": case.units, "track": case.tracks}
    for column, records in listed.items():
        known = {record.name for record in records}
        strangers = {name for event in events if (name := getattr(event, column)) and name not in known}
        if strangers and (meant := meant_by(events[0].file, column, strangers, known)):
            mended: list[Any] = [meant.get(name := getattr(event, column), name) for event in events]
            events = tuple(replace(event, **{column: name}) for event, name in zip(events, mended))
    return events


def require_sound(case: Case, events: Sequence[Event]) -> None:
    """Raises `InputError` for each event that lacks a cell, or names what the case does not have."""
    problems = [problem for event in events for problem in list(_cells(event)) or _names(case, event)]
    if problems := problems or list(_contradictions(events)):
        raise InputError(problems)


def _cells(event: Event) -> Iterator[Problem]:
    needed = NEEDS[event.kind]
    for column in needed:
        if getattr(event, column) is None:
            yield event.problem(column, f"must not be blank: {event.kind} needs {', '.join(needed)}")
    if event.kind == "pin" and not event.types and not event.units:
        yield Problem("a pin names its train in the column types or units", event.file, event.row, "types")
    if len(set(event.units)) < len(event.units):
        yield event.problem("units", "a unit cannot be in a train twice")
    if event.kind == "close" and event.start is not None and event.end is not None and event.end < event.start:
        fault = f"the closure ends before it starts ({clock(event.start)})" + next_day_cure(event.start, event.end)
        yield event.problem("end", fault, clock(event.end))


def _names(case: Case, event: Event) -> Iterator[Problem]:
    units, types = {unit.name for unit in case.units}, {kind.name for kind in case.unit_types}
    here = {track.name for track in case.tracks if track.station == event.station}
    references: dict[str, tuple[Sequence[str | None], set[str], str]] = {
        "trip": ([event.trip], {trip.name for trip in case.trips}, NO_TRIP + _no_longer(case)),
        "unit": ([event.unit], units, "there is no unit {}"),
        "station": ([event.station], {track.station for track in case.tracks}, "there is no depot at {}"),
        "track": ([event.track] if here else [], here, "this depot has no track {}"),
        "types": (list(event.types), types, NO_TYPE),
        "units": (list(event.units), units, "there is no unit {}"),
    }
    for column in (*NEEDS[event.kind], *_MAY_FILL.get(event.kind, ())):
        if column in references:
            names, known, fault = references[column]
            yield from unknown(event.file, column, ((event.row or 0, name) for name in names), known, fault)


def _no_longer(case: Case) -> str:
    return "" if case.settings.now is None else f" in this case, which holds the day from {clock(case.settings.now)} on"


def _contradictions(events: Sequence[Event]) -> Iterator[Problem]:
    """A trip is cancelled, or pinned to one train."""
    first: dict[str | None, Event] = {}
    for event in events:
        if event.kind in ("cancel", "pin") and (earlier := first.setdefault(event.trip, event)) != event:
            yield event.problem("trip", f"contradicts the {earlier} in row {earlier.row}")
