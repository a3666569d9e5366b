"""Reads a solution file."""

from pathlib import Path

from cases.errors import InputError, Problem
from cases.io.output import StrPath
from cases.io.sources import read_bytes
from cases.io.text import parse_table
from cases.model import limits
from cases.validate.arguments import checked
from rsum.files.rows import Cells
from rsum.schedule.solution import COLUMNS, EVENTS, Event, Schedule

_SPELLING = {event.casefold(): event for event in EVENTS}


@checked
def read_solution(path: StrPath) -> Schedule:
    """Raises `InputError` for a row that cannot be read. Whether the rows make sense is for the checker to say."""
    name, data = Path(path).name, read_bytes(Path(path), limits.TABLE_BYTES)
    table = parse_table(name, data, COLUMNS)
    if not table.header:
        raise InputError(Problem("is empty; even a schedule that cancels every train has a first line", name))
    if missing := table.missing(*COLUMNS):
        if table.matches >= 2 and sum(map(bool, table.header)) < len(COLUMNS):
            raise InputError(missing)
        # The challenge ignores the first line, so other programs put what they like there.
        first_line, *rest = data.splitlines(keepends=True)
        if table.matches < 2 and b"\0" not in first_line:
            table = parse_table(name, b"".join([";".join(COLUMNS).encode(), b"\n", *rest]), COLUMNS)
        rows = table.rows()
    else:
        rows = table.select(*COLUMNS)
    return Schedule(tuple(_event(Cells(name, number, dict(zip(COLUMNS, cells)))) for number, cells in rows))


def _event(row: Cells) -> Event:
    train, time = row.text("train"), row.instant("time")
    if (kind := _SPELLING.get(row.text("event").casefold())) is None:
        raise row.error("event", f"is not an event. They are {', '.join(EVENTS)}")
    gate, complement = (row.optional("gate") or "").upper(), row.optional("complement") or ""
    if kind.endswith("Maintenance"):
        complement = complement.strip("'\"").upper()
    return Event(train, time, kind, row.text("resource"), gate, complement)
