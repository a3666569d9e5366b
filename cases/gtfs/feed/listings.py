"""A feed's trips, as trips.txt, frequencies.txt and transfers.txt list them."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from functools import lru_cache
from typing import NamedTuple

from cases.errors import InputError, Problem, quoted
from cases.gtfs.feed.files import Feed, optional, whole
from cases.gtfs.feed.modes import mode_of, stock_of
from cases.gtfs.feed.routes import Route, left_out_notes
from cases.model.times import DAY, parse_time

NAME_COLUMN = "rollyard_trip"
"""Where an export gives one day of a trip an id of its own, this column of trips.txt keeps the name that it had."""
LINKED = (4, 5)
"""The transfer types that join two trips of one vehicle: with passengers on board, and without."""


class Listing(NamedTuple):
    """A row of trips.txt. `name` is the trip's in a case. Its `fault` matters only on a day when it runs."""

    id: str
    name: str
    route: Route
    stock: str
    service: str
    block: str
    number: str
    shape: str
    fault: Problem | None = None


class Transfer(NamedTuple):
    """A row of transfers.txt by which one trip's vehicle goes on as another. The stops may be blank."""

    from_trip: str
    to_trip: str
    from_stop: str
    to_stop: str


def read_listings(feed: Feed, routes: Mapping[str, Route]) -> list[Listing]:
    """The trips of the chosen routes. The notes say what is left out."""
    listings = []
    passed_over: Counter[str] = Counter()
    remarks = defaultdict(list)
    rows: dict[str, int] = {}
    faults: dict[str, InputError] = {}
    extras = ("block_id", "trip_short_name", "shape_id", NAME_COLUMN, "trip_route_type", "route_type")
    table = feed.table("trips", ("trip_id", "route_id", "service_id"), extras)
    for key, route_id, service, block, number, shape, name, marked, marked_too in table:
        if not key:
            faults.setdefault(key, table.error("trip_id", key, "a trip needs an id"))
        elif rows.setdefault(key, table.row) != table.row:
            cure = "each train needs a trip id of its own, or its stops cannot be told from the others'"
            faults.setdefault(key, table.error("trip_id", key, f"row {rows[key]} has this trip too; {cure}"))
        route = routes.get(route_id)
        if route is None:
            remarks["Left out: {} whose route is not in routes.txt"].append(key)
            continue
        # Two extensions in real use give a trip a type of its own, mostly to mark the buses that replace trains.
        own_type = optional(whole, marked or marked_too)
        differs = own_type is not None and mode_of(own_type) != mode_of(route.type)
        if own_type in route.trip_types if differs and route.trip_types else not route.left_out:
            stock = stock_of(own_type if differs else route.type)
            listings.append(Listing(key, name or key, route, stock, service, block, number, shape))
        elif route.left_out:
            passed_over[route_id] += 1
        else:
            remarks[f"Left out: {{}} marked as {mode_of(own_type)} in trips.txt, unlike the route"].append(key)
    feed.notes += left_out_notes(routes, passed_over)
    for remark, keys in remarks.items():
        feed.notes.name(remark, keys)
    return [each._replace(fault=faults[each.id].problems[0]) if each.id in faults else each for each in listings]


def read_frequencies(feed: Feed, wanted: Container[str]) -> dict[str, list[range]]:
    """The departures of each trip that repeats. A period includes its start and not its end."""
    periods = defaultdict(list)
    instants, overnight = [], []
    table = feed.table("frequencies", ("trip_id", "start_time", "end_time", "headway_secs"), needed=False)
    for trip, start, end, headway in table:
        if trip not in wanted:
            continue
        first, last = table.parse("start_time", start, service_time), table.parse("end_time", end, service_time)
        if first == last:
            instants.append(trip)
            periods[trip].append(range(first, first + 1))
            continue
        step = table.parse("headway_secs", headway, whole)
        if step == 0:
            raise table.error("headway_secs", headway, f"trip {quoted(trip)} needs a headway above 0")
        if DAY / 2 < first - last < DAY:
            overnight.append(trip)
            last += DAY
        if last < first:
            cure = "after midnight, write 24:00:00 and on"
            raise table.error("end_time", end, f"the period of trip {quoted(trip)} ends before it starts; {cure}")
        periods[trip].append(range(first, last, step))
    feed.notes.name("Read as one departure: {} in frequencies.txt with no length, of", instants, "period")
    feed.notes.name("Read as running past midnight: {} in frequencies.txt, of", overnight, "period")
    return periods


def read_transfers(feed: Feed, wanted: Container[str]) -> list[Transfer]:
    """The linked trips among `wanted`. The table's other rows are for passengers, and are passed over."""
    columns = ("transfer_type", "from_trip_id", "to_trip_id", "from_stop_id", "to_stop_id")
    try:
        rows = feed.table("transfers", (), columns, needed=False)
        found = [Transfer(*cells) for kind, *cells in rows if optional(whole, kind) in LINKED]
    except InputError as error:
        feed.notes.append(f"Not used: {error}.")
        return []
    return [each for each in found if each.from_trip in wanted and each.to_trip in wanted]


@lru_cache(maxsize=2**17)
def service_time(text: str) -> int:
    """Seconds from the start of the service day."""
    seconds = parse_time(text)
    if not 0 <= seconds < 30 * DAY:
        raise ValueError("not within 30 days after the service day's midnight")
    return seconds
