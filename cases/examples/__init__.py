"""The bundled cases, yards and feed."""

import io
from pathlib import Path
from typing import NamedTuple

from cases.files import write_texts

ROOT = Path(__file__).parent
FEED_DATE = "2026-03-02"
"""A Monday on which the bundled feed runs."""

_SCHRIJVER = (
    'The timetable, loads and seats are from A. Schrijver, "Minimum circulation of railway stock", CWI Quarterly '
    "1993, as the GAMS model railcirc gives them. Lengths and tracks are invented, and distances are left at 0."
)
INVENTED = "All of this data is invented."
_CASES = {
    "tiny": "two units on one track, to follow by hand",
    "tiny-turn": "a chosen turn and an empty run to the yard, to follow by hand",
    "wings": "396 trips with turns and empty runs, on which trains split and join",
    "schrijver-one-type": "a real intercity day, Amsterdam to Vlissingen, with one unit type",
    "schrijver-two-types": "the same day with two types",
    "schrijver-through": "the same, with trains that run through and keep their order",
    "weekend": "a suburban day of 600 trips",
    "peak-weekday": "1,052 trips, with trains that grow and shrink with the load",
    "peak-weekend-parked2": "600 such trips, from given starting positions",
}
_YARDS = {
    "tap": "stays, for rollyard tap",
    "tusp": "movements in a nearly full depot, for rollyard tusp",
    "two-ended": "movements on a track that is open at both ends, for rollyard tusp",
}


class Example(NamedTuple):
    """A bundled case or yard. `source` says whose data it is."""

    name: str
    kind: str
    about: str
    source: str
    path: Path


def examples() -> dict[str, Example]:
    """Each bundled "case" and "yard", by name."""
    found = [
        Example(name, "case", about, _SCHRIJVER if name.startswith("schrijver") else INVENTED, ROOT / "cases" / name)
        for name, about in _CASES.items()
    ]
    for family, about in _YARDS.items():
        folders = sorted(path for path in (ROOT / "yards" / family).iterdir() if path.is_dir())
        found += [Example(path.name, "yard", about, INVENTED, path) for path in folders]
    return {example.name: example for example in found}


def write_feed(folder: Path, overwrite: bool) -> None:
    """Writes the bundled feed as feed.zip, and its tracks.csv and fleet.csv beside it."""
    import zipfile

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for table in sorted((ROOT / "feed" / "gtfs").iterdir()):
            # With no time of its own, so that writing it again changes nothing.
            archive.writestr(zipfile.ZipInfo(table.name), table.read_bytes())
    tables = {table.name: table.read_bytes() for table in (ROOT / "feed").glob("*.csv")}
    write_texts(folder, {"feed.zip": content.getvalue(), **tables}, overwrite)
