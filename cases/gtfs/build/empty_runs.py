"""The empty runs that a case offers: from each terminus to the depots and other termini nearest it, and back."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from cases.gtfs.build.depots import Depot
from cases.gtfs.build.ways import Way, Ways
from cases.gtfs.timetable.reading import Timetable
from cases.gtfs.timetable.runs import Run
from cases.model.case import EmptyRun

# Runs between all pairs would grow with the square of the railway, and so would the solver's model.
FEWEST_DEPOTS, MOST_DEPOTS = 6, 16
"""Between these, a terminus is linked to as many depots as hold half of all the tracks."""
NEAREST_TERMINI = 4
YARD_KMH = 15


class Region(NamedTuple):
    """The runs and depots of one fleet on lines that hang together, and the ways for its empty trains."""

    fleet: str
    runs: list[Run]
    depots: list[Depot]
    ways: dict[tuple[str, str], Way]


def regions(timetable: Timetable, depots: Sequence[Depot], turn_min: float) -> Iterator[Region]:
    """Every region in which something runs."""
    for fleet, network in timetable.networks.items():
        ways = Ways(network, timetable.stations, turn_min)
        part_of = {station: number for number, part in enumerate(ways.parts) for station in part}
        runs_in, depots_in = defaultdict(list), defaultdict(list)
        for run in timetable.runs:
            if timetable.fleet(run) == fleet:
                runs_in[part_of[run.origin]].append(run)
        for depot in depots:
            depots_in[part_of.get(depot.near)].append(depot)
        for part, runs in runs_in.items():
            yield Region(fleet, runs, depots_in[part], _useful_ways(ways, runs, depots_in[part]))


def empty_runs(regions: Iterable[Region], types: Mapping[str, tuple[str, ...]]) -> tuple[EmptyRun, ...]:
    """One row for each way, for the `types` of its fleet. Where two fleets link the same stations, the slower holds."""
    rows: dict[tuple[str, str], EmptyRun] = {}
    for region in regions:
        for ends, way in region.ways.items():
            minutes = max(math.ceil(round(way.minutes, 3)), 1)
            row = EmptyRun(*ends, minutes, round(way.km, 1), 0, types[region.fleet], way.from_side, way.to_side)
            if other := rows.get(ends):
                both = tuple(dict.fromkeys(other.types + row.types)) if other.types and row.types else ()
                row = replace(max(row, other, key=lambda each: each.minutes), types=both)
            rows[ends] = row
    return tuple(rows[ends] for ends in sorted(rows))


def _useful_ways(ways: Ways, runs: Sequence[Run], depots: Sequence[Depot]) -> dict[tuple[str, str], Way]:
    termini = {station for run in runs for station in (run.origin, run.destination)}
    depots_at = defaultdict(list)
    for depot in depots:
        depots_at[depot.near].append(depot)
    found = {}

    def add(terminus: str, way: Way, name: str, minutes: float = 0) -> None:
        if minutes:
            way = Way(way.minutes + minutes, way.km + minutes * YARD_KMH / 60, way.from_side)
        if terminus != name:
            found[terminus, name], found[name, terminus] = way, way.back()

    anchors, half = set(depots_at), _metres(depots) / 2
    for start in sorted(termini | anchors):
        # A terminus is its own nearest.
        wanted = [(termini, NEAREST_TERMINI + (start in termini)), (anchors, MOST_DEPOTS * (start in termini))]
        to_termini, to_depots = ways.nearest(start, wanted)
        for terminus, way in to_termini.items():
            if start in termini:
                add(start, way, terminus)
            # So that no depot is out of reach for being far from everything.
            for depot in depots_at.get(start, ()):
                add(terminus, way.back(), depot.name, depot.minutes)
        reached = 0.0
        for number, (station, way) in enumerate(to_depots.items()):
            if number >= FEWEST_DEPOTS and reached >= half:
                break
            reached += _metres(depots_at[station])
            for depot in depots_at[station]:
                add(start, way, depot.name, depot.minutes)
    return found


def _metres(depots: Iterable[Depot]) -> float:
    return sum(track.length_m for depot in depots for track in depot.tracks.values())
