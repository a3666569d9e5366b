"""Finds numbers that were read without fault, but were probably not typed to mean what they were read as."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

_DECIMAL = re.compile(r"\d{1,15}(\.\d{1,20})?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SHORT_FRACTION = re.compile(r"\d+[.,]\d\d?")


class Split(NamedTuple):
    """A number at this index of the rows that a comma may have cut in two. It is `sure` if all the signs agree."""

    at: int
    text: str
    sure: bool


class _Usual:
    """What a column holds in the other rows. A row that is among the `cells` is left out of what it is held against."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._numbers = sorted(float(cell) for cell in cells if _DECIMAL.fullmatch(cell))
        self._blanks = cells.count("")
        self._texts = len(cells) - len(self._numbers) - self._blanks
        self.has_fractions = not all(map(float.is_integer, self._numbers))

    def suits(self, cell: str, counted: str | None) -> bool:
        """Whether `cell` is like the rest. `counted` is the row's own cell in this column, if that was counted."""
        if not _DECIMAL.fullmatch(cell):
            return bool(self._texts if cell else self._blanks)
        ends = self._numbers[:2] + self._numbers[2:][-2:]
        if counted and _DECIMAL.fullmatch(counted) and float(counted) in ends:
            ends.remove(float(counted))
        return bool(ends) and ends[0] / 2 <= float(cell) <= ends[-1] * 2


def split_numbers(rows: Sequence[Sequence[str]], short: Collection[int], place: int) -> Iterator[Split]:
    """Numbers in one column of a comma-separated table that seem to be typed as 32,5 or 1,200 without quotes.

    The rest of such a row lies one column too far right, which shows only if it then looks unlike the other rows.
    `short` has the indices of the rows that were typed with fewer cells than the header.
    """
    suspects = [n for n, row in enumerate(rows) if row[place].isdigit() and row[place + 1].isdigit()]
    if not suspects or len(rows) < 2:
        return
    left_out = short if 2 * len(short) < len(rows) else ()
    here, beside = (_Usual([row[at] for n, row in enumerate(rows) if n not in left_out]) for at in (place, place + 1))
    seen = set()
    for n in suspects:
        whole, rest, after = (*rows[n][place : place + 3], "")[:3]
        if len(rest) > 3 or rest == "0" or (whole, rest, after, n in short) in seen:
            continue
        seen.add((whole, rest, after, n in short))
        own_whole, own_rest = (None, None) if n in left_out else (whole, rest)
        if len(rest) == 3:
            odd = likely = not here.suits(whole, own_whole) and here.suits(whole + rest, own_whole)
        else:
            odd, likely = not beside.suits(rest, own_rest), here.has_fractions
        if odd and (likely or n in short) and beside.suits(after, own_rest):
            yield Split(n, f"{whole},{rest}", sure=likely and n in left_out and bool(after))


def doubtful_thousands(cells: Sequence[str], settled: bool) -> int | None:
    """The index of a number such as 10.000, which may be ten thousand. `settled` says that other numbers show the mark.

    Even then one that ends in 00 is doubtful among numbers that have fewer decimals.
    """
    found = [n for n, cell in enumerate(cells) if type(cell) is str and _THOUSANDS.fullmatch(cell)]
    if settled and found:
        padded = not any(map(_SHORT_FRACTION.fullmatch, cells)) and not any(map(str.isdigit, cells))
        found = [] if padded else [n for n in found if cells[n].endswith("00")]
    return found[0] if found else None
