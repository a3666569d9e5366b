"""Changes the best plans of tiny railways, or their cases, at random, and holds our checker against the referee.

For a long run: python -m tests.cases.mutations ../shared 20000
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

import cases
from cases.check.circulation import Circulation
from cases.check.trains import known_trains
from cases.model.case import TABLES
from tests.cases.stored import referee_accepts
from tests.integration.railways import best_plan, tiny_railway

SECONDS = (-1800, -600, -300, -1, 1, 300, 600, 1800)
TIMES = {"departure", "arrival", "start", "end", "time", "due", "now"}
FIGURES = {
    "minutes": (5, 10, 20),
    "km_left": (None, 0, 10, 30, 47.5, 60),
    "km_between": (None, 10, 30, 47.5, 60, 120),
    "hours_between": (None, 0.5, 1, 2, 7, 24, 26, 48),
    "repeat_h": (None, 0.5, 1, 1.5, 2, 24),
    "position": (1, 2, 3),
    "length_m": (42.5, 64, 85, 106.5, 149),
    **dict.fromkeys(("platforms", "min_units", "max_units"), (0, 1, 2, 3)),
    **dict.fromkeys(("turn_min", "max_wait_min", "shunt_min", "couple_min"), (0, 5, 10, 20, 30)),
    **dict.fromkeys(("from_side", "to_side", "family"), ("", "north", "south")),
    **dict.fromkeys(("couple", "uncouple"), ("front", "rear", "both", "none")),
    **dict.fromkeys(("types", "fixed_types", "planned"), ((), ("S",), ("L",), ("S", "L"), ("L", "S"), ("S", "S"))),
    "move": ("in", "out"),
    "joins": (None, "rear"),
    "track": ("1", "2"),
}


def other_train(case, train, rng):
    unit = rng.choice(case.units).name
    return rng.choice([(), train[::-1], train[1:], train[:-1], (*train, unit), (unit, *train), (unit, *train[1:])])


def other_value(case, name, value, rng):
    trips = [trip.name for trip in case.trips]
    if isinstance(value, bool):
        return not value
    if value in ("A", "B"):
        return "AB"[value == "A"]
    if name in TIMES:
        return (rng.choice(case.trips).arrival if value is None else value) + rng.choice(SECONDS)
    if name in ("units", "fixed_units") and isinstance(value, tuple):
        return other_train(case, value, rng)
    choices = FIGURES | {
        **dict.fromkeys(("next", "next_rear", "after", "before"), (*trips, None)),
        **dict.fromkeys(("station", "origin", "destination"), tuple(each.name for each in case.stations)),
        "unit": [unit.name for unit in case.units],
        "slot": [slot.name for slot in case.workshop] + trips[:1],
        "trip": trips,
    }
    return rng.choice(choices[name]) if name in choices else 7 if name.startswith("cost") else value


def changed_record(case, record, rng):
    name = rng.choice(fields(record)).name
    return replace(record, **{name: other_value(case, name, getattr(record, name), rng)})


def changed_rows(case, records, rng):
    """One row is changed, dropped, repeated or moved."""
    rows, at, how = list(records), rng.randrange(len(records)), rng.random()
    if how < 0.8:
        rows[at] = changed_record(case, rows[at], rng)
    else:
        row = rows.pop(at)
        for _ in range(rng.choice((0, 1, 2))):
            rows.insert(rng.randrange(len(rows) + 1), row)
    return tuple(rows)


def changed_case(case, rng):
    table = rng.choice([*(table for table in TABLES if getattr(case, table)), "trips", "trips", "stations", "settings"])
    with suppress(cases.InputError):
        if table == "settings":
            return replace(case, settings=changed_record(case, case.settings, rng))
        return replace(case, **{table: changed_rows(case, getattr(case, table), rng)})
    return case


def changed_plan(case, plan, rng):
    trip, other = (rng.choice(case.trips) for _ in range(2))
    part = rng.choice(["trains", "next", "new run", "new visit", "swap", "start", "moves", "empties", "visits"])
    if part == "trains":
        return replace(plan, trains={**plan.trains, trip.name: other_train(case, plan.trains[trip.name], rng)})
    if part == "next":
        links = [other.name, trip.next, trip.next_rear, *(run.before for run in plan.empties if run.after == trip.name)]
        turns = {**plan.next, trip.name: rng.choice(links)}
        return replace(plan, next={name: after for name, after in turns.items() if after})
    if part == "new run" and case.empty_runs:
        way, turn = rng.choice(case.empty_runs), case.station(trip.destination).turn_seconds
        times = (trip.arrival + turn, trip.arrival + turn + way.seconds)
        units, before = plan.trains[trip.name][:: rng.choice((1, -1))], rng.choice((None, other.name))
        run = cases.EmptyTrain(rng.choice(("new", "new", "T1")), way.origin, way.destination, *times, units, trip.name)
        return replace(plan, empties=(*plan.empties, replace(run, before=before)))
    if part == "new visit" and case.workshop:
        visit = cases.Visit(rng.choice(case.workshop).name, rng.choice(case.units).name)
        return replace(plan, visits=(*plan.visits, visit))
    if part == "swap":
        a, b = (unit.name for unit in rng.sample(case.units * 2, 2))

        def swapped(train):
            return tuple({a: b, b: a}.get(unit, unit) for unit in train)

        tables = {
            table: tuple(replace(row, unit=swapped([row.unit])[0]) for row in getattr(plan, table))
            for table in ("start", "moves", "visits")
        }
        empties = tuple(replace(run, units=swapped(run.units)) for run in plan.empties)
        return replace(plan, trains={t: swapped(units) for t, units in plan.trains.items()}, empties=empties, **tables)
    rows = getattr(plan, part, ())
    return replace(plan, **{part: changed_rows(case, rows, rng)}) if rows else plan


def with_needed_moves(case, plan):
    """The moves that the changed trains need, on the old tracks, so that deeper rules decide the verdict."""
    kinds = {unit.name: kind for unit in case.units for kind in case.unit_types if kind.name == unit.type}
    old = {(move.trip, move.unit, move.move): move for move in plan.moves}
    tracks, moves = {start.unit: start.track for start in plan.start}, []
    for need in Circulation(case, plan, known_trains(case, plan, kinds)[0], kinds).needs:
        move = old.get((need.trip, need.unit, need.move)) or cases.Move(0, "", "1", need.unit, need.move, need.trip)
        tracks[need.unit] = move.track if need.move == "in" else tracks.get(need.unit, "1")
        moves.append(replace(move, time=need.time, station=need.station, track=tracks[need.unit]))
    return replace(plan, moves=tuple(moves))


def agreement(shared, folder, rounds, per_railway=25):
    """How often each rule was broken, and how often the plan was still valid. Any disagreement raises."""
    rng, seen = random.Random(0), Counter()
    for seed in range(rounds // per_railway):
        first = tiny_railway(seed), best_plan(tiny_railway(seed))
        for _ in range(per_railway if first[1] else 0):
            case, plan = first
            while (case, plan) == first or rng.random() < 0.3:
                if rng.random() < 0.5 and len(case.trips) == len(first[0].trips):
                    case = changed_case(case, rng)
                elif case.units:
                    plan = changed_plan(case, plan, rng)
            plan = with_needed_moves(case, plan) if rng.random() < 0.6 else plan
            audit = cases.check_plan(case, plan)
            figures = {"cost": audit.cost, "units": audit.units, "cancelled": len(audit.cancelled)}
            cases.write_case(case, folder / "case")
            replace(plan, summary={"status": "heuristic", "bound": 0, **figures}).write(folder / "plan")
            assert audit.valid == referee_accepts(shared, folder / "case", folder / "plan"), (seed, audit.faults)
            seen.update({fault.rule for fault in audit.faults} or ["valid"])
            seen["all"] += 1
    return seen


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(agreement(Path(sys.argv[1]), Path(scratch), int(sys.argv[2])).most_common()))
