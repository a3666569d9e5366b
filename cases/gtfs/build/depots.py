"""Finds the depots of a tracks file among a feed's stations."""

from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from cases.errors import InputError, Problem, quoted
from cases.gtfs.build.own_tables import OwnTable
from cases.gtfs.feed.stops import folded, lineage
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.reading import Timetable
from cases.model.case import Track
from cases.model.words import listed


class Depot(NamedTuple):
    """Tracks at the station `near`, or in a yard `minutes` from it. `tracks` are by their index in the file."""

    name: str
    near: str
    minutes: float
    tracks: dict[int, Track]


def depot_stops(table: OwnTable) -> set[str]:
    """The names or ids of the stops where the depots are."""
    yards = {_spelling(row.station) for row in table.rows if row.near}
    return {row.near or row.station for row in table.rows if row.near or _spelling(row.station) not in yards}


def find_depots(table: OwnTable, timetable: Timetable, part_of_feed: bool, notes: Notes) -> list[Depot]:
    """The depots, under the feed's own names. If only a `part_of_feed` is imported, those elsewhere are left out."""
    rows_of = defaultdict(list)
    for index, row in enumerate(table.rows):
        rows_of[_spelling(row.station)].append(index)
    finder = _Finder(table, timetable, part_of_feed)
    depots: dict[str, Depot] = {}
    problems: list[Problem] = []
    elsewhere, unused = [], []
    for rows in rows_of.values():
        try:
            found = finder.depot(rows)
        except InputError as error:
            problems += error.problems
            continue
        if found is None:
            elsewhere.append(table.rows[rows[0]].station)
            continue
        # A station may be named in two ways, by its id and by its name.
        depot = depots.setdefault(found.name, found)
        for index in rows:
            row = table.rows[index]
            depot.tracks[index] = Track(depot.name, row.name, row.length_m, row.access, row.types)
        if not depot.minutes and any(table.rows[index].minutes for index in rows):
            unused.append(depot.name)
    if problems:
        raise InputError(problems)
    if not depots:
        raise InputError(table.problem(0, "station", "none of the depots is on the chosen routes"))
    notes.name("Left out: {} where none of the chosen routes calls", elsewhere, "depot")
    notes.name("Not used: the minutes of {} with no near", unused, "depot")
    return list(depots.values())


def _spelling(name: str) -> str:
    """Two rows are of one yard if they differ only in case and spaces. Yard 1.1 is not Yard 11."""
    return "".join(name.casefold().split())


class _Finder:
    """Looks up what a planner may call a station: its name, or the name or id of one of its stops or their parents."""

    def __init__(self, table: OwnTable, timetable: Timetable, part_of_feed: bool) -> None:
        self._table, self._part_of_feed = table, part_of_feed
        self._by_id: dict[str, str] = {}
        self._by_name: dict[str, dict[str, str]] = defaultdict(dict)
        self._stations = {folded(station) for station in timetable.stations.points}
        for stop_id, station in timetable.stations.of.items():
            stops = lineage(timetable.stops, timetable.stops[stop_id])
            self._by_id |= {stop.id: station for stop in stops}
            for name in (station, *(stop.name for stop in stops)):
                self._by_name[folded(name)].setdefault(station, stops[-1].id)
        self._all_stops = {word for stop in timetable.stops.values() for word in (stop.id, folded(stop.name))}

    def depot(self, rows: list[int]) -> Depot | None:
        """The depot of these rows, still without tracks. None if it lies on routes that are not imported."""
        name = self._table.rows[rows[0]].station
        near_at = self._agreed(rows, "near")
        if near_at is None:
            station = self._station(rows[0], "station")
            return Depot(station, station, 0, {}) if station else None
        minutes_at = self._agreed(rows, "minutes")
        if minutes_at is None:
            raise self._error(near_at, "minutes", "a yard with a near needs the minutes that a train takes from there")
        if folded(name) in self._stations:
            fault = "the feed has a station of this name; give the yard a name of its own, or leave near blank"
            raise self._error(near_at, "station", fault)
        near = self._station(near_at, "near")
        return Depot(name, near, self._table.rows[minutes_at].minutes, {}) if near else None

    def _agreed(self, rows: Iterable[int], column: str) -> int | None:
        """The first row that fills the column. One row of a yard is enough, but two must agree."""
        given = {at: _spelling(str(value)) for at in rows if (value := getattr(self._table.rows[at], column))}
        first = min(given, default=None)
        for at, value in given.items():
            if first is not None and value != given[first]:
                earlier = quoted(getattr(self._table.rows[first], column))
                raise self._error(at, column, f"an earlier row of this yard has {earlier}; they must agree")
        return first

    def _station(self, index: int, column: str) -> str | None:
        name = getattr(self._table.rows[index], column)
        found = self._by_name.get(folded(name), {})
        if len(found) == 1:
            return next(iter(found))
        if name in self._by_id:
            return self._by_id[name]
        if found:
            choices = listed((f"{station} (stop id {stop})" for station, stop in found.items()), 10)
            raise self._error(index, column, f"several stations have this name: {choices}. Write the id of one")
        in_feed = name in self._all_stops or folded(name) in self._all_stops
        if in_feed and self._part_of_feed:
            return None
        fault = "none of the imported routes calls at this stop" if in_feed else "no stop has this name or id"
        cure = ". For a yard that is no stop, fill in near and minutes" if column == "station" else ""
        raise self._error(index, column, f"{fault}; the nearest names are {listed(self._nearest(name))}{cure}")

    def _nearest(self, name: str) -> list[str]:
        """A name is often shortened, so those that hold it come before those that are spelt much like it."""
        word = folded(name)[:80]
        holding = [known for known in self._by_name if len(known) > 2 and (word in known or known in word)]
        alike = [*holding, *get_close_matches(word, self._by_name, n=8, cutoff=0)]
        return list(dict.fromkeys(station for known in alike for station in self._by_name[known]))[:3]

    def _error(self, index: int, column: str, message: str) -> InputError:
        return InputError(self._table.problem(index, column, message))
