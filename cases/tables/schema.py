"""The columns of every table. Reading, writing and validation all follow these."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from cases.model import limits
from cases.model.case import Closure, EmptyRun, Formation, Station, Target, Track, Trip, Unit, UnitType, WorkshopSlot
from cases.model.plan import Activity, Duty, EmptyTrain, Move, Start, Visit
from cases.model.yard import Movement, Stay


class Kind(Enum):
    ID = auto()
    IDS = auto()
    WORD = auto()
    FLAG = auto()
    NUMBER = auto()
    INTEGER = auto()
    TIME = auto()


REQUIRED: Any = object()


class Column(NamedTuple):
    """`blank` is what an empty cell means. `renamed` is the record's field, where that differs from the column.

    `since` is the format that brought the column.
    """

    name: str
    kind: Kind = Kind.ID
    blank: Any = REQUIRED
    most: float = limits.AMOUNT
    least: float = 0
    positive: bool = False
    words: tuple[str, ...] = ()
    renamed: str = ""
    since: int = 1

    @property
    def field(self) -> str:
        return self.renamed or self.name

    @property
    def required(self) -> bool:
        return self.blank is REQUIRED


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


def _cost(name: str, blank: float | None = None) -> Column:
    return Column(name, Kind.NUMBER, blank, most=limits.COST)


def _time(name: str, blank: Any = REQUIRED, least: float = -limits.SECONDS) -> Column:
    return Column(name, Kind.TIME, blank, most=limits.SECONDS, least=least)


def _format_2(*columns: Column) -> tuple[Column, ...]:
    return tuple(column._replace(since=2) for column in columns)


_ALLOWED_TYPES = Column("types", Kind.IDS, ())
_FROM_TO = (Column("from", renamed="origin"), Column("to", renamed="destination"))
_STATION_SIDES = (Column("from_side", blank=""), Column("to_side", blank=""))
_SIDES = ("front", "rear", "both", "none")
_TYPE = (Column("type", renamed="name"), Column("length_m", Kind.NUMBER, positive=True))
_TRACK = (
    Column("track", renamed="name"),
    Column("length_m", Kind.NUMBER, most=limits.ROOM),
    Column("access", Kind.WORD, "lifo", words=("lifo", "free")),
)
_UNIT = (Column("unit", renamed="name"), Column("type"))
_PLACE = (Column("track", blank=None), Column("position", Kind.INTEGER, None, least=1))
_MOVE = Column("move", Kind.WORD, words=("in", "out"))
_END = Column("end", Kind.WORD, "A", words=("A", "B"))
_MOVEMENT = (_time("time"), _MOVE, Column("type"))
_STAY = (Column("unit"), Column("type"), _time("arrival"), _time("departure"))

UNIT_TYPES = Schema(
    "unit_types",
    UnitType,
    (
        *_TYPE,
        Column("seats", Kind.NUMBER),
        Column("seats_first", Kind.NUMBER, 0),
        _cost("cost_km"),
        _cost("cost_unit", 0),
        Column("family", blank=""),
        *_format_2(
            Column("km_between", Kind.NUMBER, None, most=limits.ROOM),
            Column("hours_between", Kind.NUMBER, None, most=limits.ROOM),
        ),
    ),
)
TRACKS = Schema("tracks", Track, (Column("station"), *_TRACK, *_format_2(_ALLOWED_TYPES)))
UNITS = Schema(
    "units",
    Unit,
    (
        *_UNIT,
        Column("station", blank=None),
        *_PLACE,
        Column("km_left", Kind.NUMBER, None, most=limits.ROOM),
        *_format_2(_time("due", None), Column("trip", blank=None)),
    ),
)
TRIPS = Schema(
    "trips",
    Trip,
    (
        Column("trip", renamed="name"),
        *_FROM_TO,
        _time("departure", least=0),
        _time("arrival", least=0),
        Column("km", Kind.NUMBER),
        Column("demand", Kind.NUMBER, 0),
        Column("demand_first", Kind.NUMBER, 0),
        Column("next", blank=None),
        Column("turns", Kind.FLAG, False),
        Column("max_length_m", Kind.NUMBER, None, most=limits.ROOM),
        _ALLOWED_TYPES,
        _cost("cost_cancel"),
        *_format_2(
            *_STATION_SIDES,
            Column("min_units", Kind.INTEGER, None),
            Column("next_rear", blank=None),
            Column("turns_rear", Kind.FLAG, False),
            Column("joins", Kind.WORD, None, words=("front", "rear")),
            Column("fixed_types", Kind.IDS, ()),
            Column("fixed_units", Kind.IDS, ()),
            Column("cancel", Kind.FLAG, False),
            Column("planned", Kind.IDS, ()),
        ),
    ),
)
STATIONS = Schema(
    "stations",
    Station,
    (
        Column("station", renamed="name"),
        Column("couple", Kind.WORD, "both", words=_SIDES),
        Column("uncouple", Kind.WORD, "both", words=_SIDES),
        Column("shunt_min", Kind.NUMBER, 0, most=limits.MINUTES),
        Column("couple_min", Kind.NUMBER, 0, most=limits.MINUTES),
        *_format_2(
            Column("turn_min", Kind.NUMBER, 0, most=limits.MINUTES),
            Column("max_wait_min", Kind.NUMBER, 60, most=limits.MINUTES),
            Column("platforms", Kind.INTEGER, None),
        ),
    ),
    optional=True,
)
TARGETS = Schema("targets", Target, (Column("station"), Column("type"), Column("units", Kind.INTEGER)), optional=True)
EMPTY_RUNS = Schema(
    "empty_runs",
    EmptyRun,
    (
        *_FROM_TO,
        Column("minutes", Kind.NUMBER, most=limits.MINUTES, positive=True),
        Column("km", Kind.NUMBER),
        _cost("cost", 0),
        _ALLOWED_TYPES,
        *_STATION_SIDES,
    ),
    optional=True,
    since=2,
)
FORMATIONS = Schema("formations", Formation, (Column("formation", Kind.IDS, renamed="types"),), optional=True, since=2)
WORKSHOP = Schema(
    "workshop",
    WorkshopSlot,
    (Column("slot", renamed="name"), Column("station"), _time("start"), _time("end"), _ALLOWED_TYPES, _cost("cost", 0)),
    optional=True,
    since=2,
)
CLOSURES = Schema(
    "closures",
    Closure,
    (Column("station"), Column("track"), _time("start"), _time("end"), Column("clear", Kind.FLAG, False)),
    optional=True,
    since=2,
)
CASE = (UNIT_TYPES, TRACKS, UNITS, TRIPS, STATIONS, TARGETS, EMPTY_RUNS, FORMATIONS, WORKSHOP, CLOSURES)

SETTINGS = Schema("settings", dict, (Column("setting"), Column("value", blank="")), optional=True, needs=("value",))
SETTING_VALUES = (
    Column("max_units", Kind.INTEGER, least=1, most=limits.MAX_UNITS),
    Column("cyclic", Kind.FLAG),
    Column("whole_trains", Kind.FLAG),
    *(
        Column(f"cost_{part}", Kind.NUMBER, most=limits.COST)
        for part in ("cancel", "seat", "seat_km", "km", "move", "target")
    ),
    Column("format", Kind.INTEGER, least=1),
    *_format_2(
        Column("free_turns", Kind.FLAG, False),
        _cost("cost_empty_km", 0),
        Column("repeat_h", Kind.NUMBER, None, most=limits.SECONDS / 3600, positive=True),
        _time("now", None),
        _cost("cost_change", 0),
    ),
)

MOVEMENTS = Schema("movements", Movement, _MOVEMENT, optional=True)
STAYS = Schema("stays", Stay, _STAY, optional=True)
YARD = (
    Schema("unit_types", UnitType, _TYPE),
    Schema("tracks", lambda **cells: Track(station="", **cells), _TRACK),
    MOVEMENTS,
    STAYS,
    Schema("units", Unit, (*_UNIT, *_PLACE), optional=True),
)

_STARTING_PLACE = (Column("track"), Column("position", Kind.INTEGER))
_TRAIN = Column("units", Kind.IDS, ())
TRAINS = Schema("trains", Train, (Column("trip"), _TRAIN, *_format_2(Column("next", blank=None))), needs=("units",))
START = Schema("start", Start, (Column("unit"), Column("station"), *_STARTING_PLACE))
MOVES = Schema(
    "moves", Move, (_time("time"), Column("station"), Column("track"), Column("unit"), _MOVE, Column("trip"), _END)
)
EMPTIES = Schema(
    "empties",
    EmptyTrain,
    (
        Column("run", renamed="name"),
        *_FROM_TO,
        _time("departure"),
        _time("arrival"),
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
        _time("start", None),
        _time("end", None),
        *_FROM_TO,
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
        *_FROM_TO,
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

YARD_RESULT = (
    Schema(
        "movements",
        Movement,
        (*_MOVEMENT, Column("unit", blank=None), Column("track", blank=None), _END),
        optional=True,
        needs=("unit", "track"),
    ),
    Schema("stays", Stay, (*_STAY, Column("track", blank=None)), optional=True, needs=("track",)),
    Schema("start", lambda **cells: Start(station="", **cells), (Column("unit"), *_STARTING_PLACE), optional=True),
)
