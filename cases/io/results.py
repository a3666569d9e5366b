"""Plans and yard results as files.

A result's summary lists the files that were written with it. Only those, and its report, are ever replaced or removed.
"""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cases.errors import InputError, Problem
from cases.io.encoding import encodings
from cases.io.loading import WORKBOOKS, Loader
from cases.io.output import StrPath, is_workbook, naming, rendered, require_writable, write_file, write_files
from cases.io.pages import is_our_page, page_of
from cases.io.sources import key, open_files, read_bytes
from cases.io.switching import files_in
from cases.model import limits
from cases.model.case import FORMAT
from cases.model.lists import duty_list, shunting_list
from cases.model.plan import PlanTables
from cases.model.yard import ParkingTables
from cases.tables import schema
from cases.tables.formats import in_format, plan_format
from cases.tables.schema import Train
from cases.tables.sheets import Sheet, sheet
from cases.validate.ranges import newer_format

SUMMARY = "summary.json"
PLAN_TABLES = tuple(table.name for table in schema.PLAN)
_EVERY_PLAN = tuple(name for name in PLAN_TABLES if name != "rotations")
YARD_TABLES = tuple(table.name for table in schema.YARD_RESULT)
_RESULT_FILES = {SUMMARY, "matching.csv", *(f"{name}.csv" for name in PLAN_TABLES + YARD_TABLES)}


def write_plan(plan: PlanTables, path: StrPath) -> None:
    """Writes the plan in the format that its summary gives, or else in the lowest that can hold it."""
    # Someone else's empties.csv or visits.csv would be read as part of this plan.
    sheets, summary = _plan_sheets(plan, is_workbook(Path(path)))
    _write(Path(path), sheets, summary, claimed=[table.name for table in schema.DECISIONS])


def plan_files(plan: PlanTables) -> dict[str, str]:
    """The files that `write_plan` puts in a folder."""
    return _files(*_plan_sheets(plan))


def _plan_sheets(plan: PlanTables, for_workbook: bool = False) -> tuple[dict[str, Sheet], dict[str, Any]]:
    needed = plan_format(plan)
    summary = {"format": needed, **plan.summary}
    trains = [Train(trip, units, plan.next.get(trip)) for trip, units in plan.trains.items()]
    sheets = {"trains": sheet(in_format(schema.TRAINS, 2 if summary["format"] == 2 else needed), trains)}
    for table in schema.PLAN[1:]:
        records = getattr(plan, table.name)
        if records or not table.optional or (table is schema.ITINERARIES and not plan.start):
            sheets[table.name] = sheet(table, records)
    if for_workbook and plan.itineraries:
        lists = {
            "duties": sheet(schema.DUTIES, duty_list(plan)),
            "shunting": sheet(schema.SHUNTING, shunting_list(plan)),
        }
        sheets = lists | sheets
    return sheets, summary


def write_yard_result(result: ParkingTables, path: StrPath) -> None:
    # A parking of a yard with no rows still gets its table, and only the summary says which that is.
    own = "stays" if "unparked" in result.summary else "movements" if result.summary.get("status") == "feasible" else ""
    tables = [table for table in schema.YARD_RESULT if getattr(result, table.name) or table.name == own]
    _write(Path(path), {table.name: sheet(table, getattr(result, table.name)) for table in tables}, result.summary)


def write_summary(path: StrPath, summary: Mapping[str, Any]) -> None:
    """Writes a result that has no plan, and removes any earlier result of ours from that place."""
    _write(Path(path), {}, summary)


def check_destination(path: StrPath, tables: Sequence[str] = _EVERY_PLAN) -> list[str]:
    """Raises unless a result with these tables can be written to `path`; call it before a long run.

    Returns the files of an earlier result there.
    """
    path = Path(path)
    if is_workbook(path):
        require_writable(path.parent)
        if path.exists() and not _is_our_workbook(path):
            raise InputError(
                Problem("is there already, and is not a result that Rollyard wrote; choose another name", str(path))
            )
        return []
    require_writable(path)
    there = files_in(path)
    ours = our_files(path)
    if any(key(Path(name).stem) == "tracks" for name in there):
        # Beside a table of tracks, movements and stays are input, whoever wrote them.
        if {"movements", "stays"}.intersection(tables):
            raise InputError(
                Problem("holds a yard or a case, which the result would spoil; choose another folder", str(path))
            )
        ours = [name for name in ours if name not in ("movements.csv", "stays.csv")]
    wanted = {SUMMARY, *(f"{name}.csv" for name in tables)}
    if foreign := sorted(name for name in there if name.casefold() in wanted and name not in ours):
        fault = f"holds {', '.join(foreign)}, which Rollyard did not write and will not replace; choose another place"
        raise InputError(Problem(fault, str(path)))
    return ours


