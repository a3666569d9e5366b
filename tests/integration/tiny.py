"""Random cases small enough for brute force, and the brute force. It knows the checker and none of the solvers."""

import itertools
import random
from functools import cache

from cases import Case, Move, Plan, Settings, Start, Station, Target, Track, Trip, Unit, UnitType, check_plan
from cases.check.circulation import Circulation
from cases.check.trains import train_faults

SIDES = ("front", "rear", "both", "both", "none")


@cache
def tiny_case(seed, km=False, two_ended=False, whole=False):
    rng = random.Random(seed)
    types = (
        UnitType("S", 42.58, 100, 10, cost_unit=rng.choice((0, 7))),
        UnitType("L", 83.78, 220, 30, cost_km=0.3, family=rng.choice(("", "", "", "other"))),
    )
    depots = ("P", "Q")[: rng.choice((1, 2, 2))]
    tracks = [
        Track(depot, str(n), rng.choice((85, 130, 170, 215)), "free" if rng.random() < 0.5 and two_ended else "lifo")
        for depot in depots
        for n in range(rng.choice((1, 1, 2)))
    ]
    stations = [
        Station(depot, rng.choice(SIDES), rng.choice(SIDES), rng.choice((0, 0, 5, 25)), rng.choice((0, 0, 15)))
        for depot in depots
    ]
    targets = [Target(depot, kind, 1) for depot in depots for kind in "SL" if rng.random() < 0.3]
    settings = Settings(
        rng.choice((2, 2, 3)), rng.random() < 0.2, whole, 400, 0.5, 0.01, 0.1, rng.choice((0, 5)), cost_target=60
    )
    return Case(types, tracks, _units(rng, types, tracks, km), _trips(rng, depots), stations, targets, settings)


def _units(rng, types, tracks, km):
    units, filled, closed = [], {track: [] for track in tracks}, set()
    for n, kind in enumerate([*types, rng.choice(types)][:: rng.choice((1, -1))]):
        track, how, limit = rng.choice(tracks), rng.random(), rng.choice((None, 0, 25, 45, 70))
        place = ()
        if how < 0.85 and sum(filled[track]) + kind.length_m <= track.length_m:
            filled[track].append(kind.length_m)
            if how < 0.65 and track not in closed:
                place = (track.station, track.name, len(filled[track]))
            else:
                place = (track.station,)
                closed.add(track)
        units.append(Unit(f"{kind.name}{n}", kind.name, *place, km_left=limit if km else None))
    return units


def _trips(rng, depots):
    trips = []
    while len(trips) < 4:
        time, place, legs = (
            rng.randrange(0, 150, 10) * 60,
            rng.choice(depots),
            min(5 - len(trips), rng.choice((1, 1, 2, 3))),
        )
        for leg in range(legs):
            last, name = leg == legs - 1, len(trips)
            to, arrival = rng.choice(depots if last else (*depots, "Halt")), time + rng.choice((600, 1200))
            demand = rng.choice((50, 100, 210, 320, 430)), rng.choice((0, 25))
            rules = {
                "max_length_m": rng.choice((None, None, None, 130)),
                "types": rng.choice(((), (), (), ("S",), ("L",))),
            }
            following, turns = None if last else f"T{name + 1}", rng.random() < 0.5
            trips.append(
                Trip(f"T{name}", place, to, time, arrival, rng.choice((10, 25)), *demand, following, turns, **rules)
            )
            time, place = arrival + rng.choice((0, 600, 1200)), to
    rng.shuffle(trips)
    return trips


@cache
def valid_plans(case):
    """One parking of every choice of trains and of spares' depots that has one, with its cost."""
    plans, known = [], {}
    kinds = {unit.name: kind for unit in case.units for kind in case.unit_types if kind.name == unit.type}
    for trains in _trains(case, sorted(case.trips, key=lambda trip: trip.departure), {}, {}):
        if any(train_faults(case, trains, kinds)) or Circulation(case, Plan(trains, (), ()), trains, kinds).faults:
            continue
        if any(_km(case, trains, unit) > unit.km_left for unit in case.units if unit.km_left is not None):
            continue
        duties = _duties(case, trains)
        for homes in _homes(case, duties):
            parkings = [
                _park_once(known, case, depot, homes, duties) for depot in dict.fromkeys(t.station for t in case.tracks)
            ]
            if None not in parkings:
                moves = sorted((move for _, moves in parkings for move in moves), key=lambda move: move.time)
                plan = Plan(trains, tuple(start for starts, _ in parkings for start in starts), tuple(moves))
                if (audit := check_plan(case, plan)).valid:
                    plans.append((audit.cost, plan))
    return plans


