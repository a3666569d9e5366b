"""Settles one depot. A dive nearly always does; if not, several searches take turns until one has the answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter

from tusp.depot import Depot, DepotTrack, Parking, Shunt
from tusp.search.beam import Beam
from tusp.search.dive import Dive
from tusp.search.space import Space

TURN = 40
LONGEST_WINDOW = 60
MARGINS = (3, 12)
HEAD_START = 100
PRICES_AFTER = 300

Search = Iterator[Parking | int | None]
"""Yields None after each turn, until it has a parking or the length of a prefix that has none. It may give up."""


@dataclass
class _Runner:
    search: Search
    share: float
    clock: float = 0


def settle(space: Space) -> Parking | int:
    """A parking, or the length of a prefix that has none."""
    dive, effort = Dive(space), space.effort
    dive.run(len(space.moves) + TURN)
    if dive.done:
        return dive.parking or len(space.moves)
    if overflow := space.first_overflow():
        return overflow
    delay = HEAD_START + len(space.moves)
    runners = [
        _Runner(_beam(space), 1),
        _Runner(_dive(dive), 1, delay / 2),
        _Runner(_refute(space, lambda end: _backwards(space, end), len(space.moves)), 3, delay),
        _Runner(_refute(space, space.prefix, len(space.moves) - 1), 1, delay),
        _Runner(_priced(space), 3, delay + PRICES_AFTER),
    ]
    while True:
        runner, before = min(runners, key=attrgetter("clock")), effort.steps
        outcome = next(runner.search, 0)
        if outcome:
            return outcome
        if outcome is not None:
            runners.remove(runner)
        runner.clock += max(TURN, effort.steps - before) / runner.share


def _dive(dive: Dive) -> Search:
    while not dive.done:
        yield None
        dive.run(TURN)
    yield dive.parking or len(dive.space.moves)


def _beam(space: Space) -> Search:
    beam = Beam(space)
    while True:
        beam.run(TURN)
        yield beam.parking


def _priced(space: Space) -> Search:
    if not space.unordered:
        from tusp.search.priced_search import priced_search

        yield from priced_search(space)


def _refute(space: Space, window: Callable[[int], Space], last: int) -> Search:
    """Dives into prefixes that end just beyond the furthest move made so far, to prove one of them infeasible."""
    dives: dict[int, Dive] = {}
    while True:
        ends = {min(len(space.moves), (space.reached // margin + 2) * margin) for margin in MARGINS}
        dives = {end: dives.get(end) or Dive(window(end)) for end in sorted(ends) if end <= last}
        for end, dive in dives.items():
            dive.run(TURN)
            if dive.done and not dive.parking:
                yield end
            if dive.space.depot is space.depot:
                space.reached = max(space.reached, dive.space.reached)
        yield None


def _backwards(space: Space, end: int) -> Space:
    """The last moves of a prefix in reverse, from any parking of the stock after them.

    The moves that lead up to a failure often fail from any start. Backwards, a dive meets that conflict at once, where
    forwards it would first try every parking of the harmless moves before it.
    """
    depot = space.depot
    moves = tuple(Shunt(not out, kinds[::-1]) for out, kinds in depot.moves[max(0, end - LONGEST_WINDOW) : end][::-1])
    tracks = tuple(DepotTrack(track.length, track.two_ended) for track in depot.tracks)
    return Space(Depot(depot.lengths, tracks, moves, space.stocks[end]), space.effort, space.unordered)
