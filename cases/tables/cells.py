"""From a cell's text to its value."""

import re
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

from cases.model.times import DAY, parse_time
from cases.model.values import Column, Kind, one_of

BLANK = "must not be blank"
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "ja", "wahr", "waar", "oui", "vrai"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "nein", "nee", "nej", "falsch", "onwaar", "non", "faux"), False
)
# By the last word of a column's name: the unit that its cells may repeat, as in "170 m".
_UNITS = {"m": "m", "km": "km", "min": "min", "minutes": "min", "h": "h"}
_UNIT_LETTERS = "".join(_UNITS.values()) + " "
_ESCAPED = re.compile(r"'+[-=+@]")
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ \xa0\u202f\u2009'’]\d{3})+(?:[.,]\d+)?")
_NUMBER = {
    point: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{group}]\d{{3}})+)(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?"
    )
    for point, group in (".,", ",.")
}
_OTHER_MARKS = str.maketrans("−．，", "-.,")
_ODS_DURATION = re.compile(r"(-?)P(?:(\d{1,4})D)?T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,8}(?:\.\d+)?)S)?")
_DAY_ZERO = re.compile(r"(?:1900-01-(\d\d)|(\d\d)[./]01[./]1900|1/(\d\d?)/1900)[ T](.+)")


class Numeric(str):
    """A workbook cell that holds a number, in Python's spelling: no locale can change its meaning."""


class Failed(str):
    """A workbook cell whose formula gave no value."""


def clean(cell: str) -> str:
    """Without padding, and without the apostrophe that keeps a spreadsheet from running text as a formula."""
    if type(cell) is not str:
        return cell
    text = cell.strip()
    if not text.isascii():
        text = normalize("NFC", text.strip("\ufeff\u200b").strip())
    return text[1:] if text.startswith("'") and _ESCAPED.match(text) else text


class Spelling:
    """Reads the cells of one table, whose plain numbers settle what its doubtful ones mean."""

    def __init__(self, numbers: Iterable[str], times: Iterable[str], separator: str | None) -> None:
        doubtful = (text for text in set(numbers) if not text.isdigit() and type(text) is str)
        readings = (_readings(text.rstrip(_UNIT_LETTERS)) for text in doubtful)
        points = {point for found in readings if len(found) == 1 for point in found}
        self.point = next(iter(points)) if len(points) == 1 else None
        # Between commas, 1.200 is this format's own way to write 1.2.
        self._plain_points = not points and separator == ","
        self._day_fractions = any(type(text) is Numeric and len(text.partition(".")[2]) > 4 for text in times)

    def value(self, column: Column, text: str) -> Any:
        """What a cell means. Raises ValueError, with the cause and the cure, if that cannot be told."""
        if type(text) is Failed:
            raise ValueError("this formula has no value; mend it, or open the workbook and save it again")
        if not text:
            if column.required:
                raise ValueError(BLANK)
            return column.blank
        match column.kind:
            case Kind.ID:
                return str(text)
            case Kind.IDS:
                return tuple(name for part in text.split("|") if (name := part.strip()))
            case Kind.TIME:
                return self._time(text)
            case Kind.NUMBER:
                number = self._number(_without_unit(column, text))
                return int(number) if number.is_integer() and abs(number) < 1e15 else number
            case Kind.INTEGER:
                number = self._number(text)
                if not number.is_integer():
                    raise ValueError("must be a whole number")
                return int(number)
            case Kind.FLAG:
                return _choose(text, _FLAGS, "must be yes or no")
            case Kind.WORD:
                return _choose(text, {word.casefold(): word for word in column.words}, one_of(column.words))

    def _number(self, text: str) -> float:
        if type(text) is Numeric or text.isdecimal():
            return float(text)
        found = _readings(text)
        if not found:
            raise ValueError("not a number; write digits only, such as 1200 or 42.5")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if self.point or (self._plain_points and "," not in text):
            return found[self.point or "."]
        small, large = sorted(found.values())
        decimal = f"{text}0" if text[-1] != "0" else text.rstrip("0").rstrip(".,")
        raise ValueError(
            f"ambiguous: it could be {large:g} or {small:g}, and no other number in the table shows which mark is "
            f"the decimal one; write {large:g} without a thousands separator, or {decimal}"
        )

    def _time(self, text: str) -> int:
        if type(text) is Numeric and (self._day_fractions or 0 <= float(text) < 1) and abs(float(text)) < 1e6:
            return round(float(text) * DAY)
        # A spreadsheet shows 25:10 as ten past one on 1 January 1900, unless the cell is formatted as a duration.
        if found := _DAY_ZERO.fullmatch(text):
            return int(found[1] or found[2] or found[3]) * DAY + parse_time(found[4])
        if (found := _ODS_DURATION.fullmatch(text)) and any(found.groups()):
            sign, *parts = found.groups(0)
            seconds = round(sum(float(part) * unit for part, unit in zip(parts, (DAY, 3600, 60, 1))))
            return -seconds if sign else seconds
        return parse_time(text)


def _without_unit(column: Column, text: str) -> str:
    unit = _UNITS.get(column.name.rpartition("_")[2])
    if not unit or column.name.startswith("cost") or not text.endswith(unit):
        return text
    return text.removesuffix(unit).rstrip()


def _choose(text: str, meanings: dict[str, Any], complaint: str) -> Any:
    word = normalize("NFKC", text).casefold().removesuffix(".0")  # pandas writes a column of 1 and blank as 1.0
    if word not in meanings:
        raise ValueError(complaint)
    return meanings[word]


def _readings(text: str) -> dict[str, float]:
    """The number that the text spells with each decimal mark under which it spells one."""
    if len(text) > 100:
        return {}
    text = text.translate(_OTHER_MARKS)
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    return {
        point: float(text.replace(group, "").replace(point, "."))
        for point, group in (".,", ",.")
        if _NUMBER[point].fullmatch(text)
    }