def optimum(case):
    return min(cost for cost, _ in valid_plans(case))


def _km(case, trains, unit):
    return sum(trip.km for trip in case.trips if unit.name in trains[trip.name])


def _trains(case, trips, chosen, last):
    if not trips:
        yield chosen
        return
    trip = trips[0]
    here = [
        unit.name
        for unit in case.units
        if (
            last[unit.name].destination == trip.origin and last[unit.name].arrival <= trip.departure
            if unit.name in last
            else unit.station in (None, trip.origin)
        )
    ]
    for size in range(case.settings.max_units + 1):
        for train in itertools.permutations(here, size):
            yield from _trains(case, trips[1:], chosen | {trip.name: train}, last | dict.fromkeys(train, trip))


def _duties(case, trains):
    before, duties = {trip.next: trip.name for trip in case.trips}, []
    for row, trip in enumerate(case.trips):
        ends = (
            ("in", trip.destination, trip.arrival + case.station(trip.destination).shunt_seconds, trip.next),
            ("out", trip.origin, trip.departure - case.station(trip.origin).shunt_seconds, before.get(trip.name)),
        )
        for word, station, time, other in ends:
            block = [unit for unit in trains[trip.name] if unit not in trains.get(other, ())]
            groups = [block] if case.settings.whole_trains and block else [[unit] for unit in block]
            duties += [(time, word, row, n, station, trip.name, units) for n, units in enumerate(groups)]
    return sorted(duties)


def _homes(case, duties):
    first = {unit: duty[4] for duty in reversed(duties) for unit in duty[6]}
    anywhere = [None, *{track.station: 0 for track in case.tracks}]
    choices = [
        [unit.station or first.get(unit.name)] if unit.station or unit.name in first else anywhere
        for unit in case.units
    ]
    return [dict(zip(case.units, homes)) for homes in itertools.product(*choices)]


def _park_once(known, case, depot, homes, duties):
    duties = [duty for duty in duties if duty[4] == depot]
    key = repr((depot, [home == depot for home in homes.values()], duties))
    if key not in known:
        known[key] = _park(case, depot, homes, duties)
    return known[key]


def _park(case, depot, homes, duties):
    tracks = [track for track in case.tracks if track.station == depot]
    length = {unit.name: kind.length_m for unit in case.units for kind in case.unit_types if kind.name == unit.type}

    def fits(rows):
        return all(sum(map(length.get, row)) <= track.length_m + 1e-6 for row, track in zip(rows, tracks))

    def moves_from(rows, done):
        if not fits(rows):
            return None
        if done == len(duties):
            return []
        time, word, _, _, _, trip, units = duties[done]
        for n, track in enumerate(tracks):
            for end in "AB" if track.access == "free" else "A":
                row = rows[n] if end == "A" else rows[n][::-1]
                if word == "out" and row[::-1][: len(units)] != units:
                    continue
                row = row + units if word == "in" else row[: -len(units)]
                rest = moves_from([*rows[:n], row if end == "A" else row[::-1], *rows[n + 1 :]], done + 1)
                if rest is not None:
                    return [Move(time, depot, track.name, unit, word, trip, end) for unit in units] + rest
        return None

    given = sorted((unit for unit in case.units if unit.station == depot and unit.track), key=lambda u: u.position)
    for loose in itertools.permutations(u.name for u, home in homes.items() if home == depot and not u.track):
        for places in itertools.product(tracks, repeat=len(loose)):
            rows = [
                [u.name for u in given if u.track == track.name] + [u for u, at in zip(loose, places) if at == track]
                for track in tracks
            ]
            if (moves := moves_from(rows, 0)) is not None:
                return [Start(u, depot, t.name, n) for t, row in zip(tracks, rows) for n, u in enumerate(row, 1)], moves
    return None
