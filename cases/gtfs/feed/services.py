"""Which services run on which dates: calendar.txt and calendar_dates.txt."""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from cases.errors import InputError, quoted
from cases.gtfs.feed.files import Feed, optional, whole
from cases.model.times import DAY

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
NEAREST_DAYS = 366


class Week(NamedTuple):
    """A row of calendar.txt."""

    service: str
    first: date
    last: date
    days: tuple[bool, ...]


class Calendar:
    """The dates of the services in `wanted`. A fault is raised only if it leaves one of the `asked` dates in doubt."""

    def __init__(self, feed: Feed, wanted: Container[str], asked: Collection[date]) -> None:
        if not feed.find("calendar") and not feed.find("calendar_dates"):
            raise InputError(f"{feed.name} has neither calendar.txt nor calendar_dates.txt, so no trip has a date.")
        self.known: set[str] = set()
        self._weeks: list[Week] = []
        self._added: dict[date, set[str]] = defaultdict(set)
        self._removed: dict[date, set[str]] = defaultdict(set)
        self._read_weeks(feed, wanted, asked)
        self._read_exceptions(feed, wanted, set(asked))

    def _read_weeks(self, feed: Feed, wanted: Container[str], asked: Collection[date]) -> None:
        table = feed.table("calendar", ("service_id", "start_date", "end_date", *WEEKDAYS), needed=False)
        for service, start, end, *flags in table:
            self.known.add(service)
            if service not in wanted:
                continue
            first, last = optional(parse_date, start), optional(parse_date, end)
            for weekday in {day.weekday() for day in asked if (first or day) <= day <= (last or day)}:
                if table.parse(WEEKDAYS[weekday], flags[weekday], _flag):
                    table.parse("start_date", start, parse_date)
                    table.parse("end_date", end, parse_date)
            if first and last:
                self._weeks.append(Week(service, first, last, tuple(bool(optional(_flag, flag)) for flag in flags)))

    def _read_exceptions(self, feed: Feed, wanted: Container[str], asked: Container[date]) -> None:
        table = feed.table("calendar_dates", ("service_id", "date", "exception_type"), needed=False)
        for service, text, kind in table:
            self.known.add(service)
            if service not in wanted:
                continue
            day = table.parse("date", text, parse_date)
            added = table.parse("exception_type", kind, _is_added) if day in asked else optional(_is_added, kind)
            if added is not None:
                (self._added if added else self._removed)[day].add(service)

    def running(self, day: date) -> set[str]:
        """The services of a date."""
        regular = {week.service for week in self._weeks if week.first <= day <= week.last and week.days[day.weekday()]}
        return (regular - self._removed.get(day, set())) | self._added.get(day, set())

    def weekly(self, service: str, day: date) -> bool:
        """Whether calendar.txt runs the service on a date, whatever calendar_dates.txt says."""
        weeks = (week for week in self._weeks if week.service == service)
        return any(week.first <= day <= week.last and week.days[day.weekday()] for week in weeks)

    def runs_besides(self, service: str, days: Container[date]) -> bool:
        """Whether the service has any date but these."""
        if any(service in services and day not in days for day, services in self._added.items()):
            return True
        for week in self._weeks:
            if week.service == service and any(week.days):
                for day in map(date.fromordinal, range(week.first.toordinal(), week.last.toordinal() + 1)):
                    if week.days[day.weekday()] and day not in days and service not in self._removed.get(day, ()):
                        return True
        return False

    def coverage(self, asked: date) -> str:
        """Tells someone who asked for a date without service which dates to try."""
        ends = [*self._added, *(day for week in self._weeks if any(week.days) for day in (week.first, week.last))]
        if not ends:
            return "The feed's calendar gives them no dates."
        first, last = min(ends), max(ends)
        nearest = next((day for day in _around(min(max(asked, first), last), first, last) if self.running(day)), None)
        advice = f"; the nearest date with service is {nearest}" if nearest else ""
        return f"The feed covers {first} to {last}{advice}."


def day_starts(feed: Feed, dates: Sequence[date]) -> list[int]:
    """The seconds from the start of the first service day to the start of each.

    GTFS counts a day's times from twelve hours before noon, so the day before a change of the clocks is not 24 hours.
    """
    plain = [(day - dates[0]).days * DAY for day in dates]
    if len(dates) == 1:
        return plain
    from zoneinfo import ZoneInfo

    name = next((zone for (zone,) in feed.table("agency", (), ("agency_timezone",), needed=False) if zone), "")
    try:
        noons = [datetime.combine(day, time(12), ZoneInfo(name)).astimezone(UTC) for day in dates]
    except (KeyError, ValueError, OSError, OverflowError):
        feed.notes.append(f"Every day counts as 24 hours, since agency_timezone {quoted(name)} is no known time zone.")
        return plain
    return [round((noon - noons[0]).total_seconds()) for noon in noons]


def _around(centre: date, first: date, last: date) -> Iterator[date]:
    for shift in sorted(range(-NEAREST_DAYS, NEAREST_DAYS + 1), key=abs):
        if (first - centre).days <= shift <= (last - centre).days:
            yield centre + timedelta(shift)


def parse_date(text: str) -> date:
    """A date as GTFS writes it, or with dashes."""
    found = re.fullmatch(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:\.0+)?", text)
    try:
        return date(*map(int, found.groups() if found else (0, 0, 0)))
    except ValueError:
        raise ValueError("not a date; write YYYYMMDD") from None


def _flag(text: str) -> bool:
    word = text.lower() if (number := optional(whole, text)) is None else str(number)
    if word not in ("1", "true", "yes", "0", "false", "no", ""):
        raise ValueError("write 1 if the service runs on this weekday, or else 0")
    return word in ("1", "true", "yes")


def _is_added(text: str) -> bool:
    if text.removesuffix(".0") not in ("1", "2"):
        raise ValueError("write 1 for an added date, or 2 for a removed one")
    return text[0] == "1"
