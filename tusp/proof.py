"""Settles one depot: the dive, the beam and dives backwards in time take turns, until one of them has the answer."""

from collections.abc import Iterator

from tusp.beam import Beam
from tusp.depot import Depot, DepotTrack, Parking, Shunt
from tusp.dive import Dive
from tusp.space import Space

LONGEST_WINDOW = 60
MARGINS = (4, 12, 36)
TURN = 40


def settle(space: Space) -> Parking | int:
    """A parking, or the length of a prefix that has none."""
    dive = Dive(space)
    dive.run(len(space.moves) + TURN)
    if not dive.done and (overflow := space.first_overflow()):
        return overflow
    beam, refutation = Beam(space), _refute(space)
    while not dive.done:
        beam.run(3 * TURN)
        if beam.parking:
            return beam.parking
        if beam.stuck and (failing := next(refutation)):
            return failing
        dive.run(TURN)
    return dive.parking or len(space.moves)


def _refute(space: Space) -> Iterator[int | None]:
    """Looks for a failing prefix just beyond the furthest move made so far, one turn at a time.

    The moves that lead up to a failure often fail from any start. Backwards from the failure, a dive meets that
    conflict at once, where forwards it would first try every parking of the harmless moves before it.
    """
    dives: dict[int, Dive] = {}
    while True:
        ends = {min(len(space.moves), (space.reached // margin + 2) * margin) for margin in MARGINS}
        dives = {end: dives.get(end) or Dive(_backwards(space, end)) for end in sorted(ends)}
        for end, dive in dives.items():
            if not dive.done:
                dive.run(2 * TURN)
                yield end if dive.done and not dive.parking else None
        yield None


def _backwards(space: Space, end: int) -> Space:
    """The last moves of a prefix in reverse, from any parking of the stock after them."""
    depot = space.depot
    moves = tuple(Shunt(not out, kinds[::-1]) for out, kinds in depot.moves[max(0, end - LONGEST_WINDOW) : end][::-1])
    tracks = tuple(DepotTrack(track.length, track.two_ended) for track in depot.tracks)
    return Space(Depot(depot.lengths, tracks, moves, space.stocks[end]), space.effort, space.unordered)
