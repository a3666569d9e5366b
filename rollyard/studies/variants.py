"""Changes to a case, in words such as `cost_move=500` or `close=Harbour/2,withdraw=S1`."""

import re
from dataclasses import replace
from typing import Any

from cases import Case, InputError, Track
from cases.errors import nearest, quoted
from cases.tables import schema
from cases.tables.cells import Spelling

SETTINGS = {column.name: column for column in schema.SETTING_VALUES if column.name != "format"}
FORMS = "SETTING=VALUE, close=STATION/TRACK, add=STATION/TRACK/LENGTH or withdraw=UNIT"


def varied(case: Case, changes: str) -> Case:
    """The case with all these changes made together, and with no given positions."""
    tracks, settings = list(case.tracks), case.settings
    units = {unit.name: replace(unit, track=None, position=None) for unit in case.units}
    for change in changes.split(","):
        verb, equals, what = map(str.strip, change.partition("="))
        if not equals or not what:
            raise InputError(f"{quoted(change)} is not a change. Write {FORMS}; a second value needs its own variant")
        if verb == "close":
            named = {f"{track.station}/{track.name}": track for track in tracks}
            tracks.remove(named[_known(what, named, "track")])
        elif verb == "add":
            tracks.append(_new_track(case, what))
        elif verb == "withdraw":
            for name in what.split("|"):
                del units[_known(name.strip(), units, "unit")]
        else:
            column = SETTINGS[_known(verb, [*SETTINGS, "close", "add", "withdraw"], "setting")]
            settings = replace(settings, **{verb: _value(column, what)})
    try:
        return replace(case, tracks=tuple(tracks), units=tuple(units.values()), settings=settings)
    except InputError as error:
        raise InputError(dict.fromkeys(problem.message for problem in error.problems)) from None


def _known(name: str, known: Any, kind: str) -> str:
    if name in known:
        return name
    hint = f"did you mean {slip}?" if (slip := nearest(name, known, 0.6)) else f"there are {', '.join([*known][:12])}"
    raise InputError(f"there is no {kind} {quoted(name)}; {hint}")


def _new_track(case: Case, text: str) -> Track:
    found = re.fullmatch(r"(.+)/([^/]+)/([\d.]+)(?:/(lifo|free))?", text)
    if not found:
        raise InputError(f"{quoted(text)} is not a track. Write STATION/TRACK/LENGTH, and /free if both ends are open")
    stations = {trip.origin for trip in case.trips} | {trip.destination for trip in case.trips}
    station = _known(found[1], sorted(stations | {track.station for track in case.tracks}), "station")
    length = _value(schema.Column("length", schema.Kind.NUMBER), found[3])
    return Track(station, found[2], length, found[4] or "lifo")


def _value(column: schema.Column, text: str) -> Any:
    try:
        return Spelling((), (), ",").value(column, text)
    except ValueError as error:
        raise InputError(f"{column.name} is {quoted(text)}: {error}") from None
