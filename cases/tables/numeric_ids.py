"""Restores ids such as 007, which a spreadsheet kept as text in one cell and turned into the number 7 in another."""

import re
from collections import defaultdict
from collections.abc import Iterable

from cases.errors import note
from cases.tables.cells import Numeric

# What the ids in a column are ids of, where the title does not say. A plan's moves name slots and runs as trips.
_NAMES = {
    **dict.fromkeys(("next", "next_rear", "after", "before", "run", "visits.slot"), "trip"),
    **dict.fromkeys(("from", "to"), "station"),
    **dict.fromkeys(("types", "fixed_types", "planned", "formation"), "type"),
    **dict.fromkeys(("units", "fixed_units"), "unit"),
    **dict.fromkeys(("from_side", "to_side"), "side"),
}
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]+)?")


def restore_ids(label: str, columns: Iterable[tuple[str, str, list[str]]]) -> None:
    """Changes each (table, title, cells) in place: a number becomes the one text id of its kind that has its value."""
    kinds = defaultdict(list)
    for table, title, cells in columns:
        kinds[_NAMES.get(f"{table}.{title}") or _NAMES.get(title, title)].append((title, cells))
    for kind, group in kinds.items():
        numbers = {cell for _, cells in group for cell in cells if type(cell) is Numeric}
        if not numbers:
            continue
        spellings = defaultdict(set)
        texts = {cell for _, cells in group for cell in cells if type(cell) is str}
        for text in filter(_NUMBER.fullmatch, {name.strip() for cell in texts for name in cell.split("|")}):
            spellings[float(text)].add(text)
        # A column that lists both 7 and 007 means two things by them.
        listed = [set(cells) for title, cells in group if title == kind]
        meant = {
            str(number): text
            for number in numbers
            if len(spellings[float(number)]) == 1
            for text in spellings[float(number)]
            if text != number and not any(number in names and text in names for names in listed)
        }
        for _, cells in group:
            cells[:] = [meant.get(cell, cell) if type(cell) is Numeric else cell for cell in cells]
        if meant:
            first = min(meant)
            note(f"{label}: the number {first} is read as {kind} {meant[first]}. Format cells that hold ids as text.")
