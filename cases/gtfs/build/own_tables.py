"""What a planner adds to a feed: the tracks file, and perhaps a fleet file."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from cases.errors import InputError, Problem, note
from cases.io.lone_table import LoneTable
from cases.io.output import StrPath
from cases.model import limits
from cases.tables import schema
from cases.tables.schema import Column, Kind, Schema
from cases.tables.totals import total_doubts
from cases.validate.ranges import value_problems

TRACKS = schema.TRACKS._replace(
    record=SimpleNamespace,
    columns=(
        *schema.TRACKS.columns,
        Column("near", blank=None),
        Column("minutes", Kind.NUMBER, None, most=24 * 60, positive=True),
    ),
)
FLEET = schema.UNIT_TYPES._replace(
    record=SimpleNamespace,
    columns=(
        # A blank cost_unit must be told from 0: without a price, nothing would keep the fleet small.
        *(each._replace(blank=None) if each.name == "cost_unit" else each for each in schema.UNIT_TYPES.columns),
        Column("units", Kind.INTEGER, most=limits.ROWS["units"]),
        Column("routes", Kind.IDS, ()),
    ),
)


class OwnTable(NamedTuple):
    """The rows of a planner's table, each with its columns as attributes."""

    name: str
    rows: list[Any]
    source: LoneTable

    def problem(self, index: int, column: str, message: str) -> Problem:
        """A fault in a cell of `rows[index]`, with its file, row and value."""
        return self.source.locate(Problem(message, self.name, index + 1, column))


def read_own(path: StrPath, table: Schema) -> OwnTable:
    """Reads `TRACKS` or `FLEET`, with every value in its range."""
    source = LoneTable(Path(path), table)
    rows = source.records(table.name)
    tables: Any = SimpleNamespace(**{table.name: rows})
    problems = [source.locate(problem) for problem in value_problems(tables, [table])]
    if problems or source.problems:
        raise source.fail(problems)
    if not rows:
        raise InputError(source.locate(Problem("has no rows", table.name)))
    named_by = next(column.name for column in table.columns if column.field == "name")
    for doubt in total_doubts(table.name, named_by, (row.name for row in rows)):
        note(source.locate(doubt))
    return OwnTable(table.name, rows, source)
