"""The rows of the challenge's files, with cells that parse themselves."""

import csv
import re
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from rsum.files.layout import COLUMNS
from rsum.instance import DAY


class InputError(ValueError):
    pass


@dataclass(frozen=True)
class Cells:
    file: str
    row: int
    cells: dict[str, str]

    def error(self, column: str, problem: str) -> InputError:
        return InputError(f"{self.file}, row {self.row}, column {column}: {self.cells.get(column)!r} {problem}")

    def optional(self, column: str) -> str | None:
        return self.cells.get(column) or None

    def text(self, column: str) -> str:
        if not self.cells.get(column):
            raise self.error(column, "is blank")
        return self.cells[column]

    def number(self, column: str) -> float:
        return float(self.text(column))

    def count(self, column: str, least: int = 0) -> int:
        return int(self.text(column))

    def choice(self, column: str, choices: tuple[str, ...]) -> str:
        return self.text(column)

    def duration(self, column: str) -> int:
        hours, minutes, seconds = map(int, self.text(column).split(" ")[-1].split(":"))
        return hours * 3600 + minutes * 60 + seconds

    def instant(self, column: str) -> int:
        return (int(re.split(r"\s", self.text(column))[0][1:]) - 1) * DAY + self.duration(column)

    def known(self, column: str, names: Container[str], what: str) -> str:
        if self.text(column) not in names:
            raise self.error(column, f"is not {what}")
        return self.text(column)

    def new(self, column: str, *taken: Container[str]) -> str:
        if any(self.text(column) in names for names in taken):
            raise self.error(column, "is given twice")
        return self.text(column)


Tables = dict[str, list[Cells]]


def read_tables(path: Path) -> Tables:
    tables = {}
    for name in COLUMNS:
        with open(path / f"{name}.csv", newline="") as file:
            rows = csv.DictReader(file, delimiter=";")
            tables[name] = [Cells(f"{name}.csv", number, row) for number, row in enumerate(rows, 2)]
    return tables
