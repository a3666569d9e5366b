"""The units of a railway: the planner's own, or stand-ins that fit its tracks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from itertools import accumulate
from typing import NamedTuple

from cases.errors import InputError, quoted
from cases.gtfs.build.depots import Depot
from cases.gtfs.build.empty_runs import Region
from cases.gtfs.build.own_tables import OwnTable
from cases.gtfs.build.stand_ins import COST_UNIT, LENGTH_M, SEATS, spares, stand_in_types
from cases.gtfs.feed.routes import Route, is_named
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.reading import Timetable
from cases.gtfs.timetable.runs import Run
from cases.model import limits
from cases.model.case import TOLERANCE, Unit, UnitType
from cases.model.words import counted, listed

LENGTHS_M = (LENGTH_M, 75, 50, 40, 30, 20)
ROOM_TO_SPARE = 1.5
"""Stand-ins are short enough for the depots to hold this many times the trains that run at once."""


class Fleet(NamedTuple):
    """Unit types and units, and the types that each run allows. None named allows all."""

    types: tuple[UnitType, ...]
    units: tuple[Unit, ...]
    allowed: Mapping[Run, tuple[str, ...]]


def stand_in_fleet(regions: Sequence[Region], max_units: int, turn_s: int, notes: Notes) -> Fleet:
    """As many spares as the tracks hold. No plan could use more, so the fleet never causes a cancellation."""
    needs = [(region, max_units * most_at_once(region.runs, turn_s)) for region in regions if region.depots]
    usable = [depot for region in regions for depot in region.depots if room([depot], LENGTHS_M[-1])]

    def fits(length: float) -> bool:
        every_depot = all(room([depot], length) for depot in usable)
        return every_depot and all(room(region.depots, length) >= ROOM_TO_SPARE * need for region, need in needs)

    length = next(filter(fits, LENGTHS_M), LENGTHS_M[-1])
    types = stand_in_types(sorted({region.fleet for region in regions}), length)
    counts: Counter[str] = Counter()
    for region in regions:
        counts[types[region.fleet].name] += min(room(region.depots, length), max_units * len(region.runs))
    units = spares({name: min(count, limits.ROWS["units"] // len(types)) for name, count in counts.items()})
    notes.append(
        f"Invented, in unit_types and units: the type {listed(kind.name for kind in types.values())} "
        f"({length} m, {SEATS} seats, cost_unit {COST_UNIT}) and {counted(len(units), 'spare unit')}, "
        "of which a plan takes what it needs. Give your own with --fleet."
    )
    allowed = {run: (region.fleet,) if len(types) > 1 else () for region in regions for run in region.runs}
    return Fleet(tuple(types.values()), units, allowed)


def own_fleet(table: OwnTable, timetable: Timetable, part_of_feed: bool, notes: Notes) -> Fleet:
    """A fleet file's units, as spares. A type runs the routes or modes in its `routes`, or all if that is blank."""
    lines = dict.fromkeys(map(_line, timetable.runs))
    types = tuple(_unit_type(row) for row in table.rows)
    units = tuple(
        Unit(f"{row.name}-{number:0{len(str(row.units))}}", row.name)
        for row in table.rows
        for number in range(1, row.units + 1)
    )
    by_line = {line: tuple(row.name for row in table.rows if _runs(row.routes, *line)) for line in lines}
    if bare := [route.name for (route, _), own in by_line.items() if not own]:
        known = [name for row in table.rows for name in row.routes]
        fault = (
            f"no type may run {listed(map(quoted, bare))}; add each to a type's routes, or leave it out with --route"
        )
        raise InputError(table.problem(len(table.rows) - 1, "routes", f"{fault}. The types have: {listed(known, 20)}"))
    idle = [name for row in table.rows for name in row.routes if not any(_runs([name], *line) for line in lines)]
    notes.name("Not used: {} in the fleet's routes that no imported trip is on", [] if part_of_feed else idle, "name")
    unpriced = [row.name for row in table.rows if row.cost_unit is None]
    notes.name(f"Invented, in unit_types: a cost_unit of {COST_UNIT} for {{}}", unpriced, "type")
    notes.append("Invented, in units: the units' names. All are spares, which the solver starts where it needs them.")
    modes = defaultdict(set)
    for (_, stock), own in by_line.items():
        for name in own:
            modes[name].add(timetable.fleets[stock])
    mixed = [name for name, own in modes.items() if len(own) > 1]
    notes.name(
        "Doubtful: {} that may run trips of several modes. Keep them apart with the fleet's routes", mixed, "type"
    )
    allowed = {run: own if len(own := by_line[_line(run)]) < len(types) else () for run in timetable.runs}
    return Fleet(types, units, allowed)


def most_at_once(runs: Iterable[Run], turn_s: int = 0) -> int:
    """The most trains that are under way at one time, or within `turn_s` of their arrival."""
    changes = sorted(change for run in runs for change in ((run.departure, 1), (run.arrival + turn_s, -1)))
    return max(accumulate(step for _, step in changes))


def room(depots: Iterable[Depot], length_m: float) -> int:
    """How many units of this length the depots hold."""
    return sum(int((track.length_m + TOLERANCE) // length_m) for depot in depots for track in depot.tracks.values())


def _unit_type(row: object) -> UnitType:
    cells = {field.name: getattr(row, field.name) for field in fields(UnitType)}
    if cells["cost_unit"] is None:
        cells["cost_unit"] = COST_UNIT
    return UnitType(**cells)


def _line(run: Run) -> tuple[Route, str]:
    return run.journey.listing.route, run.journey.listing.stock


def _runs(names: Sequence[str], route: Route, stock: str) -> bool:
    return not names or is_named(route, names) or stock in map(str.casefold, names)
