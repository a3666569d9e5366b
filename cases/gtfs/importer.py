"""From a GTFS feed to a case that can be solved at once."""

import datetime
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from cases.case import Case
from cases.errors import InputError, quoted
from cases.files import write_case
from cases.gtfs.chains import Run, chain
from cases.gtfs.distances import journey_km
from cases.gtfs.feed import Feed, open_feed
from cases.gtfs.journeys import Journey, Listing, read_frequencies, read_journeys, read_listings
from cases.gtfs.routes import left_out_notes, read_routes
from cases.gtfs.services import Calendar
from cases.gtfs.stand_ins import stand_in_case
from cases.gtfs.stops import read_stops, station_names
from cases.io.output import StrPath
from cases.model.case import Trip
from cases.model.limits import ROWS
from cases.model.times import DAY, format_time
from cases.model.words import counted, listed

MOST_DAYS = 366
MOST_TRIPS = ROWS["trips"]

Services = dict[datetime.date, set[str]]


@dataclass(frozen=True)
class GtfsImport:
    """An imported case. `notes` say what is invented, and what was left out and why."""

    case: Case
    fewest_trains: int
    notes: tuple[str, ...]

    def write(self, path: StrPath, overwrite: bool = True) -> None:
        """Writes the case with its notes, as `write_case` does."""
        write_case(self.case, path, overwrite, notes={"notes.txt": "\n".join(self.notes) + "\n"})


def import_gtfs(
    feed: StrPath,
    date: datetime.date | str,
    *,
    days: int = 1,
    min_turn: float = 5,
    max_wait: float | None = None,
    agencies: Collection[str] = (),
    routes: Collection[str] = (),
    route_types: Collection[str | int] = (),
    station_radius: float = 500,
) -> GtfsImport:
    """The rail, metro and tram trips of `days` service days from `date`, in a zipped or unpacked feed.

    Trains turn in at least `min_turn` minutes, and go into the depot rather than wait over `max_wait` minutes.
    `agencies` and `routes` hold ids or names, and `route_types` GTFS numbers or modes such as "tram". Stops of the
    same name within `station_radius` metres are one station.
    """
    dates = _dates(date, days)
    max_wait = math.inf if max_wait is None else max_wait
    if not 0 <= min_turn <= 24 * 60:
        raise InputError(f"The minimum turn must be from 0 to 1440 minutes, not {min_turn}.")
    if not max_wait >= 0 or not station_radius >= 0:
        raise InputError("The longest wait and the station radius must be 0 or more.")
    with open_feed(feed) as source:
        known_routes = read_routes(source, _several(agencies), _several(routes), _several(route_types))
        listings, trips_on_route = read_listings(source, known_routes)
        notes = left_out_notes(known_routes, trips_on_route)
        if not listings:
            wanted = "match the choice" if agencies or routes or route_types else "are rail, metro or tram"
            raise InputError("\n".join([f"None of the trips in {source.name} {wanted}.", *notes]))
        services = _services(source, listings, dates, notes)
        runs = _runs(source, listings, services, station_radius, notes)
    min_turn_s = round(min_turn * 60)
    trips = chain(runs, min_turn_s, max_wait * 60, notes)
    notes += _imbalance(trips)
    case, fewest = stand_in_case(trips, min_turn_s, f"{source.stem} {dates[0]}", notes)
    lines = {trip.extra["line"] for trip in trips}
    heading = (
        f"From {source.name}, {_period(dates)}: {counted(len(trips), 'trip')} on {counted(len(lines), 'line')}, "
        f"{sum(trip.km for trip in trips):,.0f} km. With {min_turn:g}-minute turns they "
        f"need {counted(fewest, 'train')}."
    )
    return GtfsImport(case, fewest, (heading, *notes))


def _imbalance(trips: Sequence[Trip]) -> list[str]:
    surplus = Counter(trip.destination for trip in trips) - Counter(trip.origin for trip in trips)
    if not surplus:
        return []
    where = listed(f"{station} ({count:,})" for station, count in surplus.most_common())
    return [f"More trips end than start at {where}. Empty runs, which feeds omit, could save trains."]


