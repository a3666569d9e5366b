"""Random cases of format 2 that are small enough for exhaustive search: 4 to 6 trips, and 2 to 4 units."""

import random
from dataclasses import replace
from functools import cache
from itertools import permutations

from cases import (
    Case,
    Closure,
    EmptyRun,
    Formation,
    Settings,
    Station,
    Target,
    Track,
    Trip,
    Unit,
    UnitType,
    WorkshopSlot,
)
from tests.integration.exhaustive import best_plan, optimum

__all__ = ["RULES", "best_plan", "optimum", "rules_of", "tiny_railway"]

# In the order in which they are laid over a plain case. The first four, and repeat, also shape its timetable.
RULES = (
    *("turns", "empty_runs", "splits", "joins", "sides", "platforms", "formations", "min_units", "two_ended"),
    *("whole_trains", "repeat", "begun", "track_types", "closures", "workshop", "pins", "planned"),
)
MINUTE = 60
TYPES = (UnitType("S", 42.5, 100, 10), UnitType("L", 64, 180, 30, cost_km=0.8))
LENGTHS = {kind.name: kind.length_m for kind in TYPES}


def tiny_railway(seed, rules=None):
    """A case with these of the RULES, or with the mix that `rules_of` draws.

    A rule also bends the loads and tracks so that it matters. `repeat` and `begun` exclude each other: given both,
    even seeds repeat. The case may have no plan. With only `two_ended` or `whole_trains` it is of format 1.
    """
    rules = set(rules_of(seed) if rules is None else [rules] if isinstance(rules, str) else rules)
    if unknown := rules - set(RULES):
        raise ValueError(f"no such rules: {unknown}")
    if {"repeat", "begun"} <= rules:
        rules.remove("begun" if seed % 2 == 0 else "repeat")
    return _railway(seed, frozenset(rules))


def rules_of(seed):
    """About a third of the rules, and more often than not turns and empty runs."""
    rng = random.Random(f"{seed} rules")
    return tuple(rule for rule in RULES if rng.random() < (0.6 if rule in RULES[:2] else 0.3))


@cache
def _railway(seed, rules):
    case = _plain(random.Random(seed), rules)
    for rule in RULES:
        if rule in rules and rule in _LAYERS:
            case = _LAYERS[rule](case, random.Random(f"{seed} {rule}"))
    return replace(case, name=f"railway-{seed}")


def _plain(rng, rules):
    """Trains run between the depots P and Q, and a halt that has no tracks."""
    depots = ("P", "Q")[: rng.choice((1, 2, 2))]
    trips = _Timetable(rng, rules, depots).trips
    if "empty_runs" in rules and rng.random() < 0.5:
        depots = (*depots[:-1], "Yard")
    tracks = [
        Track(depot, str(n), rng.choice((107, 130, 150, 215)))
        for depot in depots
        for n in range(1, 1 + (2 if len(depots) == 1 else rng.choice((1, 1, 2))))
    ]
    sides = ("front", "rear", "both", "both", "both", "none")
    stations = [
        Station(name, rng.choice(sides), rng.choice(sides), rng.choice((0, 0, 5, 15)), rng.choice((0, 0, 15)))
        for name in dict.fromkeys(("P", "Q", "Halt", *depots))
        if name in depots or any(name in (trip.origin, trip.destination) for trip in trips)
    ]
    if {"turns", "empty_runs"} & rules:
        stations = [replace(each, turn_min=rng.choice((0, 5, 10))) for each in stations]
    types = [replace(kind, cost_unit=rng.choice((0, 30, 120))) for kind in TYPES]
    targets = [Target(depot, kind, 1) for depot in depots for kind in "SL" if rng.random() < 0.15]
    settings = Settings(rng.choice((2, 2, 3)), not targets and rng.random() < 0.2, False, 1500, 1, 0.01, 0.5)
    settings = replace(settings, cost_move=rng.choice((5, 20, 60)), cost_target=200)
    return Case(types, tracks, _fleet(rng, tracks, trips), trips, stations, targets, settings)


def _fleet(rng, tracks, trips):
    """Units stand where trains start, so that most trips can run."""
    kinds = ["S", "L", rng.choice("SSL"), "S"][: rng.choice((2, 3, 3, 3, 4, 4))]
    rng.shuffle(kinds)
    first = [trip.origin for trip in sorted(trips, key=lambda trip: trip.departure)[:2]]
    units, taken, closed = [], {track: [] for track in tracks}, set()
    for n, kind in enumerate(kinds, 1):
        track = rng.choice([track for track in tracks if track.station == first[n % 2]] or tracks)
        how, place = rng.random(), ()
        if how < 0.75 and sum(taken[track]) + LENGTHS[kind] <= track.length_m:
            taken[track].append(LENGTHS[kind])
            place = (track.station, track.name, len(taken[track]))
            if how > 0.5 or track in closed:
                place = place[:1]
                closed.add(track)
        units.append(Unit(f"{kind}{n}", kind, *place))
    return units


