"""Legs: trips merged across the stations where nothing can happen to a train."""

from collections import Counter
from typing import NamedTuple

from cases import Case, Trip


class Leg(NamedTuple):
    """Rows of `all_trips`, and for each whether the train then runs the other way round than on the first."""

    rows: tuple[int, ...]
    turned: tuple[bool, ...]


def all_trips(case: Case) -> list[Trip]:
    """The case's trips, and then each workshop slot as an optional trip from its station to itself."""
    slots = [
        Trip(slot.name, slot.station, slot.station, slot.start, slot.end, 0, types=slot.types, cost_cancel=0)
        for slot in case.workshop
    ]
    return [*case.trips, *slots]


def shared_stations(case: Case) -> set[str]:
    """Those where a train can leave its given chain of trips, or be in another's way."""
    shared = {track.station for track in case.tracks}
    shared |= {station.name for station in case.stations if station.platforms is not None}
    shared |= {station for run in case.empty_runs for station in (run.origin, run.destination)}
    if case.settings.free_turns:
        shared |= {trip.destination for trip in case.trips}
    return shared


def merged_legs(case: Case, trips: list[Trip]) -> list[Leg]:
    """In the order of their departures, so that every connection leads from an earlier leg to a later one."""
    row_of = {trip.name: row for row, trip in enumerate(trips)}
    shared, leaders = shared_stations(case), Counter(trip.next for trip in trips)
    runs_on = {
        row: row_of[trip.next]
        for row, trip in enumerate(trips)
        if trip.next and not trip.next_rear and leaders[trip.next] == 1 and trip.destination not in shared
    }
    legs, merged = [], set(runs_on.values())
    for first in sorted(range(len(trips)), key=lambda row: trips[row].departure):
        if first in merged:
            continue
        rows, turned = [first], [False]
        while rows[-1] in runs_on:
            turned.append(turned[-1] != trips[rows[-1]].turns)
            rows.append(runs_on[rows[-1]])
        legs.append(Leg(tuple(rows), tuple(turned)))
    return legs
