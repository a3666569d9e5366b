"""Each running of a trip on the chosen days, taken once."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from cases.gtfs.feed.journeys import Journey
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.stations import Stations
from cases.model.times import format_time


class Day(NamedTuple):
    """A service day, whose times count from `start` on the case's clock."""

    date: datetime.date
    start: int
    services: set[str]


@dataclass(eq=False, slots=True)
class Run:
    """One running of a journey, on the service day numbered `day`, through the stations of `path`."""

    name: str
    journey: Journey
    day: int
    departure: int
    path: tuple[str, ...]
    km: float
    block: str

    @property
    def arrival(self) -> int:
        """On the case's clock, as `departure` is."""
        return self.departure + self.journey.duration

    @property
    def origin(self) -> str:
        """The first station."""
        return self.path[0]

    @property
    def destination(self) -> str:
        """The last station."""
        return self.path[-1]


def departures(name: str, journey: Journey, periods: Sequence[range] | None) -> dict[str, int]:
    """When a journey starts on a day of its service, by the name that it then has."""
    if not periods:
        return {name: journey.departure}
    return {f"{name}@{format_time(start)}": start for start in sorted(set().union(*periods))}


def expand(
    journeys: Iterable[tuple[Journey, float]],
    periods: Mapping[str, list[range]],
    days: Sequence[Day],
    stations: Stations,
) -> Iterator[Run]:
    """The runs of journeys with their km, in the order of trips.txt."""
    path_of = cache(stations.path)
    names: set[str] = set()
    for journey, km in journeys:
        listing, repeats = journey.listing, periods.get(journey.listing.id)
        path, starts = path_of(journey.stops), departures(listing.name, journey, repeats)
        for number, day in enumerate(days):
            for name, start in starts.items() if listing.service in day.services else ():
                name = f"{day.date}/{name}" if len(days) > 1 else name
                while name in names:
                    name = f"{name}#{len(names)}"
                names.add(name)
                yield Run(name, journey, number, day.start + start, path, km, "" if repeats else listing.block)


def originals(runs: Sequence[Run], notes: Notes) -> dict[Run, Run]:
    """For each run, the first that is the same train. The notes name the copies, and what only looks like one."""
    first: dict[tuple[object, ...], Run] = {}
    found = {}
    for run in runs:
        found[run] = first.setdefault((run.journey.listing.stock, run.path, run.departure, run.arrival), run)
    renumbered = dict(_same_numbers([run for run in runs if found[run] is run]))
    found = {run: renumbered.get(original, original) for run, original in found.items()}
    copies, lookalikes = [], []
    by_ends: dict[tuple[object, ...], Run] = {}
    for run, original in found.items():
        if run is not original:
            original.block = original.block or run.block
            copies.append(f"{run.name} (as {original.name})")
            continue
        ends = (run.journey.listing.stock, run.origin, run.destination, run.departure, run.arrival)
        if by_ends.setdefault(ends, run) is not run:
            lookalikes.append(f"{run.name} (as {by_ends[ends].name})")
    notes.name("Left out: {} listed a second time", copies)
    notes.name("Doubtful, and kept: {} with another's ends and times, but other stops", lookalikes)
    return found


def _same_numbers(runs: Sequence[Run]) -> Iterator[tuple[Run, Run]]:
    """Pairs of a copy and its original, where overlapping calendars give one numbered train two sets of times."""
    numbered = defaultdict(list)
    for run in runs:
        listing = run.journey.listing
        if listing.number:
            numbered[listing.route.agency, listing.stock, listing.number, run.day, run.origin, run.destination].append(
                run
            )
    for alike in numbered.values():
        # Some feeds put a line's name there. A real number stands once in a service.
        if max(Counter(run.journey.listing.service for run in alike).values()) > 1:
            continue
        original, *others = alike
        for run in others:
            if run.departure < original.arrival and original.departure < run.arrival:
                yield run, original
