"""A feed's stops, and their grouping into stations."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from typing import NamedTuple

from cases.gtfs.feed import Feed, number
from cases.tables.cells import clean

EARTH_KM = 6371.0

Point = tuple[float, float]


class Stop(NamedTuple):
    id: str
    name: str
    point: Point | None
    parent: str


def read_stops(feed: Feed) -> dict[str, Stop]:
    """Every stop by its id. One with no name or place has its parent's."""
    stops: dict[str, Stop] = {}
    table = feed.table("stops", ("stop_id",), ("stop_name", "stop_lat", "stop_lon", "parent_station"))
    latitude, longitude = partial(_degrees, most=90), partial(_degrees, most=180)
    for key, name, lat, lon, parent in table:
        point = None
        if lat and lon:
            point = table.parse("stop_lat", lat, latitude), table.parse("stop_lon", lon, longitude)
        stop = Stop(key, " ".join(clean(name).split()), None if point == (0, 0) else point, parent)
        if stops.setdefault(key, stop) != stop:
            raise table.error("stop_id", key, "two different stops have this id")
    for key, stop in stops.items():
        if above := stops.get(stop.parent):
            stops[key] = stop._replace(name=stop.name or above.name, point=stop.point or above.point)
    return stops


def _degrees(text: str, most: float) -> float:
    degrees = number(text)
    if abs(degrees) > most:
        raise ValueError(f"not between -{most} and {most} degrees")
    return degrees


def straight_km(one: Point, other: Point) -> float:
    """The great-circle distance, by the haversine formula."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*one, *other))
    chord = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_KM * math.asin(min(1.0, math.sqrt(chord)))


def station_names(stops: Mapping[str, Stop], used: Iterable[str], near_m: float) -> dict[str, str]:
    """The station of each used stop: its parent, joined with those of the same name within `near_m` metres.

    Stations that share a name and lie apart get their id in brackets.
    """
    tops = {key: _top(stops, stops[key]) for key in sorted(used)}
    namesakes: dict[str, list[Stop]] = defaultdict(list)
    for top in {top.id: top for top in tops.values()}.values():
        namesakes[top.name.casefold()].append(top)
    groups = [group for alike in namesakes.values() for group in _clusters(alike, near_m)]
    uses = Counter(group[0].name.casefold() for group in groups)
    names: dict[str, str] = {}
    taken = set()
    for group in groups:
        first = group[0]
        name = first.name or first.id
        if first.name and uses[first.name.casefold()] > 1:
            name = f"{name} ({first.id})"
        while name in taken:
            name = f"{name} ({first.id})"
        taken.add(name)
        names |= {stop.id: name for stop in group}
    return {key: names[top.id] for key, top in tops.items()}


def _top(stops: Mapping[str, Stop], stop: Stop) -> Stop:
    # GTFS nests no deeper than a boarding area, in a platform, in a station.
    for _ in range(2):
        if stop.parent:
            above = stops.get(stop.parent, stop._replace(id=stop.parent, parent=""))
            stop = above._replace(name=above.name or stop.name, point=above.point or stop.point)
    return stop


def _clusters(alike: list[Stop], near_m: float) -> list[list[Stop]]:
    """Groups of stops linked by short steps. Where no place is given, the name alone decides."""
    if not alike[0].name:
        return [[stop] for stop in alike]
    groups, rest = [], alike
    while rest:
        group, rest = rest[:1], rest[1:]
        for member in group:
            near = [_near(member, stop, near_m) for stop in rest]
            group += [stop for stop, close in zip(rest, near) if close]
            rest = [stop for stop, close in zip(rest, near) if not close]
        groups.append(group)
    return groups


def _near(one: Stop, other: Stop, near_m: float) -> bool:
    if one.point is None or other.point is None:
        return one.point == other.point
    return straight_km(one.point, other.point) * 1000 <= near_m
