"""A solved part of a case, before its units are followed through the day."""

from dataclasses import dataclass
from typing import NamedTuple

from integration.cuts.no_good import Demands
from rsp.network.graph import Changes
from tusp.depot import Parking


class Parked(NamedTuple):
    """One depot's day. If a unit with a km limit comes here, `starters` names those among each track's first units."""

    demands: Demands
    parking: Parking | None
    starters: tuple[tuple[str | None, ...], ...] | None = None


@dataclass(frozen=True)
class Schedule:
    """One change for each connection, and a day for each depot. With parking ignored, there are no parkings."""

    cost: float
    changes: Changes
    depots: tuple[Parked, ...]
