"""Settles one depot. A dive nearly always does; if not, several searches take turns until one has the answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter

from tusp.depot import Parking
from tusp.measure import backwards, window
from tusp.search.beam import Beam
from tusp.search.dive import Dive
from tusp.search.effort import Effort
from tusp.search.space import Space

TURN = 40
LONGEST_WINDOW = 60
MARGINS = (3, 12)
HEAD_START = 100
PRICES_AFTER = 300

Search = Iterator[Parking | int | None]
"""Yields None after each turn, until it has a parking or the length of a prefix that has none. It may give up."""


@dataclass
class Runner:
    """A search, with its share of the steps. It waits until the others' clocks reach its own."""

    search: Search
    share: float
    clock: float = 0


def settle(space: Space) -> Parking | int:
    """A parking, or the length of a prefix that has none."""
    return next(outcome for outcome in attempt(space) if outcome is not None)


def attempt(space: Space) -> Search:
    """Settles the depot, in turns."""
    if space.root is None:
        yield 0
        return
    dive = Dive(space)
    if not space.seed:
        dive.run(len(space.moves) + TURN)
    if dive.done:
        yield dive.parking or len(space.moves)
    if overflow := space.first_overflow():
        yield overflow
    delay = HEAD_START + len(space.moves)
    runners = [
        Runner(_beam(space), 1),
        Runner(_dive(dive), 1, delay / 2),
        Runner(_refute(space, lambda end: _backwards(space, end), len(space.moves)), 3, delay),
        Runner(_refute(space, space.prefix, len(space.moves) - 1), 1, delay),
        Runner(_priced(space), 3, delay + PRICES_AFTER),
    ]
    yield from _turns(runners, space.effort)


def race(runners: list[Runner], effort: Effort) -> Parking | int:
    """The first answer of any runner. One of them must be sure to have one."""
    return next(outcome for outcome in _turns(runners, effort) if outcome is not None)


def _turns(runners: list[Runner], effort: Effort) -> Search:
    while True:
        runner, before = min(runners, key=attrgetter("clock")), effort.steps
        try:
            outcome = next(runner.search)
        except StopIteration:
            runners.remove(runner)
            continue
        runner.clock += max(TURN, effort.steps - before) / runner.share
        yield outcome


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
    if not space.unordered and not any(space.goals.apart) and not space.admitted and not space.depot.clear:
        from tusp.search.priced_search import priced_search

        yield from priced_search(space)


def _refute(space: Space, part: Callable[[int], Space], last: int) -> Search:
    """Dives into prefixes that end just beyond the furthest move made so far, to prove one of them infeasible."""
    dives: dict[int, Dive] = {}
    while True:
        ends = {min(len(space.moves), (space.reached // margin + 2) * margin) for margin in MARGINS}
        dives = {end: dives.get(end) or Dive(part(end)) for end in sorted(ends) if end <= last}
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
    last_moves = window(space.depot, max(0, end - LONGEST_WINDOW), end)
    return Space(backwards(last_moves, space.stocks[end]), space.effort, space.unordered)
