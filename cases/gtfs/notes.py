"""Wording for the notes on an import."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """The first few names, fit to print on a terminal."""
    every = list(names)
    shown = ", ".join("".join(filter(str.isprintable, name[:60])) for name in every[:most])
    return f"{shown} and {len(every) - most:,} more" if len(every) > most else shown
