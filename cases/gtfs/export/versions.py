"""Gives each planned running of a trip its own row in trips.txt, so that the trip's other days keep their block."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from cases.gtfs.export.blocks import variants
from cases.gtfs.export.matching import Key, Match, Running
from cases.gtfs.export.services import Dates, Services
from cases.gtfs.export.tables import Draft, Row
from cases.gtfs.feed.files import optional, whole
from cases.gtfs.feed.journeys import Journey
from cases.gtfs.feed.listings import LINKED, NAME_COLUMN, service_time
from cases.model.times import DAY, format_time


class Version(NamedTuple):
    """A trip of the exported feed: one `running`, or with none the days that the plan does not cover."""

    id: str
    service: str = ""
    running: Running | None = None


class Versions:
    """What becomes of each trip of the feed that the plan covers."""

    def __init__(self, draft: Draft, match: Match, services: Services) -> None:
        self._draft, self._match, self._services = draft, match, services
        self._runs_besides = cache(match.calendar.runs_besides)
        listed = [(row["trip_id"], row["service_id"], row["block_id"]) for row in draft.rows("trips")]
        self.ids = {trip for trip, _, _ in listed}
        """Every trip id that is in use."""
        journeys = {running.journey.listing.id: running.journey for running in match.runnings.values()}
        dates = defaultdict(set)
        for running in match.runnings.values():
            dates[running.journey.listing.id].add(running.date)
        planned = {trip: Dates(own) for trip, own in dates.items()}
        ways = Counter(service for service, _ in {(service, planned.get(trip)) for trip, service, _ in listed})
        self._of = {
            trip: list(self._versions(journey, planned[trip], ways[journey.listing.service] == 1))
            for trip, journey in journeys.items()
        }
        self.kept_blocks = {block for trip, _, block in listed if not self._versions_of(trip)[0].running}
        """The feed's own blocks that stay in it."""

    def write(self, blocks: Mapping[Key, str], crowded: Container[Key]) -> None:
        """Puts the versions into every table that names a trip. The `crowded` lose the wait at their ends."""
        draft = self._draft
        draft.change("trips", lambda row: self._trips(row, blocks), "block_id", NAME_COLUMN)
        draft.change("frequencies", self._frequencies)
        draft.change("transfers", self._transfers)
        draft.change("translations", self._translations)
        for table, header in draft.headers.items():
            if "trip_id" not in header or table in ("trips", "frequencies"):
                continue
            if "service_id" not in header:
                draft.change(table, lambda row: self._details(row, crowded))
            elif any(len(self._of.get(row["trip_id"], ())) > 1 for row in draft.rows(table)):
                draft.feed.notes.append(f"{table}.txt is as it was, and does not know the planned days' new trip ids.")
        copied = [trip for trip, versions in self._of.items() if not versions[0].running]
        remark = "So that other days keep their blocks, the planned days have copies, with the date in the id, of {}"
        draft.feed.notes.name(remark, copied)
        repeating = [trip for trip in self._of if trip in self._match.repeating]
        draft.feed.notes.name("On the planned days each departure is a trip, of {} in frequencies.txt", repeating)

    def _versions(self, journey: Journey, dates: Dates, like_all_its_service: bool) -> Iterator[Version]:
        trip, service = journey.listing.id, journey.listing.service
        repeats = trip in self._match.repeating
        has_other_days = self._runs_besides(service, dates)
        if has_other_days:
            yield Version(trip, self._services.without(service, dates, like_all_its_service))
        for date, (name, start) in product(sorted(dates), self._match.starts[trip].items()):
            running = Running(journey, date, start, name)
            own_service = self._services.of_day(date) if has_other_days or len(dates) > 1 else service
            if not has_other_days and not repeats and date == min(dates):
                yield Version(trip, own_service, running)
                continue
            time = f"-{format_time(start).replace(':', '')}" if repeats else ""
            fresh = next(each for each in variants(f"{trip}@{date:%Y%m%d}{time}") if each not in self.ids)
            self.ids.add(fresh)
            yield Version(fresh, own_service, running)

    def _versions_of(self, trip: str) -> list[Version]:
        return self._of.get(trip) or [Version(trip)]

    def _trips(self, row: Row, blocks: Mapping[Key, str]) -> Iterator[Row]:
        for trip, service, running in self._versions_of(row["trip_id"]):
            new = row | {"trip_id": trip, "service_id": service or row["service_id"]}
            if running:
                new["block_id"] = blocks.get(running.key, "")
                new[NAME_COLUMN] = "" if running.name == trip else running.name
            yield new

    def _frequencies(self, row: Row) -> Iterator[Row]:
        return (row for version in self._versions_of(row["trip_id"]) if not version.running)

    def _details(self, row: Row, crowded: Container[Key]) -> Iterator[Row]:
        """A row of stop_times.txt, attributions.txt or an extension's table, for each version of its trip."""
        for trip, _, running in self._versions_of(row["trip_id"]):
            new = row | {"trip_id": trip}
            if row.get("attribution_id") and trip != row["trip_id"]:
                new["attribution_id"] = f"{row['attribution_id']}@{trip}"
            if running and (running.start != running.journey.departure or running.key in crowded):
                for column in ("arrival_time", "departure_time"):
                    new[column] = _retimed(row.get(column, ""), running, running.key in crowded)
            yield new

    def _translations(self, row: Row) -> Iterator[Row]:
        if row["table_name"] not in ("trips", "stop_times"):
            return iter([row])
        return (row | {"record_id": version.id} for version in self._versions_of(row["record_id"]))

    def _transfers(self, row: Row) -> Iterator[Row]:
        arriving, leaving = self._versions_of(row["from_trip_id"]), self._versions_of(row["to_trip_id"])
        linked = optional(whole, row["transfer_type"]) in LINKED
        for one, other in self._meetings(arriving, leaving, linked):
            yield row | {"from_trip_id": one.id, "to_trip_id": other.id}

    def _meetings(
        self, arriving: Sequence[Version], leaving: Sequence[Version], linked: bool
    ) -> Iterator[tuple[Version, Version]]:
        """The pairs of versions between which a transfer holds."""
        first, second = arriving[-1].running, leaving[-1].running
        overnight = False
        if first and second and not {first.journey.listing.id, second.journey.listing.id} & self._match.repeating:
            overnight = second.start < first.end if linked else second.end < first.start
        before, after = _by_date(arriving, 0), _by_date(leaving, -overnight)
        for date in dict.fromkeys([None, *before, *after]):
            ones, others = before.get(date, before.get(None, [])), after.get(date, after.get(None, []))
            yield from _in_turn(ones, others) if linked and date in before and date in after else product(ones, others)


def _by_date(versions: Sequence[Version], days_on: int) -> dict[datetime.date | None, list[Version]]:
    found: dict[datetime.date | None, list[Version]] = {}
    for version in versions:
        date = version.running.date + datetime.timedelta(days_on) if version.running else None
        found.setdefault(date, []).append(version)
    return found


def _in_turn(arriving: Sequence[Version], leaving: Sequence[Version]) -> Iterator[tuple[Version, Version]]:
    """Where linked trips repeat, each arrival goes on as the first departure that is not taken."""
    if len(arriving) == len(leaving) == 1:
        yield arriving[0], leaving[0]
        return
    free = iter(leaving)
    for one in arriving:
        later = (other for other in free if one.running and other.running and other.running.start >= one.running.end)
        if other := next(later, None):
            yield one, other


def _retimed(text: str, running: Running, trimmed: bool) -> str:
    """A time of a journey, as that of one running. If `trimmed`, it lies between its departure and its arrival."""
    time = optional(service_time, text)
    if time is None:
        return text
    since_start = time - running.journey.departure
    # The feed's clock may start again at midnight.
    time = running.start + since_start + (DAY if since_start < -DAY / 2 else 0)
    return format_time(min(max(time, running.start), running.end) if trimmed else max(time, 0))
