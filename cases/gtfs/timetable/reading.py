"""Reads the timetable of some days from a feed."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from cases.errors import InputError
from cases.gtfs.feed.files import Feed
from cases.gtfs.feed.journeys import Journey, read_journeys
from cases.gtfs.feed.listings import Listing, read_frequencies, read_listings, read_transfers
from cases.gtfs.feed.routes import Choice, read_routes
from cases.gtfs.feed.services import Calendar, day_starts
from cases.gtfs.feed.stops import Stop, folded, lineage, read_stops
from cases.gtfs.timetable.distances import journey_km
from cases.gtfs.timetable.links import Link, block_links, fleets, transfer_links
from cases.gtfs.timetable.misplaced import mend_places
from cases.gtfs.timetable.runs import Day, Run, expand, originals
from cases.gtfs.timetable.sides import Sides
from cases.gtfs.timetable.stations import Stations, group_stops
from cases.gtfs.timetable.tracing import trace
from cases.model.case import Trip
from cases.model.limits import ROWS
from cases.model.times import DAY
from cases.model.words import listed

MOST_TRIPS = ROWS["trips"]
DAY_COLUMN = "service_day"
"""The column of a railway's trips from which an export learns their dates."""


@dataclass(frozen=True)
class Network:
    """Where one fleet runs: its journeys with their km, and the sides of their stations."""

    journeys: list[tuple[Journey, float]]
    sides: Sides


@dataclass(frozen=True)
class Timetable:
    """The runs in order of departure, the links that the feed makes between them, and each fleet's network."""

    days: list[Day]
    runs: list[Run]
    transfers: list[Link]
    blocks: list[Link]
    stops: dict[str, Stop]
    stations: Stations
    fleets: dict[str, str]
    networks: dict[str, Network]

    def fleet(self, run: Run) -> str:
        """The name of the fleet whose trains can take a run."""
        return self.fleets[run.journey.listing.stock]

    def sides(self, run: Run) -> tuple[str, str]:
        """The side that a run leaves by, and the one that it comes in at."""
        return self.networks[self.fleet(run)].sides.ends(run.path)

    def reverses(self, link: Link) -> bool:
        """Whether the train leaves the way it came."""
        return self.sides(link.before)[1] == self.sides(link.after)[0]

    def trips(self) -> dict[Run, Trip]:
        """A trip for each run, with nothing yet about its train."""
        has_blocks = any(run.block for run in self.runs)
        trips = {}
        for run in self.runs:
            extra = {"line": run.journey.listing.route.name} | ({"block": run.block} if has_blocks else {})
            trips[run] = Trip(run.name, run.origin, run.destination, run.departure, run.arrival, run.km, extra=extra)
        return trips


def read_timetable(
    feed: Feed,
    choice: Choice,
    dates: Sequence[datetime.date],
    station_radius: float,
    min_turn_s: int,
    depot_stops: Collection[str] = (),
) -> Timetable:
    """What runs on `dates`. With the names or ids of `depot_stops`, the networks reach those, and follow the shapes."""
    listings = read_listings(feed, read_routes(feed, choice))
    if not listings:
        wanted = "match the choice" if any(choice) else "are rail, metro or tram"
        raise InputError("\n".join([f"None of the trips in {feed.name} {wanted}.", *feed.notes]))
    days = _days(feed, listings, dates)
    running, periods = _running(feed, listings, days)
    stops = read_stops(feed)
    journeys = read_journeys(feed, running, stops)
    if not journeys:
        raise InputError("\n".join([f"None of the trips of {period(dates)} can be used.", *feed.notes]))
    if not _reach(journeys, stops, depot_stops):
        # A yard may lie on a line that has no trains on these days.
        resting = {each.id: each for each in listings if each.id not in running and not each.fault}
        journeys += read_journeys(feed, resting, stops, lenient=True)
    journeys = mend_places(journeys, stops, feed.notes)
    by_id = {journey.listing.id: journey for journey in journeys if journey.listing.id in running}
    transfers = read_transfers(feed, by_id)
    linked = [(by_id[each.from_trip].stops[-1], by_id[each.to_trip].stops[0]) for each in transfers]
    stations = group_stops(stops, journeys, linked, station_radius, feed.notes)
    measured = list(zip(journeys, journey_km(journeys, feed.notes)))

    original = originals(list(expand(measured, periods, days, stations)), feed.notes)
    runs = sorted((run for run in original if original[run] is run), key=lambda run: (run.departure, run.name))
    given = transfer_links(transfers, original, stations, feed.notes)
    blocks = block_links(runs, given)
    # Two modes may number their blocks alike. Only a stop too short for a turn shows that one train goes on.
    fleet_of = fleets(runs, [*given, *(link for link in blocks if link.wait < min_turn_s)])
    blocks = [link for link in blocks if len({fleet_of[run.journey.listing.stock] for run in link}) == 1]
    networks = _networks(feed, measured, fleet_of, stations, by_shapes=bool(depot_stops))
    return Timetable(days, runs, given, blocks, stops, stations, fleet_of, networks)


