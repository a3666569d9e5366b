"""Yards away from the termini, and the empty runs that reach them."""

import random
from collections.abc import Iterable, Mapping, Sequence

from cases.generate.timetable import Line
from cases.model.case import EmptyRun

EMPTY_TIME_SHARE = 0.8
"""An empty train makes no stops, so it needs this share of a trip's time."""


def along_lines(lines: Sequence[Line]) -> list[EmptyRun]:
    """An empty run each way on every line."""
    outward = (EmptyRun(*line.ends, round(EMPTY_TIME_SHARE * line.minutes), line.km) for line in lines)
    return [run for way in outward for run in (way, reverse(way))]


def to_yards(lines: Sequence[Line], rng: random.Random) -> dict[str, list[EmptyRun]]:
    """For each terminus that needs a depot, its pull-ins, shortest first.

    About every second terminus has a yard a few minutes away. The others use those at the far ends of their lines.
    """
    ways: dict[str, list[EmptyRun]] = {terminus: [] for line in lines for terminus in line.depots}
    for way in along_lines([line for line in lines if len(line.depots) == 2]):
        ways[way.origin].append(way)
    neighbours = {terminus: [way.destination for way in onward] for terminus, onward in ways.items()}
    spurs = {}
    for terminus in spread(neighbours):
        minutes = rng.randint(4, 10)
        spurs[terminus] = EmptyRun(terminus, f"{terminus} Yard", minutes, minutes / 2)

    pull_ins = {}
    for terminus, onward in ways.items():
        own = [spurs[terminus]] if terminus in spurs else []
        far = [_joined(way, spurs[way.destination]) for way in onward if way.destination in spurs]
        pull_ins[terminus] = sorted(own + far, key=lambda run: run.minutes)
    return pull_ins


def spread(neighbours: Mapping[str, Iterable[str]]) -> list[str]:
    """Some of the places, earliest first, such that every other one is next to one of them: a dominating set."""
    chosen: list[str] = []
    covered: set[str] = set()
    for place, near in neighbours.items():
        if place not in covered:
            chosen.append(place)
            covered.update(near)
    return chosen


def reverse(run: EmptyRun) -> EmptyRun:
    """The same way back."""
    return EmptyRun(run.destination, run.origin, run.minutes, run.km)


def _joined(first: EmptyRun, second: EmptyRun) -> EmptyRun:
    return EmptyRun(first.origin, second.destination, first.minutes + second.minutes, first.km + second.km)
