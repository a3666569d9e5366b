"""GTFS route types, by mode."""

# Each mode's basic route types, then its extended ones.
MODES = {
    "rail": (2, *range(100, 200), *range(300, 400)),
    "metro": (1, 12, *range(400, 700)),
    "tram": (0, *range(900, 1000)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable": (5, 6, 7, *range(1300, 1500)),
}
RAILWAYS = ("rail", "metro", "tram")
_MODE_OF: dict[int | None, str] = {number: mode for mode, numbers in MODES.items() for number in numbers}
_MONORAILS = (12, 405)


def mode_of(route_type: int | None) -> str:
    """The word by which a route type is chosen."""
    return _MODE_OF.get(route_type, "other")


def stock_of(route_type: int | None) -> str:
    """The kind of vehicle that a route type needs. A monorail is chosen as a metro, but shares no trains with one."""
    return "monorail" if route_type in _MONORAILS else mode_of(route_type)
