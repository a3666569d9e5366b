"""How a web page says that Rollyard wrote it, and which result it draws."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from zlib import crc32

from cases.io.output import is_workbook

_GENERATOR = '<meta name="generator" content="Rollyard" data-result="'


def page_of(result: Path) -> Path:
    """Where a result's report goes unless it is given a name."""
    return result.with_suffix(".html") if is_workbook(result) else result / "report.html"


def stamp(summary: Mapping[str, Any]) -> str:
    """An element for the page's head. It rests on the run's time, which a change to the plan by hand leaves alone."""
    seconds = summary.get("seconds")
    run = f"{seconds:.6f}" if isinstance(seconds, float | int) and abs(seconds) < 1e12 else ""
    return f'{_GENERATOR}{crc32(run.encode()):08x}">'


def is_our_page(page: Path, summary: Mapping[str, Any] | None = None) -> bool:
    """With a `summary`, only if it draws that result."""
    try:
        if not page.is_file():
            return False
        with page.open("rb") as file:
            return (_GENERATOR if summary is None else stamp(summary)).encode() in file.read(500)
    except OSError:
        return False
