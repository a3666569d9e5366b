"""The units that the path model need not tell apart."""

from collections import Counter
from typing import NamedTuple

from cases import Unit
from rsp.network.graph import Network


class Fleet(NamedTuple):
    """Units of one type that start in one depot, or spares if `depot` is None. A unit with a km limit is one alone."""

    kind: int
    depot: int | None
    size: int
    unit: Unit | None = None


def fleets(network: Network) -> list[Fleet]:
    depots = {depot.station: n for n, depot in enumerate(network.depots)}
    limited, alike = [], Counter[tuple[int, int | None]]()
    for unit in network.case.units:
        kind, depot = network.type_number[unit.type], depots[unit.station] if unit.station else None
        if is_limited(network, unit):
            limited.append(Fleet(kind, depot, 1, unit))
        else:
            alike[kind, depot] += 1
    return [Fleet(kind, depot, size) for (kind, depot), size in alike.items()] + limited


def is_limited(network: Network, unit: Unit) -> bool:
    return unit.km_left is not None and unit.km_left < network.longest_day
