"""From records to the rows of a table."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from cases.model.case import Settings
from cases.model.times import Clock
from cases.tables.schema import SETTING_VALUES, Column, Kind, Schema


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


def sheet(schema: Schema, records: Iterable[Any]) -> Sheet:
    rows = [[_cell(column, getattr(record, column.field)) for column in schema.columns] for record in records]
    return Sheet([column.name for column in schema.columns], rows)


def case_sheet(schema: Schema, records: Sequence[Any]) -> Sheet:
    """A table of a case. Trips have the planner's own columns after ours."""
    header, rows = sheet(schema, records)
    if schema.name != "trips":
        return Sheet(header, rows)
    titles = list(dict.fromkeys(title for trip in records for title in trip.extra))
    return Sheet([*header, *titles], [[*row, *map(trip.extra.get, titles)] for row, trip in zip(rows, records)])


def settings_sheet(settings: Settings, version: int) -> Sheet:
    """Every setting that this format knows, with its value."""
    values = vars(settings) | {"format": version, "now": None if settings.now is None else Clock(settings.now)}
    known = [column.name for column in SETTING_VALUES if column.since <= version]
    return Sheet(["setting", "value"], [[name, values[name]] for name in known])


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
