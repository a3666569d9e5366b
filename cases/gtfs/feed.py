"""A feed's tables, with errors that say where a bad value is."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from cases.errors import InputError, Problem
from cases.io.output import StrPath
from cases.io.sources import Files, open_files
from cases.io.text import Table, parse_table
from cases.model.limits import MB

FILE_BYTES = 1000 * MB
MOST_ROWS = 3_000_000
"""In any table but stop_times.txt, of which only the chosen trips' rows are kept."""

Value = TypeVar("Value")


class Rows:
    """Some columns of a table. `row` is the number of the row being read."""

    def __init__(self, table: Table | None, columns: Sequence[str], most: float) -> None:
        self._table, self._columns, self._most = table, columns, most
        self.row = 0

    def __iter__(self) -> Iterator[list[str]]:
        for row, cells in self._table.select(*self._columns) if self._table else ():
            self.row = row
            if row > self._most:
                raise self.error(None, None, f"the table is past the limit of {self._most:,} rows")
            yield cells

    def parse(self, column: str, text: str, parser: Callable[[str], Value]) -> Value:
        try:
            return parser(text)
        except ValueError as error:
            raise self.error(column, text, str(error)) from None

    def error(self, column: str | None, value: object, message: str) -> InputError:
        return InputError(Problem(message, self._table.name if self._table else None, self.row, column, value))


class Feed:
    """An open zip or folder. Tables are named without their .txt."""

    def __init__(self, path: Path, files: Files) -> None:
        self.name = path.absolute().name
        self.stem = self.name.removesuffix(".zip")
        self._files = files

    def has(self, table: str) -> bool:
        return self._find(table) is not None

    def table(self, name: str, columns: Sequence[str], optional: Sequence[str] = (), needed: bool = True) -> Rows:
        """Rows of `columns` and then `optional`. A table that is not `needed` may be absent or empty."""
        file, wanted = self._find(name), (*columns, *optional)
        if file is None:
            if needed:
                raise InputError(Problem(f"has no {name}.txt, which every GTFS feed needs", str(self._files.path)))
            return Rows(None, wanted, 0)
        table = parse_table(self._files.label(file), self._files.read(file, FILE_BYTES), wanted)
        if (missing := table.missing(*columns)) and (needed or table.header):
            raise InputError(missing)
        return Rows(table, wanted, math.inf if name == "stop_times" else MOST_ROWS)

    def error(self, table: str, row: int, column: str, value: object, message: str) -> InputError:
        return InputError(Problem(message, self._files.label(self._find(table) or table), row, column, value))

    def _find(self, table: str) -> str | None:
        # A spreadsheet saves an edited table as .csv.
        return self._files.find(f"{table}.txt") or self._files.find(f"{table}.csv")


@contextmanager
def open_feed(path: StrPath) -> Iterator[Feed]:
    with open_files(path, marker="stop_times.txt") as files:
        yield Feed(Path(path), files)


def whole(text: str) -> int:
    digits = text.removesuffix(".0").removesuffix(",0")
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
