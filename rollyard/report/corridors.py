"""Finds a railway's corridors, and where each station stands along them. A case has no map, so both are inferred.

A corridor grows from the longest route that none holds yet. A station joins it where its known distances agree, if
something shows that it is on the same rails as its neighbours there.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import median
from typing import NamedTuple

from cases import EmptyRun, Trip

Places = dict[str, float]
Pair = frozenset[str]

KM_SLACK = 0.12
"""The share by which a distance may miss. A feed's km vary with the stops that a trip makes."""
TIME_SLACK = 0.3
NEARLY_ALL = 0.9


class Corridor(NamedTuple):
    """`stations` are in order, each with its distance from the first. `lines` are those of the trips on it."""

    stations: list[tuple[str, float]]
    lines: list[str]


def own_column(trip: Trip, title: str) -> str:
    """The trip's value in a column that the model ignores, such as `line`."""
    return next((value for column, value in trip.extra.items() if column.strip().casefold() == title), "")


def in_natural_order(name: str) -> tuple[bool, int, str]:
    """A key by which line 2 comes before line 10."""
    return not name.isdecimal(), len(name) if name.isdecimal() else 0, name


def corridors(trips: Sequence[Trip], empty_runs: Sequence[EmptyRun] = ()) -> list[Corridor]:
    """Both ends of every trip are together on at least one of them, unless the trip is an optional empty run."""
    services = [trip for trip in trips if trip.cost_cancel != 0 or trip.demand] or trips
    survey = _Survey(services, empty_runs)
    left = sorted(survey.lines, key=lambda route: (-survey.distance.get(route, 0), sorted(route)))
    found = []
    while left:
        places = survey.grow(left)
        left = [route for route in left if not route <= places.keys()]
        lines = {line for route, names in survey.lines.items() if route <= places.keys() for line in names if line}
        found.append(Corridor(_in_order(places), sorted(lines, key=in_natural_order)))
    return found


def _in_order(places: Places) -> list[tuple[str, float]]:
    stations = sorted(places, key=lambda station: (places[station], station))
    if stations[0] > stations[-1]:
        stations.reverse()
    return [(station, round(abs(places[station] - places[stations[0]]), 3)) for station in stations]


class _Survey:
    """What the case says of how its stations lie. A route is a pair of stations between which trips run."""

    def __init__(self, trips: Sequence[Trip], empty_runs: Sequence[EmptyRun]) -> None:
        in_km = all(trip.km > 0 for trip in trips if trip.origin != trip.destination)
        self.slack = KM_SLACK if in_km else TIME_SLACK
        self.distance = _distances(trips, empty_runs, in_km)
        self.lines: dict[Pair, set[str]] = defaultdict(set)
        self.lines_at: dict[str, set[str]] = defaultdict(set)
        for trip in trips:
            line = own_column(trip, "line")
            self.lines[Pair((trip.origin, trip.destination))].add(line)
            self.lines_at[trip.origin].add(line)
            self.lines_at[trip.destination].add(line)
        routes_at = Counter(station for route in self.lines if len(route) == 2 for station in route)
        self.has_junction = max(routes_at.values(), default=0) > 2
        self.sides = _sides([*empty_runs, *trips])
        self.turns = _turns(trips)
        self.branches = set(_branches(trips))

    def grow(self, routes: Sequence[Pair]) -> Places:
        """The corridor that starts as the first of the routes, and takes in all of the others that it can."""
        seed = routes[0]
        places = dict(zip(sorted(seed), (0.0, self.distance.get(seed, 0))))
        if len(places) == 1:  # a trip that ends where it began
            return places
        own = [route for route in routes if self.lines[route] & self.lines[seed]]
        while found := self._on_own_line(own, places) or self._on_the_way(routes, places):
            places[found[0]] = found[1]
        return places

    def _reached(self, routes: Sequence[Pair], places: Places) -> Iterator[tuple[str, float]]:
        """Each station that a route leads to from the corridor, with its place, unless something rules that out."""
        ends = [station for route in routes if not route.isdisjoint(places) for station in route - places.keys()]
        for station in dict.fromkeys(ends):
            at = self._place(station, places)
            if self._agrees(station, at, places):
                yield station, at

    def _on_own_line(self, routes: Sequence[Pair], places: Places) -> tuple[str, float] | None:
        """Stations within the corridor come first, so that they can bear witness for those beyond its ends."""
        outer = None
        for station, at in self._reached(routes, places):
            nearest, second = sorted(places, key=lambda other: abs(places[other] - at))[:2]
            related = self._are_related(station, nearest) and self._are_related(station, second)
            if min(places.values()) <= at <= max(places.values()):
                if related:
                    return station, at
            elif related or self._runs_on(second, nearest, station):
                outer = outer or (station, at)
        return outer

    def _on_the_way(self, routes: Sequence[Pair], places: Places) -> tuple[str, float] | None:
        """A station of another line, whose distances to both ends of the corridor show that it lies between them."""
        length = max(places.values()) - min(places.values())
        for station, at in self._reached(routes, places):
            witnesses = [places[other] for other in self._known(station, places)]
            if min(witnesses) < at < max(witnesses) and max(witnesses) - min(witnesses) >= NEARLY_ALL * length:
                return station, at
        return None

    def _known(self, station: str, places: Places) -> dict[str, float]:
        """The station's distance from each placed one, where the case gives it."""
        return {other: self.distance[pair] for other in places if (pair := Pair((station, other))) in self.distance}

    def _same_side(self, via: str, one: str, other: str) -> bool | None:
        """Whether two stations lie on the same side of a third, if the case tells."""
        sides = self.sides.get((via, one)), self.sides.get((via, other))
        if all(sides):
            return sides[0] == sides[1]
        votes = self.turns[via, Pair((one, other))]
        return votes > 0 if votes else None

    def _wrong_sides(self, station: str, at: float, places: Places) -> float:
        """How much speaks against the side of each placed station on which `at` lies."""
        against = 0.0
        for via in self._known(station, places):
            for other in self._known(via, places):
                same = (at > places[via]) == (places[other] > places[via])
                told = self._same_side(via, station, other)
                if told is not None:
                    against += 0.2 * (same != told)
                elif votes := self.turns[via, Pair()]:
                    # Where most trains turn or change their line, the station is likely to be the end of the line.
                    against += 0.01 * (same != (votes > 0))
        return against

    def _place(self, station: str, places: Places) -> float:
        """Where the station fits best. Short distances count most, since they decide the order."""
        known = self._known(station, places)

        def misfit(at: float) -> tuple[float, float]:
            error = sum(abs(abs(at - places[other]) - far) / far for other, far in known.items())
            elbow_room = sum(abs(at - taken) for taken in places.values())
            return round(error + self._wrong_sides(station, at, places), 6), -elbow_room

        nearest = sorted(known, key=known.__getitem__)[:4]
        return min((places[other] + sign * known[other] for other in nearest for sign in (1, -1)), key=misfit)

    def _agrees(self, station: str, at: float, places: Places) -> bool:
        """Whether nothing that is known rules this place out."""
        leeway = 0.02 * (max(places.values()) - min(places.values()))
        distances_hold = all(
            abs(abs(at - places[other]) - far) <= self.slack * far + leeway
            for other, far in self._known(station, places).items()
        )
        return distances_hold and not any(Pair((station, other)) in self.branches for other in places)

    def _runs_on(self, inner: str, end: str, station: str) -> bool:
        """Whether trips lead on from the corridor's end to the station, and not back the way that they came."""
        return Pair((end, station)) in self.lines and not self._same_side(end, station, inner)

    def _are_related(self, one: str, other: str) -> bool:
        """Whether their distance is known, or one line serves both. Without a junction, all trips are one line."""
        shared = self.lines_at[one] & self.lines_at[other]
        return Pair((one, other)) in self.distance or any(line or not self.has_junction for line in shared)


