"""Which format a case needs. One that uses nothing new is written so that the first release opens it."""

from collections.abc import Iterator
from operator import attrgetter

from cases.model.case import CaseTables
from cases.model.plan import PlanTables
from cases.tables import schema
from cases.tables.schema import Schema


def format_of(case: CaseTables) -> int:
    """1 or 2, by what the case really uses, whatever its setting `format` says."""
    return 2 if any(format_2_rules(case)) else 1


def format_2_rules(case: CaseTables) -> Iterator[str]:
    """Each setting, table and column of format 2 that the case uses, such as "the table closures"."""
    for column in schema.SETTING_VALUES:
        if column.since == 2 and getattr(case.settings, column.name) != column.blank:
            yield f"the setting {column.name}"
    for table in schema.CASE:
        if table.since == 2 and getattr(case, table.name):
            yield f"the table {table.name}"
    for table in schema.CASE:
        records = getattr(case, table.name)
        for column in table.columns:
            if column.since == 2 and set(map(attrgetter(column.field), records)) - {column.blank}:
                yield f"the column {column.name} of {table.name}"


def plan_format(plan: PlanTables) -> int:
    """The lowest format that can hold the plan."""
    return 2 if plan.next or plan.empties or plan.visits or plan.rotations else 1


def in_format(table: Schema, version: int) -> Schema:
    """The table with only the columns that this format knows."""
    return table._replace(columns=tuple(column for column in table.columns if column.since <= version))
