"""Mends ids that a program has respelt in one table and not in another, as pandas makes track 1 into 1.0."""

import re
from collections import defaultdict
from collections.abc import Iterable
from unicodedata import normalize

from cases.errors import note, quoted

# The table and column that list each kind of id, and the columns of any table that name one.
_NAMED_BY = {
    ("tracks", "track"): ("track",),
    ("trips", "trip"): ("trip", "next", "next_rear"),
    ("unit_types", "type"): ("type", "types", "fixed_types", "planned", "formation"),
    ("units", "unit"): ("fixed_units",),
}
_AS_FLOAT = re.compile(r"[1-9]\d{0,14}\.0|0\.0|\d(\.\d{1,14})?[eE]\+\d\d")


def mend_references(label: str, columns: Iterable[tuple[str, str, list[str]]]) -> None:
    """Changes each (table, title, cells) in place: an id that names nothing becomes the one that it is a form of."""
    cells_of = {(table, title): cells for table, title, cells in columns}
    for listing, titles in _NAMED_BY.items():
        known = set(cells_of.get(listing, ()))
        users = [cells for (_, title), cells in cells_of.items() if title in titles]
        unknown = {cell for cells in users for cell in cells if cell and cell not in known}
        if not (meant := meant_by(label, listing[1], unknown, known)):
            continue
        for cells in users:
            cells[:] = [meant.get(cell, cell) for cell in cells]


def meant_by(label: str, kind: str, unknown: set[str], known: set[str]) -> dict[str, str]:
    """For each `unknown` id that is a form of just one `known` id, that one. A note gives an example."""
    forms = defaultdict(list)
    for name in known if unknown else ():
        forms[_plain(name)].append(name)
    meant = {name: found[0] for name in unknown if len(found := forms[_plain(name)]) == 1}
    if first := min(meant, default=None):
        note(f"{label}: there is no {kind} {quoted(first)}, so it is read as {quoted(meant[first])}.")
    return meant


def _plain(name: str) -> str:
    """With ordinary spaces, letters and digits. Case and leading zeros stay, since people tell ids apart by them."""
    name = " ".join(normalize("NFKC", name).split())
    return f"{float(name):.15g}" if _AS_FLOAT.fullmatch(name) else name
