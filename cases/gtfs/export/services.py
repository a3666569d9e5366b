"""The services that an export needs: one for each planned day, and old ones without those days."""

import datetime
from collections.abc import Iterator

from cases.gtfs.export.blocks import variants
from cases.gtfs.export.tables import Draft, Row
from cases.gtfs.feed.files import optional
from cases.gtfs.feed.services import Calendar, parse_date

Dates = frozenset[datetime.date]

_OWN_TABLES = ("trips", "calendar", "calendar_dates", "calendar_attributes")


class Services:
    """Hands out service ids, and puts what they mean into the draft."""

    def __init__(self, draft: Draft, calendar: Calendar) -> None:
        self._draft, self._calendar = draft, calendar
        self._taken = calendar.known | {row["service_id"] for row in draft.rows("calendar_supplement")}
        self._taken |= {row["service_id"] for row in draft.rows("calendar_dates_supplement")}
        self._days: dict[datetime.date, str] = {}
        self._narrowed: dict[str, dict[Dates, str]] = {}
        # Fares by time of day, booking rules and crew duties have dates through a service, which must then stay.
        self._pinned = {
            row[column]
            for table, header in draft.headers.items()
            for column in ("service_id", "prior_notice_service_id")
            if column in header and table not in _OWN_TABLES
            for row in draft.rows(table)
        }
        draft.change("calendar", self._weeks)
        draft.change("calendar_attributes", self._weeks)
        draft.change("calendar_dates", self._exceptions)

    def of_day(self, date: datetime.date, table: str = "calendar_dates") -> str:
        """A service of this date alone. If it is new, it goes into `table`."""
        if date not in self._days:
            self._days[date] = self._unused(f"plan-{date:%Y%m%d}")
            self._draft.add(table, _exception(self._days[date], date, "1"))
        return self._days[date]

    def without(self, service: str, dates: Dates, for_all_trips: bool) -> str:
        """A service with the dates of `service` but for these. It keeps its id if nothing needs it as it was."""
        narrowed = self._narrowed.setdefault(service, {})
        if dates not in narrowed:
            in_place = for_all_trips and service not in self._pinned
            narrowed[dates] = service if in_place else self._unused(f"{service}-unplanned")
            for date in sorted(dates):
                if self._calendar.weekly(service, date):
                    self._draft.add("calendar_dates", _exception(narrowed[dates], date, "2"))
        return narrowed[dates]

    def _unused(self, name: str) -> str:
        name = next(each for each in variants(name) if each not in self._taken)
        self._taken.add(name)
        return name

    def _heirs(self, service: str) -> dict[str, Dates]:
        """The services that take a row of this one, each with the dates that it loses."""
        return {service: Dates()} | {name: dates for dates, name in self._narrowed.get(service, {}).items()}

    def _weeks(self, row: Row) -> Iterator[Row]:
        return (row | {"service_id": name} for name in self._heirs(row["service_id"]))

    def _exceptions(self, row: Row) -> Iterator[Row]:
        date = optional(parse_date, row["date"])
        return (row | {"service_id": name} for name, lost in self._heirs(row["service_id"]).items() if date not in lost)


def _exception(service: str, date: datetime.date, kind: str) -> Row:
    return {"service_id": service, "date": f"{date:%Y%m%d}", "exception_type": kind}
