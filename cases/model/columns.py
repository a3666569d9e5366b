"""The columns of a case's and a yard's tables, which are also the fields of their records."""

from typing import Any

from cases.model import limits
from cases.model.values import REQUIRED, Column, Kind


def _cost(name: str, blank: float | None = None) -> Column:
    return Column(name, Kind.NUMBER, blank, most=limits.COST)


def time_column(name: str, blank: Any = REQUIRED, least: float = -limits.SECONDS) -> Column:
    """A column of times."""
    return Column(name, Kind.TIME, blank, most=limits.SECONDS, least=least)


def of_format_2(*columns: Column) -> tuple[Column, ...]:
    """The columns, marked as new in format 2."""
    return tuple(column._replace(since=2) for column in columns)


_ALLOWED_TYPES = Column("types", Kind.IDS, ())
FROM_TO = (Column("from", renamed="origin"), Column("to", renamed="destination"))
_STATION_SIDES = (Column("from_side", blank=""), Column("to_side", blank=""))
_SIDES = ("front", "rear", "both", "none")
TYPE = (Column("type", renamed="name"), Column("length_m", Kind.NUMBER, positive=True))
TRACK = (
    Column("track", renamed="name"),
    Column("length_m", Kind.NUMBER, most=limits.ROOM),
    Column("access", Kind.WORD, "lifo", words=("lifo", "free")),
)
TRACK_COST = of_format_2(_cost("cost", 0))
YARD_TRACK = (*TRACK, *TRACK_COST)
UNIT = (Column("unit", renamed="name"), Column("type"))
PLACE = (Column("track", blank=None), Column("position", Kind.INTEGER, None, least=1))
MOVE = Column("move", Kind.WORD, words=("in", "out"))
END = Column("end", Kind.WORD, "A", words=("A", "B"))
MOVEMENT = (time_column("time"), MOVE, Column("type"))
STAY = (Column("unit"), Column("type"), time_column("arrival"), time_column("departure"))

UNIT_TYPES = (
    *TYPE,
    Column("seats", Kind.NUMBER),
    Column("seats_first", Kind.NUMBER, 0),
    _cost("cost_km"),
    _cost("cost_unit", 0),
    Column("family", blank=""),
    *of_format_2(
        Column("km_between", Kind.NUMBER, None, most=limits.ROOM),
        Column("hours_between", Kind.NUMBER, None, most=limits.ROOM),
    ),
)
TRACKS = (Column("station"), *TRACK, *of_format_2(_ALLOWED_TYPES))
UNITS = (
    *UNIT,
    Column("station", blank=None),
    *PLACE,
    Column("km_left", Kind.NUMBER, None, most=limits.ROOM),
    *of_format_2(time_column("due", None), Column("trip", blank=None)),
)
TRIPS = (
    Column("trip", renamed="name"),
    *FROM_TO,
    time_column("departure", least=0),
    time_column("arrival", least=0),
    Column("km", Kind.NUMBER),
    Column("demand", Kind.NUMBER, 0),
    Column("demand_first", Kind.NUMBER, 0),
    Column("next", blank=None),
    Column("turns", Kind.FLAG, False),
    Column("max_length_m", Kind.NUMBER, None, most=limits.ROOM),
    _ALLOWED_TYPES,
    _cost("cost_cancel"),
    *of_format_2(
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
)
STATIONS = (
    Column("station", renamed="name"),
    Column("couple", Kind.WORD, "both", words=_SIDES),
    Column("uncouple", Kind.WORD, "both", words=_SIDES),
    Column("shunt_min", Kind.NUMBER, 0, most=limits.MINUTES),
    Column("couple_min", Kind.NUMBER, 0, most=limits.MINUTES),
    *of_format_2(
        Column("turn_min", Kind.NUMBER, 0, most=limits.MINUTES),
        Column("max_wait_min", Kind.NUMBER, 60, most=limits.MINUTES),
        Column("platforms", Kind.INTEGER, None),
    ),
)
TARGETS = (Column("station"), Column("type"), Column("units", Kind.INTEGER))
EMPTY_RUNS = (
    *FROM_TO,
    Column("minutes", Kind.NUMBER, most=limits.MINUTES, positive=True),
    Column("km", Kind.NUMBER),
    _cost("cost", 0),
    _ALLOWED_TYPES,
    *_STATION_SIDES,
)
FORMATIONS = (Column("formation", Kind.IDS, renamed="types"),)
WORKSHOP = (
    Column("slot", renamed="name"),
    Column("station"),
    time_column("start", least=0),
    time_column("end", least=0),
    _ALLOWED_TYPES,
    _cost("cost", 0),
)
CLOSURES = (
    Column("station"),
    Column("track"),
    time_column("start"),
    time_column("end"),
    Column("clear", Kind.FLAG, False),
)
SETTINGS = (
    Column("max_units", Kind.INTEGER, least=1, most=limits.MAX_UNITS),
    Column("cyclic", Kind.FLAG),
    Column("whole_trains", Kind.FLAG),
    *(
        Column(f"cost_{part}", Kind.NUMBER, most=limits.COST)
        for part in ("cancel", "seat", "seat_km", "km", "move", "target")
    ),
    Column("format", Kind.INTEGER, least=1),
    *of_format_2(
        Column("free_turns", Kind.FLAG, False),
        _cost("cost_empty_km", 0),
        Column("repeat_h", Kind.NUMBER, None, most=limits.SECONDS / 3600, positive=True),
        time_column("now", None),
        _cost("cost_change", 0),
    ),
)
