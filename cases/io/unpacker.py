"""Run as a program by cases.workbook: a workbook comes in on standard input, and its cells go out as JSON.

The library that parses workbooks lays each sheet out as a full rectangle, and aborts when it cannot have the memory.
One stray cell far from the rest is enough for that. In a process of its own, with a cap, it costs only a message.

A cell is text, a number, or {"failed": text} for a formula with no value. Times become text.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

_DAY_ZERO = datetime.datetime(1899, 12, 31)
_FAILED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>|</c>))'
)


def _duration(span: datetime.timedelta) -> str:
    seconds = round(span.total_seconds())
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}"


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, str | int | float):
        return cell
    if isinstance(cell, datetime.timedelta):
        return _duration(cell)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_DAY_ZERO, cell)
    moment = cell if isinstance(cell, datetime.datetime) else datetime.datetime.combine(cell, datetime.time())
    # A time past 24:00 in a cell formatted as a time of day is a date just after the calendar's start.
    for zero in (_DAY_ZERO, datetime.datetime(1904, 1, 1)):
        if 0 <= (moment - zero).days < 59:
            return _duration(moment - zero)
    return str(cell)


def _failed_cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int, str]]:
    """Row, column and text of each error and each formula that was never worked out; the parser gives them as blank."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(
        value for each in sheets if each.get("name") == sheet for name, value in each.items() if name.endswith("}id")
    )
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    part = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read(part[1:] if part.startswith("/") else f"xl/{part}")
    for letters, row, error, formula in _FAILED.findall(xml) if b' t="e"' in xml or b"<f" in xml else ():
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        yield int(row), column - 1, (error or b"=" + formula).decode("utf-8", "replace")


def _rows(data: bytes, book: Any, sheet: str, most: int) -> list[tuple[int, list[Any]]] | None:
    """The rows that are not empty, with their numbers; None if there are more than `most`."""
    cells = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    filled = [(number, row) for number, row in enumerate(cells, 1) if row.count("") < len(row)]
    if len(filled) > most:
        return None
    rows = {number: list(map(_plain, row)) for number, row in filled}
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        for number, column, text in _failed_cells(archive, sheet):
            row = rows.setdefault(number, [])
            row += [""] * (column + 1 - len(row))
            row[column] = {"failed": text}
    for row in rows.values():
        while row and row[-1] == "":
            row.pop()
    return sorted(rows.items())


def main(memory: int, wanted: dict[str, int], first_too: bool) -> None:
    """`wanted` gives the most rows of each sheet, by its name in small letters and digits."""
    from python_calamine import CalamineWorkbook

    if sys.platform == "linux":
        import resource

        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    keys = {name: "".join(filter(str.isalnum, name.casefold())) for name in book.sheet_names}
    chosen = {name: wanted[key] for name, key in keys.items() if key in wanted}
    if first_too and not chosen:
        chosen = dict(zip(book.sheet_names, wanted.values()))
    sheets = {name: _rows(data, book, name, most) for name, most in chosen.items()}
    sys.stdout.write(json.dumps({"names": book.sheet_names, "sheets": sheets}))


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