class _Timetable:
    """Two or three strands of trips that one train could run, by given nexts, turns and transfers."""

    def __init__(self, rng, rules, depots):
        self.rng, self.rules, self.depots, self.trips = rng, rules, depots, []
        self.termini = (*depots, "Halt") if "empty_runs" in rules else depots
        size = rng.choice((4, 5, 5, 6))
        if {"splits", "joins"} <= rules:
            self._wings()
        elif "splits" in rules:
            self._split(self._trip(rng.choice(self.termini), self._start(), self._anywhere(), heavy=True))
        elif "joins" in rules:
            self._join(rng.choice(self.termini), rng.choice(self.termini), self._start())
        while (left := size - len(self.trips)) > 0:
            self._strand(min(left, rng.choice((2, 2, 3))))
        rng.shuffle(self.trips)

    def _start(self):
        return 6 * 3600 + self.rng.randrange(0, 70, 10) * MINUTE

    def _anywhere(self):
        return self.rng.choice((*self.depots, "Halt"))

    def _pause(self):
        return self.rng.choice((0, 10, 10, 20, 30)) * MINUTE

    def _trip(self, origin, leaves, destination, heavy=False):
        """Adds a trip, and gives its index."""
        rng, name = self.rng, f"T{len(self.trips) + 1}"
        demand = rng.choice((200, 280, 380) if heavy else (50, 100, 180, 200, 280)), rng.choice((0, 0, 25))
        arrives, km = leaves + rng.choice((10, 20, 30)) * MINUTE, rng.choice((10, 17.5, 30))
        limits = {"max_length_m": rng.choice((None,) * 7 + (90,)), "types": rng.choice(((),) * 10 + (("S",), ("L",)))}
        self.trips.append(Trip(name, origin, destination, leaves, arrives, km, *demand, **({} if heavy else limits)))
        return len(self.trips) - 1

    def _onward(self, at, destination):
        return self._trip(self.trips[at].destination, self.trips[at].arrival + self._pause(), destination)

    def _link(self, at, to, column="next", flag="turns", **more):
        values = {column: self.trips[to].name, flag: self.rng.random() < 0.5}
        self.trips[at] = replace(self.trips[at], **values, **more)

    def _home(self, origin):
        """A plan that repeats must bring its units back."""
        return origin if "repeat" in self.rules else self.rng.choice(self.termini)

    def _strand(self, legs):
        rng, rules = self.rng, self.rules
        home = origin = rng.choice(self.termini)
        leaves, before = self._start(), None
        for leg in range(1, legs + 1):
            at = self._trip(origin, leaves, self._home(home) if leg == legs else self._anywhere())
            if before is not None:
                self._link(before, at)
            origin, leaves, before = self.trips[at].destination, self.trips[at].arrival + self._pause(), at
            if rng.random() < (0.75 if "turns" in rules else 0.4 if origin in self.termini else 0):
                leaves, before = leaves + 10 * MINUTE, None
                if {"turns", "empty_runs"} <= rules and rng.random() < 0.3:
                    origin, leaves = self._anywhere(), leaves + 20 * MINUTE

    def _split(self, at, destination=None):
        parts = [self._onward(at, destination or self._home(self.trips[at].origin)) for _ in range(2)]
        self._link(at, parts[0])
        self._link(at, parts[1], "next_rear", "turns_rear")
        return parts

    def _join(self, origin, other, leaves):
        meeting = self._anywhere()
        parts = [self._trip(start, leaves + self._pause(), meeting) for start in (origin, other)]
        return self._joined(parts, origin)

    def _joined(self, parts, origin, destination=None):
        meeting, last = self.trips[parts[0]].destination, max(self.trips[at].arrival for at in parts)
        whole = self._trip(meeting, last + self._pause(), destination or self._home(origin), heavy=True)
        front, rear = self.rng.sample(parts, 2)
        self._link(front, whole)
        self._link(rear, whole, joins="rear")
        return whole

    def _wings(self):
        """A train splits and joins again, or the other way round."""
        origin = self.rng.choice(self.termini)
        if self.rng.random() < 0.5:
            whole = self._trip(origin, self._start(), self._anywhere(), heavy=True)
            self._joined(self._split(whole, self._anywhere()), origin)
        else:
            self._split(self._join(origin, origin, self._start()), self._home(origin))


