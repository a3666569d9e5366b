"""A feed's stops: stops.txt."""

from functools import partial
from typing import NamedTuple
from unicodedata import normalize

from cases.errors import InputError, Problem
from cases.gtfs.feed.files import Feed, Rows, number
from cases.gtfs.feed.places import Point
from cases.io.sources import key
from cases.tables.cells import clean


class Stop(NamedTuple):
    """A row of stops.txt. Its `fault` matters only if an imported trip calls there."""

    id: str
    name: str
    point: Point | None
    parent: str
    platform: str = ""
    fault: Problem | None = None


def read_stops(feed: Feed) -> dict[str, Stop]:
    """Every stop by its id. One with no name or place has its parent's."""
    stops: dict[str, Stop] = {}
    table = feed.table("stops", ("stop_id",), ("stop_name", "stop_lat", "stop_lon", "parent_station", "platform_code"))
    for stop_id, name, lat, lon, parent, platform in table:
        stop = Stop(stop_id, " ".join(clean(name).split()), None, parent, platform)
        try:
            stop = stop._replace(point=_point(table, lat, lon))
        except InputError as error:
            stop = stop._replace(fault=error.problems[0])
        first = stops.setdefault(stop_id, stop)
        if (first.name, first.point, first.parent) != (stop.name, stop.point, stop.parent):
            twice = table.error("stop_id", stop_id, "two different stops have this id")
            stops[stop_id] = first._replace(fault=twice.problems[0])
    for stop_id, stop in stops.items():
        if above := stops.get(stop.parent):
            stops[stop_id] = stop._replace(name=stop.name or above.name, point=stop.point or above.point)
    return stops


def lineage(stops: dict[str, Stop], stop: Stop) -> list[Stop]:
    """The stop and its parents. A parent with no name or place has its child's."""
    found = [stop]
    # GTFS nests no deeper than a boarding area, in a platform, in a station.
    while stop.parent and len(found) < 3:
        above = stops.get(stop.parent, stop._replace(id=stop.parent, parent=""))
        stop = above._replace(name=above.name or stop.name, point=above.point or stop.point)
        found.append(stop)
    return found


def folded(name: str) -> str:
    """A name as it is compared with one that a user typed: without case, accents, spaces or punctuation."""
    return key(normalize("NFKD", name)) or name


def _point(table: Rows, lat: str, lon: str) -> Point | None:
    if not lat or not lon:
        return None
    north = table.parse("stop_lat", lat, partial(_degrees, most=90))
    east = table.parse("stop_lon", lon, partial(_degrees, most=180))
    return (north, east) if north or east else None


def _degrees(text: str, most: float) -> float:
    degrees = number(text)
    if abs(degrees) > most:
        raise ValueError(f"not between -{most} and {most} degrees")
    return degrees
