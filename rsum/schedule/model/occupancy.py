"""The occupied times of every resource, and what they still allow."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rsum.instance import DAY
from rsum.schedule.model.corridor import Corridor, Passage
from rsum.schedule.model.duty import Duty, Stay
from rsum.schedule.model.site import Site

Span = tuple[float, float, int]
"""Lanes that cannot be started on strictly between two times."""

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
        self._resources, self._most_jobs = instance.resources, site.rules.max_maint
        self._platforms = frozenset(site.network.platforms)
        self._times: dict[str, list[int]] = defaultdict(list)
        self._moves: dict[str, list[Move]] = defaultdict(list)
        self._stays: dict[str, dict[int, list[Stay]]] = {name: defaultdict(list) for name in ("", *self._resources)}
        cells = (instance.horizon_end + DAY) // _CELL
        self._room = {yard.name: np.full(cells, yard.capacity or 0) for yard in instance.resources_of("yard")}
        self.jobs = Counter[int]()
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
        self.jobs.update(_job_days(duty))

    def release(self, duty: Duty) -> None:
        for passage in duty.passages:
            self.remove_passage(passage, duty)
        for stay in duty.stays:
            self.remove_stay(stay)
        for day in _job_days(duty):
            self.jobs[day] -= 1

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

    def closed(self, corridor: Corridor, start: int, ignored: Container[Passage | None] = ()) -> int:
        """The lanes that moves close at one start time."""
        closed = 0
        for _, _, lanes, move in self.moves(corridor, start, start):
            if move[3] not in ignored:
                closed |= lanes
        return closed

    def spans(self, corridor: Corridor, first: int, last: int, ignored: Container[Passage | None] = ()) -> list[Span]:
        """What closes lanes at start times in [first, last]. A track on the way must be empty."""
        spans: list[Span] = [each[:3] for each in self.moves(corridor, first, last) if each[3][3] not in ignored]
        for offset, duration, tracks in corridor.tracks:
            for track, lanes in tracks.items():
                for stay in self.stays(track, first + offset, last + offset + duration):
                    spans.append((stay.enter - offset - duration - 1, stay.exit - offset + 1, lanes))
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

    def has_room(self, duty: Duty) -> bool:
        """Whether a duty's stays and jobs can be added, and its passages agree with each other."""
        placed: dict[str, list[Stay]] = {}
        for stay in duty.stays:
            own = placed.setdefault(stay.resource, [])
            if not self.fits(stay, own):
                return False
            own.append(stay)
        days = _job_days(duty)
        if any(self.jobs[day] + days.count(day) > self._most_jobs for day in days):
            return False
        return not any(meet(one, other) for one, other in combinations(duty.passages, 2))

    def admits(self, duty: Duty) -> bool:
        return self.has_room(duty) and not any(map(self.conflicts, duty.passages))


def meet(one: Passage, other: Passage) -> bool:
    """Whether two passages conflict on a track group."""
    headway = one.corridor.headway
    if one.start - headway > other.end or other.start - headway > one.end:
        return False
    for group, move in moves_of(other):
        for crossing in one.corridor.crossings:
            if crossing.group == group:
                gap = crossing.following if move.from_a == crossing.from_a else crossing.opposing
                if abs(one.start + crossing.offset - move.time) < gap and crossing[move.path] >> one.lane & 1:
                    return True
    return False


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


def _job_days(duty: Duty) -> list[int]:
    return [
        job.start // DAY for block, route in zip(duty.blocks, duty.routes) for job in route.jobs for _ in block.trains
    ]
