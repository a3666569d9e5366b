"""Which types of unit could get from a track to each trip, and from each trip back to a track.

Each unit is followed on its own, as if there were no others in its way. So a type that is ruled out here is ruled out
in every plan, and one that is not may still find no room. A set of types is an int with a bit for each type.
"""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, reduce
from itertools import chain
from operator import or_

from cases.model.case import TOLERANCE, CaseTables, EmptyRun, Station, Trip


def unserviced_types(case: CaseTables) -> set[str]:
    """The types of the fleet that can run no trip in a plan that repeats: they have limits, and no slot takes them."""
    if case.settings.repeat_h is None or any(not slot.types for slot in case.workshop):
        return set()
    limited = {kind.name for kind in case.unit_types if kind.has_limits} & {unit.type for unit in case.units}
    return limited - {name for slot in case.workshop for name in slot.types}


class _Times:
    """The times at which trains could be at one station, by the types that they could have."""

    def __init__(self) -> None:
        self._by_types: dict[int, list[float]] = defaultdict(list)

    def add(self, time: float, types: int) -> None:
        insort(self._by_types[types], time)

    def types_between(self, first: float, last: float) -> int:
        found = 0
        for types, times in self._by_types.items():
            at = bisect_left(times, first)
            if at < len(times) and times[at] <= last:
                found |= types
        return found


