"""The tables of cases and plans as pandas DataFrames. Columns are as in the files, and times are `Timedelta`s."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from cases.errors import ArgumentError, quoted
from cases.io.output import cell_text
from cases.model.case import FORMAT, CaseTables
from cases.model.lists import duty_list, shunting_list
from cases.model.plan import PlanTables
from cases.model.times import Clock
from cases.model.values import Column, Kind
from cases.tables import schema
from cases.tables.schema import Schema
from cases.tables.sheets import Sheet, case_sheet, settings_sheet, sheet
from cases.views.facts import cost_parts

if TYPE_CHECKING:
    from pandas import DataFrame

_TRAIN_COLUMNS = (
    *(Column(name) for name in ("trip", "from", "to")),
    *(Column(name, Kind.TIME) for name in ("departure", "arrival")),
    *(Column(name) for name in ("units", "types")),
    Column("size", Kind.INTEGER),
    Column("next"),
)
_PLAN_TABLES = {table.name: table for table in (*schema.PLAN, *schema.LISTS)}
_LISTS = {"duties": duty_list, "shunting": shunting_list}


def case_frame(case: CaseTables, name: str) -> "DataFrame":
    """One of the case's tables, with every column that it can have."""
    if name == "settings":
        return _frame(Sheet(["setting", "value"], [[key, _plain(value)] for key, value in _settings(case)]), ())
    tables = {table.name: table for table in schema.CASE}
    _require_table(name, [*tables, "settings"])
    return _frame(case_sheet(tables[name], getattr(case, name)), tables[name].columns)


def plan_frame(plan: PlanTables, name: str) -> "DataFrame":
    """One of the plan's tables or lists, or its costs."""
    _require_table(name, [*_PLAN_TABLES, "costs"])
    if name == "costs":
        return _frame(Sheet(["part", "cost"], list(cost_parts(plan.summary).items())), ())
    if name == "trains":
        return _frame(_trains(plan), _TRAIN_COLUMNS)
    if name in _LISTS and plan.start and not plan.itineraries:
        cure = "dataclasses.replace(plan, itineraries=cases.itineraries(case, plan))"
        raise ArgumentError(f"to_frame: {name} follows from itineraries, which this plan lacks; use {cure}")
    table: Schema = _PLAN_TABLES[name]
    return _frame(sheet(table, _LISTS[name](plan) if name in _LISTS else getattr(plan, name)), table.columns)


def _settings(case: CaseTables) -> list[Any]:
    return [row for row in settings_sheet(case.settings, FORMAT).rows if row[0] != "format"]


def _plain(value: Any) -> Any:
    return cell_text(value) if isinstance(value, Clock) else value


def _trains(plan: PlanTables) -> Sheet:
    """With what the itineraries know of each trip. Of one that is cancelled they know nothing."""
    steps = defaultdict(list)
    for step in sorted(plan.itineraries, key=lambda step: step.place or 0):
        steps[step.trip].append(step)
    rows = []
    for trip, units in plan.trains.items():
        first = next(iter(steps[trip]), None)
        way = [first.origin, first.destination, first.start, first.end] if first else [None] * 4
        types = "|".join(step.type for step in steps[trip])
        rows.append([trip, *way, "|".join(units), types, len(units), plan.next.get(trip)])
    return Sheet([column.name for column in _TRAIN_COLUMNS], rows)


def _require_table(name: str, known: list[str]) -> None:
    if name not in known:
        raise ArgumentError(f"to_frame: there is no table {quoted(name)}; there are {', '.join(known)}")


def _frame(table: Sheet, columns: tuple[Column, ...]) -> "DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise ImportError("DataFrames need pandas: pip install pandas") from error
    frame = pandas.DataFrame(list(table.rows), columns=list(table.header))
    for column in columns:
        cells = frame[column.name]
        match column.kind:
            case Kind.TIME:
                frame[column.name] = pandas.to_timedelta(cells.astype(float), unit="s")
            case Kind.FLAG:
                frame[column.name] = cells.notna()
            case Kind.NUMBER:
                frame[column.name] = cells.astype(float)
            case Kind.INTEGER:
                frame[column.name] = cells.astype("Int64")
    return frame
