"""From records to the rows of a table."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from cases.model.times import Clock
from cases.tables.schema import Column, Kind, Schema


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


def sheet(schema: Schema, records: Iterable[Any]) -> Sheet:
    rows = [[_cell(column, getattr(record, column.field)) for column in schema.columns] for record in records]
    return Sheet([column.name for column in schema.columns], rows)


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
