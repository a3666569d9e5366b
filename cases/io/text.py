"""The one reader of tables as people save them: any usual encoding, separator and line ending, with or without a title.

with open_files(path, marker="stops.txt") as files:  # a folder or a zip
    name = files.find("stops.txt")
    table = parse_table(files.label(name), files.read(name), ["stop_id", "stop_name"])
for row, (stop, parent) in table.select("stop_id", "parent_station"):
    ...
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

from cases.errors import InputError, Problem
from cases.io.encoding import encodings
from cases.io.sources import key
from cases.model import limits

Row = tuple[int, list[str]]

_SEPARATORS = ",;\t|"
HEADER_WITHIN = 50
_SEP_LINE = re.compile(r'\s*"?sep=(.)', re.IGNORECASE)


class Table:
    """A header and the rows under it. Rows are parsed as they are asked for, so a large table takes little memory.

    `name` is for messages. The header is the first of the top rows that has the most of the `expected` columns.
    `separator` is None for a sheet of a workbook.
    """

    def __init__(
        self, name: str, raw_rows: Callable[[], Iterator[Row]], expected: Iterable[str], separator: str | None = None
    ) -> None:
        self.name, self.separator, self._raw_rows = name, separator, raw_rows
        wanted = set(map(key, expected))
        self.header_row, cells, self.matches = 0, list[str](), -1
        for number, row in islice((row for row in raw_rows() if "".join(row[1]).strip()), HEADER_WITHIN):
            matches = len(wanted.intersection(map(key, row)))
            if matches > self.matches:
                self.header_row, cells, self.matches = number, row, matches
            if matches * 2 >= len(wanted) and (matches > 1 or len(wanted) < 2):
                break
        self.header = [cell.strip().lstrip("\ufeff") for cell in cells]
        self._keys = list(map(key, self.header))

    def index(self, column: str) -> int | None:
        """Where a column is, whatever its case and padding; None if it is absent."""
        places = [place for place, name in enumerate(self._keys) if name == key(column)]
        if len(places) > 1:
            raise InputError(Problem("the header has this column twice; keep one", self.name, self.header_row, column))
        return places[0] if places else None

    def missing(self, *columns: str) -> list[Problem]:
        """A problem for each of these columns that the table lacks."""
        absent = [column for column in columns if self.index(column) is None]
        return [Problem("this column is missing", self.name, self.header_row or None, column) for column in absent]

    def rows(self, padded: bool = True) -> Iterator[Row]:
        """Each row that is not empty: its number, and its cells as saved, `padded` to as many as the header has."""
        width = len(self.header) if padded else 0
        for number, cells in self._raw_rows():
            if number > self.header_row and any(cells) and (cells[0].strip() or "".join(cells).strip()):
                yield number, cells if len(cells) >= width else cells + [""] * (width - len(cells))

    def select(self, *columns: str) -> Iterator[Row]:
        """Each row's number and its cells in these columns, without padding. An absent column is blank."""
        places = [self.index(column) for column in columns]
        for number, cells in self.rows():
            yield number, ["" if place is None else cells[place].strip() for place in places]


def parse_table(name: str, data: bytes, expected: Sequence[str] = (), encoding: str | None = None) -> Table:
    """The table in a text file's bytes. `expected` names columns that help to find the separator and the header."""
    encoding = encoding or encodings({name: data})[name]
    declared = _SEP_LINE.match(next(_lines(name, data, encoding), ""))
    if declared and declared[1] in '"\r\n':
        raise InputError(Problem("the sep= line names no separator", name, 1))
    tables, failures = [], []
    for separator in declared[1] if declared else _SEPARATORS:
        try:
            rows = partial(_records, name, data, encoding, separator, bool(declared))
            tables.append(Table(name, rows, expected, separator))
        except InputError as error:
            failures.append(error)
            continue
        if tables[-1].matches > 1:
            return tables[-1]
    if failures and not any(table.matches for table in tables):
        raise failures[0]
    # A header that was not split at all can match one column by chance, so width decides between equals.
    return max(tables, key=lambda table: (table.matches, len(table.header)))


def _lines(name: str, data: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")
    for number, line in enumerate(iter(partial(stream.readline, limits.LINE_CHARACTERS), ""), 1):
        if len(line) == limits.LINE_CHARACTERS:
            raise InputError(
                Problem(f"a line is past the limit of {limits.LINE_CHARACTERS:,} characters", name, number)
            )
        if line[0] != "\x1a":  # the end-of-file mark of DOS tools
            yield line


def _records(name: str, data: bytes, encoding: str, separator: str, skip_first: bool) -> Iterator[Row]:
    lines = islice(_lines(name, data, encoding), skip_first, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    unclosed = 'a quotation mark (") opens a cell here and is not closed'
    last = width = 0
    try:
        for cells in reader:
            if reader.line_num > last + 1 and _swallows_rows(cells, separator, width):
                raise InputError(Problem(unclosed, name, last + 1 + skip_first))
            yield last + 1 + skip_first, cells
            last, width = reader.line_num, len(cells) or width
    except csv.Error:
        raise InputError(Problem(unclosed, name, last + 1 + skip_first)) from None


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like whole rows of the table."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return width > 1 and any(line.count(separator) >= width - 1 for line in later_lines)
