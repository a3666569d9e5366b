"""The shortest ways over the lines that a fleet's trips run on."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

import networkx as nx

from cases.gtfs.feed.journeys import Journey
from cases.gtfs.feed.places import straight_km
from cases.gtfs.timetable.reading import Network
from cases.gtfs.timetable.sides import opposite
from cases.gtfs.timetable.stations import Stations

KM_PER_MINUTE = 0.25
"""What a minute weighs against the km, so that of two ways about as short the quicker is taken."""
_FIRST_REACH = 16


class Way(NamedTuple):
    """From one station to another. A way that stays where it is has no sides."""

    minutes: float = 0
    km: float = 0
    from_side: str = ""
    to_side: str = ""

    def back(self) -> "Way":
        """The same way in the other direction."""
        return self._replace(from_side=self.to_side, to_side=self.from_side)


class Ways:
    """A graph whose nodes are a station and the side that a train there is heading for.

    Each hop between two stops of a trip may be run either way, in the mean time that the timetable gives it.
    A train that has to reverse on its way takes `turn_min` for it.
    """

    def __init__(self, network: Network, stations: Stations, turn_min: float) -> None:
        self._graph = nx.DiGraph()
        self._sides: dict[str, tuple[str, str]] = {}
        lines = nx.Graph()
        for (one, other), (minutes, km) in _hops(network.journeys, stations).items():
            lines.add_edge(one, other)
            for start, end in ((one, other), (other, one)):
                leaves, enters = network.sides.side(start, end), network.sides.side(end, start)
                self._connect((start, leaves), (end, opposite(enters)), minutes, km)
                self._sides.setdefault(start, (leaves, opposite(leaves)))
        for station, (side, other_side) in self._sides.items():
            self._connect((station, side), (station, other_side), turn_min, 0)
            self._connect((station, other_side), (station, side), turn_min, 0)
        lines.add_nodes_from(stations.of[journey.stops[0].id] for journey, _ in network.journeys)
        self.parts: list[set[str]] = list(nx.connected_components(lines))
        """The stations, in sets with no line between them."""

    def nearest(self, start: str, wanted: Sequence[tuple[set[str], int]]) -> list[dict[str, Way]]:
        """For each set of stations and count, the ways to so many of them, nearest first. All must be in reach."""
        if start not in self._sides:
            return [{start: Way()} if start in stations else {} for stations, _ in wanted]
        sources = [(start, side) for side in self._sides[start]]
        # Looking only as far as needed keeps the time for all stations in step with the network's size.
        reach = _FIRST_REACH
        while True:
            lengths, paths = nx.multi_source_dijkstra(self._graph, sources, cutoff=reach)
            best: dict[str, list[tuple[str, str]]] = {}
            for node in sorted(lengths, key=lengths.__getitem__):
                best.setdefault(node[0], paths[node])
            found = [[station for station in best if station in stations][:count] for stations, count in wanted]
            if all(len(own) == min(count, len(stations)) for own, (stations, count) in zip(found, wanted)):
                return [{station: self._way(best[station]) for station in own} for own in found]
            reach *= 2

    def _connect(self, tail: tuple[str, str], head: tuple[str, str], minutes: float, km: float) -> None:
        self._graph.add_edge(tail, head, minutes=minutes, km=km, weight=km + KM_PER_MINUTE * minutes)

    def _way(self, path: list[tuple[str, str]]) -> Way:
        if len(path) == 1:
            return Way()
        minutes, km = (nx.path_weight(self._graph, path, measure) for measure in ("minutes", "km"))
        return Way(minutes, km, path[0][1], opposite(path[-1][1]))


def _hops(
    journeys: Sequence[tuple[Journey, float]], stations: Stations
) -> Mapping[tuple[str, ...], tuple[float, float]]:
    """The mean minutes and km between each two stations that follow each other on some trip."""
    alike = Counter((journey.stops, journey.times, km) for journey, km in journeys)
    sums: dict[tuple[str, ...], list[float]] = defaultdict(lambda: [0, 0, 0])
    for journey, km in journeys:
        trips = alike.pop((journey.stops, journey.times, km), 0)
        for (one, other), (seconds, share) in zip(pairwise(journey.stops), _shares(journey)) if trips else ():
            ends = tuple(sorted({stations.of[one.id], stations.of[other.id]}))
            if len(ends) == 2:
                total = sums[ends]
                total[0] += trips
                total[1] += trips * seconds / 60
                total[2] += trips * share * km
    return {ends: (minutes / trips, km / trips) for ends, (trips, minutes, km) in sums.items()}


def _shares(journey: Journey) -> Iterator[tuple[float, float]]:
    """Each hop's seconds, and its share of the journey's km. Time between two timed stops is spread by distance."""
    points = [stop.point for stop in journey.stops]
    straights = [straight_km(one, other) if one and other else None for one, other in pairwise(points)]
    usual = fmean([km for km in straights if km] or [1])
    lengths = [usual if km is None else max(km, 0.001) for km in straights]
    reached = [0, *accumulate(lengths)]
    timed = [(at, times) for at, times in enumerate(journey.times) if times]
    for (first, (_, leaves)), (last, (arrives, _)) in pairwise(timed):
        for length in lengths[first:last]:
            yield (arrives - leaves) * length / (reached[last] - reached[first]), length / reached[-1]
