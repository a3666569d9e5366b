"""The table that every benchmark and comparison prints and saves."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from cases.errors import InputError
from cases.files import is_input_table
from cases.io.output import StrPath, csv_text, require_writable, write_file

Row = Mapping[str, object]
"""Column name to value. Columns come in the order in which rows first name them; None or absent is blank."""

ENDINGS = (".csv", ".md", ".markdown")


def format_table(rows: Sequence[Row], style: str = "simple") -> str:
    """The rows as text in one of tabulate's styles, with floats rounded for reading and numbers set to the right."""
    from tabulate import tabulate

    columns = _columns(rows)
    if not columns:
        return ""
    bar = "\\|" if style == "pipe" else "|"
    cells = [[_cell(row.get(column)).replace("|", bar) for column in columns] for row in rows]
    sides = ["right" if any(_is_number(row.get(column)) for row in rows) else "left" for column in columns]
    headers = [column.replace("|", bar) for column in columns]
    return tabulate(cells, headers, tablefmt=style, colalign=sides, disable_numparse=True)


def check_table_path(path: StrPath) -> None:
    """Refuses a path that `save_table` would. Call it before a long run."""
    if Path(path).suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: a table is saved as .csv or .md; give the file one of these endings")
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder, where a file is to be written")
    if is_input_table(Path(path)):
        raise InputError(f"{path} is a table of a case or a yard, and is not replaced; choose another name")
    require_writable(Path(path).parent)


def save_table(rows: Sequence[Row], path: StrPath) -> None:
    """Writes CSV, which keeps every digit, or Markdown, by the file's ending: whole or not at all."""
    check_table_path(path)
    if Path(path).suffix.lower() == ".csv":
        columns = _columns(rows)
        write_file(path, csv_text(columns, ([row.get(column) for column in columns] for row in rows)))
    else:
        write_file(path, format_table(rows, "pipe") + "\n")


def geometric_mean(values: Iterable[float]) -> float:
    """The mean for ratios such as speed-ups: NaN if there are none, 0 if one of them is."""
    numbers = list(values)
    if not numbers:
        return math.nan
    return 0.0 if 0 in numbers else statistics.geometric_mean(numbers)


def _columns(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value + 0.0:.2g}" if 0 < abs(value) < 0.1 else f"{value + 0.0:,.2f}"
    return "" if value is None else " ".join(str(value).splitlines())
