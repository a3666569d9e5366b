"""Finds the site's corridors: between the boundary and the platforms, and between places where a train can stand."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsum.instance import Instance
from rsum.schedule.model.corridor import BOUNDARY, Corridor

MOST_LANES = 600  # for one path; beyond it, every second gate is left out
MOST_SHAPES = 2  # for one pair of ends

End = tuple[str, str]  # a resource and one of its sides
Path = tuple[End, ...]  # the ends passed, two at each transition
Key = tuple[Path, ...]
_OUTSIDE: End = ("", "")
_OTHER = {"A": "B", "B": "A"}


class Network:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._gates = instance, list(instance.gates)
        self._groups = {group.name for group in instance.resources_of("track_group")}
        self.platforms = tuple(platform.name for platform in instance.resources_of("platform"))
        number = {gate: n for n, gate in enumerate(self._gates)}
        self._links: dict[End, dict[End, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
        for gate, other in sorted(instance.gates.items(), key=lambda link: link[0]):
            end, link = (_OUTSIDE, BOUNDARY) if other is None else ((other.resource, other.side), number[other])
            self._links[gate.resource, gate.side][end].append((number[gate], link))
        self._corridors: dict[Key, Corridor] = {}
        self._lines: dict[tuple[str, bool], list[Corridor]] = {}
        self._shapes: dict[tuple[str, ...], dict[str, list[Key]]] = {}
        self._between: dict[tuple[tuple[str, ...], str, bool], list[Corridor]] = {}

    def corridor(self, key: Key) -> Corridor:
        """The corridor made of these paths, which have one shape."""
        if key not in self._corridors:
            table = np.concatenate([self._lanes(path) for path in key])
            self._corridors[key] = Corridor(self._instance, key, self._gates, table)
        return self._corridors[key]

    def lines(self, sequence: str, arriving: bool) -> list[Corridor]:
        """The corridors over an arrival or departure sequence."""
        if (sequence, arriving) not in self._lines:
            groups = self._instance.sequences[sequence][:: -1 if arriving else 1]
            shapes = defaultdict(list)
            for start in ((platform, side) for platform in self.platforms for side in "AB"):
                for path in self._runs((start,)):
                    if path[-1] == _OUTSIDE and tuple(name for name, _ in path[1:-1:2]) == groups:
                        shapes[self._shape(path)].append(path[::-1] if arriving else path)
            self._lines[sequence, arriving] = [self.corridor(tuple(paths)) for paths in shapes.values()]
        return self._lines[sequence, arriving]

    def between(self, origins: tuple[str, ...], place: str, back: bool = False) -> list[Corridor]:
        """The corridors from some of `origins` to `place`, or back, shortest first. They serve other places too."""
        if (origins, place, back) not in self._between:
            keys = [tuple(path[::-1] for path in key) if back else key for key in self.reach(origins).get(place, ())]
            self._between[origins, place, back] = sorted(map(self.corridor, keys), key=lambda each: each.duration)
        return self._between[origins, place, back]

    def reach(self, origins: tuple[str, ...]) -> dict[str, list[Key]]:
        """For each resource but the platforms that can be reached from `origins`, the keys of the corridors to it."""
        if origins not in self._shapes:
            shapes = defaultdict(list)
            for origin in origins:
                for paths in self._paths(origin).values():
                    kept = list(dict.fromkeys(map(self._shape, sorted(paths, key=len))))[:MOST_SHAPES]
                    for path in paths:
                        if (shape := self._shape(path)) in kept:
                            shapes[shape].append(path)
            self._shapes[origins] = reach = dict[str, list[Key]]()
            for paths in shapes.values():
                for place in dict.fromkeys(path[-1][0] for path in paths):
                    reach.setdefault(place, []).append(tuple(paths))
        return self._shapes[origins]

    def _paths(self, origin: str) -> dict[str, list[Path]]:
        """The paths to each place that stop on the fewest tracks on their way."""
        rules = self._instance.parameters
        can_call = max(rules.rev_time, rules.min_res_time) <= rules.max_dwell_time
        found: dict[str, list[Path]] = {}
        frontier: list[Path] = [((origin, side),) for side in "AB"]
        while frontier:
            level = defaultdict(list)
            for path in (path for start in frontier for path in self._runs(start)):
                if path[-1] != _OUTSIDE and path[-1][0] != origin and path[-1][0] not in found:
                    level[path[-1][0]].append(path)
            found |= level
            onward = [
                sorted(paths, key=len)[:4] for name, paths in level.items() if can_call or name not in self.platforms
            ]
            frontier = [(*path, (path[-1][0], side)) for paths in onward for path in paths for side in "AB"]
        return {name: paths for name, paths in found.items() if name not in self.platforms}

    def _runs(self, path: Path, crossed: tuple[str, ...] = ()) -> Iterator[Path]:
        """The ways to go on over track groups alone, up to the next track, yard or boundary."""
        for name, side in self._links[path[-1]]:
            if name not in self._groups:
                yield (*path, (name, side))
            elif name not in crossed:
                yield from self._runs((*path, (name, side), (name, _OTHER[side])), (*crossed, name))

    def _shape(self, path: Path) -> Path:
        return tuple((name if name in self._groups else "", side) for name, side in path)

    def _lanes(self, path: Path) -> NDArray[Any]:
        choices = []
        for one, other in list(pairwise(path))[::2]:
            links = [link[::-1] for link in self._links[other][one]] if one == _OUTSIDE else self._links[one][other]
            choices.append(links[:1] if self._funnels(one, other) or self._funnels(other, one) else links)
        while prod(map(len, choices)) > MOST_LANES:
            widest = max(range(len(choices)), key=lambda number: len(choices[number]))
            choices[widest] = choices[widest][::2]
        picks = np.indices([len(links) for links in choices]).reshape(len(choices), -1)
        return np.hstack([np.array(links)[pick] for links, pick in zip(choices, picks)])

    def _funnels(self, end: End, beyond: End) -> bool:
        """Whether the gate does not matter here: the group has one gate on its far side, so all its paths meet."""
        if end[0] not in self._groups or beyond[0] in self._groups:
            return False
        return sum(map(len, self._links[end[0], _OTHER[end[1]]].values())) == 1
