"""The rows of the challenge's files, with cells that parse themselves and say where they are when they cannot."""

import re
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from cases.errors import InputError, Problem
from cases.io.encoding import encodings
from cases.io.sources import open_files
from cases.io.text import Table, parse_table
from cases.model import limits
from cases.model.times import parse_time
from cases.tables.cells import Spelling, clean, one_of
from cases.tables.schema import Column, Kind
from rsum.files.layout import COLUMNS, DECIMAL_COLUMNS
from rsum.instance import DAY

_INSTANT = re.compile(r"d\s*([0-9]{1,4})\s+([0-9].*)", re.IGNORECASE)
_PLAIN = Spelling((), (), None)
_NUMBER, _TIME = Column("", Kind.NUMBER), Column("", Kind.TIME)


@dataclass(frozen=True)
class Cells:
    file: str
    row: int
    cells: dict[str, str]
    spelling: Spelling = _PLAIN

    def error(self, column: str, problem: str) -> InputError:
        return InputError(Problem(problem, self.file, self.row, column, self.optional(column)))

    def optional(self, column: str) -> str | None:
        return clean(self.cells.get(column, "")) or None

    def text(self, column: str) -> str:
        if (text := self.optional(column)) is None:
            raise self.error(column, "must not be blank")
        return text

    def _amount(self, column: str, kind: Column, most: float) -> float:
        text = self.text(column)
        try:
            value: float = self.spelling.value(kind, text)
        except ValueError as error:
            raise self.error(column, str(error)) from None
        if not 0 <= value <= most:
            raise self.error(column, "must not be negative" if value < 0 else "is too large")
        return value

    def number(self, column: str) -> float:
        return self._amount(column, _NUMBER, limits.ROOM)

    def count(self, column: str, least: int = 0, most: float = limits.ROOM) -> int:
        value = self._amount(column, _NUMBER, most)
        if value != int(value) or value < least:
            raise self.error(column, f"must be a whole number, at least {least}")
        return int(value)

    def choice(self, column: str, choices: tuple[str, ...]) -> str:
        if (text := self.text(column).upper()) not in choices:
            raise self.error(column, one_of(choices))
        return text

    def duration(self, column: str) -> int:
        return int(self._amount(column, _TIME, limits.ROOM))

    def instant(self, column: str) -> int:
        found = _INSTANT.fullmatch(self.text(column))
        try:
            if found and int(found[1]) >= 1 and (seconds := parse_time(found[2])) <= DAY:
                return (int(found[1]) - 1) * DAY + seconds
        except ValueError:
            pass
        raise self.error(column, "is not an instant; write the day, from 1, and the time, such as d1 05:54:00")

    def known(self, column: str, names: Container[str], what: str) -> str:
        if (text := self.text(column)) not in names:
            raise self.error(column, f"is not {what}")
        return text

    def new(self, column: str, *taken: Container[str]) -> str:
        text = self.text(column)
        if any(text in names for names in taken):
            raise self.error(column, "is given twice")
        return text


Tables = dict[str, list[Cells]]


def read_tables(path: Path) -> Tables:
    with open_files(path, marker="arrivals.csv") as files:
        found = {table: name for table in COLUMNS if (name := files.find(f"{table}.csv"))}
        if missing := [f"{table}.csv" for table in COLUMNS if table not in found]:
            lack = f"lacks {', '.join(missing)}" if found else "has none of them"
            raise InputError(Problem(f"a station site is 18 files, such as arrivals.csv, and this {lack}", str(path)))
        labels = {table: files.label(name) for table, name in found.items()}
        data = {labels[table]: files.read(name, limits.TABLE_BYTES) for table, name in found.items()}
    encoding = encodings(data)
    return {
        table: _rows(parse_table(label, data[label], COLUMNS[table], encoding[label]), COLUMNS[table])
        for table, label in labels.items()
    }


def _rows(table: Table, columns: tuple[str, ...]) -> list[Cells]:
    if problems := table.missing(*columns):
        raise InputError(problems)
    width = max(place for place, name in enumerate(table.header, 1) if name)
    for number, cells in table.rows():
        if stray := next((cell for cell in cells[width:] if cell.strip()), None):
            raise InputError(Problem("this row has more cells than the header", table.name, number, None, stray))
    rows = [(number, dict(zip(columns, cells))) for number, cells in table.select(*columns)]
    decimals = [cells[column] for column in DECIMAL_COLUMNS.intersection(columns) for _, cells in rows]
    spelling = Spelling(decimals, (), table.separator)
    return [Cells(table.name, number, cells, spelling) for number, cells in rows]
