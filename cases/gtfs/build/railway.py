"""A case of format 2: the planner's depots, turns left to the solver, and empty runs over the feed's own lines."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cases.case import Case
from cases.errors import InputError, Problem
from cases.gtfs.build.depots import find_depots
from cases.gtfs.build.empty_runs import YARD_KMH, Region, empty_runs, regions
from cases.gtfs.build.fleet import Fleet, most_at_once, own_fleet, room, stand_in_fleet
from cases.gtfs.build.own_tables import OwnTable
from cases.gtfs.build.stand_ins import COST_MOVE, cost_cancel
from cases.gtfs.build.through import given_links, linked_trips, units_needed
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.reading import DAY_COLUMN, Timetable
from cases.model.case import EmptyRun, Settings, Station, Trip
from cases.model.words import counted, listed

COST_EMPTY_KM = 2


def railway_case(
    timetable: Timetable,
    tracks: OwnTable,
    fleet_table: OwnTable | None,
    rules: Station,
    part_of_feed: bool,
    name: str,
    notes: Notes,
) -> Case:
    """The case, with `rules` at every station. `part_of_feed` says that the user chose some of the feed's routes."""
    depots = find_depots(tracks, timetable, part_of_feed, notes)
    links = given_links(timetable, rules.max_wait_seconds, notes)
    max_units = units_needed(links)
    parts = list(regions(timetable, depots, rules.turn_min))
    if fleet_table:
        fleet = own_fleet(fleet_table, timetable, part_of_feed, notes)
    else:
        fleet = stand_in_fleet(parts, max_units, rules.turn_seconds, notes)
    trips = []
    for run, trip in linked_trips(timetable, links).items():
        day = {DAY_COLUMN: f"{timetable.days[run.day].date:%Y%m%d}"}
        trips.append(replace(trip, types=fleet.allowed[run], extra={**trip.extra, **day}))
    runs = empty_runs(parts, _types_by_fleet(timetable, fleet))
    places = {station for trip in trips for station in (trip.origin, trip.destination)} | {each.name for each in depots}
    stations = tuple(replace(rules, name=place) for place in sorted(places))
    settings = _settings(fleet, trips, runs, max_units)
    notes += _stand_ins(rules, settings, any(depot.minutes for depot in depots))
    notes += _shortages(parts, fleet)
    rows = dict(sorted(row for depot in depots for row in depot.tracks.items()))
    try:
        return Case(fleet.types, tuple(rows.values()), fleet.units, tuple(trips), stations, (), settings, name, runs)
    except InputError as error:
        raise InputError(_located(problem, tracks, list(rows), fleet_table) for problem in error.problems) from None


def _types_by_fleet(timetable: Timetable, fleet: Fleet) -> Mapping[str, tuple[str, ...]]:
    """The types that may run empty on each fleet's lines: those of any of its trips. None named allows all."""
    every = [kind.name for kind in fleet.types]
    used: dict[str, set[str]] = defaultdict(set)
    for run, allowed in fleet.allowed.items():
        used[timetable.fleet(run)].update(allowed or every)
    return {name: tuple(filter(own.__contains__, every)) if len(own) < len(every) else () for name, own in used.items()}


def _settings(fleet: Fleet, trips: Sequence[Trip], runs: Sequence[EmptyRun], max_units: int) -> Settings:
    per_km = max(kind.cost_km or Settings.cost_km for kind in fleet.types)
    # A cancelled trip may also save an empty run at each end.
    empty = 2 * (per_km + COST_EMPTY_KM) * max((run.km for run in runs), default=0)
    cancel = max_units * max(cost_cancel(fleet.types, trips, per_km), math.ceil(10 * empty))
    return Settings(
        max_units=max_units,
        cost_cancel=cancel,
        cost_move=COST_MOVE,
        format=2,
        free_turns=True,
        cost_empty_km=COST_EMPTY_KM,
    )


def _stand_ins(rules: Station, settings: Settings, has_yards: bool) -> list[str]:
    yard_km = f" From a yard's near, km are at {YARD_KMH} km/h." if has_yards else ""
    return [
        f"Invented, in stations: turn_min {rules.turn_min:g}, max_wait_min {rules.max_wait_min:g} and shunt_min "
        f"{rules.shunt_min:g} everywhere, and no limit on platforms.",
        "Invented, in empty_runs: that trains may run empty from each terminus to the nearest depots and termini, "
        f"and back, in the timetable's running times.{yard_km}",
        f"Invented, in settings: max_units {settings.max_units} and all costs. Trains end the day in any depot; "
        "cyclic or repeat_h asks for a day that repeats.",
        "Not in a feed, and blank in trips: demand. Raise max_units when you add it.",
    ]


def _shortages(parts: Sequence[Region], fleet: Fleet) -> list[str]:
    """What makes cancellations certain."""
    notes = []
    shortest = min(kind.length_m for kind in fleet.types)
    for region in parts:
        lines = listed(dict.fromkeys(run.journey.listing.route.name for run in region.runs))
        places = room(region.depots, shortest)
        if not region.depots:
            notes.append(f"No line leads from a depot to {lines}, so {counted(len(region.runs), 'trip')} cannot run.")
        elif places < (need := most_at_once(region.runs)):
            notes.append(
                f"Too few tracks: {lines} has {counted(need, 'train')} under way at once, and room for {places}."
            )
    need = most_at_once(run for region in parts for run in region.runs)
    if not notes and len(fleet.units) < need:
        notes.append(
            f"Too few units: {counted(need, 'train')} are under way at once, and there are {len(fleet.units)}."
        )
    return notes


def _located(problem: Problem, tracks: OwnTable, rows: Sequence[int], fleet: OwnTable | None) -> Problem:
    """A fault of the case as one of the planner's file that it comes from."""
    if problem.row and problem.column and problem.file == "tracks":
        cure = "; name your unit types with --fleet" if problem.column == "types" and not fleet else ""
        return tracks.problem(rows[problem.row - 1], problem.column, problem.message + cure)
    return fleet.source.locate(problem) if fleet and problem.file == "unit_types" else problem
