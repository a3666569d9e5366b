"""Trips that no train can ever reach or leave, each with the cause and the cure."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from cases.model.case import CaseTables, EmptyRun, Trip
from cases.model.words import listed
from cases.validate.reach import Reach, unserviced_types


class Stranded(NamedTuple):
    """`column` is the cell of the trip's row to look at. `follows` is set if the cause lies with another trip."""

    trip: Trip
    column: str
    why: str
    follows: bool = False


def stranded_trips(case: CaseTables) -> dict[str, str]:
    """For each trip that no plan can run, however many units and how much room there were: why, and what would cure it.

    Trips that the case itself cancels are left out.
    """
    return {each.trip.name: each.why for each in find_stranded(case)}


def find_stranded(case: CaseTables) -> Iterator[Stranded]:
    """As `stranded_trips`, in row order."""
    reach = Reach(case)
    stuck = [
        trip for trip in case.trips if not trip.cancel and not reach.brought[trip.name] & reach.taken_away[trip.name]
    ]
    return map(_Causes(case, reach).explain, stuck) if stuck else iter(())


class _Causes:
    """Puts into words why `Reach` found no type for a trip."""

    def __init__(self, case: CaseTables, reach: Reach) -> None:
        self._case, self._reach = case, reach
        self._runs = {(run.origin, run.destination) for run in case.empty_runs}
        self._km: dict[str, dict[str, float]] = defaultdict(dict)
        ways: tuple[Trip | EmptyRun, ...] = (*case.trips, *case.empty_runs)
        for way in ways:
            self._km[way.origin][way.destination] = self._km[way.destination][way.origin] = way.km
        # Along the given nexts: the first trip that no train gets to, and the last that none gets away from.
        self._first: dict[str, Trip] = {}
        self._last: dict[str, Trip] = {}
        in_order = sorted((trip for trip in case.trips if reach.allowed[trip.name]), key=lambda trip: trip.departure)
        for trip in in_order:
            if not reach.brought[trip.name]:
                first = self._first.setdefault(trip.name, trip)
                self._first.update((after, first) for after in (trip.next, trip.next_rear) if after)
        for trip in reversed(in_order):
            if not reach.taken_away[trip.name]:
                self._last[trip.name] = self._last.get(trip.next or "", trip)
        self._unserviced = unserviced_types(case)
        self._cure = cache(self._find_cure)

    def explain(self, trip: Trip) -> Stranded:
        reach = self._reach
        allowed, brought, taken = reach.allowed[trip.name], reach.brought[trip.name], reach.taken_away[trip.name]
        if not allowed:
            return Stranded(trip, *self._no_train(trip))
        if not brought and trip.name in reach.under_way:
            return Stranded(trip, "trip", "the units that are under way on it are not allowed on it")
        if not brought:
            first = self._first[trip.name]
            what = "it" if first is trip else f"{first.name}, from which it gets its train,"
            why = f"no train can reach {what} at {first.origin}; {self._cure_at_start(first)}"
            return Stranded(trip, "from", why, first is not trip)
        if not taken:
            last = self._last[trip.name]
            what = "it" if last is trip else f"{last.name}, which takes over its train"
            cure = self._cure(last.destination, reach.allowed[last.name], False)
            return Stranded(trip, "to", f"no train can leave {last.destination} after {what}; {cure}", last is not trip)
        why = f"only {listed(reach.names(brought))} can reach it at {trip.origin}"
        why += f", and only {listed(reach.names(taken))} can leave {trip.destination} after it"
        return Stranded(trip, "to", f"{why}; {self._cure(trip.destination, brought, False)}")

    def _no_train(self, trip: Trip) -> tuple[str, str]:
        """The column to look at, and why the fleet can form no train for the trip."""
        case = self._case
        usable = set(trip.types) & self._unserviced if trip.types else self._unserviced
        if usable and not self._reach.fleet & self._reach.listed(trip.types):
            return "trip", f"no workshop slot takes {listed(sorted(usable))}, which could run it; add one"
        if not case.units:
            return "trip", "there are no units"
        if not self._reach.fleet & self._reach.listed(trip.types):
            return "types", "there are no units of the types that it allows"
        longest = max((len(formation.types) for formation in case.formations), default=case.settings.max_units)
        if (trip.min_units or 1) > longest:
            return "min_units", f"it needs {trip.min_units} units, and no train may have more than {longest}"
        if trip.fixed_types or trip.fixed_units:
            return "fixed_types" if trip.fixed_types else "fixed_units", "its pinned train is not one that may run it"
        if case.formations:
            return "trip", "the fleet has no formation that keeps its types, min_units and max_length_m"
        return "max_length_m", "every train that it allows is longer than its max_length_m"

    def _cure_at_start(self, trip: Trip) -> str:
        types = self._reach.allowed[trip.name]
        if self._reach.from_tracks[trip.origin] & types:
            return "its train would have had to leave the depot before now"
        return self._cure(trip.origin, types, True)

    def _find_cure(self, station: str, types: int, bringing: bool) -> str:
        """What would link a station with a track for one of these types."""
        names = listed(self._reach.names(types))
        track = f"add a track at {station}"
        if station in self._reach.depots:
            track += f" that admits {names} and is long enough"
        depots = [depot for depot, admitted in self._reach.depots.items() if admitted & types and depot != station]
        if not depots:
            return track
        ways = {depot: (depot, station) if bringing else (station, depot) for depot in depots}
        near = self._km[station]
        best = min(depots, key=lambda depot: (ways[depot] not in self._runs, depot not in near, near.get(depot, 0)))
        run = "empty run from {} to {}".format(*ways[best])
        return f"{track}, or allow {names} on the {run}" if ways[best] in self._runs else f"{track}, or an {run}"
