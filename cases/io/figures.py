"""Points out the numbers in a table that were probably not typed to mean what they are read as."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from cases.errors import Problem, note
from cases.io.text import Table
from cases.tables.cells import Spelling
from cases.tables.schema import Column, Kind
from cases.tables.slips import doubtful_thousands, split_numbers

_SHIFTED = "looks like one number, whose comma shifts the row; write 32.5 for 32,5 and 1200 for 1,200"
_IF_TWO = "If it is two numbers, end the row with a comma for each blank cell"


def comma_problems(
    table: Table, column: str, numbers: Sequence[int], rows: Sequence[Sequence[str]], short: Collection[int]
) -> Iterator[Problem]:
    """A fault for each number that a comma has surely cut in two, and a note for each that it may have."""
    place = table.index(column) or 0
    if table.separator != "," or place + 1 >= len(table.header):
        return
    for at, text, sure in islice(split_numbers(rows, short, place), 5):
        if sure:
            yield Problem(f"{_SHIFTED}. {_IF_TWO}", table.name, numbers[at], column, text)
        else:
            note(Problem(f"is read as two cells, but {_SHIFTED}", table.name, numbers[at], column, text))


def note_thousands(table: Table, column: str, numbers: Sequence[int], cells: Sequence[str], spelling: Spelling) -> None:
    """A note for the first number such as 10.000 that is read as ten. Distances are often given to the metre."""
    at = doubtful_thousands(cells, settled=bool(spelling.point) or column == "km")
    if at is None:
        return
    with suppress(ValueError):  # it is refused as ambiguous
        if (number := spelling.value(Column(column, Kind.NUMBER), cells[at])) < 1000:
            fault = f"is read as {number:g}; if {round(number * 1000)} is meant, write it so"
            note(Problem(fault, table.name, numbers[at], column, cells[at]))
