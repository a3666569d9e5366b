"""Reads delays and cancellations from a saved GTFS-Realtime feed of TripUpdates."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from cases import Case, InputError, Trip
from cases.errors import Problem, note, quoted
from cases.gtfs.timetable.reading import DAY_COLUMN
from cases.io.sources import read_bytes
from cases.model import limits
from cases.model.times import DAY, format_time, parse_time
from cases.model.words import counted, listed
from rollyard.replanning.events import Event
from rollyard.replanning.rest import minutes_late

SUFFIXES = (".pb", ".pbf", ".bin", ".protobuf", ".gtfsrt", ".json", ".asciipb", ".txtpb", ".textproto")
_BINARY = re.compile(rb"\n.{1,2}\n[\x01-\x08]\d", re.DOTALL)  # the header, which begins with the version
_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*\{")
_TEXT = re.compile(rb"(\s*#.*\n)*\s*header\s*:?\s*\{")
_DATED = re.compile(r"(\d{4})-(\d\d)-(\d\d)/(.+)")


def is_feed(path: Path) -> bool:
    """Whether the file is GTFS-Realtime, by its name or by how it begins."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(4096)
    return path.suffix.lower() in SUFFIXES or any(form.match(head) for form in (_BINARY, _JSON, _TEXT))


def read_feed(path: Path, case: Case, now: int | None, timezone: str | None) -> tuple[Event, ...]:
    """A feed speaks of all an operator's trips, and of the past. What does not concern the case is left with a note."""
    entities = _parsed(path).entity
    updates = [(row, each.trip_update) for row, each in enumerate(entities, 1) if _is_update(each)]
    if entities and not updates:
        raise InputError(Problem("holds no trip updates; save the operator's TripUpdates feed", str(path)))
    reader = _Reader(case, now, _zone(timezone))
    # A later update of the same trip replaces an earlier one.
    latest = {trip.name: (trip, row, update) for row, update in updates if (trip := reader.trip_of(update.trip))}
    if updates and not latest:
        fault = "none of its trips is in the case, whose trips must bear the feed's trip_id and be of the same day"
        raise InputError(Problem(fault, str(path), updates[0][0], "trip_id", updates[0][1].trip.trip_id))
    events = tuple(event for trip, row, update in latest.values() for event in reader.events(trip, update, path, row))
    for why, names in reader.left_out.items():
        note(f"{path}: left out {counted(len(names), 'update')} {why}: {listed(names)}.")
    return events


def _is_update(entity: Any) -> bool:
    return bool(entity.HasField("trip_update") and not entity.is_deleted)


def _parsed(path: Path) -> Any:
    try:
        from google.protobuf import json_format, message, text_format
        from google.transit.gtfs_realtime_pb2 import FeedMessage
    except ImportError:
        fault = "GTFS-Realtime needs its bindings: install Rollyard with its extra, as rollyard[realtime]"
        raise InputError(Problem(fault, str(path))) from None
    data, feed = read_bytes(path, limits.TABLE_BYTES), FeedMessage()
    try:
        if _BINARY.match(data) or not (_JSON.match(data) or _TEXT.match(data)):
            feed.ParseFromString(data)
        elif _JSON.match(data):
            json_format.Parse(data.decode("utf-8-sig"), feed, ignore_unknown_fields=True)
        else:
            text_format.Parse(data.decode("utf-8"), feed, allow_unknown_extension=True)
    except (message.DecodeError, json_format.Error, text_format.Error, ValueError, RecursionError):
        feed.Clear()
    if not feed.HasField("header"):
        raise InputError(Problem("is not a GTFS-Realtime feed, or was cut short as it was saved", str(path)))
    return feed


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise InputError(f"{quoted(name)} is no known time zone; write one such as Europe/Amsterdam") from None


class _Reader:
    def __init__(self, case: Case, now: int | None, zone: tzinfo | None) -> None:
        self.left_out: dict[str, list[str]] = defaultdict(list)
        self._now, self._zone = now, zone
        # An import of several days puts the date before a trip's id.
        self._runnings: dict[str, list[tuple[str, Trip]]] = defaultdict(list)
        for trip in case.trips:
            self._runnings[trip.name].append((trip.extra.get(DAY_COLUMN, ""), trip))
            if dated := _DATED.fullmatch(trip.name):
                self._runnings[dated[4]].append(("".join(dated.groups()[:3]), trip))

    def trip_of(self, descriptor: Any) -> Trip | None:
        """The case's trip, on the update's day. If it names none, on the day that is nearest to now."""
        name = str(descriptor.trip_id).strip()
        runnings = self._runnings.get(name) or self._runnings.get(f"{name}@{_start_time(descriptor)}", [])
        trips = [trip for day, trip in runnings if not day or descriptor.start_date in ("", day)]
        if not trips:
            self.left_out["of trips that are not in the case"].append(name or "(no trip_id)")
        return min(trips, key=lambda trip: abs(trip.departure - (self._now or 0)), default=None)

    def events(self, trip: Trip, update: Any, path: Path, row: int) -> Iterator[Event]:
        """The trip's event, if it has one. A delay that an earlier replanning has applied is not applied again."""
        relation = update.trip.schedule_relationship
        if relation in (update.trip.CANCELED, update.trip.DELETED):
            if self._now is not None and trip.departure < self._now:
                self.left_out["cancelling trips that were to leave before now"].append(trip.name)
            elif not trip.cancel:
                yield Event("cancel", trip.name, file=str(path), row=row)
        elif relation not in (update.trip.SCHEDULED, update.trip.UNSCHEDULED):
            self.left_out["that add or replace trips"].append(trip.name)
        elif (seconds := self._further_delay(trip, update)) >= 1:
            yield Event("delay", trip.name, min(seconds / 60, limits.MINUTES), file=str(path), row=row)

    def _further_delay(self, trip: Trip, update: Any) -> float:
        """In seconds. By the standard, the last prediction holds for the rest of the trip."""
        stops = [stop for stop in update.stop_time_update if stop.schedule_relationship == stop.SCHEDULED]
        predictions = [each for stop in stops for each in (stop.departure, stop.arrival) if each.ByteSize()]
        delays = [each.delay for each in predictions if each.HasField("delay")]
        last = predictions[-1] if predictions else None
        if last and last.HasField("time") and not last.HasField("delay") and self._zone:
            return self._past_arrival(trip, last.time)
        if delays or update.HasField("delay"):
            return float(delays[-1] if delays else update.delay) - 60 * minutes_late(trip)
        if last:
            self.left_out["with clock times and no delay, which need --timezone"].append(trip.name)
        return 0

    def _past_arrival(self, trip: Trip, posix_time: int) -> float:
        """If the last prediction is not for the terminus, this is less than the delay, but never more."""
        try:
            clock = datetime.fromtimestamp(posix_time, self._zone)
        except (ValueError, OverflowError, OSError):
            self.left_out["with times that are no dates"].append(trip.name)
            return 0
        late = clock.hour * 3600 + clock.minute * 60 + clock.second - trip.arrival
        return (late + DAY // 2) % DAY - DAY // 2


def _start_time(descriptor: Any) -> str:
    """As the name of a trip that repeats by frequencies.txt spells it."""
    try:
        return format_time(parse_time(str(descriptor.start_time)))
    except ValueError:
        return ""