class Reach:
    """`allowed`, `brought` and `taken_away` give each trip's types: that may run it, get to it, and get away."""

    def __init__(self, case: CaseTables) -> None:
        self._case = case
        self._bit = {kind.name: 1 << n for n, kind in enumerate(case.unit_types)}
        self._length = {kind.name: kind.length_m for kind in case.unit_types}
        self._now = -math.inf if case.settings.now is None else case.settings.now
        self._station = cache(case.station)
        self.fleet = self.types_of(unit.type for unit in case.units) & ~self.types_of(unserviced_types(case))
        self.depots: dict[str, int] = defaultdict(int)
        for track in case.tracks:
            short_enough = (name for name, length in self._length.items() if length <= track.length_m + TOLERANCE)
            self.depots[track.station] |= self.listed(track.types) & self.types_of(short_enough)
        self.depots = dict(self.depots)
        self._runs_to: dict[str, list[tuple[EmptyRun, int]]] = defaultdict(list)
        self._runs_from: dict[str, list[tuple[EmptyRun, int]]] = defaultdict(list)
        # By station: the types that could come straight from a track, and go straight to one.
        self.from_tracks, self._to_tracks = defaultdict(int, self.depots), defaultdict(int, self.depots)
        for run in case.empty_runs:
            carried = self.listed(run.types)
            self._runs_to[run.destination].append((run, carried))
            self._runs_from[run.origin].append((run, carried))
            self.from_tracks[run.destination] |= carried & self.depots.get(run.origin, 0)
            self._to_tracks[run.origin] |= carried & self.depots.get(run.destination, 0)
        self.under_way: dict[str, int] = defaultdict(int)
        for unit in case.units:
            if unit.trip:
                self.under_way[unit.trip] |= self._bit[unit.type]
        allowed = cache(self._allowed)
        self.allowed = {
            trip.name: 0 if trip.cancel else allowed(trip.types, trip.max_length_m, trip.min_units or 1)
            for trip in case.trips
        }
        kinds = {unit.name: unit.type for unit in case.units}
        for trip in case.trips:
            if trip.fixed_types or trip.fixed_units:
                self.allowed[trip.name] &= self.types_of(trip.fixed_types or map(kinds.__getitem__, trip.fixed_units))
        in_order = sorted(case.trips, key=lambda trip: trip.departure)
        self.brought = self._forwards(in_order)
        self.taken_away = self._backwards(in_order[::-1])

    def types_of(self, names: Iterable[str]) -> int:
        """The set of these types."""
        return sum(self._bit[name] for name in set(names))

    def names(self, types: int) -> list[str]:
        """The types in a set."""
        return [name for name, bit in self._bit.items() if types & bit]

    def listed(self, names: tuple[str, ...]) -> int:
        """The set that a column `types` allows."""
        return self.types_of(names or self._bit)

    def _allowed(self, names: tuple[str, ...], max_length: float | None, min_units: int) -> int:
        """The types of the fleet that are in some train which keeps a trip's rules."""
        room = math.inf if max_length is None else max_length + TOLERANCE
        usable = self.listed(names) & self.fleet
        if self._case.formations:
            return self.types_of(
                name
                for train in (formation.types for formation in self._case.formations)
                if len(train) >= min_units and not self.types_of(train) & ~usable
                if sum(map(self._length.__getitem__, train)) <= room
                for name in train
            )
        if not usable or min_units > self._case.settings.max_units:
            return 0
        others = (min_units - 1) * min(self._length[name] for name in self.names(usable))
        return self.types_of(name for name in self.names(usable) if self._length[name] + others <= room)

    def _forwards(self, trips: list[Trip]) -> dict[str, int]:
        """Whatever could bring a train to a trip departs earlier, and so is known by then."""
        brought: dict[str, int] = {}
        handed_on: dict[str | None, int] = defaultdict(int)
        arrivals: dict[str, _Times] = defaultdict(_Times)
        empty_departures: dict[str, _Times] = defaultdict(_Times)
        pull_outs = {
            station: [(run, types & self.depots[run.origin]) for run, types in runs if run.origin in self.depots]
            for station, runs in self._runs_to.items()
        }
        free_turns = self._case.settings.free_turns
        # To look for a type that can get to no trip at all would mean trying every empty run for every trip.
        possible = reduce(or_, chain((self.from_tracks[trip.origin] for trip in trips), self.under_way.values()), 0)
        for trip in trips:
            wanted, here = self.allowed[trip.name] & possible, self._station(trip.origin)
            types = handed_on[trip.name]
            if trip.departure - here.shunt_seconds >= self._now:
                types |= self.depots.get(trip.origin, 0)
            earliest, latest = trip.departure - here.max_wait_seconds, trip.departure - here.turn_seconds
            for run, carried in pull_outs.get(trip.origin, ()):
                if not wanted & ~types:
                    break
                if latest - run.seconds - self._station(run.origin).shunt_seconds >= self._now:
                    types |= carried
            if free_turns and wanted & ~types:
                types |= arrivals[trip.origin].types_between(earliest, latest)
                for run, carried in self._runs_to[trip.origin]:
                    if carried & wanted & ~types and run.origin in empty_departures:
                        leaving = empty_departures[run.origin]
                        types |= carried & leaving.types_between(earliest - run.seconds, latest - run.seconds)
            brought[trip.name] = types = wanted & self.under_way.get(trip.name, types)
            handed_on[trip.next] |= types
            handed_on[trip.next_rear] |= types
            if free_turns and types:
                arrivals[trip.destination].add(trip.arrival, types)
                empty_departures[trip.destination].add(self._leaves_empty(trip), types)
        return brought

    def _backwards(self, trips: list[Trip]) -> dict[str, int]:
        """Whatever could take a trip's train away departs later, and so is known by then."""
        taken: dict[str, int] = {}
        departures: dict[str, _Times] = defaultdict(_Times)
        free_turns = self._case.settings.free_turns

        def after_a_wait(station: Station, arrival: float) -> int:
            first, last = arrival + station.turn_seconds, arrival + station.max_wait_seconds
            return departures[station.name].types_between(first, last)

        possible = reduce(or_, (self._to_tracks[trip.destination] for trip in trips), 0)
        for trip in trips:
            wanted = self.allowed[trip.name] & possible
            types = self._to_tracks[trip.destination]
            types |= taken.get(trip.next or "", 0) | taken.get(trip.next_rear or "", 0)
            if free_turns and wanted & ~types:
                types |= after_a_wait(self._station(trip.destination), trip.arrival)
                leaves = self._leaves_empty(trip)
                for run, carried in self._runs_from[trip.destination]:
                    if carried & wanted & ~types and run.destination in departures:
                        types |= carried & after_a_wait(self._station(run.destination), leaves + run.seconds)
            taken[trip.name] = types = types & wanted
            if free_turns and types and trip.name not in self.under_way:
                departures[trip.origin].add(trip.departure, types)
        return taken

    def _leaves_empty(self, trip: Trip) -> float:
        return max(trip.arrival + self._station(trip.destination).turn_seconds, self._now)
