"""Which services run on which dates: calendar.txt and calendar_dates.txt."""

import re
from collections import defaultdict
from collections.abc import Iterator, Set
from datetime import date, timedelta
from typing import NamedTuple

from cases.errors import InputError
from cases.gtfs.feed import Feed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
NEAREST_DAYS = 366


class Week(NamedTuple):
    service: str
    first: date
    last: date
    days: tuple[bool, ...]


class Calendar:
    """The dates of the services in `wanted`."""

    def __init__(self, feed: Feed, wanted: Set[str]) -> None:
        if not feed.has("calendar") and not feed.has("calendar_dates"):
            raise InputError(f"{feed.name} has neither calendar.txt nor calendar_dates.txt, so no trip has a date.")
        self.known: set[str] = set()
        self._weeks: list[Week] = []
        self._added: dict[date, set[str]] = defaultdict(set)
        self._removed: dict[date, set[str]] = defaultdict(set)
        weeks = feed.table("calendar", ("service_id", "start_date", "end_date", *WEEKDAYS), needed=False)
        for service, first, last, *flags in weeks:
            self.known.add(service)
            if service in wanted:
                days = tuple(weeks.parse(day, flag, _flag) for day, flag in zip(WEEKDAYS, flags))
                span = weeks.parse("start_date", first, _date), weeks.parse("end_date", last, _date)
                self._weeks.append(Week(service, *span, days))
        exceptions = feed.table("calendar_dates", ("service_id", "date", "exception_type"), needed=False)
        for service, day, kind in exceptions:
            self.known.add(service)
            if service in wanted:
                changed = self._added if exceptions.parse("exception_type", kind, _is_added) else self._removed
                changed[exceptions.parse("date", day, _date)].add(service)

    def running(self, day: date) -> set[str]:
        regular = {week.service for week in self._weeks if week.first <= day <= week.last and week.days[day.weekday()]}
        return (regular - self._removed.get(day, set())) | self._added.get(day, set())

    def coverage(self, asked: date) -> str:
        """Tells someone who asked for a date without service which dates to try."""
        ends = [*self._added, *(day for week in self._weeks if any(week.days) for day in (week.first, week.last))]
        if not ends:
            return "The feed's calendar gives them no dates."
        first, last = min(ends), max(ends)
        nearest = next((day for day in _around(min(max(asked, first), last), first, last) if self.running(day)), None)
        advice = f"; the nearest date with service is {nearest}" if nearest else ""
        return f"The feed covers {first} to {last}{advice}."


def _around(centre: date, first: date, last: date) -> Iterator[date]:
    for shift in sorted(range(-NEAREST_DAYS, NEAREST_DAYS + 1), key=abs):
        if (first - centre).days <= shift <= (last - centre).days:
            yield centre + timedelta(shift)


def _date(text: str) -> date:
    found = re.fullmatch(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:\.0+)?", text)
    try:
        return date(*map(int, found.groups() if found else (0, 0, 0)))
    except ValueError:
        raise ValueError("not a date; write YYYYMMDD") from None


def _flag(text: str) -> bool:
    word = text.lower().removesuffix(".0")
    if word not in ("1", "true", "yes", "0", "false", "no", ""):
        raise ValueError("write 1 if the service runs on this weekday, or else 0")
    return word in ("1", "true", "yes")


def _is_added(text: str) -> bool:
    if text.removesuffix(".0") not in ("1", "2"):
        raise ValueError("write 1 for an added date, or 2 for a removed one")
    return text[0] == "1"
