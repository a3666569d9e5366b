"""The occupied times of every resource, and what they still allow."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rsum.instance import DAY
from rsum.schedule.model.corridor import Corridor, Passage
from rsum.schedule.model.duty import Duty, Stay
from rsum.schedule.model.site import Site
from rsum.schedule.model.workshop import Workshop

Span = tuple[float, float, int, Duty | None]
"""Lanes that cannot be started on strictly between two times, and the duty that closes them."""

_PAGE = 7200  # stays are filed under each such period that they touch
_CELL = 30  # a yard's places are counted in cells of this many seconds, rounded outwards


class Move(NamedTuple):
    """A train on a track group. An imposed one has no passage."""

    time: int
    from_a: bool
    path: tuple[int, int]
    passage: Passage | None = None
    owner: Duty | None = None


def moves_of(passage: Passage, owner: Duty | None = None) -> list[tuple[str, Move]]:
    start = passage.start
    return [
        (group, Move(start + offset, from_a, path, passage, owner))
        for group, offset, from_a, path in passage.corridor.paths(passage.lane)
    ]


class Occupancy:
    def __init__(self, site: Site, imposed: bool = True) -> None:
        instance = site.instance
        self._resources = instance.resources
        self._platforms = frozenset(site.network.platforms)
        self._times: dict[str, list[int]] = defaultdict(list)
        self._moves: dict[str, list[Move]] = defaultdict(list)
        self._stays: dict[str, dict[int, list[Stay]]] = {name: defaultdict(list) for name in ("", *self._resources)}
        cells = (instance.horizon_end + DAY) // _CELL
        self._room = {yard.name: np.full(cells, yard.capacity or 0) for yard in instance.resources_of("yard")}
        self.workshop = Workshop(site.rules.nb_days + 1, site.rules.max_maint)
        for move in instance.imposed_moves if imposed else ():
            a, b = sorted((move.origin, move.destination))
            self._add_move(move.resource, Move(move.time, move.origin is a, (a.index, b.index)))
        for closure in instance.closures if imposed else ():
            if closure.resource in self._room:
                self.add_stay(Stay(closure.resource, closure.begin, closure.end, 0, closure.places or 0))
            else:  # a closure may touch a stay, which two stays may not
                self.add_stay(Stay(closure.resource, closure.begin + 1, closure.end - 1, math.inf, 0))

    def book(self, duty: Duty) -> None:
        for passage in duty.passages:
            self.add_passage(passage, duty)
        for stay in duty.stays:
            self.add_stay(stay)
        self.workshop.book(duty.windows)

    def release(self, duty: Duty) -> None:
        for passage in duty.passages:
            self.remove_passage(passage, duty)
        for stay in duty.stays:
            self.remove_stay(stay)
        self.workshop.release(duty.windows)

    def _add_move(self, group: str, move: Move) -> None:
        at = bisect_left(self._times[group], move.time)
        self._times[group].insert(at, move.time)
        self._moves[group].insert(at, move)

    def add_passage(self, passage: Passage, owner: Duty | None = None) -> None:
        for group, move in moves_of(passage, owner):
            self._add_move(group, move)

    def remove_passage(self, passage: Passage, owner: Duty | None = None) -> None:
        for group, move in moves_of(passage, owner):
            at = self._moves[group].index(move, bisect_left(self._times[group], move.time))
            del self._times[group][at], self._moves[group][at]

    def _pages(self, stay: Stay) -> list[list[Stay]]:
        files = (stay.resource, "") if stay.resource in self._platforms else (stay.resource,)
        return [self._stays[f][page] for f in files for page in range(stay.enter // _PAGE, stay.exit // _PAGE + 1)]

    def add_stay(self, stay: Stay) -> None:
        if stay.resource in self._room:
            self._room[stay.resource][_cells(stay)] -= stay.units
        else:
            for page in self._pages(stay):
                page.append(stay)

    def remove_stay(self, stay: Stay) -> None:
        if stay.resource in self._room:
            self._room[stay.resource][_cells(stay)] += stay.units
        else:
            for page in self._pages(stay):
                page.remove(stay)

    def stays(self, track: str, first: int, last: int) -> list[Stay]:
        """The stays on a track that touch [first, last]. With no name, those on every platform."""
        pages, page = self._stays[track], first // _PAGE
        found = [stay for stay in pages[page] if stay.exit >= first and stay.enter <= last]
        for later in range(page + 1, last // _PAGE + 1):
            found += [stay for stay in pages[later] if later * _PAGE <= stay.enter <= last]
        return found

    def moves(self, corridor: Corridor, first: int, last: int) -> Iterator[tuple[int, int, int, Move]]:
        """The moves that close lanes at some start time in [first, last]: each one's span, and itself."""
        for crossing in corridor.crossings:
            times, offset, reach = self._times[crossing.group], crossing.offset, crossing.opposing
            near = slice(bisect_right(times, first + offset - reach), bisect_left(times, last + offset + reach))
            for move in self._moves[crossing.group][near]:
                time, gap = move[0] - offset, crossing.following if move[1] == crossing.from_a else reach
                if first - gap < time < last + gap:
                    yield time - gap, time + gap, crossing[move[2]], move

    def spans(self, corridor: Corridor, first: int, last: int, ignored: Container[Passage | None] = ()) -> list[Span]:
        """What closes lanes at start times in [first, last]. A track on the way must be empty."""
        # This is `moves` again, written out because it is the innermost loop of every method.
        spans: list[Span] = []
        for crossing in corridor.crossings:
            times, offset, reach = self._times[crossing.group], crossing.offset, crossing.opposing
            near = slice(bisect_right(times, first + offset - reach), bisect_left(times, last + offset + reach))
            for time, from_a, path, passage, owner in self._moves[crossing.group][near]:
                if passage not in ignored:
                    gap = crossing.following if from_a == crossing.from_a else reach
                    spans.append((time - offset - gap, time - offset + gap, crossing[path], owner))
        for offset, duration, tracks in corridor.tracks:
            for track, lanes in tracks.items():
                for stay in self.stays(track, first + offset, last + offset + duration):
                    spans.append((stay.enter - offset - duration - 1, stay.exit - offset + 1, lanes, stay.owner))
        return spans

    def conflicts(self, passage: Passage) -> list[Move]:
        start, lane = passage.start, passage.lane
        return [move for _, _, lanes, move in self.moves(passage.corridor, start, start) if lanes >> lane & 1]

    def fits(self, stay: Stay, own: Sequence[Stay] = ()) -> bool:
        """Whether a stay can be added, beside others of the same duty on that resource that are not booked yet."""
        if stay.resource in self._room:
            if any(other.came is stay.came and stay.came and _in_the_way(stay, other) for other in own):
                return False
            for other in own:
                self.add_stay(other)
            room = self._room[stay.resource][_cells(stay)].min(initial=stay.units)
            for other in own:
                self.remove_stay(other)
            return bool(room >= stay.units)
        others = self.stays(stay.resource, stay.enter, stay.exit)
        if own:
            others += [other for other in own if other.exit >= stay.enter and other.enter <= stay.exit]
        for other in others:
            if _in_the_way(stay, other):
                return False
        track = self._resources[stay.resource]
        length, places = (track.length or math.inf) - stay.length, (track.capacity or math.inf) - stay.units
        for time in {max(other.enter, stay.enter) for other in others}:
            there = [other for other in others if other.enter <= time <= other.exit]
            if sum([other.length for other in there]) > length or sum([other.units for other in there]) > places:
                return False
        return length >= 0 and places >= 0

    def obstacles(self, stay: Stay, own: Sequence[Stay] = ()) -> set[Duty | None]:
        """Duties without which the stay would fit. None stands for a closure, a full yard or too short a track."""
        if stay.resource in self._room:
            return set() if self.fits(stay, own) else {None}
        others = self.stays(stay.resource, stay.enter, stay.exit)
        others += [other for other in own if other.exit >= stay.enter and other.enter <= stay.exit]
        owners = {other.owner for other in others if _in_the_way(stay, other)}
        track = self._resources[stay.resource]
        length, places = (track.length or math.inf) - stay.length, (track.capacity or math.inf) - stay.units
        for time in sorted({max(other.enter, stay.enter) for other in others}):
            there = [other for other in others if other.enter <= time <= other.exit and other.owner not in owners]
            there.sort(key=lambda other: (other not in own, other.length))
            while there and (sum([o.length for o in there]) > length or sum([o.units for o in there]) > places):
                owners.add(there.pop().owner)
        return owners if length >= 0 and places >= 0 else {None}

    def displaced(self, duty: Duty) -> set[Duty | None]:
        """The duties that would have to go for this one to be added.

        None stands for what cannot go. A duty that is in its own way is among them.
        """
        if not self.workshop.fits(duty.windows):
            return {None}
        if any(meet(one, other) for one, other in combinations(duty.passages, 2)):
            return {duty}
        owners = {move.owner for passage in duty.passages for move in self.conflicts(passage)}
        placed: dict[str, list[Stay]] = {}
        for stay in duty.stays:
            own = placed.setdefault(stay.resource, [])
            owners |= self.obstacles(stay, own)
            own.append(stay)
        return owners

    def has_room(self, duty: Duty) -> bool:
        """Whether a duty's stays and jobs can be added, and its passages agree with each other."""
        placed: dict[str, list[Stay]] = {}
        for stay in duty.stays:
            own = placed.setdefault(stay.resource, [])
            if not self.fits(stay, own):
                return False
            own.append(stay)
        if not self.workshop.fits(duty.windows):
            return False
        return not any(meet(one, other) for one, other in combinations(duty.passages, 2))

    def admits(self, duty: Duty) -> bool:
        return self.has_room(duty) and not any(map(self.conflicts, duty.passages))


