"""Reads plans and parkings."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cases.errors import InputError, Problem
from cases.io.loading import WORKBOOKS, Loader
from cases.io.output import StrPath
from cases.io.results import read_summary
from cases.io.sources import key
from cases.model.case import FORMAT
from cases.model.plan import ListedTrains
from cases.plan import Plan
from cases.tables import schema
from cases.tables.schema import Schema
from cases.validate.arguments import checked
from cases.yard import YardResult


@checked
def read_plan(path: StrPath) -> Plan:
    """Reads a plan's folder or workbook, also one made or changed by hand. Only `check_plan` says if it is valid."""
    tables, summary, loader = _read(Path(path), schema.DECISIONS)
    if loader.problems:
        raise loader.fail()
    rows = tables.pop("trains")
    trains = ListedTrains((row.trip, row.units) for row in rows)
    turns = {row.trip: row.next for row in rows if row.next}
    views = {table.name: _read_view(loader, table) for table in schema.VIEWS}
    return Plan(trains, summary=summary, next=turns, **tables, **views)


@checked
def read_yard_result(path: StrPath) -> YardResult:
    """Reads a parking's folder or workbook. Only `check_yard` says if it is valid."""
    tables, summary, loader = _read(Path(path), schema.YARD_RESULT)
    if not loader.grids and not summary and not loader.problems:
        raise InputError(Problem("holds no result: there is no table movements or stays", str(path)))
    if loader.problems:
        raise loader.fail()
    return YardResult(**tables, summary=summary)


def _read(path: Path, schemas: Sequence[Schema]) -> tuple[dict[str, Any], dict[str, Any], Loader]:
    summary = read_summary(path) if path.is_dir() or path.suffix.lower() in (".zip", *WORKBOOKS) else {}
    loader = Loader(path, schemas, version=1 if summary.get("format") == 1 else FORMAT)
    summary.pop("files", None)
    if summary and not loader.grids and not schemas[0].optional:
        raise InputError(Problem(f"holds a summary (status {summary.get('status')}), but no plan", str(path)))
    return {table.name: tuple(loader.records(table.name)) for table in schemas}, summary, loader


def _read_view(plan: Loader, table: Schema) -> tuple[Any, ...]:
    """It follows from the other tables, so a plan is not refused for what was done to it."""
    if table.name not in map(key, plan.names):
        return ()
    try:
        loader = Loader(plan.path, [table], plan.version)
    except InputError:
        return ()
    records = loader.records(table.name)
    return () if loader.problems else tuple(records)
