"""Invented suburban lines, and their regular-interval timetables with rush-hour loads."""

import itertools
import math
import random
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from cases.model.case import Trip

DAY_MIN = 24 * 60
SHORTEST_TURN_MIN, LONGEST_TURN_MIN = 6, 25
TREES = ("Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Gum", "Holly", "Ivy", "Juniper", "Larch", "Maple")
KINDS = ("main", "main", "main", "branch", "rush", "rush")
# The hours in which a line runs every 10 minutes. Otherwise it runs every 20, from 05:00 to midnight.
BUSY_HOURS = {"main": range(6, 18), "branch": range(6, 18), "rush": (6, 7, 8, 14, 15, 16, 17)}
BUSY_WEEKEND_HOURS = range(10, 16)


@dataclass(frozen=True)
class Line:
    """A shuttle between two ends. A branch has no depot at its second end, so its trains turn straight back."""

    name: str
    kind: str
    ends: tuple[str, str]
    minutes: int
    km: int
    offsets: tuple[int, int]
    crowd: float

    @property
    def depots(self) -> tuple[str, ...]:
        """The ends at which its trains can be put away."""
        return self.ends[:1] if self.kind == "branch" else self.ends


def draw_lines(count: int, connected: bool, rng: random.Random) -> list[Line]:
    """Rush-hour lines share a depot with a main line. If `connected`, every line shares one with an earlier line."""
    stations = (f"{tree} {n}" if n > 1 else tree for n in itertools.count(1) for tree in TREES)
    lines: list[Line] = []
    for number, name, kind in zip(range(count), _line_names(), itertools.cycle(KINDS)):
        if connected and lines:
            home = lines[-1].depots[-1]
        else:
            home = lines[number - 3].ends[1] if kind == "rush" else next(stations)
        minutes = rng.randint(15, 23) if kind == "branch" else rng.randint(52, 82)
        km = round(minutes * rng.uniform(0.72, 0.9))
        out = rng.randrange(10)
        back = out + minutes + SHORTEST_TURN_MIN if kind == "branch" else rng.randrange(10)
        crowd = rng.uniform(300, 360) if kind == "branch" else rng.uniform(560, 720)
        lines.append(Line(name, kind, (home, next(stations)), minutes, km, (out, back), crowd))
    return lines


def _line_names() -> Iterator[str]:
    for size in itertools.count(1):
        yield from map("".join, itertools.product(ascii_uppercase, repeat=size))


def timetable(line: Line, weekends: Sequence[bool], load: float, rng: random.Random) -> list[Trip]:
    """The line's chained trips, on a day for each of `weekends`, with demand multiplied by `load`."""
    runs = sorted(
        (day * DAY_MIN + hour * 60 + minute + line.offsets[way], way, weekend)
        for day, weekend in enumerate(weekends)
        for hour in range(5, 24)
        for minute in range(0, 60, 10 if hour in (BUSY_WEEKEND_HOURS if weekend else BUSY_HOURS[line.kind]) else 20)
        for way in (0, 1)
    )
    digits = len(str(len(runs)))
    trips = [
        Trip(
            name=f"{line.name}{number:0{digits}}",
            origin=line.ends[way],
            destination=line.ends[1 - way],
            departure=minute * 60,
            arrival=(minute + line.minutes) * 60,
            km=line.km,
            demand=round(load * line.crowd * _share(minute % DAY_MIN / 60, way, weekend) * rng.uniform(0.85, 1.15)),
            extra={"line": line.name},
        )
        for number, (minute, way, weekend) in enumerate(runs, 1)
    ]
    return _chain(trips, line)


def _share(hour: float, way: int, weekend: bool) -> float:
    """The load at this hour, where 1 is the top of the rush hour in the busier direction."""

    def bump(centre: float, width: float) -> float:
        return math.exp(-(((hour - centre) / width) ** 2))

    if weekend:
        return 0.18 + 0.52 * bump(12.7, 3.4)
    morning, evening = (0.82, 0.56) if way == 0 else (0.6, 0.8)
    return 0.15 + morning * bump(7.5, 1.3) + evening * bump(15.9, 1.6) + 0.15 * bump(12, 3.5)


def _chain(trips: list[Trip], line: Line) -> list[Trip]:
    """Trains turn first in, first out. One that would wait too long goes into the depot."""
    waiting: dict[str, deque[Trip]] = {end: deque() for end in line.ends}
    follower = {}
    for trip in trips:
        queue = waiting[trip.origin]
        while queue and trip.departure - queue[0].arrival > LONGEST_TURN_MIN * 60:
            queue.popleft()
        if queue and trip.departure - queue[0].arrival >= SHORTEST_TURN_MIN * 60:
            follower[queue.popleft().name] = trip.name
        waiting[trip.destination].append(trip)
    return [replace(trip, next=follower.get(trip.name), turns=trip.name in follower) for trip in trips]