def _with_settings(case, **settings):
    return replace(case, settings=replace(case.settings, **settings))


def _with_some_trips(case, rng, number, change):
    chosen = rng.sample(case.trips, number)
    return replace(case, trips=[replace(trip, **change(trip)) if trip in chosen else trip for trip in case.trips])


def _some_train(case, rng, sizes=(1, 1, 2)):
    return rng.sample(case.units, rng.choice(sizes))


def _turns(case, rng):
    stations = [replace(station, max_wait_min=rng.choice((20, 40, 60))) for station in case.stations]
    return _with_settings(replace(case, stations=stations), free_turns=True)


def _empty_runs(case, rng):
    """Each station without tracks can be reached from a depot and left for one. Other ways are drawn."""
    names, depots = [station.name for station in case.stations], sorted({track.station for track in case.tracks})
    halts = [name for name in names if name not in depots]
    sure = {way for halt in halts for way in ((rng.choice(depots), halt), (halt, rng.choice(depots)))}
    runs = [
        EmptyRun(*way, rng.choice((5, 10, 20)), rng.choice((5, 15)), rng.choice((0, 10, 50)), types)
        for way in permutations(names, 2)
        for types in [rng.choice(((),) * 6 + (("S",),))]
        if way in sure or rng.random() < 0.5
    ]
    return _with_settings(replace(case, empty_runs=runs), cost_empty_km=rng.choice((0, 0.5, 2)))


def _in_one_row(case):
    """Each depot has one long track, on which its units stand in a given order."""
    depots = dict.fromkeys(track.station for track in case.tracks)
    units = [replace(unit, track=None, position=None) for unit in case.units]
    for depot in depots:
        for position, n in enumerate((n for n, unit in enumerate(units) if unit.station == depot), 1):
            units[n] = replace(units[n], track="1", position=position)
    return replace(case, tracks=[Track(depot, "1", 215) for depot in depots], units=units)


def _mostly_heavy(case, rng):
    """Loads that call for a train of both types, and some that call for one of them."""
    loads = (280, 280, 280, 100, 180)
    trips = [replace(trip, demand=rng.choice(loads), types=(), max_length_m=None) for trip in case.trips]
    return _with_settings(replace(case, trips=trips), cost_move=5)


def _sides(case, rng):
    """Sides matter where trains are mixed, tracks fix their order, and they may change at one end only."""

    def sided(way):
        return replace(way, from_side=rng.choice(("", "north", "south")), to_side=rng.choice(("", "north", "south")))

    case, ends = _mostly_heavy(_in_one_row(case), rng), ("front", "rear")
    stations = [replace(each, couple=rng.choice(ends), uncouple=rng.choice(ends)) for each in case.stations]
    return replace(case, trips=map(sided, case.trips), empty_runs=map(sided, case.empty_runs), stations=stations)


def _platforms(case, rng):
    return replace(case, stations=[replace(each, platforms=rng.choice((0, 1, 1, 1, 1, 1))) for each in case.stations])


def _formations(case, rng):
    trains = ["S", *rng.sample(("L", "L", "SS", "SL", "LL", "SSL", "SLS"), 3)]
    return replace(case, formations=[Formation(tuple(train)) for train in dict.fromkeys(trains)])


def _min_units(case, rng):
    return _with_some_trips(case, rng, rng.choice((1, 1, 2)), lambda trip: {"min_units": 2})


def _two_ended(case, rng):
    case = _in_one_row(case)
    return replace(case, tracks=[replace(track, access=rng.choice(("free",) * 4 + ("lifo",))) for track in case.tracks])


