"""Writes tables as an .xlsx workbook with readable widths, real time cells, and text that stays text."""

import io
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from cases.io.output import cell_text
from cases.model.times import DAY, Clock
from cases.tables.sheets import Sheet

_ILLEGAL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile(r"'+[-=+@]")
# A workbook spells A as _x0041_, so text that is really spelt so needs its first underscore spelt in that way.
_LETTER_CODE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST = 60


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Rollyard"
    for name, (header, rows) in sheets.items():
        page = book.create_sheet(name)
        page.freeze_panes = "A2"
        for number, column in enumerate(zip(header, *rows[:5000]), 1):
            longest = max(len(cell_text(value)) for value in column)
            page.column_dimensions[get_column_letter(number)].width = min(longest + 3, _WIDEST)
        titles = [_text(page, title) for title in header]
        for title in titles:
            title.font = Font(bold=True)
        page.append(titles)
        for row in rows:
            page.append([_cell(page, value, name == "summary") for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def same_workbook(path: Path, content: bytes) -> bool:
    """Whether the file is this workbook, apart from when it was written."""

    def parts(source: Path | io.BytesIO) -> dict[str, tuple[int, int]]:
        with ZipFile(source) as book:
            return {
                part.filename: (part.file_size, part.CRC)
                for part in book.infolist()
                if part.filename != "docProps/core.xml"
            }

    try:
        return parts(path) == parts(io.BytesIO(content))
    except (BadZipFile, NotImplementedError, ValueError):
        return False


def _cell(page: Any, value: Any, real_flags: bool) -> Any:
    if value is None or value == "":
        return None
    if isinstance(value, bool):
        return value if real_flags else cell_text(value)
    if isinstance(value, Clock) and value >= 0:  # Excel shows a negative time as ####, so that one stays text
        cell = WriteOnlyCell(page, value / DAY)
        cell.number_format = "[hh]:mm:ss"
        return cell
    if isinstance(value, Real) and not isinstance(value, Clock):
        return value
    return _text(page, cell_text(value))


def _text(page: Any, text: str) -> Any:
    """The text format keeps `007` and `=A1` as they are, also after the cell is edited."""
    text = _ILLEGAL.sub("\ufffd", "'" + text if _LOOKS_ESCAPED.match(text) else text)
    cell = WriteOnlyCell(page, _LETTER_CODE.sub("_x005F_", text))
    cell.data_type = "s"
    cell.number_format = "@"
    return cell