def holds_only_summary(path: StrPath) -> bool:
    """Whether `path` is the result of a run that made no plan and no parking."""
    tables = set(map(key, Loader(Path(path), ()).names))
    return not tables.intersection(PLAN_TABLES + YARD_TABLES) and bool(read_summary(path))


def is_result_file(path: Path) -> bool:
    """Whether the file is, or would be read as, part of a plan or a parking, even one that was made by hand."""
    there = {name.casefold() for name in files_in(path.parent)}
    holds_result = SUMMARY in there or {"trains.csv", "moves.csv"} <= there
    return holds_result and key(path.stem) in {key(Path(name).stem) for name in _RESULT_FILES if name != SUMMARY}


def read_summary(path: StrPath) -> dict[str, Any]:
    """A result's summary; empty if it has none."""
    path = Path(path)
    if path.suffix.lower() in WORKBOOKS and not path.is_dir():
        from cases.io.workbook import read_summary_sheet

        label, summary = str(path), read_summary_sheet(str(path), read_bytes(path, limits.TABLE_BYTES))
    else:
        with open_files(path, SUMMARY) as files:
            name = files.find(SUMMARY)
            label = files.label(name or SUMMARY)
            summary = _parse_json(label, files.read(name, limits.TABLE_BYTES)) if name else {}
    version = summary.get("format", FORMAT)
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(Problem(newer_format(version), label))
    return summary


def _parse_json(label: str, data: bytes) -> dict[str, Any]:
    try:
        summary = json.loads(data.decode(encodings({label: data})[label], "replace"), parse_int=_whole_number)
    except json.JSONDecodeError as error:
        raise InputError(Problem(f"is not valid JSON: {error.msg}", label, error.lineno)) from None
    except (ValueError, RecursionError):
        summary = None
    if not isinstance(summary, dict):
        raise InputError(Problem('must be one JSON object, such as {"status": "optimal"}', label))
    return summary


def _whole_number(digits: str) -> float:
    """One that is too long to be meant becomes a float, since it would overflow in any sum with one."""
    return int(digits) if len(digits) < 30 else float(digits)


def _write(path: Path, sheets: dict[str, Sheet], summary: Mapping[str, Any], claimed: Sequence[str] = ()) -> None:
    earlier = check_destination(path, [*sheets, *claimed])
    page = page_of(path)
    outdated = page.exists() and (earlier or path.is_file()) and is_our_page(page, read_summary(path))
    summary = {"format": 1, **summary}
    if is_workbook(path):
        rows = [
            [name, json.dumps(value) if isinstance(value, dict | list) else value]
            for name, value in _plain(summary).items()
        ]
        from cases.io.xlsx import workbook_bytes

        with naming(path):
            write_file(path, workbook_bytes({"summary": Sheet(["key", "value"], rows), **sheets}))
        if outdated:
            page.unlink(missing_ok=True)
    else:
        write_files(path, _files(sheets, summary), remove=[*earlier, page.name] if outdated else earlier)


def _files(sheets: dict[str, Sheet], summary: Mapping[str, Any]) -> dict[str, str]:
    files = rendered(sheets)
    listed = _plain(summary) | {"files": [*files, SUMMARY]}
    return files | {SUMMARY: json.dumps(listed, indent=2, ensure_ascii=False) + "\n"}


def _plain(value: Any) -> Any:
    """As strict JSON can hold it: no infinity, and no number types of other libraries."""
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def our_files(folder: Path) -> list[str]:
    """The files of the result in a folder, by its summary."""
    try:
        listed = read_summary(folder).get("files")
    except InputError:
        return []
    return [name for name in sorted(_RESULT_FILES) if name in listed] if isinstance(listed, list) else []


def _is_our_workbook(path: Path) -> bool:
    from cases.io.workbook import read_tables

    try:
        names = read_tables(str(path), read_bytes(path, limits.TABLE_BYTES), {})[1]
        ours = {"summary", *PLAN_TABLES, *YARD_TABLES, *(table.name for table in schema.LISTS)}
        return ours.issuperset(names) and "format" in read_summary(path)
    except InputError:
        return False
