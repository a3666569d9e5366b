"""Rows that a spreadsheet's sums have left among the records."""

import re
from collections.abc import Iterable, Iterator

from cases.errors import Problem

_TOTAL = re.compile(r"(?i)\b((sub)?tot(al|aal|ale|alt)s?|sum|(zwischen)?summe|gesamt|somme|i alt|razem)\b|[Σ∑]")


def is_total(name: str) -> bool:
    """Whether this is how a row of totals is labelled."""
    return bool(_TOTAL.search(name))


def total_doubts(table: str, column: str, names: Iterable[str]) -> Iterator[Problem]:
    """A doubt for each record that has such a name."""
    for row, name in enumerate(names, 1):
        if is_total(name):
            fault = f"is read as a {column} of this name; if the row holds totals, delete it"
            yield Problem(fault, table, row, column, name)
