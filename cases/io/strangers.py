"""Points out the files and sheets that lie among a problem's tables and are not read."""

from collections.abc import Collection, Mapping

from cases.errors import nearest, note, quoted
from cases.io.sources import key
from cases.model.words import listed
from cases.tables.schema import CASE, PLAN, SETTINGS, YARD, Schema

_TABLES = {key(table.name) for table in (*CASE, SETTINGS, *YARD, *PLAN)} | {"summary"}
_PLAINLY_PROSE = {"notes", "note", "readme", "about", "info", "licence", "license", "changelog"}
# What planners call our tables.
_OTHER_NAMES = {
    **dict.fromkeys(("parameters", "params", "options", "config", "configuration", "costs"), "settings"),
    **dict.fromkeys(("timetable", "schedule", "services"), "trips"),
    **dict.fromkeys(("fleet", "vehicles", "rollingstock"), "units"),
    **dict.fromkeys(("types", "classes", "vehicletypes"), "unit_types"),
    **dict.fromkeys(("depots", "sidings", "yards"), "tracks"),
    **dict.fromkeys(("stops", "locations"), "stations"),
    **dict.fromkeys(("deadheads", "deadheading", "emptytrips"), "empty_runs"),
    **dict.fromkeys(("compositions", "consists"), "formations"),
    **dict.fromkeys(("maintenance", "slots"), "workshop"),
    **dict.fromkeys(("possessions", "blockages"), "closures"),
}


def strangers_among(names: Collection[str]) -> list[str]:
    """The names that no table of any kind has."""
    return [name for name in names if key(name) not in _TABLES]


def point_out(
    label: str, strangers: Mapping[str, Collection[str]], schemas: Collection[Schema], read: Mapping[str, str]
) -> None:
    """A note for each stranger that looks like one of these tables, and among a problem's tables one for all the rest.

    `strangers` gives the words in each one's first lines, if those are known. `read` says where each table came from.
    """
    others = []
    for name, words in strangers.items():
        meant = _meant(name, words, schemas)
        if meant and meant in read:
            note(f"{label}: {quoted(name)} is not read. The table {meant} is taken from {read[meant]}.")
        elif meant:
            note(f"{label}: {quoted(name)} is not read. If it is meant as the table {meant}, rename it so.")
        elif key(name) not in _PLAINLY_PROSE:
            others.append(name)
    if others and SETTINGS in schemas:
        note(f"{label}: not read, since no table has such a name: {listed(others, 10)}.")


def _meant(name: str, words: Collection[str], schemas: Collection[Schema]) -> str | None:
    """The table that a stranger is like: by its columns, by holding the name, by another word for it, or by a slip."""
    tables = sorted((table.name for table in schemas), key=len, reverse=True)
    keys = set(map(key, words))
    for table in sorted(schemas, key=lambda table: -len(table.columns)):
        needed = {key(column.name) for column in table.columns if column.required or column.name in table.needs}
        if len(needed) > 2 - (table is SETTINGS) and needed <= keys and SETTINGS in schemas:
            return table.name
    held = next((table for table in tables if key(table) in key(name)), None)
    other = _OTHER_NAMES.get(key(name))
    return held or (other if other in tables else None) or nearest(name, tables, 0.8)
