"""Holds each value of a case, a yard or a plan against its column."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

from cases.errors import ArgumentError, InputError, Problem
from cases.model import limits
from cases.model.case import FORMAT, CaseTables
from cases.model.values import WRONG_TYPE, complaint_about
from cases.tables import schema
from cases.tables.schema import Schema, Train


def newer_format(version: float) -> str:
    return f"format {version:g} is newer than this Rollyard, which reads format {FORMAT}; upgrade Rollyard"


def setting_problems(case: CaseTables) -> Iterator[Problem]:
    for column in schema.SETTING_VALUES:
        value = getattr(case.settings, column.name)
        if complaint := complaint_about(column, value):
            yield Problem(f"{column.name} {complaint}", "settings", None, column.name, value)
        elif column.name == "format" and value > FORMAT:
            yield Problem(newer_format(value), "settings", None, "format", value)


def value_problems(data: Any, schemas: Iterable[Schema]) -> Iterator[Problem]:
    for table in schemas:
        records = getattr(data, table.name)
        if len(records) > limits.ROWS[table.name]:
            yield Problem(f"is past the limit of {limits.ROWS[table.name]:,} rows of {table.name}", table.name)
            continue
        for column in table.columns:
            previous: Any = column
            for row, value in enumerate(map(attrgetter(column.field), records), 1):
                if value is previous:
                    continue
                if complaint := complaint_about(column, value):
                    yield Problem(complaint, table.name, row, column.name, value)
                else:
                    previous = value


@contextmanager
def naming_wrong_types(result: Any, tables: Iterable[Schema]) -> Iterator[None]:
    """If the block trips over a plan or a parking that holds values of the wrong type, says which those are.

    Looking only then keeps the check of a sound plan quick.
    """
    try:
        yield
    except (TypeError, AttributeError, ValueError, OverflowError) as error:
        if isinstance(error, InputError) or not (found := list(_wrong_types(result, tables))):
            raise
        raise ArgumentError(found) from None


def _wrong_types(result: Any, tables: Iterable[Schema]) -> Iterator[Problem]:
    for table in tables:
        rows = getattr(result, table.name)
        if table is schema.TRAINS:
            rows = [Train(trip, tuple(units), result.next.get(trip)) for trip, units in rows.items()]
        for row, record in enumerate(rows, 1):
            for column in table.columns:
                value = getattr(record, column.field, None)
                complaint = complaint_about(column, value) or ""
                if complaint.startswith((WRONG_TYPE, "not a number", "must be a whole", "is past")):
                    yield Problem(complaint, table.name, row, column.field, value)
