"""Small random depots, and an oracle that tries everything."""

import random
from dataclasses import replace
from itertools import permutations, product

from tusp.depot import Depot, DepotTrack, Shunt

LENGTHS = [(42.0, 84.0), (35.0, 50.0, 75.0), (42.58, 83.78), (60.0, 60.0, 30.0), (50.0,), (0.1, 0.2, 0.3)]


def moves(text):
    """'+0 -01' is an arrival of type 0 and the departure of a train of types 0 and 1."""
    return tuple(Shunt(word[0] == "-", tuple(map(int, word[1:]))) for word in text.split())


def random_depot(seed, most_moves=12, most_loose=3):
    rng = random.Random(seed)
    lengths = rng.choice(LENGTHS)
    kinds = range(len(lengths))
    two_ended, longest_train = rng.choice([0, 0, 0.5, 1]), rng.choice([1, 1, 2, 3])
    tracks = []
    for _ in range(rng.randint(1, 3)):
        units = rng.choices(kinds, k=rng.randint(2, 4))
        length = sum(lengths[kind] for kind in units) + rng.choice([0, 0, -0.01, 0.3 * lengths[0]])
        tracks.append(DepotTrack(length, rng.random() < two_ended, tuple(units[: rng.choice([0, 0, 1, 2, 3])])))
    loose = rng.choices(kinds, k=rng.choice([0, rng.randint(0, most_loose)]))
    stock = loose + [kind for track in tracks for kind in track.start]
    room, moves = sum(track.length for track in tracks), []
    for _ in range(rng.randint(0, most_moves)):
        size = rng.randint(1, longest_train)
        train = rng.choices(kinds, k=size)
        crowded = sum(lengths[kind] for kind in stock + train) > room * 0.95
        if stock and (crowded or rng.random() < 0.4):
            rng.shuffle(stock)
            moves.append(Shunt(True, tuple(stock[:size])))
            del stock[:size]
        elif rng.random() < 0.02:
            moves.append(Shunt(True, tuple(train)))
        else:
            moves.append(Shunt(False, tuple(train)))
            stock += train
    return Depot(lengths, tuple(tracks), tuple(moves), tuple(map(loose.count, kinds)) if loose else ())


def ruled_depot(seed, repeats=None, **sizes):
    """A random depot with a random mix of the track rules."""
    depot, rng = random_depot(seed, **sizes), random.Random(-seed)
    kinds, tracks, sequence = range(len(depot.lengths)), list(depot.tracks), list(depot.moves)
    if rng.random() < 0.5:
        tracks.append(DepotTrack(rng.choice(tracks).length, rng.random() < 0.4))
    repeats = rng.random() < 0.4 if repeats is None else repeats
    if repeats and rng.random() < 0.95:
        # The second half undoes the first, in an order that is a little off.
        del sequence[len(sequence) // 2 + 1 :]
        undone = [Shunt(not move.out, move.types[:: rng.choice([-1, -1, 1])]) for move in sequence[::-1]]
        sequence += [move for _, move in sorted(enumerate(undone), key=lambda pair: pair[0] + 3 * rng.random())]
    if rng.random() < 0.5:
        for index, track in enumerate(tracks):
            admitted = {kind for kind in kinds if rng.random() < (0.97 if kind in track.start else 0.6)}
            tracks[index] = track._replace(types=frozenset(admitted)) if rng.random() < 0.5 else track
    clear = []
    for _ in range(rng.choice([0, 1, 1, 2])):
        track, first = rng.randrange(len(tracks)), rng.randint(0, len(sequence))
        for number in range(first, min(len(sequence), first + rng.randint(0, 4))):
            sequence[number] = replace(sequence[number], closed=sequence[number].closed | {track})
        clear += [(first, track)] * (rng.random() < 0.6)
    return Depot(depot.lengths, tuple(tracks), tuple(sequence), depot.loose, tuple(clear), repeats)


def is_clear(depot, stacks, made):
    return not any(stacks[track] for moves, track in depot.clear if moves == made)


def fits(depot, stacks):
    if any(track.types is not None and not set(units) <= track.types for track, units in zip(depot.tracks, stacks)):
        return False
    return all(sum(depot.lengths[k] for k in units) <= t.length + 1e-6 for t, units in zip(depot.tracks, stacks))


def after(depot, stacks, move, track, end):
    units = list(stacks[track] if end == "A" else reversed(stacks[track]))
    if track in move.closed or (end == "B" and not depot.tracks[track].two_ended):
        return None
    for kind in move.types:
        if not move.out:
            units.append(kind)
        elif not units or units.pop() != kind:
            return None
    stacks = (*stacks[:track], tuple(units if end == "A" else reversed(units)), *stacks[track + 1 :])
    return stacks if fits(depot, stacks) else None


def starts(depot):
    loose = [kind for kind, count in enumerate(depot.loose) for _ in range(count)]
    for order, homes in product(set(permutations(loose)), product(range(len(depot.tracks)), repeat=len(loose))):
        stacks = tuple(
            track.start + tuple(kind for kind, home in zip(order, homes) if home == index)
            for index, track in enumerate(depot.tracks)
        )
        if fits(depot, stacks) and is_clear(depot, stacks, 0):
            yield stacks


def following(depot, states, made):
    places = list(product(range(len(depot.tracks)), "AB"))
    states = {after(depot, stacks, depot.moves[made], *place) for stacks in states for place in places} - {None}
    return {stacks for stacks in states if is_clear(depot, stacks, made + 1)}


def shortest_failing(depot):
    """None if the depot can be parked, repeating aside."""
    states = set(starts(depot))
    for made in range(len(depot.moves)):
        if not states:
            return made
        states = following(depot, states, made)
    return None if states else len(depot.moves)


def can_repeat(depot):
    for start in set(starts(depot)):
        states = {start}
        for made in range(len(depot.moves)):
            states = following(depot, states, made)
        if start in states:
            return True
    return False


def is_valid(depot, parking):
    stacks, added = parking.start, []
    for track, units in zip(depot.tracks, stacks, strict=True):
        if units[: len(track.start)] != track.start:
            return False
        added += units[len(track.start) :]
    if sorted(added) != [kind for kind, count in enumerate(depot.loose) for _ in range(count)]:
        return False
    if not fits(depot, stacks) or not is_clear(depot, stacks, 0):
        return False
    for made, (move, place) in enumerate(zip(depot.moves, parking.places, strict=True), 1):
        stacks = after(depot, stacks, move, *place)
        if stacks is None or not is_clear(depot, stacks, made):
            return False
    return not depot.repeats or stacks == parking.start
