"""The direction in which the track leaves a station, from the trips' shapes."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise, product

from cases.gtfs.feed.files import Feed
from cases.gtfs.feed.places import EARTH_KM, Point, bearing, straight_km
from cases.gtfs.feed.shapes import read_shapes
from cases.gtfs.timetable.sides import Hop, Path

CLEAR_KM = 0.25
"""How far along a shape its direction is taken: past the platforms, and short of most junctions."""
ON_SHAPE_KM = 0.4
"""A shape that comes no closer to a station does not show its track."""
_SAME_PASS_KM = 0.05


def trace(
    feed: Feed, shaped: Iterable[tuple[Path, str]], points: Mapping[str, Point | None], hops: Collection[Hop]
) -> dict[Hop, float]:
    """The bearing at the start of each of `hops` that a shape shows. `shaped` are paths, each with its shape's id."""
    shape_of: dict[Hop, str] = {}
    for path, shape in shaped:
        for one, other in pairwise(path) if shape else ():
            shape_of.setdefault((one, other), shape)
            shape_of.setdefault((other, one), shape)
    hops_on = defaultdict(list)
    for hop in hops:
        if hop in shape_of:
            hops_on[shape_of[hop]].append(hop)
    found = {}
    for shape, line in read_shapes(feed, hops_on):
        for hop in hops_on[shape]:
            here, there = points[hop[0]], points[hop[1]]
            if line and here and there and (direction := _leaving(line, here, there)) is not None:
                found[hop] = direction
    return found


def _leaving(line: Sequence[Point], here: Point, there: Point) -> float | None:
    # A shape may pass a station twice. The hop is where the two stations are closest along it.
    spans = [(first, last) for first, last in product(_passes(line, here), _passes(line, there)) if first != last]
    if not spans:
        return None
    first, last = min(spans, key=lambda span: abs(span[0] - span[1]))
    for at in range(first, last, 1 if first < last else -1):
        if straight_km(line[first], line[at]) >= CLEAR_KM:
            return bearing(line[first], line[at])
    return None


def _passes(line: Sequence[Point], station: Point) -> list[int]:
    """The point of the line that is nearest the station, each time that it comes by."""
    km_per_degree = math.radians(EARTH_KM)
    squeeze = math.cos(math.radians(station[0]))
    away = [km_per_degree * math.hypot(north - station[0], (east - station[1]) * squeeze) for north, east in line]
    reach = min(min(away) + _SAME_PASS_KM, ON_SHAPE_KM)
    return [at for at, km in enumerate(away) if km <= reach and km == min(away[max(at - 1, 0) : at + 2])]
