"""A seeded, random starting order for any case."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from cases.case import Case
from cases.errors import InputError
from cases.generate.packing import Undecided, pack
from cases.model.case import TOLERANCE, Track, Unit

DEALS = 2000
"""How often units are dealt afresh onto tracks that admit only some types, before giving up."""


def random_start(case: Case, seed: int = 0, *, keep_given: bool = False) -> Case:
    """The case with each unit that has a station on a random track there, in a random order that fits.

    Units stay at their stations. Spares, which have none, stay spares: the solver may still start them on top of
    the others or leave them out. Positions that the case gives are drawn again, unless `keep_given` is set; then
    the other units stand on top of them.

    Raises InputError if a depot's units do not fit its tracks.
    """
    lengths = {kind.name: kind.length_m for kind in case.unit_types}
    tracks, units = defaultdict(list), defaultdict(list)
    for track in case.tracks:
        tracks[track.station].append(track)
    for unit in case.units:
        if unit.station is not None:
            units[unit.station].append(unit if keep_given else replace(unit, track=None, position=None))
    placed = {
        unit.name: unit
        for station in units
        for unit in _place(station, units[station], tracks[station], lengths, random.Random(f"{seed} {station}"))
    }
    return replace(case, units=tuple(placed.get(unit.name, unit) for unit in case.units))


def _place(
    station: str, units: list[Unit], tracks: list[Track], lengths: Mapping[str, float], rng: random.Random
) -> Iterator[Unit]:
    if any(track.types for track in tracks):
        yield from _place_by_type(station, units, tracks, lengths, rng)
        return
    given, loose = defaultdict(list), defaultdict(list)
    for unit in rng.sample(units, len(units)):
        if unit.track is None:
            loose[lengths[unit.type]].append(unit)
        else:
            given[unit.track].append(lengths[unit.type])
    rooms = [max(0.0, track.length_m - sum(given[track.name])) for track in tracks]
    try:
        loads = pack([length for length, alike in loose.items() for _ in alike], rooms, rng)
    except Undecided:
        raise _no_way_found(station, units) from None
    if loads is None:
        raise InputError(f"The {len(units)} units that start at {station} do not fit on its tracks.")
    for track, load in zip(tracks, loads):
        for position, length in enumerate(rng.sample(load, len(load)), len(given[track.name]) + 1):
            yield replace(loose[length].pop(), track=track.name, position=position)


def _place_by_type(
    station: str, units: list[Unit], tracks: list[Track], lengths: Mapping[str, float], rng: random.Random
) -> Iterator[Unit]:
    """Deals at random, the units with the fewest tracks first and then the longest, until all fit."""
    admitted = {kind: [track for track in tracks if kind in (track.types or (kind,))] for kind in lengths}
    given = {track.name: [unit for unit in units if unit.track == track.name] for track in tracks}
    loose = [unit for unit in rng.sample(units, len(units)) if unit.track is None]
    loose.sort(key=lambda unit: (len(admitted[unit.type]), -lengths[unit.type]))
    for _ in range(DEALS):
        room = {each.name: each.length_m - sum(lengths[unit.type] for unit in given[each.name]) for each in tracks}
        dealt = defaultdict(list)
        for unit in loose:
            fitting = [each.name for each in admitted[unit.type] if lengths[unit.type] <= room[each.name] + TOLERANCE]
            if not fitting:
                break
            track = rng.choice(fitting)
            room[track] -= lengths[unit.type]
            dealt[track].append(unit)
        else:
            for track, load in dealt.items():
                for position, unit in enumerate(rng.sample(load, len(load)), len(given[track]) + 1):
                    yield replace(unit, track=track, position=position)
            return
    raise _no_way_found(station, units)


def _no_way_found(station: str, units: list[Unit]) -> InputError:
    return InputError(
        f"Found no way to fit the {len(units)} units at {station} on its tracks, though there may be one. "
        "Try another seed, or lengthen a track."
    )
