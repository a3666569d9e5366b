"""Splits a case into parts that can share no unit."""

from collections import defaultdict
from copy import copy

from cases import Case
from rsp.network.legs import shared_stations

BY_STATION = ("tracks", "targets", "workshop", "closures")


def independent_parts(case: Case) -> list[Case]:
    """Largest first. Their plans together are the case's plan, and their optima add up to its optimum."""
    if any(unit.station is None and unit.trip is None for unit in case.units):
        return [case]
    shared = shared_stations(case)
    leader: dict[tuple[str, str], tuple[str, str]] = {}

    # Importing networkx for its components would take a third of a whole solve.
    def find(kind: str, name: str) -> tuple[str, str]:
        key = (kind, name)
        while (above := leader.setdefault(key, key)) != key:
            leader[key] = key = leader[above]
        return key

    def part_of(kind: str, name: str) -> dict[str, list[object]]:
        return parts[find(kind, name)]

    home = {unit.name: ("station", unit.station) if unit.station else ("trip", unit.trip or "") for unit in case.units}
    for trip in case.trips:
        linked = [("station", station) for station in (trip.origin, trip.destination) if station in shared]
        linked += [("trip", name) for name in (trip.next, trip.next_rear) if name]
        for other in linked + [home[unit] for unit in trip.fixed_units]:
            leader[find("trip", trip.name)] = find(*other)
    for run in case.empty_runs:
        leader[find("station", run.origin)] = find("station", run.destination)
    # Trains that touch no depot can only be cancelled, and are not worth a part each.
    served = {find("station", track.station) for track in case.tracks}
    for stray in {find("trip", trip.name) for trip in case.trips} - served:
        leader[stray] = find("stray", "")
    parts: dict[tuple[str, str], dict[str, list[object]]] = defaultdict(lambda: defaultdict(list))
    for trip in case.trips:
        part_of("trip", trip.name)["trips"].append(trip)
    for unit in case.units:
        part_of(*home[unit.name])["units"].append(unit)
    for table in BY_STATION:
        for row in getattr(case, table):
            part_of("station", row.station)[table].append(row)
    if len(parts) <= 1:
        return [case]
    ordered = sorted(parts.values(), key=lambda part: -len(part["trips"]))
    return [_part(case, part) for part in ordered]


def _part(case: Case, rows: dict[str, list[object]]) -> Case:
    """A part of a valid case is valid, so it is not checked again."""
    part = copy(case)
    vars(part).update({table: tuple(rows[table]) for table in ("trips", "units", *BY_STATION)})
    return part
