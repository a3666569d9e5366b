"""Finds the columns that a planner named before format 2 gave the name a meaning, such as `due` for a date.

Such a case opened in the first release, and must still open.
"""

from collections.abc import Iterable

from cases.errors import Problem
from cases.io.loading import Loader

# Nobody calls a column of their own next_rear. These are the names that are everyday words too.
_EVERYDAY = (
    ("trips", "cancel"),
    ("trips", "joins"),
    ("trips", "planned"),
    ("units", "due"),
    ("units", "trip"),
    ("tracks", "types"),
    ("stations", "platforms"),
)


def own_columns(loader: Loader, problems: Iterable[Problem]) -> list[tuple[str, str]]:
    """Each (table, column) with an everyday name in which no value makes sense as ours."""
    faulty = {(problem.file, problem.row, problem.column) for problem in problems}
    found = []
    for table, column in _EVERYDAY:
        if grid := loader.grids.get(table):
            filled = {
                (grid.table.name, row, column) for row, text in zip(grid.rows, grid.cells.get(column, ())) if text
            }
            if filled and filled <= faulty:
                found.append((table, column))
    return found
