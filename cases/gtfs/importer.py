"""From a GTFS feed to a case that can be solved at once."""

import datetime
import math
from collections.abc import Collection
from dataclasses import dataclass

from cases.case import Case
from cases.errors import InputError, quoted
from cases.files import write_case
from cases.gtfs.build.depots import depot_stops
from cases.gtfs.build.own_tables import FLEET, TRACKS, read_own
from cases.gtfs.build.termini import fewest_trains, termini_case
from cases.gtfs.feed.files import open_feed
from cases.gtfs.feed.routes import Choice
from cases.gtfs.timetable.reading import period, read_timetable
from cases.io.output import StrPath
from cases.model.case import Station
from cases.model.limits import MINUTES
from cases.model.words import counted
from cases.validate.arguments import checked

MOST_DAYS = 366
NOTES = "notes.txt"


@dataclass(frozen=True)
class GtfsImport:
    """An imported case. `notes` say what is invented, and what was left out and why.

    `fewest_trains` is what the trips need without empty runs, if a train can wait at any terminus.
    """

    case: Case
    fewest_trains: int
    notes: tuple[str, ...]

    def write(self, path: StrPath, overwrite: bool = True) -> None:
        """Writes the case with its notes, as `write_case` does."""
        write_case(self.case, path, overwrite, notes={NOTES: "\n".join(self.notes) + "\n"})


@checked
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
    tracks: StrPath | None = None,
    fleet: StrPath | None = None,
) -> GtfsImport:
    """The rail, metro and tram trips of `days` service days from `date`, in a zipped or unpacked feed.

    Trains turn in at least `min_turn` minutes, and go into the depot rather than wait over `max_wait` minutes.
    `agencies` and `routes` hold ids or names, and `route_types` GTFS numbers or modes such as "tram". Stops of the
    same name within `station_radius` metres are one station.

    With `tracks`, a table of the real depots, the case is a railway with free turns and empty runs, and `fleet` may
    name a table of its unit types. Without it, every terminus gets an invented depot.
    """
    dates = service_days(date, days)
    if max_wait is None:
        max_wait = math.inf if tracks is None else Station.max_wait_min
    if not 0 <= min_turn <= 24 * 60:
        raise InputError(f"The minimum turn must be from 0 to 1440 minutes, not {min_turn}.")
    if not max_wait >= 0 or not station_radius >= 0:
        raise InputError("The longest wait and the station radius must be 0 or more.")
    if fleet is not None and tracks is None:
        raise InputError("A fleet needs the real depots too. Give them with --tracks.")
    choice = Choice(_several(agencies), _several(routes), _several(route_types))
    min_turn_s = round(min_turn * 60)
    own_tracks = None if tracks is None else read_own(tracks, TRACKS)
    own_fleet = None if fleet is None else read_own(fleet, FLEET)
    with open_feed(feed) as source:
        places = depot_stops(own_tracks) if own_tracks else ()
        timetable = read_timetable(source, choice, dates, station_radius, min_turn_s, places)
    name, notes = f"{source.stem} {dates[0]}", source.notes
    if own_tracks:
        # Only this needs networkx, which is slow to load.
        from cases.gtfs.build.railway import railway_case

        rules = _station_rules(min_turn_s, max_wait)
        case = railway_case(timetable, own_tracks, own_fleet, rules, any(choice), name, notes)
        fewest = fewest_trains(timetable, min_turn_s)
        depots = {track.station for track in case.tracks}
        outcome = f"The railway has {counted(len(depots), 'depot')} and {counted(len(case.empty_runs), 'empty run')}"
    else:
        case, fewest = termini_case(timetable, min_turn_s, max_wait * 60, name, notes)
        outcome = f"With {min_turn:g}-minute turns they need {counted(fewest, 'train')}"
    lines = {trip.extra["line"] for trip in case.trips}
    heading = (
        f"From {source.name}, {period(dates)}: {counted(len(case.trips), 'trip')} on {counted(len(lines), 'line')}, "
        f"{sum(trip.km for trip in case.trips):,.0f} km. {outcome}."
    )
    return GtfsImport(case, fewest, (heading, *notes))


def _station_rules(min_turn_s: int, max_wait: float) -> Station:
    """A unit takes half the minimum turn to reach the depot and half to come back, so the depot is no short cut."""
    turn_min = min_turn_s / 60
    max_wait_min = min(max(max_wait, turn_min), MINUTES)
    return Station("any", shunt_min=math.ceil(min_turn_s / 2) / 60, turn_min=turn_min, max_wait_min=max_wait_min)


def _several(choice: Collection[str | int]) -> list[str]:
    return [choice] if isinstance(choice, str) else [str(each) for each in choice]


def service_days(date: datetime.date | str, days: int) -> list[datetime.date]:
    """So many dates in a row."""
    if not 1 <= days <= MOST_DAYS:
        raise InputError(f"The number of days must be from 1 to {MOST_DAYS}, not {days}.")
    try:
        first = (datetime.date.fromisoformat(date) if isinstance(date, str) else date).toordinal()
        return [datetime.date.fromordinal(first + day) for day in range(days)]
    except ValueError:
        raise InputError(f"{quoted(date)} is not a date. Write YYYY-MM-DD.") from None
