"""Reads tables that a program holds, by the same rules as those in files."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from cases.errors import ArgumentError, nearest, note, quoted
from cases.io.case_reading import AnyCase, case_of
from cases.io.loading import Loader
from cases.io.output import cell_text
from cases.io.settings import read_settings
from cases.io.sources import key
from cases.io.text import Row, Table
from cases.model.case import FORMAT, CaseTables, Settings
from cases.model.times import Clock, format_time
from cases.model.values import Kind
from cases.tables import schema
from cases.tables.cells import Numeric, clean
from cases.tables.schema import Schema
from cases.tables.sheets import case_sheet, settings_sheet
from cases.validate.doubts import doubts

Rows = list[Mapping[Any, Any]]

_SCHEMAS = {table.name: table for table in (*schema.CASE, schema.SETTINGS)}


def case_from_tables(
    build: Callable[..., AnyCase], name: str, tables: Mapping[str, Any], base: CaseTables | None = None
) -> AnyCase:
    """A case of these tables, and for the others those of the `base`. Rows are counted from 1 in messages."""
    given = {table: rows_of(table, source) for table, source in tables.items()}
    kept = {table: rows_of(table, getattr(base, table)) for table in _SCHEMAS if base and table not in given}
    if lacking := [table for table, each in _SCHEMAS.items() if not each.optional and table not in given | kept]:
        raise ArgumentError(f"a case needs the table{'s' * (len(lacking) > 1)} {', '.join(lacking)}")
    loader = _MemoryLoader(kept | given)
    case = case_of(build, loader, read_settings(loader), name)
    # A change to a case does not repeat what was said when it was made.
    known = set(doubts(base)) if base else set()
    for doubt in doubts(case):
        if doubt not in known:
            note(loader.locate(doubt))
    return case


def rows_of(table: str, source: Any) -> Rows:
    """From a DataFrame, a dict of columns, or a list of dicts or of our own records. Settings may be one dict."""
    if table not in _SCHEMAS:
        slip = nearest(table, _SCHEMAS)
        hint = f"did you mean {slip}?" if slip else f"there are {', '.join(_SCHEMAS)}"
        raise ArgumentError(f"a case has no table {quoted(table)}; {hint}")
    if hasattr(source, "columns") and hasattr(source, "reset_index"):
        return _frame_rows(table, source)
    if isinstance(source, Settings):
        source = {name: value for name, value in settings_sheet(source, FORMAT).rows if name != "format"}
    if isinstance(source, Mapping):
        if table == "settings":
            return [{"setting": name, "value": value} for name, value in source.items()]
        return _column_rows(table, source)
    if isinstance(source, str | bytes) or not isinstance(source, Iterable):
        raise ArgumentError(f"{table} must be a DataFrame, a list of dicts or a dict of lists, not {quoted(source)}")
    return [_row(_SCHEMAS[table], number, row) for number, row in enumerate(source, 1)]


def _frame_rows(table: str, frame: Any) -> Rows:
    """An index counts as a column if it has the name of one of ours."""
    ours = {key(column.name) for column in _SCHEMAS[table].columns}
    if named := [name for name in frame.index.names if key(str(name)) in ours and name not in frame.columns]:
        frame = frame.reset_index(named)
    if frame.columns.has_duplicates:
        raise ArgumentError(f"{table} has the column {quoted(frame.columns[frame.columns.duplicated()][0])} twice")
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _column_rows(table: str, columns: Mapping[Any, Any]) -> Rows:
    is_list = [isinstance(cells, Iterable) and not isinstance(cells, str) for cells in columns.values()]
    lists = [list(cells) for cells in columns.values()] if all(is_list) else None
    if lists is None or len(set(map(len, lists))) > 1:
        raise ArgumentError(f"{table}: a dict must hold lists of one length; put a single row into a list")
    return [dict(zip(columns, cells)) for cells in zip(*lists)]


def _row(table: Schema, number: int, row: Any) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if isinstance(table.record, type) and isinstance(row, table.record):
        header, (cells,) = case_sheet(table, [row])
        return dict(zip(header, cells))
    raise ArgumentError(f"{table.name}, row {number}: must be a dict or one of the table's records, not {quoted(row)}")


class _MemoryLoader(Loader):
    def __init__(self, tables: Mapping[str, Rows]) -> None:
        self._given = tables
        super().__init__(Path("tables"), list(_SCHEMAS.values()), FORMAT)

    def _open(self) -> tuple[dict[str, Table], list[str]]:
        tables = {name: Table(name, partial(_lines, _SCHEMAS[name], rows), ()) for name, rows in self._given.items()}
        return tables, list(tables)


def _lines(table: Schema, rows: Rows) -> Iterator[Row]:
    """The header is line 0."""
    titles = list(dict.fromkeys(title for row in rows for title in row)) or [column.name for column in table.columns]
    times = {key(column.name) for column in table.columns if column.kind is Kind.TIME}
    is_time = [key(str(title)) in times for title in titles]
    yield 0, list(map(str, titles))
    for number, row in enumerate(rows, 1):
        cells = [_cell(row.get(title)) for title in titles]
        # A number is no time: it could be seconds, minutes, or a share of a day.
        plain = [time or row.get("setting") == "now" for time in is_time]
        yield number, [str(cell) if as_text else cell for cell, as_text in zip(cells, plain)]


def _cell(value: Any) -> str:
    """As a workbook would hold it."""
    if isinstance(value, str):
        # Reading drops one apostrophe from text such as '=1.
        return "'" + value if value.startswith("'") and clean(value) != value.strip() else str(value)
    if isinstance(value, list | tuple):
        return "|".join(map(_cell, value))
    if type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, timedelta):
        return format_time(round(value.total_seconds()))
    if isinstance(value, bool | Clock) or not isinstance(value, Real | Decimal):
        return cell_text(value)
    if isinstance(value, Integral):
        return Numeric(value)
    return "" if math.isnan(value) else Numeric(cell_text(float(value)))
