"""Cases and yards as folders of CSV tables, or as workbooks."""

import codecs
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from cases.case import Case
from cases.errors import InputError, Problem, note
from cases.io.case_reading import case_of
from cases.io.loading import SUFFIXES, Loader
from cases.io.output import StrPath, encoded, is_workbook, naming, rendered, write_file, write_files
from cases.io.own_columns import own_columns
from cases.io.settings import read_settings
from cases.io.sources import Folder, key
from cases.model.case import Settings
from cases.model.yard import YardTables
from cases.tables import schema
from cases.tables.formats import format_of, in_format
from cases.tables.schema import Schema
from cases.tables.sheets import Sheet, case_sheet, settings_sheet, sheet
from cases.validate.arguments import checked
from cases.validate.doubts import doubts, yard_doubts
from cases.validate.rules import yard_problems
from cases.yard import Yard

# By a table that only this kind of input has: what it is, and which command takes it.
_KINDS = {
    "trips": ("a case", "rollyard solve takes cases"),
    "movements": ("a yard", "rollyard tusp and rollyard tap take yards"),
    "stays": ("a yard", "rollyard tusp and rollyard tap take yards"),
    "arrdepsequences": ("a station site", "rollyard site takes those"),
    "trains": ("a plan", "name its case first"),
}


@checked
def read_case(path: StrPath) -> Case:
    """Reads a folder of tables, a zip of one, or a workbook. Raises `InputError` with every fault that it finds."""
    loader = Loader(Path(path), (*schema.CASE, schema.SETTINGS))
    settings = read_settings(loader)
    if "trips" not in loader.grids:
        _refuse_other_kinds(loader, "a case")
    try:
        case = _case(loader, settings)
    except InputError as error:
        case = _case_without_own_columns(loader, settings, error)
    for doubt in doubts(case):
        note(loader.locate(doubt))
    return case


def _case(loader: Loader, settings: Settings) -> Case:
    return case_of(Case, loader, settings, _name(loader.path))


def _case_without_own_columns(loader: Loader, settings: Settings, error: InputError) -> Case:
    """A case of format 1 whose only fault is a column of the planner's own with a name of ours. Else raises `error`."""
    own = own_columns(loader, error.problems) if loader.version == 1 else []
    for table, column in own:
        loader.disown(table, column)
    with suppress(InputError):
        if own and format_of(case := _case(loader, settings)) == 1:
            for table, column in own:
                fault = "is taken for a column of your own and is not used, since none of its values suits ours"
                note(loader.locate(Problem(f"{fault} of this name", table, column=column)))
            return case
    raise error


@checked
def read_yard(path: StrPath) -> Yard:
    """Reads a folder of tables, a zip of one, or a workbook. Raises `InputError` with every fault that it finds."""
    loader = Loader(Path(path), (*schema.YARD, schema.SETTINGS))
    read_settings(loader)
    given = {name for name, grid in loader.grids.items() if grid.table.header}
    if not {"movements", "stays"} & (given | loader.broken):
        _refuse_other_kinds(loader, "a yard")
        loader.give_up("movements", [Problem("a yard needs the table movements or the table stays", str(path))])
    tables: dict[str, Any] = {table.name: loader.records(table.name) for table in schema.YARD}
    try:
        if loader.problems:
            raise InputError(yard_problems(YardTables(**tables), loader.broken))
        yard = Yard(**tables, name=_name(path))
    except InputError as error:
        raise loader.fail(map(loader.locate, error.problems)) from None
    for doubt in yard_doubts(yard):
        note(loader.locate(doubt))
    return yard


@checked
def write_case(case: Case, path: StrPath, overwrite: bool = True, notes: Mapping[str, str] | None = None) -> None:
    """Writes a folder of CSV tables, or a workbook if `path` ends in .xlsx.

    It is in format 1 unless the case needs format 2. Without `overwrite`, a file that is there and differs is an
    `InputError`. `notes` are further text files, by name; in a workbook they become sheets.
    """
    sheets, unused = _case_sheets(case)
    _write(Path(path), sheets, overwrite, notes or {}, _stale_tables(Path(path), unused))


def case_files(case: Case, folder: Path) -> tuple[dict[str, str], list[str]]:
    """The files that `write_case` would put in a folder, and those that it would remove."""
    sheets, unused = _case_sheets(case)
    there = Folder(folder)
    return {there.find(name) or name: text for name, text in rendered(sheets).items()}, _stale_tables(folder, unused)


def _case_sheets(case: Case) -> tuple[dict[str, Sheet], list[Schema]]:
    """With the tables that the case has no use for."""
    version = format_of(case)
    unused = [table for table in schema.CASE if table.since > 1 and not getattr(case, table.name)]
    sheets = {
        table.name: case_sheet(in_format(table, version), getattr(case, table.name))
        for table in schema.CASE
        if table not in unused
    }
    ours = [key(column.name) for column in in_format(schema.TRIPS, version).columns]
    if clash := [title for title in sheets["trips"].header[len(ours) :] if key(title) in ours]:
        raise InputError(Problem("an extra column cannot have the name of one of ours", "trips", column=clash[0]))
    sheets["settings"] = settings_sheet(case.settings, version)
    return sheets, unused


