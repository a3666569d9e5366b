"""The limit on the trains that wait at a station at once."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from milp import Row, Vector
from rsp.network.graph import Changes, Network


class Platforms:
    """At every time, Σ of the changes whose train then waits at the station <= its platforms.

    The count rises only when a wait begins, so those times are enough.
    """

    def __init__(self, platforms: int, change: Vector, start: Vector, end: Vector) -> None:
        self.platforms, self._change = platforms, change
        times = np.unique(start)
        self._first, self._past = np.searchsorted(times, start), np.searchsorted(times, end)

    def rows(self) -> Iterator[Row]:
        """All that matter: those of the times that are the last of some wait."""
        rows = map(self._row, np.unique(self._past - 1).tolist())
        return (row for row in rows if len(row.columns) > self.platforms)

    def _row(self, time: int) -> Row:
        waiting = self._change[(self._first <= time) & (time < self._past)]
        return Row(waiting, np.ones(len(waiting)), upper=self.platforms)


def limited_stations(network: Network, changes: Changes) -> list[Platforms]:
    """One for each station with a limit at which one of these changes waits."""
    connections, waits = network.graph.connections, defaultdict(list)
    if all(station.platforms is None for station in network.case.stations):
        return []
    offered, first, count = np.unique(changes.connection, return_index=True, return_counts=True)
    for n, connection in enumerate(offered.tolist()):
        for station, start, end in connections[connection].waits:
            waits[station].append((n, start, end))
    stations = []
    for name, own in waits.items():
        n, start, end = np.array(own).T
        wait = np.repeat(np.arange(len(n)), count[n])
        within = np.arange(len(wait)) - (np.cumsum(count[n]) - count[n])[wait]
        platforms = network.case.station(name).platforms or 0
        stations.append(Platforms(platforms, first[n[wait]] + within, start[wait], end[wait]))
    return stations
