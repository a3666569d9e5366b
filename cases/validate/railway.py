"""Rules about empty runs, formations, the workshop, closures, and plans that repeat."""

from cases.errors import Problem
from cases.model import limits
from cases.model.case import CaseTables
from cases.validate.references import Problems, numbered, repeats, unknown
from cases.validate.timetable import clock, next_day_cure


def empty_runs(case: CaseTables) -> Problems:
    """One row for each ordered pair of different stations."""
    known = {station.name for station in case.stations} | {track.station for track in case.tracks}
    known |= {trip.origin for trip in case.trips} | {trip.destination for trip in case.trips}
    fault = "there is no station {} in trips, tracks or stations"
    yield from unknown("empty_runs", "from", numbered(case.empty_runs, "origin"), known, fault)
    yield from unknown("empty_runs", "to", numbered(case.empty_runs, "destination"), known, fault)
    yield from repeats("empty_runs", "to", ((run.origin, run.destination) for run in case.empty_runs), "from and to")
    for row, run in enumerate(case.empty_runs, 1):
        if run.origin == run.destination != "":
            yield Problem("an empty run must lead to another station", "empty_runs", row, "to", run.destination)


def formations(case: CaseTables) -> Problems:
    """A formation has units, and no more than any train may have."""
    for row, types in numbered(case.formations, "types"):
        if not 0 < len(types) <= limits.MAX_UNITS:
            fault = f"is past the limit of {limits.MAX_UNITS} units" if types else "must name a type"
            yield Problem(fault, "formations", row, "formation", "|".join(types))


def slots(case: CaseTables) -> Problems:
    """A slot has a name that no trip has, and ends later than it starts."""
    trips = {trip.name for trip in case.trips}
    for row, slot in enumerate(case.workshop, 1):
        if slot.name in trips and slot.name:
            yield Problem("a trip has this name; a slot needs one of its own", "workshop", row, "slot", slot.name)
        if slot.end <= slot.start:
            fault = f"{slot.name} must end later than it starts ({clock(slot.start)})"
            yield Problem(fault + next_day_cure(slot.start, slot.end), "workshop", row, "end", slot.end)


def closures(case: CaseTables) -> Problems:
    """A closure is of a track that exists, and does not end before it starts."""
    tracks = {(track.station, track.name) for track in case.tracks}
    depots = {station for station, _ in tracks}
    for row, closure in enumerate(case.closures, 1):
        if closure.station in depots and (closure.station, closure.track) not in tracks:
            yield Problem(f"{closure.station} has no such track", "closures", row, "track", closure.track)
        if closure.end < closure.start:
            fault = f"the closure ends before it starts ({clock(closure.start)})"
            yield Problem(fault + next_day_cure(closure.start, closure.end), "closures", row, "end", closure.end)


def repeating(case: CaseTables) -> Problems:
    """`repeat_h` excludes all that speaks of one particular day."""
    if case.settings.repeat_h is None:
        return
    barred = "cannot be combined with the setting repeat_h"
    ends_as_begun = "which already makes every track end as it began"
    if case.settings.cyclic:
        yield Problem(f"cyclic {barred}, {ends_as_begun}", "settings", None, "cyclic", True)
    if case.settings.now is not None:
        yield Problem(f"now {barred}: a day that has begun does not repeat", "settings", None, "now", case.settings.now)
    if case.targets:
        yield Problem(f"targets {barred}, {ends_as_begun}", "targets", 1, "units", case.targets[0].units)
    for column, why in (
        ("km_left", "give the type a km_between instead"),
        ("due", "give the type an hours_between instead"),
        ("trip", "a plan that repeats starts with every unit on a track"),
    ):
        for row, value in numbered(case.units, column):
            if value is not None:
                yield Problem(f"{column} {barred}; {why}", "units", row, column, value)
