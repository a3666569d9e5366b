"""Rules about names: that they are unique, and that they name something. Problems count records from 1."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from cases.errors import Problem, nearest, quoted
from cases.model.case import CaseTables

Problems = Iterator[Problem]
Rule = tuple[set[str], Callable[[Any], Problems]]
"""The tables that a rule rests on, and the rule."""

NO_TYPE = "unit_types has no type {}"
NO_TRIP = "there is no trip {}"
_SUGGESTIONS = 20


def repeats(table: str, column: str, keys: Iterable[Hashable], what: str = "") -> Problems:
    """A problem for each key that an earlier row has. The last part of a tuple is the value of `column`."""
    seen = set()
    for row, each in enumerate(keys, 1):
        if each in seen and each:
            value = each[-1] if isinstance(each, tuple) else each
            yield Problem(f"repeated: an earlier row has the same {what or column}", table, row, column, value)
        seen.add(each)


def unknown(
    table: str, column: str, used: Iterable[tuple[int, str | None]], known: Collection[str], fault: str
) -> Problems:
    """A problem for each (row, name) that is not `known`. `fault` has a {} for the name."""
    hints: dict[str, str | None] = {}
    for row, name in used:
        if name and name not in known:
            if name not in hints and len(hints) < _SUGGESTIONS and len(known) < 3000:
                hints[name] = nearest(name, known, 0.8)
            hint = f"; did you mean {quoted(hints[name])}?" if hints.get(name) else ""
            yield Problem(fault.format(quoted(name)) + hint, table, row, column, name)


def numbered(records: Sequence[Any], field: str) -> Iterator[tuple[int, Any]]:
    """Each record's row, and its value in a field."""
    return enumerate(map(attrgetter(field), records), 1)


def unique_names(table: str, column: str, joined: bool = False) -> Rule:
    """Ids are unique; those that are `joined` into lists cannot hold the joining mark."""

    def rule(data: Any) -> Problems:
        names = [record.name for record in getattr(data, table)]
        yield from repeats(table, column, names)
        for row, name in enumerate(names if joined else (), 1):
            if "|" in name:
                yield Problem("must not hold |, which joins ids in lists", table, row, column, name)

    return {table}, rule


def typed(table: str) -> Rule:
    """The column `type` names a type."""

    def rule(data: Any) -> Problems:
        known = {kind.name for kind in data.unit_types}
        return unknown(table, "type", numbered(getattr(data, table), "type"), known, NO_TYPE)

    return {table, "unit_types"}, rule


def lists(table: str, column: str, of: str = "unit_types", field: str = "") -> Rule:
    """A column of ids joined by | names only rows of the table `of`, which is unit_types or units."""

    def rule(case: CaseTables) -> Problems:
        rows = numbered(getattr(case, table), field or column)
        used = ((row, name) for row, names in rows if names for name in dict.fromkeys(names))
        known = {record.name for record in getattr(case, of)}
        return unknown(table, column, used, known, NO_TYPE if of == "unit_types" else "units has no unit {}")

    return {table, of}, rule


def at_depots(table: str) -> Rule:
    """The column `station` names a depot."""

    def rule(case: CaseTables) -> Problems:
        depots = {track.station for track in case.tracks}
        used = numbered(getattr(case, table), "station")
        return unknown(table, "station", used, depots, "no unit can stand at {}: tracks has no track there")

    return {table, "tracks"}, rule
