"""The two sides of each station. A train reverses if it leaves by the side that it came in at."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from cases.gtfs.feed.places import Point, bearing, straight_km

Path = tuple[str, ...]
Hop = tuple[str, str]
Tracer = Callable[[Collection[Hop]], Mapping[Hop, float]]
"""Gives the bearing at which the track leaves a station for a neighbour, for those of the hops where it knows."""

COMPASS = ("north", "east", "south", "west")
HAIRPIN = math.cos(math.radians(45))
"""A trip that leaves a middle stop within this angle of the way it came has reversed there."""
SAME_LINE = 1.4
"""An express is taken to pass a stopping train's stations if the way through them is at most this much longer."""


def opposite(side: str) -> str:
    """The station's other side."""
    return COMPASS[(COMPASS.index(side) + 2) % 4]


class Sides:
    """The sides on one network, from the `paths` of its trips and how often each is run.

    Two neighbours of a station lie on opposite sides if trips run through from one to the other. Otherwise the
    map decides.
    """

    def __init__(self, paths: Mapping[Path, int], points: Mapping[str, Point | None], trace: Tracer | None) -> None:
        self._points = points
        self._neighbour = self._next_stations(paths)
        traffic: dict[str, Counter[str]] = defaultdict(Counter)
        for path, trips in paths.items():
            for hop in _both_ways(path):
                traffic[hop[0]][self._neighbour[hop]] += trips
        termini = {path[end] for path in paths for end in (0, -1)}
        forks = [station for station, own in traffic.items() if len(own) > (1 if station in termini else 2)]
        self._traced = trace([(fork, other) for fork in forks for other in traffic[fork]]) if trace else {}
        through = self._through(paths)
        self._sides = {station: self._divide(station, own, through) for station, own in traffic.items()}

    def side(self, station: str, towards: str) -> str:
        """The side by which a train leaves `station` for the next stop of some trip, or comes in from it."""
        return self._sides[station][self._neighbour[station, towards]]

    def ends(self, path: Path) -> tuple[str, str]:
        """The side that a trip leaves by, and the one that it comes in at. Both are blank if it stays in a station."""
        return (self.side(path[0], path[1]), self.side(path[-1], path[-2])) if len(path) > 1 else ("", "")

    def _next_stations(self, paths: Iterable[Path]) -> dict[Hop, str]:
        """The first station on each hop. The straight line to an express's next stop may point anywhere."""
        calling: dict[str, dict[Path, int]] = defaultdict(dict)
        for path in (part for whole in paths for part in self._out_and_back(whole)):
            for at, station in enumerate(path):
                calling[station][path] = at
        found = {}
        for start, end in dict.fromkeys(hop for path in paths for hop in _both_ways(path)):
            way: Path = (start, end)
            for path, first in calling[start].items():
                last = calling[end].get(path, first)
                if abs(last - first) >= len(way):
                    stopping = path[first : last + 1] if first < last else path[last : first + 1][::-1]
                    if self._km(stopping) <= SAME_LINE * self._km((start, end)):
                        way = stopping
            found[start, end] = way[1]
        return found

    def _out_and_back(self, path: Path) -> list[Path]:
        """The path in parts that pass no station twice, if cutting it at its far end gives such."""
        if len(set(path)) == len(path):
            return [path]
        far = max(range(len(path)), key=lambda at: self._km((path[0], path[at])))
        return [part for part in (path[: far + 1], path[far:]) if len(set(part)) == len(part)]

    def _through(self, paths: Collection[Path]) -> dict[Hop, list[str]]:
        """For a station and a neighbour, the neighbours that trains run through to."""
        passages = {passage: False for path in paths for passage in zip(path, path[1:], path[2:])}
        # A ring is no less one for having sharp corners.
        rings = ((path[-2], *path) for path in paths if len(path) > 3 and path[0] == path[-1])
        passages |= {passage: True for ring in rings for passage in zip(ring, ring[1:], ring[2:])}
        passages = dict.fromkeys(_round_one_way_loops(paths), False) | passages
        through = defaultdict(list)
        for (came, station, goes), in_ring in passages.items():
            one, other = self._neighbour[station, came], self._neighbour[station, goes]
            traced = (station, one) in self._traced and (station, other) in self._traced
            is_hairpin = (self._cosine(station, one, other) or 0) > HAIRPIN
            if one != other and not (is_hairpin and (traced or not in_ring)):
                through[station, one].append(other)
                through[station, other].append(one)
        return through

    def _divide(self, station: str, traffic: Counter[str], through: Mapping[Hop, list[str]]) -> dict[str, str]:
        """The side of each neighbour. The busiest gives the sides their names."""
        sides: dict[str, str] = {}
        for neighbour, _ in traffic.most_common():
            if neighbour in sides:
                continue
            sides[neighbour] = self._by_the_map(station, neighbour, sides)
            settled = [neighbour]
            for one in settled:
                for other in through.get((station, one), ()):
                    if other not in sides:
                        sides[other] = opposite(sides[one])
                        settled.append(other)
        return sides

    def _by_the_map(self, station: str, neighbour: str, sides: Mapping[str, str]) -> str:
        if not sides:
            return COMPASS[round((self._bearing(station, neighbour) or 0) / (math.pi / 2)) % 4]
        cosines = {other: self._cosine(station, neighbour, other) or 0 for other in sides}
        most_in_line = max(cosines, key=lambda other: abs(cosines[other]))
        return sides[most_in_line] if cosines[most_in_line] > 0 else opposite(sides[most_in_line])

    def _cosine(self, station: str, one: str, other: str) -> float | None:
        first, second = self._bearing(station, one), self._bearing(station, other)
        return None if first is None or second is None else math.cos(first - second)

    def _bearing(self, station: str, neighbour: str) -> float | None:
        here, there = self._points[station], self._points[neighbour]
        return self._traced.get((station, neighbour), bearing(here, there) if here and there else None)

    def _km(self, path: Path) -> float:
        return sum(straight_km(*hop) for hop in pairwise(filter(None, map(self._points.get, path))))


def _both_ways(path: Path) -> Iterator[Hop]:
    for one, other in pairwise(path):
        yield one, other
        yield other, one


def _round_one_way_loops(paths: Collection[Path]) -> Iterator[tuple[str, str, str]]:
    """The passages from one trip to the next on a ring that is run one way and published as two trips."""
    by_ends: dict[Hop, list[Path]] = defaultdict(list)
    for path in paths:
        if len(path) > 1:
            by_ends[path[0], path[-1]].append(path)
    hops = {hop for path in paths for hop in pairwise(path)}

    def one_way(paths: Sequence[Path]) -> list[Path]:
        return [path for path in paths if hops.isdisjoint(pairwise(path[::-1]))]

    for (start, end), out in by_ends.items():
        for back in one_way(by_ends.get((end, start), ())):
            yield from ((path[-2], end, back[1]) for path in one_way(out))
