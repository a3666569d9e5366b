"""Small random depots, and an oracle that tries everything."""

import random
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


def fits(depot, stacks):
    return all(sum(depot.lengths[k] for k in units) <= t.length + 1e-6 for t, units in zip(depot.tracks, stacks))


def after(depot, stacks, move, track, end):
    units = list(stacks[track] if end == "A" else reversed(stacks[track]))
    if end == "B" and not depot.tracks[track].two_ended:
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
        if fits(depot, stacks):
            yield stacks


def shortest_failing(depot):
    """None if the depot can be parked."""
    states = set(starts(depot))
    for made, move in enumerate(depot.moves):
        if not states:
            return made
        places = list(product(range(len(depot.tracks)), "AB"))
        states = {after(depot, stacks, move, *place) for stacks in states for place in places} - {None}
    return None if states else len(depot.moves)


def is_valid(depot, parking):
    stacks, added = parking.start, []
    for track, units in zip(depot.tracks, stacks, strict=True):
        if units[: len(track.start)] != track.start:
            return False
        added += units[len(track.start) :]
    if sorted(added) != [kind for kind, count in enumerate(depot.loose) for _ in range(count)]:
        return False
    if not fits(depot, stacks):
        return False
    for move, place in zip(depot.moves, parking.places, strict=True):
        stacks = after(depot, stacks, move, *place)
        if stacks is None:
            return False
    return True