def _stale_tables(folder: Path, unused: Sequence[Schema]) -> list[str]:
    """The files in a folder that would be read as these tables, and so become part of a case that is written there."""
    tables = {key(table.name): table for table in unused}
    there = [name for name in Folder(folder).names if _table_name(name) in tables]
    if not there:
        return []
    loader = Loader(folder, unused, version=1)
    return [name for name in there if tables[_table_name(name) or ""].name in {*loader.grids, *loader.broken}]


@checked
def write_yard(yard: Yard, path: StrPath, overwrite: bool = True) -> None:
    """Writes a folder of CSV tables, or a workbook if `path` ends in .xlsx. `overwrite` is as for `write_case`."""
    if "trips" in map(_table_name, Folder(Path(path)).names):
        raise InputError(Problem("holds a case, which a yard would spoil; choose another folder", str(path)))
    version = 2 if any(track.cost for track in yard.tracks) else 1
    # A table of an earlier yard in the same folder is emptied, or it would become part of this one.
    sheets = {
        table.name: sheet(in_format(table, version), getattr(yard, table.name))
        for table in schema.YARD
        if getattr(yard, table.name)
        or not table.optional
        or (table.name == "movements" and not yard.stays)
        or Path(path, f"{table.name}.csv").is_file()
    }
    _write(Path(path), sheets, overwrite, {})


def write_texts(folder: Path, files: Mapping[str, str | bytes], overwrite: bool, stale: Sequence[str] = ()) -> None:
    """Writes input files into a folder, and removes the `stale` ones.

    Without `overwrite`, a file that would change or go is an `InputError`.
    """
    there = Folder(folder)
    files = {there.find(name) or name: text for name, text in files.items()}
    if not overwrite:
        changed = [name for name in files if name in there.names and not _same(there.read(name), files[name])]
        # A new trips.csv would be read in place of a trips.tsv.
        new = {_table_name(name) for name in files if name.endswith(".csv") and name not in there.names}
        _refuse(folder, changed + [name for name in there.names if _table_name(name) in new or name in stale])
    write_files(folder, files, remove=stale)


def _write(
    path: Path, sheets: dict[str, Sheet], overwrite: bool, notes: Mapping[str, str], stale: Sequence[str] = ()
) -> None:
    if not is_workbook(path):
        write_texts(path, rendered(sheets) | dict(notes), overwrite, stale)
        return
    for name, text in notes.items():
        first, *rest = text.splitlines() or [""]
        sheets[Path(name).stem] = Sheet([first], [[line] for line in rest])
    from cases.io.xlsx import same_workbook, workbook_bytes

    with naming(path):
        content = workbook_bytes(sheets)
    if not overwrite and path.exists() and not same_workbook(path, content):
        _refuse(path, [path.name])
    write_file(path, content)


def _same(stored: bytes, content: str | bytes) -> bool:
    return stored.removeprefix(codecs.BOM_UTF8) == encoded(content).removeprefix(codecs.BOM_UTF8)


def _table_name(file: str) -> str | None:
    stem, suffix = os.path.splitext(file)
    return key(stem) if suffix.lower() in SUFFIXES else None


def _refuse(path: Path, in_the_way: list[str]) -> None:
    if in_the_way:
        fault = f"would replace {', '.join(in_the_way)} with other content; choose another place, or give --force"
        raise InputError(Problem(fault, str(path)))


def _name(path: StrPath) -> str:
    whole = Path(os.path.abspath(path))
    return whole.name if whole.is_dir() else whole.stem


def _refuse_other_kinds(loader: Loader, wanted: str) -> None:
    names = set(map(key, loader.names))
    found = [kind for table, kind in _KINDS.items() if table in names]
    if found and found[0][0] != wanted and (found[0][0] != "a plan" or "tracks" not in names):
        raise InputError(Problem(f"is {found[0][0]}, not {wanted}; {found[0][1]}", str(loader.path)))


def is_input_table(path: Path) -> bool:
    """Whether the file is one of a case's or a yard's tables."""
    tables = {key(table.name) for table in (*schema.CASE, *schema.YARD, schema.SETTINGS)}
    return path.is_file() and _table_name(path.name) in tables and "tracks" in map(_table_name, os.listdir(path.parent))


def is_yard(path: StrPath) -> bool:
    """Whether the tables at `path` are a yard's rather than a case's."""
    names = set(map(key, Loader(Path(path), ()).names))
    return "trips" not in names and bool(names & {"movements", "stays"})
