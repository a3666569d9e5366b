"""Every table, with its record and its columns. Reading, writing and validation all follow these."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cases.model import columns
from cases.model.case import Closure, EmptyRun, Formation, Station, Target, Track, Trip, Unit, UnitType, WorkshopSlot
from cases.model.columns import of_format_2, time_column
from cases.model.lists import DutyLine, ShuntingLine
from cases.model.plan import Activity, Duty, EmptyTrain, Move, Start, Visit
from cases.model.values import Column as Column
from cases.model.values import Kind as Kind
from cases.model.yard import Movement, Stay


class Schema(NamedTuple):
    """`needs` names columns that must be there although their cells may be blank."""

    name: str
    record: Callable[..., Any]
    columns: tuple[Column, ...]
    optional: bool = False
    needs: tuple[str, ...] = ()
    since: int = 1


class Train(NamedTuple):
    trip: str
    units: tuple[str, ...]
    next: str | None = None


UNIT_TYPES = Schema("unit_types", UnitType, columns.UNIT_TYPES)
TRACKS = Schema("tracks", Track, columns.TRACKS)
UNITS = Schema("units", Unit, columns.UNITS)
TRIPS = Schema("trips", Trip, columns.TRIPS)
STATIONS = Schema("stations", Station, columns.STATIONS, optional=True)
TARGETS = Schema("targets", Target, columns.TARGETS, optional=True)
EMPTY_RUNS = Schema("empty_runs", EmptyRun, columns.EMPTY_RUNS, optional=True, since=2)
FORMATIONS = Schema("formations", Formation, columns.FORMATIONS, optional=True, since=2)
WORKSHOP = Schema("workshop", WorkshopSlot, columns.WORKSHOP, optional=True, since=2)
CLOSURES = Schema("closures", Closure, columns.CLOSURES, optional=True, since=2)
CASE = (UNIT_TYPES, TRACKS, UNITS, TRIPS, STATIONS, TARGETS, EMPTY_RUNS, FORMATIONS, WORKSHOP, CLOSURES)

SETTINGS = Schema("settings", dict, (Column("setting"), Column("value", blank="")), optional=True, needs=("value",))
SETTING_VALUES = columns.SETTINGS

MOVEMENTS = Schema("movements", Movement, columns.MOVEMENT, optional=True)
STAYS = Schema("stays", Stay, columns.STAY, optional=True)
YARD = (
    Schema("unit_types", UnitType, columns.TYPE),
    Schema("tracks", lambda **cells: Track(station="", **cells), columns.YARD_TRACK),
    MOVEMENTS,
    STAYS,
    Schema("units", Unit, (*columns.UNIT, *columns.PLACE), optional=True),
)

_STARTING_PLACE = (Column("track"), Column("position", Kind.INTEGER))
_TRAIN = Column("units", Kind.IDS, ())
TRAINS = Schema("trains", Train, (Column("trip"), _TRAIN, *of_format_2(Column("next", blank=None))), needs=("units",))
START = Schema("start", Start, (Column("unit"), Column("station"), *_STARTING_PLACE))
MOVES = Schema(
    "moves",
    Move,
    (
        time_column("time"),
        Column("station"),
        Column("track"),
        Column("unit"),
        columns.MOVE,
        Column("trip"),
        columns.END,
    ),
)
EMPTIES = Schema(
    "empties",
    EmptyTrain,
    (
        Column("run", renamed="name"),
        *columns.FROM_TO,
        time_column("departure"),
        time_column("arrival"),
        _TRAIN,
        Column("after", blank=None),
        Column("before", blank=None),
    ),
    optional=True,
    needs=("units",),
    since=2,
)
VISITS = Schema("visits", Visit, (Column("slot"), Column("unit")), optional=True, since=2)
ITINERARIES = Schema(
    "itineraries",
    Activity,
    (
        Column("unit"),
        Column("type"),
        Column("step", Kind.INTEGER),
        Column("activity", Kind.WORD, words=("trip", "empty", "visit", "stay")),
        time_column("start", None),
        time_column("end", None),
        *columns.FROM_TO,
        Column("trip", blank=None),
        Column("place", Kind.INTEGER, None),
        Column("track", blank=None),
        Column("km", Kind.NUMBER),
    ),
    optional=True,
)
ROTATIONS = Schema(
    "rotations",
    Duty,
    (
        Column("rotation", Kind.INTEGER),
        Column("day", Kind.INTEGER),
        Column("duty"),
        Column("type"),
        *columns.FROM_TO,
        Column("trips", Kind.INTEGER),
        Column("km", Kind.NUMBER),
        Column("visits", Kind.IDS, ()),
        Column("next"),
    ),
    optional=True,
    since=2,
)
DECISIONS = (TRAINS, START, MOVES, EMPTIES, VISITS)
VIEWS = (ITINERARIES, ROTATIONS)
"""The tables of a plan that follow from its decisions, and are there only to be read."""
PLAN = (*DECISIONS, *VIEWS)

DUTIES = Schema(
    "duties",
    DutyLine,
    (
        *map(Column, ("duty", "type")),
        Column("from", renamed="origin"),
        Column("from_track"),
        *map(time_column, ("start", "end")),
        Column("to", renamed="destination"),
        Column("to_track"),
        Column("trips", Kind.INTEGER),
        *(Column(name, Kind.NUMBER) for name in ("km", "empty_km")),
        Column("next"),
        *(Column(name, Kind.INTEGER) for name in ("rotation", "day")),
        Column("work", Kind.IDS),
    ),
)
SHUNTING = Schema(
    "shunting",
    ShuntingLine,
    (
        Column("station"),
        time_column("time"),
        *map(Column, ("move", "unit", "type", "track", "end", "activity", "trip")),
        Column("place", Kind.INTEGER),
        Column("from", renamed="origin"),
        Column("to", renamed="destination"),
        time_column("leaves_at"),
        Column("leaves_for"),
    ),
)
LISTS = (DUTIES, SHUNTING)
"""Further sheets of a plan's workbook. They are for people, and are never read."""

YARD_RESULT = (
    Schema(
        "movements",
        Movement,
        (*columns.MOVEMENT, Column("unit", blank=None), Column("track", blank=None), columns.END),
        optional=True,
        needs=("unit", "track"),
    ),
    Schema("stays", Stay, (*columns.STAY, Column("track", blank=None)), optional=True, needs=("track",)),
    Schema("start", lambda **cells: Start(station="", **cells), (Column("unit"), *_STARTING_PLACE), optional=True),
)
