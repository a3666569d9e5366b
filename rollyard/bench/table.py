"""The table that every benchmark and comparison prints and saves."""

import math
import re
import statistics
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from cases.errors import InputError
from cases.files import is_input_table
from cases.io.output import StrPath, csv_text, require_writable, write_file
from cases.io.replacement import Replacement
from cases.io.results import is_result_file

Row = Mapping[str, object]
"""Column name to value. Columns come in the order in which rows first name them; None or absent is blank."""

ENDINGS = (".csv", ".md", ".markdown")
# An underscore that follows a letter opens no emphasis, so `within_gap` can stay as it is.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~$]|(?<![^\W_])_|(?<=www)\.|:(?=//)|@")


def format_table(rows: Sequence[Row], style: str = "simple") -> str:
    """The rows as text in one of tabulate's styles, with floats rounded for reading and numbers set to the right."""
    from tabulate import tabulate

    columns = _columns(rows)
    if not columns:
        return ""
    text = _as_markdown if style == "pipe" else str
    cells = [[text(_cell(row.get(column))) for column in columns] for row in rows]
    sides = ["right" if any(_is_number(row.get(column)) for row in rows) else "left" for column in columns]
    return tabulate(cells, list(map(text, columns)), tablefmt=style, colalign=sides, disable_numparse=True)


def check_table_path(path: StrPath) -> None:
    """Refuses a path that `save_table` would. Call it before a long run."""
    if Path(path).suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: a table is saved as .csv or .md; give the file one of these endings")
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder, where a file is to be written")
    if is_input_table(Path(path)):
        raise InputError(f"{path} is a table of a case or a yard, and is not replaced; choose another name")
    if is_result_file(Path(path)) or (Path(path).name == "runs.csv" and Path(path).with_name("study.json").exists()):
        raise InputError(f"{path} belongs to the result in that folder, and is not replaced; choose another name")
    require_writable(Path(path).parent)


def save_table(rows: Sequence[Row], path: StrPath, complete: bool = True) -> None:
    """Writes CSV, which keeps every digit, or Markdown, by the file's ending: whole or not at all.

    If the rows are not `complete`, an earlier table is kept beside them.
    """
    if not complete:
        with Replacement(path) as replacement:
            replacement.draft(partial(save_table, rows))
        return
    check_table_path(path)
    if Path(path).suffix.lower() == ".csv":
        columns = _columns(rows)
        write_file(path, csv_text(columns, ([row.get(column) for column in columns] for row in rows)))
    else:
        write_file(path, format_table(rows, "pipe") + "\n")


@contextmanager
def growing_table(path: StrPath | None) -> Iterator[Callable[[Sequence[Row]], None]]:
    """Gives a function that saves all rows so far, if there is a `path`.

    An earlier table is kept beside the new one if the block is cut short, or if every row's `status` is "failed".
    """
    if path is None:
        yield lambda rows: None
        return
    saved: list[Row] = []

    def save(rows: Sequence[Row]) -> None:
        saved[:] = rows
        replacement.draft(partial(save_table, saved))

    with Replacement(path) as replacement:
        yield save
        if any(row.get("status") != "failed" for row in saved):
            replacement.finish(partial(save_table, saved), complete=True)


def geometric_mean(values: Iterable[float]) -> float:
    """The mean for ratios such as speed-ups: NaN if there are none, 0 if one of them is."""
    numbers = list(values)
    if not numbers:
        return math.nan
    return 0.0 if 0 in numbers else statistics.geometric_mean(numbers)


def _as_markdown(text: str) -> str:
    """Text that shows as it is written, and never as a link, a picture or HTML."""
    return _MARKUP.sub(lambda found: {"<": "&lt;", ">": "&gt;", "&": "&amp;"}.get(found[0], f"\\{found[0]}"), text)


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
