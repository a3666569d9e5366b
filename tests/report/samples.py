"""Small cases and plans, written out by hand."""

from dataclasses import replace
from pathlib import Path

import cases
from cases import (
    Case,
    EmptyRun,
    EmptyTrain,
    Move,
    Plan,
    Settings,
    Start,
    Station,
    Track,
    Trip,
    Unit,
    UnitType,
    Visit,
    WorkshopSlot,
)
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


def shuttle_with_a_yard(name=str, driver="A", mended="B"):
    """One unit pulls out of the yard, turns at Eastgate and pulls in. The other visits the workshop.

    No train can reach the trip `lost`.
    """
    west, east, yard, kind, slot = map(name, ("Westbury", "Eastgate", "North Yard", "emu", "slot"))
    up, down, lost, driver, mended = map(name, ("up", "down", "lost", driver, mended))
    track = {name("A"): name("1"), name("B"): name("2")}
    case = Case(
        (UnitType(kind, 80, 200),),
        [Track(yard, each, 100) for each in track.values()],
        [Unit(unit, kind) for unit in track],
        (
            trip(up, west, east, "6:00", "7:00", 20),
            trip(down, east, west, "7:20", "8:20", 20),
            trip(lost, east, west, "5:00", "6:00", 20),
        ),
        (Station(west, turn_min=5), Station(east, platforms=2)),
        settings=Settings(free_turns=True, cost_empty_km=5),
        name=name("shuttle"),
        empty_runs=(EmptyRun(yard, west, 10, 3), EmptyRun(west, yard, 10, 3)),
        workshop=(WorkshopSlot(slot, yard, parse_time("6:30"), parse_time("8:00"), cost=7),),
    )
    empties = (
        EmptyTrain(name("E1"), yard, west, parse_time("5:45"), parse_time("5:55"), (driver,), before=up),
        EmptyTrain(name("E2"), west, yard, parse_time("8:25"), parse_time("8:35"), (driver,), after=down),
    )
    moves = [
        ("5:45", driver, "out", name("E1")),
        ("6:30", mended, "out", slot),
        ("8:00", mended, "in", slot),
        ("8:35", driver, "in", name("E2")),
    ]
    plan = Plan(
        {up: (driver,), down: (driver,), lost: ()},
        tuple(Start(unit, yard, track[unit], 1) for unit in track),
        tuple(Move(parse_time(time), yard, track[unit], unit, way, run) for time, unit, way, run in moves),
        next={up: down},
        empties=empties,
        visits=(Visit(slot, mended),),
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
