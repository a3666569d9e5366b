"""Finds the columns that a table lacks, and those that are nearly one of ours."""

import re
from collections.abc import Collection, Iterable
from itertools import islice

from cases.errors import InputError, Problem, nearest, note
from cases.io.sources import key
from cases.io.text import Table
from cases.model.words import listed
from cases.tables.schema import CASE, Schema

_OURS = {key(column.name) for schema in CASE for column in schema.columns}
_DESCRIBES = re.compile(
    r"line|route|train|block|direction|source|(service)?(day|date)|.*(name|notes?|comments?|remarks?|description)"
)
# What planners call our optional columns, whose absence would change a plan in silence.
_OTHER_NAMES = {
    **dict.fromkeys(("passengers", "pax", "load", "riders", "ridership", "seats"), ("demand",)),
    **dict.fromkeys(("firstclass", "first"), ("demand_first", "seats_first")),
    **dict.fromkeys(("successor", "following", "continuesas"), ("next",)),
    **dict.fromkeys(("reverse", "reverses", "reversal"), ("turns",)),
    **dict.fromkeys(("depot", "location", "home"), ("station",)),
    **dict.fromkeys(("siding", "road"), ("track",)),
    **dict.fromkeys(("order", "place", "pos"), ("position",)),
    **dict.fromkeys(("turnaround", "layover"), ("turn_min",)),
    "platformlength": ("max_length_m",),
}


def header_problems(
    table: Table, schema: Schema, present: Collection[str], others: Iterable[str], version: int, all_unused: bool
) -> tuple[list[Problem], list[str]]:
    """What is wrong with a header that has the `present` columns of ours and some `others`, and what it lacks.

    A title that is very like an absent column is a fault, since to ignore it would change the plan. A fainter
    likeness only gets a note, and so does any likeness to a column of a later format than `version`. With
    `all_unused`, one more note lists the remaining columns that are not used, unless they plainly describe.
    """
    absent = [column.name for column in schema.columns if column.name not in present]
    needed = [column.name for column in schema.columns if column.required or column.name in schema.needs]
    if not present:
        fault = f"has no header; the first row must name the columns ({', '.join(needed)})"
        raise InputError(Problem(fault, table.name, table.header_row, value=", ".join(table.header)))
    later = {column.name for column in schema.columns if column.since > version}
    problems, explained, unused = [], set(), []
    for title in islice(others, 200):
        meant = _meant(title, absent, 0.8)
        if meant and meant not in later:
            explained.add(meant)
            fault = f"the column {meant} is missing; if this is it, rename it so, and if not, to something less alike"
            problems.append(Problem(fault, table.name, table.header_row, title))
            continue
        if not meant and key(title) not in _OURS:
            synonyms = [column for column in _OTHER_NAMES.get(key(title), ()) if column in absent]
            meant = _meant(title, absent, 0.7, True) or _meant(title, present, 0.8) or next(iter(synonyms), None)
        if meant:
            note(Problem(f"is not used, although it is much like {meant}", table.name, table.header_row, title))
        elif not _DESCRIBES.fullmatch(key(title)) and (schema in CASE or key(title) not in _OURS):
            unused.append(title)
    if unused and all_unused:
        note(f"{table.name}: not used, since this table has no such column: {listed(unused, 10)}.")
    missing = [column for column in needed if column in absent]
    return problems + table.missing(*(column for column in missing if column not in explained)), missing


def is_foreign(table: Table, schema: Schema) -> bool:
    """Whether a table has the name of one of ours, but too few of its columns to be meant as it. If so, says so."""
    needed = [column.name for column in schema.columns if column.required]
    lacking = [problem.column or "" for problem in table.missing(*needed)]
    if not table.header or 2 * len(lacking) < len(needed):
        return False
    note(f"{table.name} is not read. If it is meant as the table {schema.name}, it needs {', '.join(lacking)}.")
    return True


def _meant(title: str, columns: Iterable[str], cutoff: float, in_part: bool = False) -> str | None:
    """The column that a title is nearly: by a slip of the keys, by word order or, if allowed, by holding its words."""
    words = set(re.findall(r"[^\W_]+", title.casefold()))
    keys = {key(column): column for column in columns}
    for column in keys.values():
        ours = set(column.split("_"))
        if (
            words == ours
            or sorted(key(title)) == sorted(key(column))
            or (in_part and words and (ours < words or words < ours))
        ):
            return column
    found = nearest(key(title), keys, cutoff)
    return keys[found] if found else None
