"""Tracks that each hold one type. If units move singly, none is ever in the way, so only their number matters."""

from collections.abc import Sequence
from operator import mul

from tusp.depot import Depot, Parking, Place, Verdict
from tusp.measure import Counts, loose_counts, stocks, whole_lengths
from tusp.search.effort import Effort

MOST_LAYOUTS = 1500

Homes = Sequence[int | None]
"""The type that each track is kept for; None for a track that stays empty."""


def park_at_home(depot: Depot, homes: Homes) -> Verdict:
    """The verdict if each track keeps to its type. Units move singly, and closures are not looked at.

    The place that was filled last is emptied first, so the tracks end as they started whenever the stock does.
    """
    sizes, lengths = whole_lengths(depot)
    loose, start = list(loose_counts(depot)), []
    taken: list[list[int]] = [[] for _ in sizes]
    vacant: list[list[int]] = [[] for _ in sizes]
    for index, (track, length, home) in enumerate(zip(depot.tracks, lengths, homes)):
        room = (0 if home is None else length // sizes[home]) - len(track.start)
        if room < 0:
            return Verdict("infeasible", failing=0, shortest=True)
        if home is None:
            start.append(track.start)
            continue
        added = min(room, loose[home])
        loose[home] -= added
        start.append(track.start + (home,) * added)
        taken[home] += [index] * len(start[-1])
        vacant[home] += [index] * min(room - added, len(depot.moves))
    if any(loose):
        return Verdict("infeasible", failing=0, shortest=True)
    for tracks in vacant:
        tracks.reverse()
    places: list[Place] = []
    for move in depot.moves:
        (kind,) = move.types
        source, sink = (taken[kind], vacant[kind]) if move.out else (vacant[kind], taken[kind])
        if not source:
            return Verdict("infeasible", failing=len(places) + 1, shortest=True)
        sink.append(source.pop())
        places.append((sink[-1], "A"))
    return Verdict("feasible", Parking(tuple(start), tuple(places)))


def park_by_type(depot: Depot, effort: Effort) -> Parking | None:
    """A parking that keeps each track for one type and does without tracks that close, if a short search finds one."""
    if any(len(move.types) != 1 for move in depot.moves):
        return None
    homes = _find_homes(depot, effort)
    return None if homes is None else park_at_home(depot, homes).parking


def _find_homes(depot: Depot, effort: Effort) -> Homes | None:
    """Gives the tracks out, depth first, until each type has room for the most units that it ever has."""
    sizes, lengths = whole_lengths(depot)
    closing = {track for _, track in depot.clear}.union(*(move.closed for move in depot.moves))
    choices = [
        [
            kind
            for kind in range(len(sizes))
            if index not in closing and track.admits([kind]) and {kind} >= set(track.start)
        ]
        for index, track in enumerate(depot.tracks)
    ]
    if any(track.start and not kinds for track, kinds in zip(depot.tracks, choices)):
        return None
    order = sorted(filter(choices.__getitem__, range(len(choices))), key=lambda t: (len(choices[t]), -lengths[t]))
    peaks: Counts = tuple(map(max, zip(*stocks(depot))))
    waiting: list[tuple[Counts, tuple[int, ...]]] = [(peaks, ())]
    seen: set[tuple[Counts, int]] = set()
    while waiting and len(seen) < MOST_LAYOUTS:
        effort.step()
        homeless, chosen = waiting.pop()
        left = order[len(chosen) :]
        if (homeless, len(chosen)) in seen or sum(map(mul, homeless, sizes)) > sum(lengths[track] for track in left):
            continue
        if not left:
            home_of = dict(zip(order, chosen))
            return [home_of.get(track) for track in range(len(choices))]
        seen.add((homeless, len(chosen)))
        housed = {kind: min(homeless[kind], lengths[left[0]] // sizes[kind]) for kind in choices[left[0]]}
        # The type that fills the track best comes last, and so is tried first.
        for kind in sorted(housed, key=lambda kind: housed[kind] * sizes[kind]):
            fewer = (*homeless[:kind], homeless[kind] - housed[kind], *homeless[kind + 1 :])
            waiting.append((fewer, (*chosen, kind)))
    return None
