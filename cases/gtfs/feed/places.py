"""Distances and directions on the map."""

import math

EARTH_KM = 6371.0

Point = tuple[float, float]
"""Degrees north and east."""


def straight_km(one: Point, other: Point) -> float:
    """The great-circle distance, by the haversine formula."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*one, *other))
    chord = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_KM * math.asin(min(1.0, math.sqrt(chord)))


def bearing(origin: Point, target: Point) -> float:
    """The direction to a place nearby, in radians clockwise from north."""
    east = (target[1] - origin[1] + 180) % 360 - 180
    return math.atan2(east * math.cos(math.radians(origin[0])), target[0] - origin[0])


def along(one: Point, other: Point, share: float) -> Point:
    """The place at `share` of the way from one to the other. Below 0 or above 1 it lies beyond them."""
    return one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1])
