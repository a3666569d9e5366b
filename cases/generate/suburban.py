"""Seeded, invented suburban railways of any size."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cases.case import Case
from cases.errors import InputError
from cases.generate.starts import random_start
from cases.generate.stock import depot_stock
from cases.generate.timetable import SHORTEST_TURN_MIN, Line, draw_lines, timetable
from cases.generate.workshop import with_workshops
from cases.generate.yards import along_lines, reverse, to_yards
from cases.model.case import EmptyRun, Settings, Station, Target, Track, Unit, UnitType

# The first two are those of Copenhagen's S-trains.
LENGTHS = (83.78, 42.58, 69.36, 56.12, 100.54, 75.7, 49.45, 63.2)
WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
SHUNT_MIN = 4
MAX_WAIT_MIN = 30
KM_BETWEEN = 8000
MOST_LINE_DAYS = 1000


def suburban_case(
    seed: int = 0,
    *,
    lines: int = 6,
    days: int = 1,
    first_day: str = "mon",
    connected: bool = False,
    lengths: Sequence[float] = LENGTHS[:2],
    max_units: int = 2,
    tightness: float = 0.9,
    starts: str = "tactical",
    pricing: str = "plain",
    yards: str = "termini",
    free_turns: bool = False,
    workshop: bool = False,
    km_between: float = KM_BETWEEN,
    repeat: bool = False,
) -> Case:
    """An invented case of about 175 trips a line and weekday. The same arguments give the same case.

    `lengths` has one entry for each unit type. `tightness` is the share of a depot's track that its units fill at
    night, on average. `starts` is "tactical" or "given". `pricing` is "plain", or "peak" to price seats and km so
    that trains grow and shrink with the load. One seed gives one timetable, whatever the fleet, starts and prices.

    `yards` is "termini", or "away" for fewer depots that trains reach by empty runs. `free_turns` leaves each
    train's next trip to the solver. `workshop` adds slots, and a visit every `km_between`. With `repeat`, the plan
    must be one that can be run again and again.
    """
    _check(lines, days, first_day, lengths, max_units, tightness, starts, pricing, yards, km_between)
    peak = pricing == "peak"
    types = tuple(_unit_type(number, length, peak) for number, length in enumerate(lengths, 1))
    weekends = [(WEEK.index(first_day) + day) % 7 >= 5 for day in range(days)]
    load = max_units * types[0].seats / 672
    rng = random.Random(f"{seed} timetable")
    network = draw_lines(lines, connected, rng)
    trips = [trip for line in network for trip in timetable(line, weekends, load, rng)]
    pull_ins = to_yards(network, random.Random(f"{seed} yards")) if yards == "away" else {}
    # The fleet and the tracks are sized for trains that turn as the timetable says, and use the nearest yard.
    nearest = {end: (runs[0].destination, SHORTEST_TURN_MIN * 60 + runs[0].seconds) for end, runs in pull_ins.items()}

    stations: list[Station] = []
    tracks: list[Track] = []
    targets: list[Target] = []
    for depot, stock in depot_stock(trips, SHUNT_MIN * 60, nearest).items():
        rng = random.Random(f"{seed} depot {depot}")
        side = rng.choice(("front", "rear"))
        stations.append(Station(depot, couple=side, uncouple=side, shunt_min=SHUNT_MIN))
        fleet = _fleet(stock.start, types, max_units)
        targets += [Target(depot, kind.name, count) for kind, count in Counter(fleet).items()]
        standing = [kind.length_m for kind in fleet] + [max(lengths)] * (stock.peak - stock.start)
        tracks += [Track(depot, str(n), metres) for n, metres in enumerate(_tracks(standing, tightness, rng), 1)]

    homes = [target for target in targets for _ in range(target.units)]
    units = [Unit(f"{home.type}-{number:03}", home.type, home.station) for number, home in enumerate(homes, 1)]
    settings = (
        Settings(max_units=max_units, cost_move=300, cost_seat=0, cost_seat_km=0.2)
        if peak
        else Settings(max_units=max_units)
    )
    name = f"suburban-{seed}"
    case = Case(types, tuple(tracks), tuple(units), tuple(trips), tuple(stations), tuple(targets), settings, name)
    if pull_ins or free_turns:
        yard_runs = [run for runs in pull_ins.values() for way in runs for run in (way, reverse(way))]
        case = _with_empty_runs(case, network, yard_runs, free_turns, cost_km=4 if peak else 1)
    if repeat:
        case = replace(case, targets=(), settings=replace(case.settings, repeat_h=24 * days))
    if workshop:
        depot_of = {end: nearest[end][0] if nearest else end for line in network for end in line.depots}
        case = with_workshops(case, depot_of, days, km_between, random.Random(f"{seed} workshop"))
    return random_start(case, seed) if starts == "given" else case


def _with_empty_runs(
    case: Case, network: Sequence[Line], yard_runs: Sequence[EmptyRun], free_turns: bool, cost_km: float
) -> Case:
    """With `free_turns` the timetable's own turns go, and a train may also run empty along any line."""
    termini = {end for line in network for end in line.ends}
    stations = [
        replace(case.station(name), turn_min=SHORTEST_TURN_MIN, max_wait_min=MAX_WAIT_MIN) for name in sorted(termini)
    ]
    stations += [station for station in case.stations if station.name not in termini]
    return replace(
        case,
        trips=tuple(replace(trip, next=None, turns=False) for trip in case.trips) if free_turns else case.trips,
        stations=tuple(stations),
        empty_runs=(*yard_runs, *(along_lines(network) if free_turns else ())),
        settings=replace(case.settings, free_turns=free_turns, cost_empty_km=cost_km),
    )


