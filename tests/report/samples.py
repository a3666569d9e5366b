"""Small cases and plans, written out by hand."""

from dataclasses import replace
from pathlib import Path

import cases
from cases import Case, Move, Plan, Settings, Start, Track, Trip, Unit, UnitType
from cases.model.times import parse_time

EXAMPLES = Path(cases.__file__).parent / "examples"
TINY = EXAMPLES / "cases" / "tiny"
NASTY = "</script><b>\"x\" 'y' &amp; <!-- Ωμέγα 東京 <img src=x onerror=alert(1)>"


def trip(name, origin, destination, departure, arrival, km=10, **more):
    return Trip(name, origin, destination, parse_time(departure), parse_time(arrival), km, **more)


def coupling_day(name=str):
    """L and S leave West as one train. S is uncoupled at East, goes in by end B, and later leaves by end A.

    `name` changes every name.
    """
    west, east, long, short, one = map(name, ("West", "East", "L", "S", "1"))
    line = {"extra": {"line": name("Red")}}
    case = Case(
        (UnitType(name("long"), 100, 300), UnitType(name("short"), 50, 150)),
        (Track(west, one, 200), Track(east, one, 150, "free")),
        (Unit(short, name("short"), west), Unit(long, name("long"), west), Unit(name("X"), name("short"), east)),
        (
            trip(name("out"), west, east, "6:00", "7:00", demand=500, next=name("back"), **line),
            trip(name("back"), east, west, "7:10", "8:10", **line),
            trip(name("extra"), east, east, "9:00", "9:30", extra={"line": name("Loop")}),
            trip(name("late"), east, west, "10:00", "11:00", **line),
        ),
        name=name("coupling"),
    )
    moves = [
        ("6:00", west, long, "out", "out", "A"),
        ("6:00", west, short, "out", "out", "A"),
        ("7:00", east, short, "in", "out", "B"),
        ("8:10", west, long, "in", "back", "A"),
        ("9:00", east, name("X"), "out", "extra", "A"),
        ("9:30", east, name("X"), "in", "extra", "B"),
        ("10:00", east, short, "out", "late", "A"),
        ("11:00", west, short, "in", "late", "A"),
    ]
    plan = Plan(
        {name("out"): (long, short), name("back"): (long,), name("extra"): (name("X"),), name("late"): (short,)},
        (Start(short, west, one, 1), Start(long, west, one, 2), Start(name("X"), east, one, 1)),
        tuple(Move(parse_time(time), at, one, unit, way, name(run), end) for time, at, unit, way, run, end in moves),
    )
    return case, plan


def with_settings(case, **settings):
    return replace(case, settings=replace(case.settings, **settings))


def wrong_way_round(access="lifo", whole_trains=False):
    """One track holds L behind S. Trip `first` wants L alone, and may have S instead, with 150 seats missing."""
    return Case(
        (UnitType("long", 100, 300), UnitType("short", 50, 150)),
        (Track("West", "1", 150, access),),
        (Unit("L", "long", "West", "1", 1), Unit("S", "short", "West", "1", 2)),
        (trip("first", "West", "West", "6:00", "7:00", demand=300),),
        settings=Settings(max_units=1, whole_trains=whole_trains, cost_move=0, cost_km=0, cost_seat=1),
    )
