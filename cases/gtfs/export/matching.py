"""Finds a case's trips in the feed that they came from."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from cases.errors import InputError, quoted
from cases.gtfs.feed.files import Feed, optional
from cases.gtfs.feed.journeys import Journey, read_journeys
from cases.gtfs.feed.listings import Listing, read_frequencies, read_listings
from cases.gtfs.feed.routes import read_routes
from cases.gtfs.feed.services import Calendar, parse_date
from cases.gtfs.feed.stops import Stop, read_stops
from cases.gtfs.timetable.reading import DAY_COLUMN
from cases.gtfs.timetable.runs import departures
from cases.model.case import Trip
from cases.tables.cells import clean

_DATED = re.compile(r"(\d{4}-\d\d-\d\d)/(.+)")
_REPEATED = re.compile(r"(.+)@\d+:\d\d:\d\d")

Key = tuple[datetime.date, str]


class Running(NamedTuple):
    """A journey on one service day, leaving at `start` on that day's clock. `name` is without the date."""

    journey: Journey
    date: datetime.date
    start: int
    name: str

    @property
    def end(self) -> int:
        """When it arrives."""
        return self.start + self.journey.duration

    @property
    def key(self) -> Key:
        """What tells it from all others."""
        return self.date, self.name


@dataclass(frozen=True)
class Match:
    """The feed's `runnings` by the names of the case's trips, and what else an export needs of the feed.

    `starts` holds every departure of those runnings' journeys, by trip id and name. `midnights` tells where on the
    case's clock each service day starts.
    """

    runnings: dict[str, Running]
    starts: dict[str, dict[str, int]]
    repeating: set[str]
    midnights: dict[datetime.date, int]
    calendar: Calendar
    stops: dict[str, Stop]

    def date_of(self, trip: Trip) -> datetime.date:
        """A trip's service day. One that the planner added belongs to the last day that has begun."""
        if trip.name in self.runnings:
            return self.runnings[trip.name].date
        begun = [date for date, midnight in self.midnights.items() if midnight <= trip.departure]
        return max(begun, default=min(self.midnights))


def match_trips(feed: Feed, trips: Sequence[Trip], date: datetime.date | None, noted: datetime.date | None) -> Match:
    """A trip's day is in its name; or else it is `date`, or in its column service_day, or `noted` by the import."""
    by_name: dict[str, list[Listing]] = defaultdict(list)
    for listing in read_listings(feed, read_routes(feed, None)):
        by_name[clean(listing.name)].append(listing)
    sought = {}
    for trip in trips:
        day, name = _split(trip.name, by_name)
        if listings := _listings(name, by_name):
            day = day or date or optional(parse_date, trip.extra.get(DAY_COLUMN, "")) or noted
            if day is None:
                raise InputError("The case does not say for which day it was imported. Give that with --date.")
            sought[trip] = day, name, listings
    if not sought:
        raise InputError(f"None of the case's trips is in {feed.name}. Name the feed that it was imported from.")

    days = {day for day, _, _ in sought.values()}
    calendar = Calendar(feed, {each.service for _, _, listings in sought.values() for each in listings}, days)
    services = {day: calendar.running(day) for day in days}
    found = {}
    for trip, (day, _, listings) in sought.items():
        found[trip] = next((each for each in listings if each.service in services[day]), None) or _refuse(
            feed, trip, day
        )
        if fault := found[trip].fault:
            raise InputError(fault)
    wanted = {listing.id: listing for listing in found.values()}
    stops = read_stops(feed)
    journeys = {journey.listing.id: journey for journey in read_journeys(feed, wanted, stops)}
    periods = read_frequencies(feed, wanted)
    starts = {key: departures(clean(wanted[key].name), each, periods.get(key)) for key, each in journeys.items()}
    runnings = {}
    for trip, (day, name, _) in sought.items():
        key = found[trip].id
        if name in starts.get(key, ()):
            runnings[trip.name] = Running(journeys[key], day, starts[key][name], name)
    if not runnings:
        _refuse(feed, next(iter(sought)), min(days))
    # The import has said what is odd about the feed.
    feed.notes.clear()
    return Match(runnings, starts, set(periods), _midnights(feed, trips, runnings), calendar, stops)


def _split(name: str, known: Mapping[str, list[Listing]]) -> tuple[datetime.date | None, str]:
    """An import of several days puts the date before a trip's name."""
    dated = _DATED.fullmatch(name)
    if not dated or _listings(name, known):
        return None, name
    return optional(parse_date, dated[1]), dated[2]


def _listings(name: str, known: Mapping[str, list[Listing]]) -> list[Listing]:
    repeated = _REPEATED.fullmatch(name)
    return known.get(name, []) + (known.get(repeated[1], []) if repeated else [])


def _refuse(feed: Feed, trip: Trip, day: datetime.date) -> NoReturn:
    raise InputError(f"In {feed.name}, trip {quoted(trip.name)} does not run on {day}. Check the feed and --date.")


def _midnights(feed: Feed, trips: Sequence[Trip], runnings: Mapping[str, Running]) -> dict[datetime.date, int]:
    shifts: dict[datetime.date, Counter[int]] = defaultdict(Counter)
    planned = [(trip, runnings[trip.name]) for trip in trips if trip.name in runnings]
    for trip, running in planned:
        shifts[running.date][trip.departure - running.start] += 1
    midnights = {date: own.most_common(1)[0][0] for date, own in shifts.items()}
    retimed = [
        trip.name
        for trip, running in planned
        if (trip.departure - running.start, trip.arrival - running.end) != (midnights[running.date],) * 2
    ]
    feed.notes.name("The feed's times are kept for {} that the case has at other times", retimed)
    return midnights
