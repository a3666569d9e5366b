"""Run as a program by cases.io.workbook: a workbook comes in on standard input, and its cells go out as JSON.

The library that parses workbooks lays each sheet out as a full rectangle, and aborts when it cannot have the memory.
One stray cell far from the rest is enough for that. In a process of its own, with a cap, it costs only a message.

A cell is text, a number, or {"failed": text} for a formula with no value. Times become text. A sheet has its
`rows` that are not empty, with their numbers; its `merged` ranges and `hidden_columns`, which count from 0; and the
numbers of its `hidden_rows`.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

_DAY_ZERO = datetime.datetime(1899, 12, 31)
_FAILED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>|</c>))'
)
_NEARLY_WHOLE = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([1-5]?\d\.99999\d*)</v>'
)
_HIDDEN = rb'(?=[^>]* hidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb"<row" + _HIDDEN + rb'[^>]* r="(\d+)"')
_HIDDEN_COLUMNS = re.compile(rb"<col" + _HIDDEN + rb'(?=[^>]* min="(\d+)")[^>]* max="(\d+)"')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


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


def _sheet_xml(archive: zipfile.ZipFile, sheet: str) -> bytes:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(
        value for each in sheets if each.get("name") == sheet for name, value in each.items() if name.endswith("}id")
    )
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    part = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(part[1:] if part.startswith("/") else f"xl/{part}")


def _column(letters: bytes) -> int:
    """From 0 for A."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _mend_xlsx(xml: bytes, cells: list[list[Any]], sheet: dict[str, Any]) -> None:
    """Adds what the parser leaves out or gets wrong."""
    rows = sheet["rows"]
    # It gives an error, and a formula that was never worked out, as blank.
    for letters, number, error, formula in _FAILED.findall(xml) if b' t="e"' in xml or b"<f" in xml else ():
        row, column = rows.setdefault(int(number), []), _column(letters)
        row += [""] * (column + 1 - len(row))
        row[column] = {"failed": (error or b"=" + formula).decode("utf-8", "replace")}
    # It rounds a time that is a hair short of midnight up to 00:00, but leaves it on the day before.
    for letters, number, days in _NEARLY_WHOLE.findall(xml) if b".99999" in xml else ():
        if isinstance(cells[int(number) - 1][_column(letters)], datetime.time | datetime.date):
            rows[int(number)][_column(letters)] = _duration(datetime.timedelta(days=float(days)))
    if b" hidden=" in xml:
        sheet["hidden_rows"] = [int(number) for number in _HIDDEN_ROW.findall(xml)]
        sheet["hidden_columns"] = [(int(first) - 1, int(last) - 1) for first, last in _HIDDEN_COLUMNS.findall(xml)]


def _mend_ods(xml: bytes, name: str, sheet: dict[str, Any]) -> None:
    """Adds the merged cells and hidden rows, of which the parser says nothing."""
    if b"-spanned=" not in xml and b"visibility=" not in xml:
        return
    table = next(each for each in ElementTree.fromstring(xml).iter(f"{_ODS}table") if each.get(f"{_ODS}name") == name)

    def number(element: ElementTree.Element, of: str) -> int:
        return int(element.get(f"{_ODS}number-{of}", 1))

    top = 0
    for row in table.iter(f"{_ODS}table-row"):
        left, height = 0, number(row, "rows-repeated")
        if row.get(f"{_ODS}visibility", "visible") != "visible":
            sheet["hidden_rows"] += range(top + 1, top + 1 + min(height, 1000))
        for cell in row:
            down, across = number(cell, "rows-spanned"), number(cell, "columns-spanned")
            if down * across > 1:
                sheet["merged"].append(((top, left), (top + down - 1, left + across - 1)))
            left += number(cell, "columns-repeated")
        top += height


def _sheet(data: bytes, book: Any, name: str, most: int) -> dict[str, Any] | None:
    """None if it has more than `most` rows that are not empty."""
    parsed = book.get_sheet_by_name(name)
    cells = parsed.to_python(skip_empty_area=False)
    filled = [(number, row) for number, row in enumerate(cells, 1) if row.count("") < len(row)]
    if len(filled) > most:
        return None
    rows = {number: list(map(_plain, row)) for number, row in filled}
    sheet = {"rows": rows, "merged": parsed.merged_cell_ranges or [], "hidden_rows": [], "hidden_columns": []}
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            _mend_ods(archive.read("content.xml"), name, sheet)
        else:
            _mend_xlsx(_sheet_xml(archive, name), cells, sheet)
    for row in rows.values():
        while row and row[-1] == "":
            row.pop()
    return sheet | {"rows": sorted(rows.items())}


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
    sheets = {name: _sheet(data, book, name, most) for name, most in chosen.items()}
    sys.stdout.write(json.dumps({"names": book.sheet_names, "sheets": sheets}))


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