def _check(
    lines: int,
    days: int,
    first_day: str,
    lengths: Sequence[float],
    max_units: int,
    tightness: float,
    starts: str,
    pricing: str,
    yards: str,
    km_between: float,
) -> None:
    rules = {
        f"Lines and days must be at least 1, and their product at most {MOST_LINE_DAYS}, not {lines} and {days}": (
            min(lines, days) >= 1 and lines * days <= MOST_LINE_DAYS
        ),
        f"The first day must be one of {', '.join(WEEK)}, not {first_day!r}": first_day in WEEK,
        f"Give 1 to 20 unit lengths, each from 15 to 250 m, not {list(lengths)}": (
            1 <= len(lengths) <= 20 and all(15 <= length <= 250 for length in lengths)
        ),
        f"The most units in a train must be from 1 to 8, not {max_units}": 1 <= max_units <= 8,
        f"Tightness must be from 0.1 to 1, not {tightness}": 0.1 <= tightness <= 1,
        f"Starts must be tactical or given, not {starts!r}": starts in ("tactical", "given"),
        f"Pricing must be plain or peak, not {pricing!r}": pricing in ("plain", "peak"),
        f"Yards must be termini or away, not {yards!r}": yards in ("termini", "away"),
        f"The km between visits must be from 1,000 to 1,000,000, not {km_between}": 1000 <= km_between <= 1e6,
    }
    for message, holds in rules.items():
        if not holds:
            raise InputError(f"{message}.")


def _unit_type(number: int, length: float, peak: bool) -> UnitType:
    # Cabs take room, so a long unit has more seats a metre: 150 in 42 m, 336 in 84 m.
    seats = round(150 + (length - 42) * 186 / 42)
    return UnitType(f"T{number}", length, seats, cost_km=round(length / 14, 1) if peak else None)


def _fleet(trains: int, types: Sequence[UnitType], max_units: int) -> list[UnitType]:
    """A tenth more trains than the timetable needs, each 5/8 as long as a full train of the first type.

    The rush hour asks for about that much. The first type is twice as common as each other one.
    """
    trains = math.ceil(trains * 11 / 10)
    metres = trains * max_units * types[0].length_m * 5 / 8
    fleet: list[UnitType] = []
    for kind in itertools.cycle([types[0], *types]):
        metres -= kind.length_m
        if len(fleet) >= trains and metres < -kind.length_m / 4:
            break
        fleet.append(kind)
    return fleet


def _tracks(standing: list[float], tightness: float, rng: random.Random) -> list[int]:
    """Track lengths, cut round one way to park these units, so that they fit at any tightness."""
    spare = sum(standing) * (1 / tightness - 1) * rng.uniform(0.2, 1.8)
    # Most spare track comes as whole places: spread thinly, it would hold nothing.
    places = [min(standing)] * round(0.8 * spare // min(standing))
    spare -= sum(places)
    pieces = rng.sample(standing + places, len(standing) + len(places))
    loads: list[float] = []
    while pieces:
        load, wanted = 0.0, max(standing) * rng.uniform(1.6, 3.8)
        while pieces and load < wanted:
            load += pieces.pop()
        loads.append(load)
    if len(loads) > 1 and loads[-1] < 1.5 * max(standing):
        last = loads.pop()
        loads[loads.index(min(loads))] += last
    return [math.ceil(load + spare / len(loads)) for load in loads]
