"""A feed's trips as it gives them: trips.txt, stop_times.txt and frequencies.txt."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from cases.errors import InputError, quoted
from cases.gtfs.feed import Feed, number, whole
from cases.gtfs.routes import Route
from cases.gtfs.stops import Stop
from cases.model.times import DAY, format_time, parse_time
from cases.model.words import counted, listed

MOST_CALLS = 5_000_000
_BLANKS = ("", "nan", "na", "n/a", "null")


class Listing(NamedTuple):
    """A row of trips.txt."""

    id: str
    route: Route
    service: str
    block: str


class Call(NamedTuple):
    """A row of stop_times.txt."""

    sequence: int
    row: int
    stop: Stop
    arrival: int | None
    departure: int | None
    distance: float | None


class Journey(NamedTuple):
    """A trip from its first stop to its last. `distance` is in the feed's own unit."""

    listing: Listing
    stops: tuple[Stop, ...]
    departure: int
    arrival: int
    distance: float | None


def read_listings(feed: Feed, routes: Mapping[str, Route]) -> tuple[dict[str, Listing], Counter[str]]:
    """The trips of the chosen routes, and how many trips each route has."""
    listings: dict[str, Listing] = {}
    counts: Counter[str] = Counter()
    rows: dict[str, int] = {}
    table = feed.table("trips", ("trip_id", "route_id", "service_id"), ("block_id",))
    for key, route, service, block in table:
        if route not in routes:
            raise table.error("route_id", route, f"trip {quoted(key)} is on a route that routes.txt does not list")
        chosen = not routes[route].left_out
        if key in rows and (chosen or key in listings):
            cure = "each train needs a trip id of its own, or its stops cannot be told from the others'"
            raise table.error("trip_id", key, f"row {rows[key]} has this trip too; {cure}")
        rows[key] = table.row
        counts[route] += 1
        if chosen:
            if not key:
                raise table.error("trip_id", key, "a trip needs an id")
            listings[key] = Listing(key, routes[route], service, block)
    return listings, counts


def read_journeys(
    feed: Feed, listings: Mapping[str, Listing], stops: Mapping[str, Stop], notes: list[str]
) -> Iterator[Journey]:
    """The journey of each listing that has one. `notes` is told of the others."""
    calls = _read_calls(feed, listings, stops)
    remarks = defaultdict(list)
    for key, listing in listings.items():
        own = sorted(calls.pop(key, ()))
        if len(own) < 2:
            remarks["Left out: {} with fewer than two stops"].append(key)
            continue
        departure, arrival, wraps = _times(feed, key, own)
        if wraps:
            remarks["Read as running past midnight: {} whose clock starts again at 00:00"].append(key)
        if arrival == departure:
            remarks["Left out: {} with no time between the first stop and the last"].append(key)
            continue
        first, last = own[0].distance or 0.0, own[-1].distance
        yield Journey(listing, tuple(call.stop for call in own), departure, arrival, last - first if last else None)
    notes += [f"{remark.format(counted(len(keys), 'trip'))}: {listed(keys)}." for remark, keys in remarks.items()]


def _read_calls(feed: Feed, wanted: Container[str], stops: Mapping[str, Stop]) -> dict[str, list[Call]]:
    calls = defaultdict(list)
    columns = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    table = feed.table("stop_times", columns, ("shape_dist_traveled",))
    rows = (row for row in table if row[0] in wanted)
    for count, (trip, stop, sequence, arrival, departure, distance) in enumerate(rows):
        if count == MOST_CALLS:
            raise InputError(f"The trips have over {MOST_CALLS:,} stop times, the limit. Choose fewer routes or days.")
        if stop not in stops:
            raise table.error("stop_id", stop, f"trip {quoted(trip)} calls at a stop that stops.txt does not list")
        call = Call(
            table.parse("stop_sequence", sequence, whole),
            table.row,
            stops[stop],
            table.parse("arrival_time", arrival or departure, _time) if arrival or departure else None,
            table.parse("departure_time", departure or arrival, _time) if arrival or departure else None,
            table.parse("shape_dist_traveled", distance, number) if distance.lower() not in _BLANKS else None,
        )
        calls[trip].append(call)
    return calls


def _times(feed: Feed, trip: str, calls: list[Call]) -> tuple[int, int, bool]:
    """The trip's departure and arrival, and whether its clock went round midnight."""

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
    return departure, arrival + max(wraps, 0) * DAY, wraps > 0


def read_frequencies(feed: Feed, wanted: Container[str]) -> dict[str, list[range]]:
    """The departures of each trip that repeats. A period includes its start and not its end."""
    periods = defaultdict(list)
    table = feed.table("frequencies", ("trip_id", "start_time", "end_time", "headway_secs"), needed=False)
    for trip, start, end, headway in table:
        if trip in wanted:
            first, last = table.parse("start_time", start, _time), table.parse("end_time", end, _time)
            step = table.parse("headway_secs", headway, whole)
            if step == 0:
                raise table.error("headway_secs", headway, f"trip {quoted(trip)} needs a headway above 0")
            if last < first:
                cure = "after midnight, write 24:00:00 and on"
                raise table.error("end_time", end, f"the period of trip {quoted(trip)} ends before it starts; {cure}")
            periods[trip].append(range(first, last, step))
    return periods


@lru_cache(maxsize=2**17)
def _time(text: str) -> int:
    seconds = parse_time(text)
    if not 0 <= seconds < 30 * DAY:
        raise ValueError("not within 30 days after the service day's midnight")
    return seconds
