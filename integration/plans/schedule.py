"""A solved part of a case, before its units are followed through the day."""

from dataclasses import dataclass

from integration.depots.check import Parked
from rsp.network.graph import Changes


@dataclass(frozen=True)
class Schedule:
    """The chosen changes, and a day for each depot. With parking ignored, there are no parkings."""

    cost: float
    changes: Changes
    depots: tuple[Parked, ...]
