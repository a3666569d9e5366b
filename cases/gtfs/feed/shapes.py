"""The lines that trips follow on the map: shapes.txt."""

from collections import defaultdict
from collections.abc import Collection

from cases.errors import InputError
from cases.gtfs.feed.files import Feed, number, optional
from cases.gtfs.feed.places import Point

_COLUMNS = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")


def read_shapes(feed: Feed, wanted: Collection[str]) -> dict[str, list[Point]]:
    """The points of the wanted shapes, in order. An import can do without them, so no fault is raised."""
    if not wanted:
        return {}
    rows = defaultdict(list)
    try:
        for shape, *cells in feed.table("shapes", _COLUMNS, needed=False):
            if shape in wanted:
                sequence, north, east = (optional(number, cell) for cell in cells)
                if sequence is not None and north is not None and east is not None:
                    rows[shape].append((sequence, (north, east)))
    except InputError as error:
        feed.notes.append(f"Not used: {error}.")
        return {}
    return {shape: [point for _, point in sorted(own)] for shape, own in rows.items()}
