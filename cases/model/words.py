"""Numbers and lists as messages spell them."""

import math
from collections.abc import Iterable


def money(value: float) -> str:
    """To the cent; below a tenth, to four digits, so that costs in a large unit do not all read as 0."""
    if not 1e-12 < abs(value) < 0.1:
        return f"{round(value, 2) + 0.0:,.2f}"
    return f"{value:.{3 - math.floor(math.log10(abs(value)))}f}".rstrip("0")


def amount(value: float) -> str:
    """As `money`, without trailing zeros."""
    return money(value).rstrip("0").rstrip(".")


def counted(number: float, noun: str) -> str:
    return f"{amount(number)} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """The first few names, fit to print on a terminal."""
    every = list(names)
    shown = ", ".join("".join(filter(str.isprintable, name[:60])) for name in every[:most])
    return f"{shown} and {len(every) - most:,} more" if len(every) > most else shown
