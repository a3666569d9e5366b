"""An invented shuttle between a depot at the port and a halt without tracks, and a plan for it made by hand."""

from cases import Case, EmptyRun, EmptyTrain, Move, Plan, Settings, Start, Station, Track, Trip, Unit, UnitType
from cases.model.times import parse_time as at


def shuttle():
    """Two trains go out and turn. The second comes home empty at the end, and the unit `c` stands by."""
    trips = [
        Trip("out1", "Port", "Halt", at("6:00"), at("6:30"), 30, 80),
        Trip("back1", "Halt", "Port", at("6:50"), at("7:20"), 30, 80),
        Trip("out2", "Port", "Halt", at("8:00"), at("8:30"), 30, 80),
    ]
    return Case(
        [UnitType("S", 40, 100), UnitType("L", 60, 200, cost_km=2)],
        [Track("Port", name, 100) for name in "123"],
        [Unit("a", "S", "Port", "1", 1), Unit("b", "S", "Port", "2", 1), Unit("c", "L", "Port", "3", 1)],
        trips,
        [Station("Port", shunt_min=2, turn_min=5), Station("Halt", turn_min=5, max_wait_min=30)],
        settings=Settings(max_units=1, cyclic=True, cost_km=1, cost_move=10, free_turns=True, cost_empty_km=1),
        empty_runs=[EmptyRun("Halt", "Port", 20, 30), EmptyRun("Port", "Halt", 20, 30)],
    )


def shuttle_plan():
    moves = (
        Move(at("5:58"), "Port", "1", "a", "out", "out1"),
        Move(at("7:22"), "Port", "1", "a", "in", "back1"),
        Move(at("7:58"), "Port", "2", "b", "out", "out2"),
        Move(at("8:57"), "Port", "2", "b", "in", "home"),
    )
    return Plan(
        {"out1": ("a",), "back1": ("a",), "out2": ("b",)},
        tuple(Start(unit, "Port", track, 1) for unit, track in zip("abc", "123")),
        moves,
        next={"out1": "back1"},
        empties=(EmptyTrain("home", "Halt", "Port", at("8:35"), at("8:55"), ("b",), after="out2"),),
    )
