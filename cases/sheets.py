"""From records to tables, and from tables to a folder or a workbook."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cases.errors import InputError, Problem
from cases.output import csv_text, write_file
from cases.schema import Column, Kind, Schema
from cases.times import Clock


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


def sheet(schema: Schema, records: Iterable[Any]) -> Sheet:
    rows = [[_cell(column, getattr(record, column.field)) for column in schema.columns] for record in records]
    return Sheet([column.name for column in schema.columns], rows)


def is_workbook(path: Path) -> bool:
    """Whether `path` asks for a workbook. The kinds that are only read are refused, not taken for folders."""
    if path.suffix.lower() in (".xls", ".ods", ".xlsm", ".xlsb") and not path.is_dir():
        raise InputError(Problem("Rollyard writes workbooks as .xlsx only", str(path)))
    return path.suffix.lower() == ".xlsx" and not path.is_dir()


def rendered(sheets: Mapping[str, Sheet]) -> dict[str, str]:
    return {f"{name}.csv": csv_text(*each) for name, each in sheets.items()}


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    from cases.xlsx import workbook_bytes

    write_file(path, workbook_bytes(sheets))


def _cell(column: Column, value: Any) -> Any:
    if value is None:
        return None
    match column.kind:
        case Kind.TIME:
            return Clock(value)
        case Kind.IDS:
            return "|".join(value)
        case Kind.FLAG:
            return "yes" if value else None
    return value
