"""Parks one depot's moves greedily, and counts what does not fit. Compiled.

The starting units are chosen on the way. Where no track can give a block, it is taken to have stood from the start
at the bottom of a track that is now empty, if that track has had room for it all the time.
"""

from typing import NamedTuple

import numpy as np

from milp import Vector
from milp.compiled import inner, whole

NOWHERE = -1
# A move that fails counts 1, and this for each unit that is in its way or sticks out.
PER_UNIT = 0.2
# What can be wrong with a moment. A wasteful one starts a further unit while another of its type stands in the depot.
FINE, WASTEFUL, FAILED = 0, 1, 2


class Depots(NamedTuple):
    """Arrays by depot, moment, track, composition and type. A place is twice a track of the depot, plus 1 for end B."""

    first_moment: Vector
    first_track: Vector
    own: Vector  # by depot and type: all units that must start there
    loose: Vector  # those of them without a given place
    most: Vector  # those, and the spares
    is_out: Vector
    is_open: Vector  # by moment and track of its depot
    room: Vector
    two_ended: Vector
    admits: Vector  # by track and type
    given: Vector  # by track, the types from end B
    given_count: Vector
    units: Vector  # by composition, its types
    size: Vector
    length: Vector
    whole_trains: bool


class Yard(NamedTuple):
    """The tracks of the depot that is being played, and the record of what happened there."""

    rows: Vector
    held: Vector
    used: Vector
    peak: Vector  # the most that a track has held, with the starting units found since; infinite once it can take none
    started: Vector  # by type: the starting units that were chosen
    ended: Vector  # by type: the stock, and so at last the units there at the end
    starters: Vector  # the track and type of each, in the order of finding; the first entry counts them
    places: Vector  # of each move; the first entry counts them
    failed: Vector  # by moment, and then by depot for its loose units
    loose: Vector  # by type, as for this depot
    left: Vector  # by type: the units that could still start here


@inner
def play(depots: Depots, yard: Yard, depot: int, block: Vector, wish: Vector, weight: Vector, place: Vector) -> float:
    """Each moment moves its `block`, at the place of its `wish` if it can. Sets `place`, and weighs the faults."""
    base = depots.first_track[depot]
    tracks, faults = depots.first_track[depot + 1] - base, 0.0
    yard.starters[0, 0], yard.places[0] = 0, 0
    for kind in range(len(depots.length)):
        yard.started[kind], yard.ended[kind], yard.left[kind] = 0, 0, depots.most[depot, kind]
        yard.loose[kind] = depots.loose[depot, kind]
    for track in range(tracks):
        yard.held[track], yard.used[track] = depots.given_count[base + track], 0.0
        for n in range(yard.held[track]):
            yard.rows[track, n] = depots.given[base + track, n]
            yard.used[track] += depots.length[yard.rows[track, n]]
            yard.ended[yard.rows[track, n]] += 1
        yard.peak[track] = np.inf if yard.held[track] else 0.0
    for moment in range(depots.first_moment[depot], depots.first_moment[depot + 1]):
        yard.failed[moment], own = FINE, block[moment]
        if not own:
            continue
        step, chosen = whole(depots.size[own] if depots.whole_trains else 1), whole(wish[moment])
        for first in range(0, depots.size[own], step):
            if chosen == NOWHERE or _rating(depots, yard, base, moment, own, first, step, chosen) == np.inf:
                chosen, best = NOWHERE, np.inf
                for each in range(2 * tracks):
                    rating = _rating(depots, yard, base, moment, own, first, step, each)
                    if rating < best:
                        chosen, best = each, rating
            if chosen == NOWHERE:
                faults += weight[moment] * _force(depots, yard, base, tracks, moment, own, first, step)
                yard.failed[moment] = FAILED
            elif _move(depots, yard, moment, own, first, step, chosen) and yard.failed[moment] == FINE:
                faults += 0.5 * weight[moment]
                yard.failed[moment] = WASTEFUL
            if not first:
                place[moment] = chosen
    unplaced = _finish(depots, yard, depot, base, tracks)
    yard.failed[len(block) + depot] = FAILED if unplaced else FINE
    return faults + weight[len(block) + depot] * unplaced


