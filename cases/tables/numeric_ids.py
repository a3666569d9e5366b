"""Restores ids such as 007, which a spreadsheet kept as text in one cell and turned into the number 7 in another."""

import re
from collections import defaultdict
from collections.abc import Iterable

from cases.errors import note
from cases.tables.cells import Numeric

_NAMES = {"next": "trip", "from": "station", "to": "station", "types": "type"}
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]+)?")


def restore_ids(label: str, columns: Iterable[tuple[str, list[str]]]) -> None:
    """Changes the id columns in place: a number becomes the one text id of its kind that has its value."""
    kinds = defaultdict(list)
    for title, cells in columns:
        kinds[_NAMES.get(title, title)].append((title, cells))
    for kind, group in kinds.items():
        numbers = {cell for _, cells in group for cell in cells if type(cell) is Numeric}
        if not numbers:
            continue
        spellings = defaultdict(set)
        for text in {cell for _, cells in group for cell in cells if type(cell) is str and _NUMBER.fullmatch(cell)}:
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
