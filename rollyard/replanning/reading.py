"""Reads events from whichever kind of file holds them."""

from pathlib import Path

from cases import Case, InputError
from cases.io.output import StrPath
from cases.model.times import parse_time
from cases.validate.arguments import checked
from rollyard.replanning.events import Event, read_table
from rollyard.replanning.realtime import is_feed, read_feed


@checked
def read_events(
    path: StrPath, case: Case | None = None, *, now: int | str | None = None, timezone: str | None = None
) -> tuple[Event, ...]:
    """Reads a table of events, or the delays and cancellations in a saved GTFS-Realtime feed.

    A feed needs the `case` to find its trips, and `now` to leave out what is past. If it gives clock times and no
    delays, it also needs the railway's `timezone`, such as "Europe/Amsterdam".
    """
    if not is_feed(Path(path)):
        return read_table(path)
    if case is None:
        raise InputError(f"{path} is a GTFS-Realtime feed, and read_events needs the case to find its trips")
    return read_feed(Path(path), case, seconds_of(now), timezone)


def seconds_of(now: int | str | None) -> int | None:
    """A time given in seconds, or as text such as "12:30"."""
    try:
        return parse_time(now) if isinstance(now, str) else now
    except ValueError as error:
        raise InputError(f"now is {now!r}: {error}") from None
