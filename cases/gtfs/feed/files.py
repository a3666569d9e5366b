"""A feed's files, with errors that say where a bad value is."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from cases.errors import InputError, Problem
from cases.gtfs.feed.modes import RAILWAYS, mode_of
from cases.gtfs.notes import Notes
from cases.io.encoding import encodings
from cases.io.output import StrPath
from cases.io.sources import Files, open_files, open_inner
from cases.io.text import Row, Table, parse_table
from cases.model.limits import MB
from cases.model.words import listed

FILE_BYTES = 1000 * MB
MOST_ROWS = 3_000_000
"""In any table but those of `_LONG_TABLES`, of which only the chosen trips' rows are kept."""
_LONG_TABLES = ("stop_times", "shapes")
_MARKER = "stop_times.txt"
_SCIENTIFIC = re.compile(r"\d(\.\d+)?E\+\d\d")
_MOST_WRAPPINGS = 3
_MOST_INNER_ZIPS = 20

Value = TypeVar("Value")


class Rows:
    """Some columns of a table. `row` is the number of the row being read."""

    def __init__(self, label: str, data: bytes, columns: Sequence[str], notes: Notes) -> None:
        self._label, self._columns, self._notes = label, columns, notes
        self._data, self.encoding = data, self._find_encoding(data)
        self._mended = False
        self.row = 0
        try:
            self.table = self._parse()
        except InputError as error:
            self.table = self._without_stray_quotes(error)

    def __iter__(self) -> Iterator[list[str]]:
        return self._read(lambda: self.table.select(*self._columns))

    def saved(self) -> Iterator[list[str]]:
        """Each row's cells as saved, in the order of `table.header`."""
        return self._read(lambda: self.table.rows())

    def parse(self, column: str, text: str, parser: Callable[[str], Value]) -> Value:
        """A cell's value. The parser's ValueError becomes an error that names the cell."""
        try:
            return parser(text)
        except ValueError as error:
            raise self.error(column, text, str(error)) from None

    def error(self, column: str | None, value: object, message: str) -> InputError:
        """An error in the row being read."""
        return InputError(Problem(message, self._label, self.row, column, value))

    def _read(self, rows: Callable[[], Iterator[Row]]) -> Iterator[list[str]]:
        self.row = 0
        while True:
            done = self.row
            try:
                for row, cells in rows():
                    if row > done:
                        self.row = row
                        yield cells
                return
            except InputError as error:
                self.table = self._without_stray_quotes(error)

    def _parse(self) -> Table:
        return parse_table(self._label, self._data, self._columns, self.encoding)

    def _find_encoding(self, data: bytes) -> str:
        try:
            return encodings({self._label: data})[self._label]
        except InputError as error:
            row = error.problems[0].row
            if row is None or b"\0" in data:
                raise
            self._notes.append(f"{self._label}, row {row}: bytes that are not UTF-8 are read as \ufffd.")
            return "utf-8-sig"

    def _without_stray_quotes(self, error: InputError) -> Table:
        """The table again, if an unclosed quotation mark caused `error`. No GTFS cell may run on to another line."""
        fault = error.problems[0]
        if self._mended or "quotation mark" not in fault.message:
            raise error
        lines = self._data.decode(self.encoding, "replace").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        first = (fault.row or 1) - 1
        lines[first:] = [line.replace('"', "") if line.count('"') % 2 else line for line in lines[first:]]
        self._data, self.encoding, self._mended = "\n".join(lines).encode(), "utf-8", True
        self._notes.append(f"{self._label}, row {fault.row}: a quotation mark that is not closed is ignored.")
        return self._parse()


class Feed:
    """An open zip or folder. Tables are named without their .txt. Whoever reads them adds to `notes`."""

    def __init__(self, path: Path, files: Files) -> None:
        self.name = path.absolute().name
        self.stem = self.name.removesuffix(".zip")
        self.files = files
        self.notes = Notes()

    def find(self, table: str) -> str | None:
        """The name of a table's file."""
        # A spreadsheet saves an edited table as .csv.
        return self.files.find(f"{table}.txt") or self.files.find(f"{table}.csv")

    def table(self, name: str, columns: Sequence[str], optional: Sequence[str] = (), needed: bool = True) -> Rows:
        """Rows of `columns` and then `optional`. A table that is not `needed` may be absent or empty."""
        file = self.find(name)
        if file is None and needed:
            raise InputError(Problem(f"has no {name}.txt, which every GTFS feed needs", str(self.files.path)))
        data = self.files.read(file, FILE_BYTES) if file else b""
        label = self.files.label(file or name)
        if name not in _LONG_TABLES and max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS + 1:
            raise InputError(Problem(f"is past the limit of {MOST_ROWS:,} rows", label))
        rows = Rows(label, data, (*columns, *optional), self.notes)
        if (missing := rows.table.missing(*columns)) and (needed or rows.table.header):
            raise InputError(missing)
        return rows

    def error(self, table: str, row: int, column: str, value: object, message: str) -> InputError:
        """An error in a row that was read earlier."""
        return InputError(Problem(message, self.files.label(self.find(table) or table), row, column, value))


@contextmanager
def open_feed(path: StrPath) -> Iterator[Feed]:
    """Opens a folder or a zip, and any zip inside it that holds the feed."""
    with ExitStack() as stack:
        feed = Feed(Path(path), stack.enter_context(open_files(path, _MARKER)))
        for _ in range(_MOST_WRAPPINGS):
            zips = [name for name in feed.files.names if name.lower().endswith(".zip")]
            if feed.find("stop_times") or not zips:
                break
            inner = zips[0]
            if len(zips) > 1:
                inner = _railway_zip(feed, zips)
                feed.notes.append(f"Read {inner}, the one zip with a railway among {listed(zips)}.")
            feed.files = stack.enter_context(open_inner(feed.files, inner, _MARKER, FILE_BYTES))
        yield feed


def _railway_zip(outer: Feed, zips: list[str]) -> str:
    """Some operators publish their buses and their trains as two zips in one."""
    found = [name for name in zips if _has_railway(outer, name)] if len(zips) <= _MOST_INNER_ZIPS else []
    if len(found) != 1:
        fault = f"holds several zips ({listed(found or zips)}); unpack it and name one"
        raise InputError(Problem(fault, str(outer.files.path)))
    return found[0]


def _has_railway(outer: Feed, name: str) -> bool:
    try:
        with open_inner(outer.files, name, _MARKER, FILE_BYTES) as files:
            routes = Feed(Path(name), files).table("routes", ("route_type",))
            return any(mode_of(optional(whole, kind)) in RAILWAYS for (kind,) in routes)
    except InputError:
        return False


def optional(parser: Callable[[str], Value], text: str) -> Value | None:
    """A cell's value, or None if it has none that can be read."""
    try:
        return parser(text) if text else None
    except ValueError:
        return None


def whole(text: str) -> int:
    """A whole number, also as a spreadsheet saves one."""
    digits = text.removesuffix(".0").removesuffix(",0")
    if not digits.isdecimal() and _SCIENTIFIC.fullmatch(text):
        digits = f"{float(text):.15g}"
    if not digits.isdecimal() or len(digits) > 18:
        raise ValueError("not a whole number of 0 or more")
    return int(digits)


def number(text: str) -> float:
    """The last comma or point is the decimal mark: degrees have no thousands, and distances are checked on the map."""
    if "," in text:
        text = "".join(text.split()).replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise ValueError("not a number; write digits only, such as 42.5")
    return value