def closed_by(passage: Passage, corridor: Corridor, start: int) -> int:
    """The lanes of a corridor that a passage closes at this start time."""
    if start - corridor.headway > passage.end or passage.start - corridor.headway > start + corridor.duration:
        return 0
    closed = 0
    for group, move in moves_of(passage):
        for crossing in corridor.crossings:
            gap = crossing.following if move.from_a == crossing.from_a else crossing.opposing
            if crossing.group == group and abs(start + crossing.offset - move.time) < gap:
                closed |= crossing[move.path]
    return closed


def meet(one: Passage, other: Passage) -> bool:
    """Whether two passages conflict on a track group."""
    return bool(closed_by(other, one.corridor, one.start) >> one.lane & 1)


def _in_the_way(one: Stay, other: Stay) -> bool:
    """Whether either of two stays that overlap keeps the other from leaving."""
    if one.position[0] == other.position[0] != 0 and one.came is not other.came:
        return True
    if one.goes is not None and one.goes is other.goes:
        return False
    near_a, near_b = (one, other) if one.position < other.position else (other, one)
    return (near_a.exit_side == "B" and near_b.exit >= near_a.exit) or (
        near_b.exit_side == "A" and near_a.exit >= near_b.exit
    )


def _cells(stay: Stay) -> slice:
    return slice(stay.enter // _CELL, stay.exit // _CELL + 1)
