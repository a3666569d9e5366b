"""Changes to one depot that might let a cheaper plan be parked."""

from dataclasses import replace

from cases import Case, Track


def with_free_start(case: Case, station: str) -> Case:
    """The station's units start on any of its tracks, in any order."""
    units = [replace(unit, track=None, position=None) if unit.station == station else unit for unit in case.units]
    return replace(case, units=tuple(units))


def with_one_more_track(case: Case, station: str) -> Case:
    """A dead-end track as long as the station's longest, last in the table."""
    tracks = [track for track in case.tracks if track.station == station]
    name = max((track.name for track in tracks), key=len) + "+"
    return replace(case, tracks=(*case.tracks, Track(station, name, max(track.length_m for track in tracks))))