def _whole_trains(case, rng):
    """Each depot has two tracks, and the units that start there are spread over both."""
    case = _mostly_heavy(case, rng)
    depots = {track.station: track for track in case.tracks}
    tracks = [
        replace(track, name=name, length_m=length)
        for track in depots.values()
        for name, length in (("1", rng.choice((130, 215))), ("2", 130))
    ]
    units = list(case.units)
    for depot in depots:
        for count, n in enumerate(n for n, unit in enumerate(case.units) if unit.station == depot):
            units[n] = replace(units[n], track=str(count % 2 + 1), position=count // 2 + 1)
    return _with_settings(replace(case, tracks=tracks, units=units), whole_trains=True)


def _repeat(case, rng):
    """Some periods are so short that a depot's last move comes too late."""
    return _with_settings(replace(case, targets=()), cyclic=False, repeat_h=rng.choice((24, 24, 4, 2)))


def _begun(case, rng):
    """Trips that have left are under way if there are units for them, and most have."""
    now = sorted(trip.departure for trip in case.trips)[rng.choice((0, 0, 1))] + rng.choice((-5, 5, 15, 35)) * MINUTE
    following = {name for trip in case.trips for name in (trip.next, trip.next_rear)}
    standing, away = list(case.units), []
    for trip in sorted(case.trips, key=lambda trip: trip.departure):
        if trip.departure < now and trip.name not in following and len(standing) > 1:
            # Taken from the end of the list, they leave no gap in the positions on a track.
            for position in range(1, 1 + min(len(standing) - 1, rng.choice((1, 1, 2)))):
                unit = standing.pop()
                away.append(Unit(unit.name, unit.type, position=position, trip=trip.name))
    running = {unit.trip for unit in away}
    trips = [replace(t, types=(), max_length_m=None, min_units=None) if t.name in running else t for t in case.trips]
    return _with_settings(replace(case, units=standing + away, trips=trips), now=now)


def _track_types(case, rng):
    """Every unit that starts in a depot keeps a track that admits it."""
    tracks = list(case.tracks)
    for n in rng.sample(range(len(tracks)), min(2, len(tracks))):
        others = [track for track in tracks if track.station == tracks[n].station and track != tracks[n]]
        anywhere = (None,) if all(track.types for track in others) else ()
        bound = {
            u.type for u in case.units if u.station == tracks[n].station and u.track in (tracks[n].name, *anywhere)
        }
        tracks[n] = replace(tracks[n], types=tuple(sorted(bound)) or (rng.choice("SL"),))
    return replace(case, tracks=tracks)


def _closures(case, rng):
    """They begin as trains come and go, at times to the second."""
    closures = []
    for _ in range(rng.choice((1, 2))):
        track, trip = rng.choice(case.tracks), rng.choice(case.trips)
        start = rng.choice((trip.departure, trip.arrival, trip.arrival)) + rng.choice((-10, 0, 0, 5)) * MINUTE
        end = start + rng.choice((10, 20, 60)) * MINUTE
        closures.append(Closure(track.station, track.name, start, end, rng.random() < 0.4))
    return replace(case, closures=closures)


def _workshop(case, rng):
    """Slots lie before, among and after the trips, and the limits are about one day's work."""
    slots = []
    for n in range(1, 1 + rng.choice((1, 2, 2))):
        start = 6 * 3600 + rng.choice((-60, -60, 20, 40, 60, 180 if case.settings.repeat_h else -30)) * MINUTE
        station, types = rng.choice(case.tracks).station, rng.choice(((), (), (), ("S",), ("L",)))
        slots.append(WorkshopSlot(f"W{n}", station, start, start + 20 * MINUTE, types, rng.choice((0, 15, 60))))
    period, types = case.settings.repeat_h, list(case.unit_types)
    for n in rng.sample((0, 1), rng.choice((1, 1, 2))):
        hours = period * rng.choice((0.5, 1.2, 2.2)) if period else rng.choice((2.5, 7, 7.5))
        limit = rng.choice(({"km_between": rng.choice((60, 90, 150))}, {"hours_between": hours}))
        types[n] = replace(types[n], **limit)
    own = ({}, {}, {"km_left": 0}, {"km_left": 30}, {"km_left": 50}, {"due": 6 * 3600 + 50 * MINUTE})
    units = [unit if period else replace(unit, **rng.choice(own[:1] if unit.trip else own)) for unit in case.units]
    return replace(case, workshop=slots, unit_types=types, units=units)


def _pins(case, rng):
    """Most pins are taken from the best plan for other loads, so that they can be kept."""
    other = best_plan(replace(case, trips=[replace(trip, demand=rng.choice((50, 180, 280))) for trip in case.trips]))
    units = {unit.name: unit for unit in case.units}

    def pin(trip):
        train = [units[name] for name in other.trains[trip.name]] if other else []
        if not train and rng.random() < 0.8:
            return {"cancel": True}
        train = train or _some_train(case, rng)
        pins = [{"fixed_types": tuple(u.type for u in train)}, {"fixed_units": tuple(u.name for u in train)}]
        return rng.choice([*pins * 3, {"cancel": True}])

    return _with_some_trips(case, rng, 2, pin)


def _planned(case, rng):
    case = _with_some_trips(case, rng, 3, lambda _: {"planned": tuple(unit.type for unit in _some_train(case, rng))})
    return _with_settings(case, cost_change=rng.choice((40, 150)))


_LAYERS = {rule: globals()[f"_{rule}"] for rule in RULES if rule not in ("splits", "joins")}
