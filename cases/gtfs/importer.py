"""From a GTFS feed to a case that can be solved at once."""

import datetime
import math
from collections.abc import Collection
from dataclasses import dataclass

from cases.case import Case
from cases.errors import InputError, quoted
from cases.files import write_case
from cases.gtfs.build.termini import termini_case
from cases.gtfs.feed.files import open_feed
from cases.gtfs.feed.routes import Choice
from cases.gtfs.timetable.reading import period, read_timetable
from cases.io.output import StrPath
from cases.model.words import counted

MOST_DAYS = 366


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
    choice = Choice(_several(agencies), _several(routes), _several(route_types))
    min_turn_s = round(min_turn * 60)
    with open_feed(feed) as source:
        timetable = read_timetable(source, choice, dates, station_radius, min_turn_s)
    case, fewest = termini_case(timetable, min_turn_s, max_wait * 60, f"{source.stem} {dates[0]}", source.notes)
    lines = {trip.extra["line"] for trip in case.trips}
    heading = (
        f"From {source.name}, {period(dates)}: {counted(len(case.trips), 'trip')} on {counted(len(lines), 'line')}, "
        f"{sum(trip.km for trip in case.trips):,.0f} km. With {min_turn:g}-minute turns they "
        f"need {counted(fewest, 'train')}."
    )
    return GtfsImport(case, fewest, (heading, *source.notes))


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
