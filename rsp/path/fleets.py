"""The units that the path model need not tell apart."""

from collections import Counter
from typing import NamedTuple

from cases import Unit
from rsp.network.graph import Graph
from rsp.network.limits import limited_units


class Fleet(NamedTuple):
    """Units of one type that start in one depot, or spares if `depot` is None.

    A `unit` that has a limit or is under way is a fleet of its own.
    """

    kind: int
    depot: int | None
    size: int
    unit: Unit | None = None


def fleets(graph: Graph) -> list[Fleet]:
    """The single units come last."""
    depots, limited = {depot.station: n for n, depot in enumerate(graph.depots)}, set(limited_units(graph))
    single, alike = [], Counter[tuple[int, int | None]]()
    for unit in graph.case.units:
        kind, depot = graph.type_number[unit.type], depots[unit.station] if unit.station else None
        if unit in limited or unit.trip:
            single.append(Fleet(kind, depot, 1, unit))
        else:
            alike[kind, depot] += 1
    return [Fleet(kind, depot, size) for (kind, depot), size in alike.items()] + single