def _distances(trips: Sequence[Trip], empty_runs: Sequence[EmptyRun], in_km: bool) -> dict[Pair, float]:
    """In km, or else in the trips' running times. Empty runs fill in where no trip runs."""
    samples = defaultdict(list)
    for trip in trips:
        samples[Pair((trip.origin, trip.destination))].append(trip.km if in_km else trip.arrival - trip.departure)
    empty = {Pair((way.origin, way.destination)): way.km for way in empty_runs if in_km and way.km > 0}
    return empty | {route: median(values) for route, values in samples.items() if len(route) == 2}


def _sides(runs: Sequence[Trip | EmptyRun]) -> dict[tuple[str, str], str]:
    """For (station, other), the side of the station on which the other lies."""
    leaving = {(run.origin, run.destination): run.from_side for run in runs if run.from_side}
    return leaving | {(run.destination, run.origin): run.to_side for run in runs if run.to_side}


def _onward(trips: Sequence[Trip]) -> Iterator[tuple[Trip, Trip, bool]]:
    """Each trip, one that its train goes on as, and whether it turns in between."""
    named = {trip.name: trip for trip in trips}
    for trip in trips:
        for name, turns in ((trip.next, trip.turns), (trip.next_rear, trip.turns_rear)):
            if name in named:
                yield trip, named[name], turns


def _turns(trips: Sequence[Trip]) -> Counter[tuple[str, Pair]]:
    """How many more trains turn at a station than run through it, by the pair of stations that they run between.

    Under the empty pair are all trains, and one that goes on as another line counts as if it turned.
    """
    votes: Counter[tuple[str, Pair]] = Counter()
    for trip, after, turns in _onward(trips):
        vote = 1 if turns or trip.origin == after.destination else -1
        votes[trip.destination, Pair((trip.origin, after.destination))] += vote
        votes[trip.destination, Pair()] += vote if own_column(trip, "line") == own_column(after, "line") else 1
    return votes


def _branches(trips: Sequence[Trip]) -> Iterator[Pair]:
    """Pairs of stations to which the parts of a split go, or from which those of a join come."""
    ends = defaultdict(set)
    for trip, after, turns in _onward(trips):
        ends["split", trip.name, turns].add(after.destination)
        ends["join", after.name, turns].add(trip.origin)
    for stations in ends.values():
        yield from map(Pair, combinations(stations, 2))
