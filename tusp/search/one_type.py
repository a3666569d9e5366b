"""A depot in which single units of one type move: no unit is ever in the way, so only their number matters."""

from tusp.depot import Depot, Parking, Place, Verdict
from tusp.measure import whole_lengths


def park_one_type(depot: Depot) -> Verdict:
    sizes, lengths = whole_lengths(depot)
    size, loose = max(sizes, default=1), sum(depot.loose)
    start, vacant, taken = [], [], []
    for index, (track, length) in enumerate(zip(depot.tracks, lengths)):
        room = length // size - len(track.start)
        if room < 0:
            return Verdict("infeasible", failing=0, shortest=True)
        added = min(room, loose)
        loose -= added
        start.append(track.start + (0,) * added)
        taken += [index] * len(start[-1])
        vacant += [index] * min(room - added, len(depot.moves))
    if loose:
        return Verdict("infeasible", failing=0, shortest=True)
    vacant.reverse()
    places: list[Place] = []
    for move in depot.moves:
        source, sink = (taken, vacant) if move.out else (vacant, taken)
        if not source:
            return Verdict("infeasible", failing=len(places) + 1, shortest=True)
        sink.append(source.pop())
        places.append((sink[-1], "A"))
    return Verdict("feasible", Parking(tuple(start), tuple(places)))
