"""What each value of a case or yard must be on its own: its type, its range and its limit."""

import re
from collections.abc import Iterable, Iterator
from numbers import Integral, Real
from operator import attrgetter
from typing import Any

from cases.errors import Problem
from cases.model import limits
from cases.model.case import FORMAT, CaseTables
from cases.model.times import DAY
from cases.model.yard import YardTables
from cases.tables import schema
from cases.tables.cells import one_of
from cases.tables.schema import Column, Kind, Schema

_CONTROL = re.compile(r"[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
WRONG_TYPE = "is of the wrong type"


def newer_format(version: float) -> str:
    return f"format {version:g} is newer than this Rollyard, which reads format {FORMAT}; upgrade Rollyard"


def setting_problems(case: CaseTables) -> Iterator[Problem]:
    for column in schema.SETTING_VALUES:
        value = getattr(case.settings, column.name)
        if complaint := _complaint(column, value):
            yield Problem(f"{column.name} {complaint}", "settings", None, column.name, value)
        elif column.name == "format" and value > FORMAT:
            yield Problem(newer_format(value), "settings", None, "format", value)


def value_problems(data: CaseTables | YardTables, schemas: Iterable[Schema]) -> Iterator[Problem]:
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
                if complaint := _complaint(column, value):
                    yield Problem(complaint, table.name, row, column.name, value)
                else:
                    previous = value


def _complaint(column: Column, value: Any) -> str | None:
    if value is None:
        return None if column.blank is None else WRONG_TYPE
    match column.kind:
        case Kind.ID:
            return None if value == "" == column.blank else _id_complaint(value)
        case Kind.IDS:
            return None if isinstance(value, tuple) and all(isinstance(name, str) for name in value) else WRONG_TYPE
        case Kind.WORD:
            return None if value in column.words else one_of(column.words)
        case Kind.FLAG:
            return None if value in (True, False) else "must be True or False"
    if type(value) is not int and not isinstance(value, Real):
        return WRONG_TYPE
    return _number_complaint(column, value)


def _id_complaint(value: Any) -> str | None:
    if not isinstance(value, str):
        return WRONG_TYPE
    if not value or value != value.strip():
        return "must not be blank, or start or end with a space"
    if len(value) > limits.ID_CHARACTERS:
        return f"is past the limit of {limits.ID_CHARACTERS} characters"
    return (
        None
        if value.isprintable() or not _CONTROL.search(value)
        else "must not hold a line break or a control character"
    )


def _number_complaint(column: Column, value: Any) -> str | None:
    if value != value:
        return "not a number"
    if value > column.most:
        limit = f"{column.most // DAY} days" if column.kind is Kind.TIME else f"{column.most:,.0f}"
        return f"is past the limit of {limit}"
    if value < column.least:
        return f"must be at least {column.least:g}" if column.least > 0 else "must not be negative"
    if column.positive and value == 0:
        return "must be more than 0"
    if column.kind is not Kind.NUMBER and type(value) is not int and not isinstance(value, Integral):
        return "must be a whole number"
    return None
