"""Brute force for small problems, straight from the rules, and problems full of ties to try it on."""

import random
from itertools import permutations

from tap import Problem, Stay


def fits(stays, room):
    crossing = any(a.arrival < b.arrival <= a.departure < b.departure for a in stays for b in stays)
    loads = (sum(b.length for b in stays if b.arrival <= a.arrival <= b.departure) for a in stays)
    return not crossing and all(load <= room + 1e-6 for load in loads)


def fewest_unparked(problem):
    best, held = len(problem.stays), [[] for _ in problem.tracks]

    def place(s, out):
        nonlocal best
        if out >= best:
            return
        if s == len(problem.stays):
            best = out
            return
        stay = problem.stays[s]
        for t, room in enumerate(problem.tracks):
            held[t].append(stay)
            if stay.track in (None, t) and fits(held[t], room):
                place(s + 1, out)
            held[t].pop()
        place(s + 1, out + 1)

    place(0, 0)
    return best


def is_matching(problem, departures):
    pairs = [(stay, problem.stays[e]) for stay, e in zip(problem.stays, departures)]
    return all(own.type == other.type and own.arrival <= other.departure for own, other in pairs)


def best_rematching(problem):
    """(unparked, changed departures)"""
    return min(
        (fewest_unparked(problem.rematched(departures)), changes(problem, departures))
        for departures in permutations(range(len(problem.stays)))
        if is_matching(problem, departures)
    )


def changes(problem, departures):
    return sum(stay.departure != problem.stays[e].departure for stay, e in zip(problem.stays, departures))


def is_valid(problem, found):
    if sorted(found.departures) != list(range(len(problem.stays))) or not is_matching(problem, found.departures):
        return False
    placed = list(zip(problem.rematched(found.departures).stays, found.tracks, strict=True))
    return all(t is None or stay.track in (None, t) for stay, t in placed) and all(
        fits([stay for stay, place in placed if place == t], room) for t, room in enumerate(problem.tracks)
    )


def random_problem(seed, most=10):
    chance = random.Random(seed)
    lengths = chance.sample([30, 42.58, 50, 70, 83.78, 100], chance.randint(1, 3))
    tracks = tuple(chance.choice([85, 100, 100, 170, 250, 900]) for _ in range(chance.randint(1, 3)))
    span, pins, stays = chance.choice([4, 10, 100]), chance.choice([0, 0, 0.3]), []
    for _ in range(chance.randint(most // 2, most)):
        kind, arrival = chance.randrange(len(lengths)), chance.randint(0, span)
        track = chance.randrange(len(tracks)) if chance.random() < pins else None
        stays.append(Stay(kind, lengths[kind], arrival, arrival + chance.randint(0, span), track))
    return Problem(tracks, tuple(stays))
