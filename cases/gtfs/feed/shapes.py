"""The lines that trips follow on the map: shapes.txt."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress

from cases.errors import InputError
from cases.gtfs.feed.files import Feed, number
from cases.gtfs.feed.places import Point

_COLUMNS = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")


def read_shapes(feed: Feed, wanted: Collection[str]) -> Iterator[tuple[str, list[Point]]]:
    """Each wanted shape with its points in order. An import can do without them, so no fault is raised."""
    # Shapes are often most of a feed, and take far less memory as plain numbers.
    numbers: dict[str, array[float]] = defaultdict(lambda: array("d"))
    try:
        for row in feed.table("shapes", _COLUMNS, needed=False) if wanted else ():
            if row[0] in wanted:
                with suppress(ValueError):
                    numbers[row[0]].extend([number(cell) for cell in row[1:]])
    except InputError as error:
        feed.notes.append(f"Not used: {error}.")
        return
    for shape, own in numbers.items():
        points = sorted(zip(own[::3], own[1::3], own[2::3]))
        yield shape, [(north, east) for _, north, east in points if abs(north) <= 90]
