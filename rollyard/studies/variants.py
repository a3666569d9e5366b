"""Changes to a case, in words such as `cost_move=500` or `close=Harbour/2,withdraw=S1`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

from cases import Case, InputError, Track, WorkshopSlot
from cases.errors import nearest, quoted
from cases.model.limits import ROWS
from cases.model.times import DAY
from cases.tables import schema
from cases.tables.cells import Spelling
from rollyard.studies.starts import unplaced

SETTINGS = {column.name: column for column in schema.SETTING_VALUES if column.name != "format"}
FORMS = "SETTING=VALUE, close=STATION/TRACK, add=STATION/TRACK/LENGTH, withdraw=UNIT, slots=N or a limit=VALUE"
TYPE_LIMITS = {column.name: column for column in schema.UNIT_TYPES.columns if column.name.endswith("_between")}
UNIT_LIMITS = {column.name: column for column in schema.UNITS.columns if column.name in ("km_left", "due")}
VERBS = ("close", "add", "withdraw", "slots", *TYPE_LIMITS, *UNIT_LIMITS)


def varied(case: Case, changes: str) -> Case:
    """The case with all these changes made together, and with no given positions."""
    tracks, settings, workshop = list(case.tracks), case.settings, case.workshop
    types = {kind.name: kind for kind in case.unit_types}
    units = {unit.name: unplaced(unit) for unit in case.units}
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
        elif verb == "slots":
            workshop = _with_slots(workshop, what)
        elif verb in TYPE_LIMITS:
            types |= _limited(types, "type", TYPE_LIMITS[verb], what)
        elif verb in UNIT_LIMITS:
            units |= _limited(units, "unit", UNIT_LIMITS[verb], what)
        else:
            column = SETTINGS[_known(verb, [*SETTINGS, *VERBS], "setting")]
            settings = replace(settings, **{verb: _value(column, what)})
    left = {(track.station, track.name) for track in tracks}
    try:
        return replace(
            case,
            unit_types=tuple(types.values()),
            tracks=tuple(tracks),
            units=tuple(units.values()),
            settings=settings,
            workshop=workshop,
            closures=tuple(closure for closure in case.closures if (closure.station, closure.track) in left),
        )
    except InputError as error:
        raise InputError(dict.fromkeys(problem.message for problem in error.problems)) from None


def _limited(records: dict[str, Any], kind: str, column: schema.Column, text: str) -> dict[str, Any]:
    """The records that `NAME|NAME/VALUE` names, or all for a bare value, with that limit. `none` clears it."""
    names, _, value = text.rpartition("/")
    limit = None if value.strip().lower() == "none" else _value(column, value)
    chosen = [_known(name.strip(), records, kind) for name in names.split("|")] if names else records
    return {name: replace(records[name], **{column.name: limit}) for name in chosen}


def _with_slots(workshop: Sequence[WorkshopSlot], text: str) -> tuple[WorkshopSlot, ...]:
    """`[STATION/]N` slots on each day on which that workshop, or each one, has any."""
    station, _, number = text.rpartition("/")
    if not workshop:
        raise InputError("the case has no workshop slot, so there is none to copy or to leave out")
    if station:
        _known(station, dict.fromkeys(slot.station for slot in workshop), "workshop at")
    if not number.strip().isdecimal() or len(number) > 9 or int(number) > ROWS["workshop"]:
        raise InputError(f"slots is {quoted(number)}; write a whole number from 0 to {ROWS['workshop']:,}")
    days = defaultdict(list)
    for slot in workshop:
        days[slot.station, slot.start // DAY].append(slot)
    return tuple(
        slot
        for (place, _), slots in days.items()
        for slot in (_repeated(slots, int(number)) if station in ("", place) else slots)
    )


def _repeated(slots: Sequence[WorkshopSlot], count: int) -> Iterator[WorkshopSlot]:
    """The first so many, and copies of them in turn if there are too few."""
    for number, slot in enumerate(islice(cycle(slots), count)):
        copy = number // len(slots)
        yield replace(slot, name=f"{slot.name}+{copy}") if copy else slot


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