@inner
def _rating(depots: Depots, yard: Yard, base: int, moment: int, own: int, first: int, step: int, place: int) -> float:
    """The lower, the better this place suits `step` units of a block from `first` on. Infinite if it cannot be used."""
    track, at_b = place >> 1, place & 1
    if not depots.is_open[moment, track] or (at_b and not depots.two_ended[base + track]):
        return np.inf
    count, room, needed = yard.held[track], depots.room[base + track], 0.0
    standing = min(step, count) if depots.is_out[moment] else 0
    for n in range(standing):
        if yard.rows[track, n if at_b else count - 1 - n] != depots.units[own, first + n]:
            return np.inf
    for n in range(standing, step):
        if not depots.admits[base + track, depots.units[own, first + n]]:
            return np.inf
        if depots.is_out[moment] and yard.left[depots.units[own, first + n]] <= 0:
            return np.inf
        needed += depots.length[depots.units[own, first + n]]
    if depots.is_out[moment]:
        if not needed:
            return (count - step) * 0.01 + at_b
        fits = not at_b and yard.peak[track] + needed <= room
        return 10 + step - standing - yard.peak[track] / room if fits else np.inf
    if yard.used[track] + needed > room:
        return np.inf
    covers = 1.0 if not count else 3.0 * (yard.rows[track, 0 if at_b else count - 1] != depots.units[own, first])
    return covers + 0.5 * at_b + (room - yard.used[track] - needed) / room * 0.4 - 0.3 * min(yard.peak[track] / room, 1)


@inner
def _move(depots: Depots, yard: Yard, moment: int, own: int, first: int, step: int, place: int) -> bool:
    """Returns whether it was wasteful."""
    track, at_b, wasteful = place >> 1, place & 1, False
    yard.places[0] += 1
    yard.places[yard.places[0]] = place
    for n in range(first, first + step):
        kind, count = depots.units[own, n], yard.held[track]
        if not depots.is_out[moment]:
            _insert(depots, yard, track, 0 if at_b else count, kind)
        elif count:
            _remove(depots, yard, track, 0 if at_b else count - 1)
        else:
            wasteful |= yard.ended[kind] > 0 and yard.started[kind] >= yard.loose[kind]
            _start(depots, yard, track, kind)
    if at_b:
        yard.peak[track] = np.inf
    return wasteful


@inner
def _force(depots: Depots, yard: Yard, base: int, tracks: int, moment: int, own: int, first: int, step: int) -> float:
    """Makes a move that cannot be made, so that the stock stays right. Returns its fault."""
    fault, roomiest = 1.0 if depots.whole_trains or yard.failed[moment] != FAILED else 0.0, 0
    for track in range(tracks):
        if depots.room[base + track] - yard.used[track] > depots.room[base + roomiest] - yard.used[roomiest]:
            roomiest = track
    for n in range(first, first + step):
        kind, found, index, depth = depots.units[own, n], NOWHERE, 0, 1000
        if not depots.is_out[moment]:
            _insert(depots, yard, roomiest, yard.held[roomiest], kind)
            fault += PER_UNIT * (yard.used[roomiest] > depots.room[base + roomiest] or step == 1)
            continue
        for track in range(tracks):
            for above in range(min(depth, yard.held[track])):
                if yard.rows[track, yard.held[track] - 1 - above] == kind:
                    found, index, depth = track, yard.held[track] - 1 - above, above
                    break
        if found == NOWHERE:
            yard.started[kind] += 1
            fault += 1
        else:
            _remove(depots, yard, found, index)
            fault += PER_UNIT * min(depth, 2) + PER_UNIT * (step == 1)
    return fault


@inner
def _finish(depots: Depots, yard: Yard, depot: int, base: int, tracks: int) -> float:
    """Finds places for the loose units that never left. Returns the faults."""
    faults = 0.0
    for kind in range(len(depots.length)):
        for track in range(tracks):
            while yard.started[kind] < depots.loose[depot, kind] and depots.admits[base + track, kind]:
                if yard.peak[track] + depots.length[kind] > depots.room[base + track]:
                    break
                _start(depots, yard, track, kind)
                yard.ended[kind] += 1
        left = max(0, depots.loose[depot, kind] - yard.started[kind])
        yard.started[kind], yard.ended[kind], faults = yard.started[kind] + left, yard.ended[kind] + left, faults + left
    return faults


@inner
def _start(depots: Depots, yard: Yard, track: int, kind: int) -> None:
    yard.starters[0, 0] += 1
    yard.starters[yard.starters[0, 0], 0], yard.starters[yard.starters[0, 0], 1] = track, kind
    yard.peak[track] += depots.length[kind]
    yard.started[kind] += 1
    yard.left[kind] -= 1


@inner
def _insert(depots: Depots, yard: Yard, track: int, index: int, kind: int) -> None:
    for n in range(yard.held[track], index, -1):
        yard.rows[track, n] = yard.rows[track, n - 1]
    yard.rows[track, index] = kind
    yard.held[track] += 1
    yard.ended[kind] += 1
    yard.used[track] += depots.length[kind]
    yard.peak[track] = max(yard.peak[track], yard.used[track])


@inner
def _remove(depots: Depots, yard: Yard, track: int, index: int) -> None:
    yard.used[track] -= depots.length[yard.rows[track, index]]
    yard.held[track] -= 1
    yard.ended[yard.rows[track, index]] -= 1
    for n in range(index, yard.held[track]):
        yard.rows[track, n] = yard.rows[track, n + 1]
