"""Where and when each trip calls: stop_times.txt."""

from collections import defaultdict
from collections.abc import Container, Mapping
from itertools import pairwise
from typing import NamedTuple

from cases.errors import InputError, quoted
from cases.gtfs.feed.files import Feed, Rows, number, whole
from cases.gtfs.feed.listings import Listing, service_time
from cases.gtfs.feed.stops import Stop
from cases.model.times import DAY, format_time

MOST_CALLS = 5_000_000
_BLANKS = ("", "nan", "na", "n/a", "null")
_COLUMNS = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
_ON_DEMAND = ("location_group_id", "location_id", "start_pickup_drop_off_window")

Times = tuple[tuple[int, int] | None, ...]
"""The arrival and departure at each stop, in seconds from the trip's start. None where the feed gives no time."""


class Call(NamedTuple):
    """A row of stop_times.txt. One that is on demand has no `stop`."""

    sequence: int
    row: int
    stop: Stop | None
    arrival: int | None = None
    departure: int | None = None
    distance: float | None = None


class Journey(NamedTuple):
    """A trip from its first stop to its last. `distance` is in the feed's own unit.

    `dwells` are the seconds for which the feed has it stand at the first stop and at the last.
    """

    listing: Listing
    stops: tuple[Stop, ...]
    departure: int
    arrival: int
    distance: float | None
    times: Times
    dwells: tuple[int, int]

    @property
    def duration(self) -> int:
        """In seconds."""
        return self.arrival - self.departure


def read_journeys(
    feed: Feed, listings: Mapping[str, Listing], stops: Mapping[str, Stop], lenient: bool = False
) -> list[Journey]:
    """The journey of each listing that has one. The notes name the others.

    If `lenient`, a trip with a fault is passed over, and nothing is noted.
    """
    calls = _read_calls(feed, listings, stops, lenient)
    journeys = []
    remarks = defaultdict(list)
    # Most trips repeat another's stops and running times, which are then kept once.
    patterns: dict[tuple[Stop, ...], tuple[Stop, ...]] = {}
    timings: dict[Times, Times] = {}
    for key, listing in listings.items():
        own = sorted(calls.pop(key, ()))
        if own and not (own[0].stop and own[-1].stop):
            remarks["Left out: {} on demand, with no fixed start or end"].append(key)
            continue
        if len(own) < 2:
            remarks["Left out: {} with fewer than two stops"].append(key)
            continue
        try:
            departure, arrival = _span(feed, key, own)
        except InputError:
            if lenient:
                continue
            raise
        if arrival != own[-1].arrival:
            remarks["Read as running past midnight: {} whose clock starts again at 00:00"].append(key)
        if arrival == departure:
            remarks["Left out: {} with no time between the first stop and the last"].append(key)
            continue
        pattern = tuple(call.stop for call in own if call.stop)
        times = _times([call for call in own if call.stop], departure, arrival)
        distance = own[-1].distance - (own[0].distance or 0.0) if own[-1].distance else None
        pattern, times = patterns.setdefault(pattern, pattern), timings.setdefault(times, times)
        dwells = _dwell(own[0]), _dwell(own[-1])
        journeys.append(Journey(listing, pattern, departure, arrival, distance, times, dwells))
    for remark, keys in () if lenient else remarks.items():
        feed.notes.name(remark, keys)
    return journeys


def _read_calls(feed: Feed, wanted: Container[str], stops: Mapping[str, Stop], lenient: bool) -> dict[str, list[Call]]:
    calls = defaultdict(list)
    faulty = set()
    table = feed.table("stop_times", _COLUMNS, ("shape_dist_traveled", *_ON_DEMAND))
    for count, row in enumerate(row for row in table if row[0] in wanted):
        if count == MOST_CALLS:
            fault = f"the trips are past the limit of {MOST_CALLS:,} stop times; choose fewer routes or days"
            raise table.error(None, None, fault)
        try:
            calls[row[0]].append(_call(table, row, stops))
        except InputError:
            if not lenient:
                raise
            faulty.add(row[0])
    return {trip: own for trip, own in calls.items() if trip not in faulty}


def _call(table: Rows, row: list[str], stops: Mapping[str, Stop]) -> Call:
    trip, stop_id, place, arrival, departure, distance, group, area, window = row
    sequence = table.parse("stop_sequence", place, whole)
    timed = arrival or departure
    if (window and not timed) or (not stop_id and (group or area)):
        return Call(sequence, table.row, None)
    stop = stops.get(stop_id)
    if stop is None:
        raise table.error("stop_id", stop_id, f"trip {quoted(trip)} calls at a stop that stops.txt does not list")
    if stop.fault:
        raise InputError(stop.fault)
    return Call(
        sequence,
        table.row,
        stop,
        table.parse("arrival_time", arrival or departure, service_time) if timed else None,
        table.parse("departure_time", departure or arrival, service_time) if timed else None,
        table.parse("shape_dist_traveled", distance, number) if distance.lower() not in _BLANKS else None,
    )


def _span(feed: Feed, trip: str, calls: list[Call]) -> tuple[int, int]:
    """The trip's departure and arrival."""

    def error(call: Call, column: str, value: object, fault: str) -> InputError:
        return feed.error("stop_times", call.row, column, value, f"trip {quoted(trip)} {fault}")

    for before, call in pairwise(calls):
        if before.sequence == call.sequence:
            raise error(call, "stop_sequence", call.sequence, f"has this stop_sequence in row {before.row} too")
    departure, arrival = calls[0].departure, calls[-1].arrival
    if departure is None:
        raise error(calls[0], "departure_time", None, "has no time at its first stop")
    if arrival is None:
        raise error(calls[-1], "arrival_time", None, "has no time at its last stop")
    # The order of the stops settles that 00:10 after 23:50 is on the next day.
    clock = [departure, *(call.arrival for call in calls[1:] if call.arrival is not None)]
    wraps = sum(before - after > DAY / 2 for before, after in pairwise(clock))
    wraps -= sum(after - before > DAY / 2 for before, after in pairwise(clock)) if wraps else 0
    if arrival + max(wraps, 0) * DAY < departure:
        fault = f"arrives before it departs, at {format_time(departure)}"
        raise error(calls[-1], "arrival_time", format_time(arrival), fault)
    return departure, arrival + max(wraps, 0) * DAY


def _dwell(call: Call) -> int:
    return max((call.departure or 0) - (call.arrival or 0), 0)


def _times(calls: list[Call], departure: int, arrival: int) -> Times:
    """A time at a middle stop that is out of order counts as not given."""
    duration = arrival - departure
    times: list[tuple[int, int] | None] = [(0, 0)]
    latest = 0
    for call in calls[1:-1]:
        times.append(None)
        if call.arrival is not None and call.departure is not None:
            comes = latest + (call.arrival - departure - latest) % DAY
            goes = comes + (call.departure - call.arrival) % DAY
            if goes <= duration:
                times[-1], latest = (comes, goes), goes
    return (*times, (duration, duration))
