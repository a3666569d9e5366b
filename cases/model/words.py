"""Numbers and lists as messages spell them."""

from collections.abc import Iterable


def amount(value: float) -> str:
    """To the cent, without trailing zeros."""
    return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def counted(number: float, noun: str) -> str:
    return f"{amount(number)} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """The first few names, fit to print on a terminal."""
    every = list(names)
    shown = ", ".join("".join(filter(str.isprintable, name[:60])) for name in every[:most])
    return f"{shown} and {len(every) - most:,} more" if len(every) > most else shown
