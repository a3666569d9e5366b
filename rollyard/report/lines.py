"""Where each station of a line stands on the distance axis of its train graph."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

from cases import Trip

Distances = dict[str, dict[str, float]]


def line_of(trip: Trip) -> str:
    return next((value for column, value in trip.extra.items() if column.strip().casefold() == "line"), "")


def lines(trips: Sequence[Trip]) -> list[dict[str, Any]]:
    """Each line's stations in order, at a share of the axis from 0 to 1."""
    by_line = defaultdict(list)
    for trip in trips:
        by_line[line_of(trip)].append(trip)
    found = []
    for name in sorted(by_line, key=_natural):
        places = station_places(by_line[name])
        low, extent = min(places.values()), max(places.values()) - min(places.values())
        stations = [(station, round((at - low) / (extent or 1), 4)) for station, at in places.items()]
        found.append({"name": name, "stations": sorted(stations, key=lambda station: station[1])})
    return found


def station_places(trips: Sequence[Trip]) -> dict[str, float]:
    """A case has no map, so the places are inferred.

    Each station is put at its distance from a placed neighbour, on the side that best fits its other distances and
    the way in which trains run on: one that turns at a station leaves for the side that it came from.
    """
    distances, same_side = _distances(trips), _same_side(trips)
    places: dict[str, float] = {}
    for first in distances:
        if first in places:
            continue
        group, waiting = {first: 0.0}, [first]
        for anchor in waiting:
            for station in sorted(distances[anchor].keys() - group.keys(), key=lambda s: (-distances[anchor][s], s)):
                group[station] = _best_place(station, anchor, group, distances, same_side)
                waiting.append(station)
        if min(group.values()) + max(group.values()) < 0:
            group = {station: -at for station, at in group.items()}
        low, extent = min(group.values()), max(group.values()) - min(group.values())
        offset = max(places.values()) + (extent or 1) / 3 if places else 0
        places |= {station: at - low + offset for station, at in group.items()}
    return places


def _best_place(
    station: str, anchor: str, placed: dict[str, float], distances: Distances, same_side: Counter[tuple[str, ...]]
) -> float:
    def misfit(at: float) -> tuple[float, float]:
        error = sum(abs(abs(at - placed[s]) - far) / far for s, far in distances[station].items() if s in placed)
        for other in distances[anchor].keys() & placed.keys():
            direct = same_side[other, anchor, station]
            if votes := direct or same_side[anchor,]:
                wrong = ((at > placed[anchor]) == (placed[other] > placed[anchor])) != (votes > 0)
                error += wrong * (1 if direct else 0.01)
        return round(error, 6), -min(abs(at - taken) for taken in placed.values())

    return min((placed[anchor] + sign * distances[anchor][station] for sign in (1, -1)), key=misfit)


def _distances(trips: Sequence[Trip]) -> Distances:
    """In km, or in running time if any trip has none."""
    in_km = all(trip.km > 0 for trip in trips if trip.origin != trip.destination)
    samples: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for trip in trips:
        for here, there in ((trip.origin, trip.destination), (trip.destination, trip.origin)):
            samples[here][there].append(trip.km if in_km else trip.arrival - trip.departure)
    return {here: {s: median(values) for s, values in row.items() if s != here} for here, row in samples.items()}


def _same_side(trips: Sequence[Trip]) -> Counter[tuple[str, ...]]:
    """How many more trains turn at `via` than run through: by (from, via, to), and in all by (via,)."""
    named = {trip.name: trip for trip in trips}
    votes: Counter[tuple[str, ...]] = Counter()
    for trip in trips:
        if trip.next in named:
            route = (trip.origin, trip.destination, named[trip.next].destination)
            votes[trip.destination,] += 1 if trip.turns or route[0] == route[2] else -1
            for key in (route, route[::-1]):
                votes[key] += 1 if trip.turns else -1
    return votes


def _natural(name: str) -> tuple[bool, int, str]:
    """Line 2 comes before line 10."""
    return not name.isdecimal(), len(name) if name.isdecimal() else 0, name