def period(dates: Sequence[datetime.date]) -> str:
    """The first and last date in words."""
    return " to ".join(f"{day:%A} {day}" for day in sorted({dates[0], dates[-1]}))


def _days(feed: Feed, listings: Sequence[Listing], dates: Sequence[datetime.date]) -> list[Day]:
    calendar = Calendar(feed, {listing.service for listing in listings}, dates)
    undated = [listing.id for listing in listings if listing.service not in calendar.known]
    feed.notes.name("Left out: {} whose service is in no calendar", undated)
    days = [Day(date, start, calendar.running(date)) for date, start in zip(dates, day_starts(feed, dates))]
    idle = [day.date for day in days if not day.services]
    if len(idle) == len(days):
        fault = f"None of the chosen trips in {feed.name} runs on {period(dates)}. {calendar.coverage(dates[0])}"
        raise InputError("\n".join([fault, *feed.notes]))
    if idle:
        feed.notes.append(f"No trips run on {listed(map(str, idle), 10)}. {calendar.coverage(idle[0])}")
    for before, day in pairwise(days):
        if (length := day.start - before.start) != DAY:
            feed.notes.append(
                f"The clocks change, so {day.date} starts {length / 3600:g} hours after the day before. "
                f"The case's times stay on the clock of {dates[0]}."
            )
    return days


def _running(
    feed: Feed, listings: Sequence[Listing], days: Sequence[Day]
) -> tuple[dict[str, Listing], dict[str, list[range]]]:
    """The trips that run on any of the days, and the periods of those that repeat."""
    days_of = Counter(service for day in days for service in day.services)
    running = {listing.id: listing for listing in listings if listing.service in days_of}
    if fault := next((listing.fault for listing in running.values() if listing.fault), None):
        raise InputError(fault)
    periods = read_frequencies(feed, running)
    daily = {key: sum(map(len, periods[key])) if key in periods else 1 for key in running}
    count = sum(days_of[listing.service] * daily[key] for key, listing in running.items())
    if count > MOST_TRIPS:
        raise InputError(f"That is {count:,} trips, over the limit of {MOST_TRIPS:,}. Choose fewer routes or days.")
    return running, periods


def _reach(journeys: Sequence[Journey], stops: dict[str, Stop], names: Collection[str]) -> bool:
    """Whether the journeys call at every stop of these names or ids."""
    if not names:
        return True
    used = {stop for pattern in {journey.stops for journey in journeys} for stop in pattern}
    known = {word for stop in used for each in lineage(stops, stop) for word in (each.id, folded(each.name))}
    return all(name in known or folded(name) in known for name in names)


def _networks(
    feed: Feed,
    measured: Sequence[tuple[Journey, float]],
    fleet_of: Mapping[str, str],
    stations: Stations,
    by_shapes: bool,
) -> dict[str, Network]:
    by_fleet = defaultdict(list)
    for journey, km in measured:
        if fleet := fleet_of.get(journey.listing.stock):
            by_fleet[fleet].append((journey, km))
    networks = {}
    for fleet, own in by_fleet.items():
        paths: Counter[tuple[str, ...]] = Counter()
        for pattern, trips in Counter(journey.stops for journey, _ in own).items():
            paths[stations.path(pattern)] += trips
        shapes = {journey.stops: journey.listing.shape for journey, _ in own if journey.listing.shape}
        shaped = [(stations.path(pattern), shape) for pattern, shape in shapes.items()]
        tracer = partial(trace, feed, shaped, stations.points) if by_shapes else None
        networks[fleet] = Network(own, Sides(paths, stations.points, tracer))
    return networks