def _several(choice: Collection[str | int]) -> list[str]:
    return [choice] if isinstance(choice, str) else [str(each) for each in choice]


def _dates(date: datetime.date | str, days: int) -> list[datetime.date]:
    if not 1 <= days <= MOST_DAYS:
        raise InputError(f"The number of days must be from 1 to {MOST_DAYS}, not {days}.")
    try:
        first = (datetime.date.fromisoformat(date) if isinstance(date, str) else date).toordinal()
        return [datetime.date.fromordinal(first + day) for day in range(days)]
    except ValueError:
        raise InputError(f"{quoted(date)} is not a date. Write YYYY-MM-DD.") from None


def _period(dates: Sequence[datetime.date]) -> str:
    return " to ".join(f"{day:%A} {day}" for day in sorted({dates[0], dates[-1]}))


def _services(feed: Feed, listings: Mapping[str, Listing], dates: list[datetime.date], notes: list[str]) -> Services:
    calendar = Calendar(feed, {listing.service for listing in listings.values()})
    if undated := [listing.id for listing in listings.values() if listing.service not in calendar.known]:
        notes.append(f"Left out: {counted(len(undated), 'trip')} whose service is in no calendar: {listed(undated)}.")
    services = {day: calendar.running(day) for day in dates}
    if not any(services.values()):
        fault = f"None of the chosen trips in {feed.name} runs on {_period(dates)}. {calendar.coverage(dates[0])}"
        raise InputError("\n".join([fault, *notes]))
    if idle := [str(day) for day in dates if not services[day]]:
        notes.append(f"No trips run on {listed(idle, 10)}. {calendar.coverage(datetime.date.fromisoformat(idle[0]))}")
    return services


def _runs(
    feed: Feed, listings: Mapping[str, Listing], services: Services, station_radius: float, notes: list[str]
) -> list[Run]:
    """Every running of a trip, in order of departure."""
    days_of = Counter(service for running in services.values() for service in running)
    listings = {key: listing for key, listing in listings.items() if listing.service in days_of}
    periods = read_frequencies(feed, listings)
    count = sum(
        days_of[listing.service] * (sum(map(len, periods[key])) if key in periods else 1)
        for key, listing in listings.items()
    )
    if count > MOST_TRIPS:
        raise InputError(f"That is {count:,} trips, over the limit of {MOST_TRIPS:,}. Choose fewer routes or days.")
    stops = read_stops(feed)
    journeys = list(read_journeys(feed, listings, stops, notes))
    stations = station_names(stops, {journey.stops[end].id for journey in journeys for end in (0, -1)}, station_radius)
    runs: list[Run] = []
    names: set[str] = set()
    for journey, km in zip(journeys, journey_km(journeys, notes)):
        listing, repeats = journey.listing, periods.get(journey.listing.id)
        starts = [start for period in repeats for start in period] if repeats else [journey.departure]
        for day, (date, running) in enumerate(services.items()):
            for start in starts if listing.service in running else ():
                name = f"{listing.id}@{format_time(start)}" if repeats else listing.id
                name = _unused(f"{date}/{name}" if len(services) > 1 else name, names)
                trip = _trip(name, journey, stations, day * DAY + start, km)
                runs.append(Run(trip, journey, day, "" if repeats else listing.block))
    if not runs:
        raise InputError("\n".join([f"None of the trips of {_period(list(services))} can be used.", *notes]))
    return sorted(runs, key=lambda run: (run.trip.departure, run.trip.name))


def _unused(name: str, names: set[str]) -> str:
    """Overlapping frequencies can start one trip twice at the same time."""
    if name in names:
        name = f"{name}#{len(names)}"
    names.add(name)
    return name


def _trip(name: str, journey: Journey, stations: Mapping[str, str], departure: int, km: float) -> Trip:
    origin, destination = stations[journey.stops[0].id], stations[journey.stops[-1].id]
    arrival = departure + journey.arrival - journey.departure
    return Trip(name, origin, destination, departure, arrival, km, extra={"line": journey.listing.route.name})
