"""From a folder, zip or workbook to records, collecting every fault with its file, row, column and value."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from cases.errors import InputError, Problem, nearest, note, quoted
from cases.io.encoding import encodings
from cases.io.figures import comma_problems, note_thousands
from cases.io.headers import header_problems, is_foreign
from cases.io.sources import Files, key, open_files, read_bytes
from cases.io.strangers import point_out, strangers_among
from cases.io.text import Table, parse_table
from cases.model import limits
from cases.model.values import unchecked
from cases.tables.cells import BLANK, Spelling, clean
from cases.tables.lookalikes import mend_references
from cases.tables.numeric_ids import restore_ids
from cases.tables.schema import PLAN, YARD_RESULT, Column, Kind, Schema
from cases.tables.totals import is_total

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_TEXTS = (".csv", ".tsv", ".txt")
SUFFIXES = (*_TEXTS, *WORKBOOKS)
_MOST_PROBLEMS = 10_000


@dataclass
class Grid:
    """A table's cells by column: `cells` for the columns of its schema, `extra` for the others."""

    table: Table
    rows: list[int]
    cells: dict[str, list[str]]
    extra: dict[str, list[str]]
    spelling: Spelling = field(init=False)


class Loader:
    """Reads the tables of `schemas` from `path`. Faults gather in `problems`, so that all are told at once.

    `broken` names the tables that are missing or lack a column: rules that rest on them cannot be checked.
    `version` is the format that the input claims, by default in its settings. A name that is nearly one of a later
    format may be the planner's own, from before we used it, and so is no fault.
    """

    def __init__(self, path: Path, schemas: Sequence[Schema], version: int | None = None) -> None:
        self.path = path
        self.problems: list[Problem] = []
        self.broken: set[str] = set()
        self.grids: dict[str, Grid] = {}
        self.settings_at: dict[str, Problem] = {}
        self._schemas = {schema.name: schema for schema in schemas}
        self._unread: set[tuple[str | None, int | None, str | None]] = set()
        self._first_words: dict[str, list[str]] = {}
        tables, self.names = self._open()
        self.version = version or _claimed_format(tables.get("settings"))
        self._require_tables(tables, self.names)
        for name, table in tables.items():
            schema = self._schemas[name]
            try:
                if schema.since <= self.version or not is_foreign(table, schema):
                    self.grids[name] = self._grid(table, schema)
            except InputError as error:
                self.give_up(name, error.problems)
        if any(grid.table.separator is None for grid in self.grids.values()):
            restore_ids(str(path), self._id_columns())
        mend_references(str(path), self._id_columns())

    def records(self, name: str) -> list[Any]:
        """A table's records. A cell that cannot be read is noted as a fault, and gets a value that fails no test."""
        schema, grid = self._schemas[name], self.grids.get(name)
        if grid is None:
            return []
        fields = [column.field for column in schema.columns]
        columns = [self._values(grid, column) for column in schema.columns]
        if name == "trips":
            fields.append("extra")
            columns.append(
                [{title: str(cells[n]) for title, cells in grid.extra.items()} for n in range(len(grid.rows))]
            )
        with unchecked():
            return [schema.record(**dict(zip(fields, values))) for values in zip(*columns)]

    def locate(self, problem: Problem) -> Problem:
        """A problem that names a table and its n-th record, as one that names the file, row and cell."""
        if problem.file == "settings":
            place = self.settings_at.get(problem.column or "") or Problem("", str(self.path))
            return replace(place, message=problem.message)
        grid = self.grids.get(problem.file or "")
        if grid is None:
            return problem
        if problem.row is None:
            return replace(problem, file=grid.table.name)
        cells = grid.cells.get(problem.column or "")
        value = cells[problem.row - 1] if cells else None
        return replace(problem, file=grid.table.name, row=grid.rows[problem.row - 1], value=value or None)

    def fail(self, problems: Iterable[Problem] = ()) -> InputError:
        """The error for all faults so far and these located ones, leaving out any that follow from an unread cell."""
        fresh = [
            each
            for each in problems
            if not {(each.file, each.row, each.column), (each.file, None, each.column)} & self._unread
        ]
        order = {self.grids[name].table.name: n for n, name in enumerate(self._schemas) if name in self.grids}
        found = self._naming_totals(self.problems + fresh)
        return InputError(sorted(found, key=lambda each: (order.get(each.file or "", -1), each.row or 0)))

    def _naming_totals(self, problems: list[Problem]) -> list[Problem]:
        """A row of totals lacks what a record needs. Its faults become one, which says what the row is."""
        blanks = {(each.file, each.row) for each in problems if each.message == BLANK}
        totals = {
            (grid.table.name, row): Problem("looks like a row of totals; delete it", grid.table.name, row, column, text)
            for grid in self.grids.values()
            for column, cells in grid.cells.items()
            for row, text in zip(grid.rows, cells if blanks else ())
            if (grid.table.name, row) in blanks and is_total(text)
        }
        return [each for each in problems if (each.file, each.row) not in totals] + list(totals.values())

    def disown(self, name: str, column: str) -> None:
        """Treats a column as one of the planner's own from now on, and forgets its faults."""
        grid = self.grids[name]
        grid.extra[clean(grid.table.header[grid.table.index(column) or 0])] = grid.cells.pop(column)
        self.problems = [each for each in self.problems if (each.file, each.column) != (grid.table.name, column)]

    def _id_columns(self) -> Iterator[tuple[str, str, list[str]]]:
        for name, grid in self.grids.items():
            for column in self._schemas[name].columns:
                if column.kind in (Kind.ID, Kind.IDS) and column.name in grid.cells and name != "settings":
                    yield name, column.name, grid.cells[column.name]

    def _open(self) -> tuple[dict[str, Table], list[str]]:
        """The tables that are there, and the names of all files or sheets."""
        if self.path.suffix.lower() in WORKBOOKS and not self.path.is_dir():
            from cases.io.workbook import read_tables

            expected = {name: _titles(schema) for name, schema in self._schemas.items()}
            return read_tables(str(self.path), read_bytes(self.path, limits.TABLE_BYTES), expected)
        if self.path.is_file() and self.path.suffix.lower() != ".zip":
            fault = "name the folder that holds the tables, or a workbook (.xlsx, .xls or .ods) with a sheet for each"
            raise InputError(Problem(fault, str(self.path)))
        with open_files(self.path, None, limits.WORKBOOK_UNPACKED_BYTES) as files:
            stems = [stem for stem, suffix in map(os.path.splitext, files.names) if suffix.lower() in SUFFIXES]
            if "settings" in self._schemas:
                self._peek(files)
            return self._parse(dict(self._contents(files))), stems

    def _contents(self, files: Files) -> Iterator[tuple[str, tuple[str, bytes]]]:
        for name in self._schemas:
            try:
                found = list(filter(None, (files.find(name + suffix) for suffix in SUFFIXES)))
                if found[1:]:
                    note(f"{self.path}: {quoted(found[1])} is not read. The table {name} is taken from {found[0]}.")
                if found:
                    yield name, (files.label(found[0]), files.read(found[0], limits.TABLE_BYTES))
            except InputError as error:
                self.give_up(name, error.problems)

    def _peek(self, files: Files) -> None:
        """Learns the first words of the small text files that are no tables by their names."""
        for name in files.names[:200]:
            stem, suffix = os.path.splitext(name)
            if suffix.lower() in _TEXTS and strangers_among([stem]):
                with suppress(InputError):
                    head = files.read(name, limits.MB)[:300].replace(b"\0", b"").decode("utf-8", "ignore")
                    self._first_words[stem] = re.split(r"[,;\t\r\n]", head)

    def _parse(self, contents: dict[str, tuple[str, bytes]]) -> dict[str, Table]:
        texts = {label: data for label, data in contents.values() if not label.lower().endswith(WORKBOOKS)}
        encoding, tables = encodings(texts), {}
        for name, (label, data) in contents.items():
            titles = _titles(self._schemas[name])
            try:
                if label not in texts:
                    from cases.io.workbook import read_tables

                    tables.update(read_tables(label, data, {name: titles}, any_name=True)[0])
                elif max(data.count(b"\n"), data.count(b"\r")) > limits.TABLE_LINES:
                    raise InputError(Problem(f"is past the limit of {limits.TABLE_LINES:,} lines", label))
                else:
                    tables[name] = parse_table(label, data, titles, encoding[label])
            except InputError as error:
                self.give_up(name, error.problems)
        return tables

    def _require_tables(self, tables: dict[str, Table], names: list[str]) -> None:
        strangers = strangers_among(names)
        for name, schema in self._schemas.items():
            if name in tables or name in self.broken:
                continue
            slip = nearest(name, strangers, 0.85)
            what = f"the sheet {name}" if self.path.suffix.lower() in WORKBOOKS else f"{name}.csv"
            if slip and schema.since <= self.version:
                strangers.remove(slip)
                self.give_up(
                    name, [Problem(f"{what} is missing; is {quoted(slip)} meant to be it? Rename it", str(self.path))]
                )
            elif not schema.optional:
                self.give_up(name, [Problem(f"{what} is missing", str(self.path))])
        read = {name: table.name for name, table in tables.items()}
        words = {name: self._first_words.get(name, ()) for name in strangers[:200]}
        point_out(str(self.path), words, self._schemas.values(), read)

    def _grid(self, table: Table, schema: Schema) -> Grid:
        if not table.header and not schema.optional:
            raise InputError(Problem(f"is empty; it needs a header, such as {','.join(_titles(schema))}", table.name))
        is_input = schema not in (*PLAN, *YARD_RESULT)
        places = {column.name: place for column in schema.columns if (place := table.index(column.name)) is not None}
        others = {title: n for n, title in enumerate(map(clean, table.header)) if title and n not in places.values()}
        if table.header:
            problems, missing = header_problems(table, schema, places, others, self.version, is_input)
            self.problems += problems
            self.broken.update([schema.name] if missing else [])
            self._unread.update((table.name, None, column) for column in missing)
        else:
            note(f"{table.name} is empty.")
        numbers, rows, short = self._rows(table, schema.name)
        cells, extra = (
            {title: [clean(row[n]) for row in rows] for title, n in chosen.items()} for chosen in (places, others)
        )
        grid = Grid(table, numbers, cells, extra)

        def of_kind(*kinds: Kind) -> Iterator[str]:
            return chain.from_iterable(cells.get(each.name, ()) for each in schema.columns if each.kind in kinds)

        amounts = cells.get("value") or of_kind(Kind.NUMBER, Kind.INTEGER)
        grid.spelling = Spelling(amounts, of_kind(Kind.TIME), table.separator)
        figures = [each.name for each in schema.columns if each.kind is Kind.NUMBER or each.name == "value"]
        for column in filter(places.__contains__, figures if is_input else ()):
            self.problems += comma_problems(table, column, numbers, rows, short)
            note_thousands(table, column, numbers, cells[column], grid.spelling)
        return grid

    def _rows(self, table: Table, name: str) -> tuple[list[int], list[list[str]], set[int]]:
        """The rows' numbers, their cells, and the indices of those that were typed shorter than the header."""
        numbers, rows, short, width = list[int](), list[list[str]](), set[int](), len(table.header)
        most = min(limits.ROWS[name], limits.TABLE_CELLS // max(width, 1))
        # Counting first costs a second pass, but keeps an oversized table out of memory.
        for count, _ in enumerate(table.rows(), 1):
            if count > most:
                limit = f"{most:,} rows of {name}" if most == limits.ROWS[name] else f"{limits.TABLE_CELLS:,} cells"
                raise InputError(Problem(f"is past the limit of {limit}", table.name))
        for number, cells in table.rows(padded=False):
            if table.separator and len(cells) > width and "".join(cells[width:]).strip():
                fault = (
                    f"has {len(cells)} cells, but the header has {width}; put quotation marks round any value "
                    f"that holds {table.separator!r}, such as a number with a decimal comma"
                )
                self.problems.append(Problem(fault, table.name, number, value=table.separator.join(cells)))
            if len(cells) < width:
                short.add(len(rows))
            numbers.append(number)
            rows.append(cells if len(cells) == width else cells[:width] + [""] * (width - len(cells)))
        return numbers, rows, short

    def _values(self, grid: Grid, column: Column) -> list[Any]:
        stand_in = math.nan if column.kind in (Kind.NUMBER, Kind.INTEGER, Kind.TIME) else ""
        stand_in = stand_in if column.required or stand_in != "" else column.blank
        if column.name not in grid.cells:
            return [stand_in if column.required else column.blank] * len(grid.rows)
        values, known = [], dict[str, Any]()
        for row, text in zip(grid.rows, grid.cells[column.name]):
            try:
                if type(text) is not str:
                    values.append(grid.spelling.value(column, text))
                    continue
                if text not in known:
                    known[text] = grid.spelling.value(column, text)
                values.append(known[text])
            except ValueError as error:
                values.append(stand_in)
                self.problems.append(Problem(str(error), grid.table.name, row, column.name, text or None))
                self._unread.add((grid.table.name, row, column.name))
                if len(self.problems) > _MOST_PROBLEMS:
                    raise self.fail([Problem("there are too many faults to look for more")]) from None
        return values

    def give_up(self, name: str, problems: Iterable[Problem]) -> None:
        self.broken.add(name)
        self.problems.extend(problems)


def _claimed_format(settings: Table | None) -> int:
    """Read ahead of the other settings, whose faults are told later."""
    with suppress(InputError):
        for _, (name, value) in settings.select("setting", "value") if settings else ():
            if key(name) == "format" and value.startswith("2"):
                return 2
    return 1


def _titles(schema: Schema) -> list[str]:
    return [column.name for column in schema.columns]
