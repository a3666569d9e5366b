"""Rules about where units start: on a track, somewhere in a depot, or under way."""

from collections import defaultdict

from cases.errors import Problem
from cases.model.case import TOLERANCE, CaseTables, Track, Unit
from cases.model.yard import YardTables
from cases.validate.references import NO_TRIP, Problems, numbered, repeats, unknown


def _depot(data: CaseTables | YardTables, record: Track | Unit) -> str:
    """A yard is one depot, whatever its records call their station."""
    return (record.station or "") if hasattr(data, "trips") else ""


def track_names(data: CaseTables | YardTables) -> Problems:
    """A depot has no two tracks of one name."""
    return repeats("tracks", "track", ((_depot(data, track), track.name) for track in data.tracks))


def places(data: CaseTables | YardTables) -> Problems:
    """A starting place is a known track and a position, and each track's positions run 1, 2, 3 ..."""
    tracks = {(_depot(data, track), track.name) for track in data.tracks}
    depots = {depot for depot, _ in tracks} | {""}
    positions = defaultdict(list)
    for row, unit in enumerate(data.units, 1):
        depot = _depot(data, unit)
        if unit.trip is not None and not depot and hasattr(data, "trips"):
            continue
        if unit.track is None:
            if unit.position is not None:
                yield Problem("a unit with a position needs a track too", "units", row, "track")
        elif not depot and hasattr(data, "trips"):
            yield Problem("a unit with a track needs a station too", "units", row, "station")
        elif (depot, unit.track) not in tracks:
            if depot in depots:
                yield Problem(f"{depot or 'the yard'} has no such track", "units", row, "track", unit.track)
        elif unit.position is None:
            fault = "a unit with a track needs a position too (1 is at the closed end); or clear its track"
            yield Problem(fault, "units", row, "position")
        elif unit.position >= 1:
            positions[depot, unit.track].append((unit.position, row))
    for (depot, track), taken in positions.items():
        yield from _counted_from_one(taken, f"{depot} track {track}".strip())


def _counted_from_one(taken: list[tuple[int, int]], where: str) -> Problems:
    """`taken` holds positions, each with its row."""
    last = 0
    for position, row in sorted(taken):
        if position != last + 1:
            fault = "is taken by an earlier row" if position == last else f"leaves position {last + 1} empty"
            yield Problem(f"{fault}; positions on {where} must run 1, 2, 3 ...", "units", row, "position", position)
        last = position


def room(data: CaseTables | YardTables) -> Problems:
    """The units given to a track fit on it, and those given to a station on all its tracks together."""
    lengths = {kind.name: kind.length_m for kind in data.unit_types}
    rooms: dict[tuple[str, str | None], float] = defaultdict(float)
    for track in data.tracks:
        rooms[_depot(data, track), track.name] += track.length_m
        if _depot(data, track):
            rooms[track.station, None] += track.length_m
    standing = defaultdict(list)
    for row, unit in enumerate(data.units, 1):
        for place in {(_depot(data, unit), unit.track), (_depot(data, unit), None)} & rooms.keys():
            standing[place].append((row, unit))
    for (depot, name), units in standing.items():
        need, room, (row, last) = sum(lengths.get(unit.type, 0) for _, unit in units), rooms[depot, name], units[-1]
        if room >= 0 and need > room + TOLERANCE * (1 if name else len(data.tracks)):
            if name:
                names = ", ".join(unit.name for _, unit in units[:8]) + (" ..." if len(units) > 8 else "")
                fault = f"{depot} track {name} is overfull: it is {room:.10g} m long".strip()
                fault += f", and its starting units ({names}) take {need:.10g} m"
                yield Problem(fault, "units", row, "track", name)
            elif any(unit.track is None for _, unit in units):
                fault = f"{depot} is overfull: its tracks total {room:.10g} m"
                fault += f", and its {len(units)} starting units {need:.10g} m"
                yield Problem(fault, "units", row, "station", last.station)


def admitted(case: CaseTables) -> Problems:
    """A unit's track admits its type; if it is given only a station, some track there does."""
    every_type = {kind.name for kind in case.unit_types}
    admits: dict[tuple[str | None, str | None], set[str]] = defaultdict(set)
    for track in case.tracks:
        # A list with a slip in it is at fault itself, and the units are not.
        types = track.types if track.types and every_type.issuperset(track.types) else every_type
        admits[track.station, track.name].update(types)
        admits[track.station, None].update(types)
    for row, unit in enumerate(case.units, 1):
        if unit.type not in every_type or unit.type in admits.get((unit.station, unit.track), every_type):
            continue
        if unit.track:
            fault = f"{unit.name} is of type {unit.type}, which is not among the types of this track"
            yield Problem(fault, "units", row, "track", unit.track)
        else:
            fault = f"{unit.name} is of type {unit.type}, which is not among the types of any track here"
            yield Problem(fault, "units", row, "station", unit.station)


def under_way(case: CaseTables) -> Problems:
    """A unit under way has a position in the train of a trip that follows no other, and no place in a depot."""
    trips = {trip.name for trip in case.trips}
    yield from unknown("units", "trip", numbered(case.units, "trip"), trips, NO_TRIP)
    leaders = {after: trip.name for trip in case.trips for after in (trip.next, trip.next_rear) if after}
    positions = defaultdict(list)
    for row, unit in enumerate(case.units, 1):
        if unit.trip not in trips:
            continue
        fault = None
        if unit.station or unit.track:
            fault = "a unit with a trip is under way, and has no station or track; clear those, or the trip"
        elif unit.trip in leaders:
            fault = f"{unit.trip} cannot be under way, since its train comes from {leaders[unit.trip]}"
            fault += "; leave that trip out, or clear its next"
        elif unit.position is None:
            fault = "a unit under way needs a position too (1 is the front of the train)"
        elif unit.position >= 1:
            positions[unit.trip].append((unit.position, row))
        if fault:
            yield Problem(fault, "units", row, "trip", unit.trip)
    for trip, taken in positions.items():
        yield from _counted_from_one(taken, f"trip {trip}")
