"""The moves that stand in the way of an arrival or a departure."""

from random import Random

from rsum.schedule.model.occupancy import Move, Occupancy
from rsum.schedule.model.site import Service

NEAR = 240


def blockers(occupancy: Occupancy, service: Service, random: Random) -> list[Move]:
    """A minimal set of passages without which the service would have a free lane: one move of each."""
    if not service.lines:
        return []
    line = random.choice(service.lines)
    start, free = service.start(line), line.lanes
    closing: dict[object, tuple[Move, int]] = {}
    for _, _, lanes, move in occupancy.moves(line, start, start):
        if move.passage is None:
            free &= ~lanes
        else:
            closing[move.passage] = move, lanes | closing.get(move.passage, (move, 0))[1]
    found = []
    for move, lanes in random.sample(list(closing.values()), len(closing)) if free else ():
        if rest := free & ~lanes:
            free = rest
        else:
            found.append(move)
    return found


def nearby(occupancy: Occupancy, service: Service, random: Random, count: int) -> list[Move]:
    """Some moves close in time to the service itself, or else to its shunting move: one for each passage."""
    if not service.lines:
        return []
    line = random.choice(service.lines)
    time = service.start(line) + random.choice((0, -service.ideal_dwell if service.seats else service.ideal_dwell))
    moves = {move.passage: move for *_, move in occupancy.moves(line, time - NEAR, time + NEAR) if move.passage}
    return random.sample(list(moves.values()), min(count, len(moves)))
