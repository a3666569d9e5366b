"""Reads the sheets of .xlsx, .xls and .ods workbooks as tables."""

import json
import subprocess
import sys
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from cases.errors import InputError, Problem, note
from cases.io.sources import key, open_zip, unpack
from cases.io.text import HEADER_WITHIN, Row, Table
from cases.model import limits
from cases.model.words import listed
from cases.tables.cells import Failed, Numeric, clean

_UNPACKER = Path(__file__).with_name("unpacker.py")


def read_tables(
    label: str, data: bytes, expected: Mapping[str, Sequence[str]], any_name: bool = False
) -> tuple[dict[str, Table], list[str]]:
    """The sheets named in `expected`, which also gives their columns, and the names of all sheets.

    With `any_name`, the first sheet stands in for the one table that is expected.
    """
    book = _unpacked(label, data, list(expected), any_name)
    tables = {}
    for name, columns in expected.items():
        found = [sheet for sheet in book["sheets"] if any_name or key(sheet) == key(name)]
        if len(found) > 1:
            raise InputError(Problem(f"the sheets {' and '.join(found)} are both {name}; keep one", label))
        for sheet in found:
            if book["sheets"][sheet] is None:
                raise InputError(
                    Problem(f"is past the limit of {limits.ROWS[name]:,} rows of {name}", f"{label}, sheet {sheet}")
                )
            tables[name] = _table(f"{label}, sheet {sheet}", book["sheets"][sheet], columns)
    return tables, book["names"]


def _table(label: str, sheet: dict[str, Any], columns: Sequence[str]) -> Table:
    """A cell that is merged down several rows holds for each of them. Hidden rows and columns count like any other."""
    table = Table(label, partial(_rows, sheet["rows"]), columns)
    rows = {number: cells for number, cells in sheet["rows"] if number > table.header_row}
    numbers, wide = list(rows), []
    for (top, left), (bottom, right) in sheet["merged"]:
        if left >= len(first := rows.get(top + 1, ())):
            continue
        wide += [top + 1] * (left < min(right, len(table.header) - 1))
        for number in numbers[bisect_right(numbers, top + 1) : bisect_right(numbers, bottom + 1)]:
            rows[number] += [""] * (left + 1 - len(rows[number]))
            rows[number][left] = first[left]
    if wide:
        note(Problem("a cell that is merged across columns is read in the first of them only", label, min(wide)))
    if hidden := [str(number) for number in sheet["hidden_rows"] if number in rows]:
        note(f"{label}: hidden rows count like any other, so delete those that are not meant: {listed(hidden)}.")
    ours = {key(column) for column in columns}
    unseen = [title for first, last in sheet["hidden_columns"] for title in table.header[first : last + 1]]
    if hidden := [title for title in unseen if key(title) in ours]:
        note(f"{label}: hidden columns count like any other: {listed(hidden)}.")
    return table


def read_summary_sheet(label: str, data: bytes) -> dict[str, Any]:
    """The keys and values of a result's sheet `summary`; empty if it has none."""
    table = read_tables(label, data, {"summary": ["key", "value"]})[0].get("summary")
    return {clean(cells[0]): _summary_value(cells[1]) for _, cells in table.rows() if cells[1:]} if table else {}


def _summary_value(cell: str) -> Any:
    if type(cell) is Numeric or cell.startswith(("{", "[")):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
    return {"": None, "TRUE": True, "FALSE": False}.get(cell, str(cell))


def _rows(rows: list[tuple[int, list[Any]]]) -> Iterator[Row]:
    return ((number, [cell if type(cell) is str else _text(cell) for cell in cells]) for number, cells in rows)


def _text(cell: Any) -> str:
    if isinstance(cell, dict):
        return Failed(cell["failed"])
    # An id such as 1001 is stored as the number 1001.0.
    return Numeric(int(cell) if abs(cell) < 1e16 and cell == int(cell) else cell)


def _unpacked(label: str, data: bytes, wanted: list[str], any_name: bool) -> dict[str, Any]:
    if data.startswith(b"PK"):
        with open_zip(data, label, limits.WORKBOOK_UNPACKED_BYTES) as archive:
            if "content.xml" in archive.namelist() and b'value-type="error"' in unpack(archive, "content.xml", label):
                note(f"{label}: some formulas end in an error, and their cells are read as blank.")
    elif not data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(Problem("is not a workbook, whatever its name says; save it as .xlsx", label))
    most = {key(name): limits.ROWS[name] + HEADER_WITHIN for name in wanted}
    job = json.dumps([limits.WORKBOOK_MEMORY_BYTES, most, any_name])
    try:
        command = [sys.executable, "-P", str(_UNPACKER), job]
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(
            Problem(f"is past the limit of {limits.WORKBOOK_SECONDS} s to open a workbook", label)
        ) from None
    if done.returncode == 0:
        return dict(json.loads(done.stdout))
    said = done.stderr.decode("utf-8", "replace").strip()
    if any(words in said for words in ("memory allocation", "MemoryError", "Cell limit")):
        fault = (
            f"needs more than the limit of {limits.WORKBOOK_MEMORY_BYTES // limits.MB} MB to open; "
            "delete any stray cells far below or to the right of the tables"
        )
    else:
        fault = (
            f"cannot be read as a workbook ({(said.splitlines() or ['no reason given'])[-1].split(': ', 1)[-1][:200]})"
        )
    raise InputError(Problem(fault, label))
