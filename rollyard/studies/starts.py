"""Where a study's units start: anywhere in their depots, as a user lists them, or as a plan leaves them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from cases import Case, InputError, Plan, Start, Unit, read_case, read_plan
from cases.errors import Problem
from cases.io.loading import WORKBOOKS, Loader
from cases.io.output import StrPath
from cases.io.sources import key, read_bytes
from cases.io.text import Table, parse_table
from cases.model.limits import TABLE_BYTES
from cases.tables.cells import clean
from cases.validate.arguments import checked

COLUMNS = ["unit", "station", "track", "position"]


def tactical(case: Case) -> Case:
    """The case with every unit free to stand anywhere in its depot."""
    return replace(case, units=tuple(map(unplaced, case.units)))


def unplaced(unit: Unit) -> Unit:
    """The unit without its place on a track. One that is under way keeps its place in its train."""
    return unit if unit.trip else replace(unit, track=None, position=None)


def started(case: Case, start: Iterable[Start], file: str = "", rows: Mapping[str, int] | None = None) -> Case:
    """The tactical case with the listed units in their places. Raises InputError unless they exist and fit.

    Errors name the unit, or its row if `rows` has it.
    """
    start, known = tuple(start), {unit.name for unit in case.units}
    times = Counter(place.unit for place in start)
    faults = [(name, Problem("the case has no such unit", column="unit", value=name)) for name in times.keys() - known]
    faults += [(name, Problem("is listed twice", column="unit", value=name)) for name in times if times[name] > 1]
    if not faults:
        try:
            return replace(case, units=_placed(case, start))
        except InputError as error:
            faults = [(case.units[each.row - 1].name if each.row else "", each) for each in error.problems]
    raise InputError(
        replace(problem, file=file, row=rows[name])
        if rows and name in rows
        else replace(problem, file=f"unit {name}" if name else None, row=None)
        for name, problem in sorted(faults, key=lambda fault: fault[0])
    )


def carried_over(variant: Case, start: Iterable[Start]) -> Case:
    """A start in a changed case. Withdrawn units leave no gap, and the solver places those from a closed track."""
    units, tracks = {unit.name for unit in variant.units}, {(track.station, track.name) for track in variant.tracks}
    heights: Counter[tuple[str, str]] = Counter()
    places = []
    for place in sorted((place for place in start if place.unit in units), key=lambda place: place.position):
        if (track := (place.station, place.track)) in tracks:
            heights[track] += 1
            places.append(replace(place, position=heights[track]))
        else:
            places.append(replace(place, track="", position=0))
    return started(variant, places)


def _placed(case: Case, start: Iterable[Start]) -> tuple[Unit, ...]:
    places = {place.unit: place for place in start}
    return tuple(
        replace(unit, station=place.station or None, track=place.track or None, position=place.position or None)
        if (place := places.get(unit.name))
        else unplaced(unit)
        for unit in case.units
    )


@checked
def end_positions(plan: Plan) -> tuple[Start, ...]:
    """Where each of a plan's units stands after the last move: the next day's start."""
    tracks: dict[tuple[str, str], list[str]] = defaultdict(list)
    for place in sorted(plan.start, key=lambda place: place.position):
        tracks[place.station, place.track].append(place.unit)
    for move in sorted(plan.moves, key=lambda move: (move.time, move.move)):
        units = tracks[move.station, move.track]
        if move.move == "in":
            units.insert(len(units) if move.end == "A" else 0, move.unit)
        elif move.unit in units:
            units.remove(move.unit)
        else:
            where = f"{move.station} track {move.track}"
            raise InputError(f"the plan is not valid: {move.unit} leaves {where} for {move.trip}, but is not there")
    ends = tuple(Start(unit, *track, n) for track, units in tracks.items() for n, unit in enumerate(units, 1))
    # A unit that is under way at first has no start, and its first move is in.
    first_moves = {move.unit: move.move for move in sorted(plan.moves, key=lambda move: (move.time, move.move))[::-1]}
    fleet = {place.unit for place in plan.start} | {unit for unit, move in first_moves.items() if move == "in"}
    if Counter(place.unit for place in ends) != Counter(fleet):
        raise InputError("the plan is not valid: the units on its tracks at the end are not those that it starts with")
    return ends


def read_start(path: StrPath, case: Case) -> tuple[Start, ...]:
    """The starting places in a table like a plan's start.csv, in a plan, or in a case. A table must suit `case`."""
    path = Path(path)
    workbook = path.suffix.lower() in WORKBOOKS
    if path.is_file() and not workbook and path.suffix.lower() != ".zip":
        return _listed(parse_table(str(path), read_bytes(path, TABLE_BYTES), COLUMNS), case)
    tables = set(map(key, Loader(path, ()).names))
    if "trips" in tables:
        units = [unit for unit in read_case(path).units if not unit.trip]
        return tuple(Start(unit.name, unit.station or "", unit.track or "", unit.position or 0) for unit in units)
    if "trains" in tables or not workbook:
        return read_plan(path).start
    from cases.io.workbook import read_tables

    sheets = read_tables(str(path), read_bytes(path, TABLE_BYTES), {"start": COLUMNS}, any_name=True)[0]
    if "start" not in sheets:
        raise InputError(Problem(f"needs a sheet called start, with the columns {', '.join(COLUMNS)}", str(path)))
    return _listed(sheets["start"], case)


def _listed(table: Table, case: Case) -> tuple[Start, ...]:
    if problems := table.missing(*COLUMNS):
        raise InputError(problems)
    places, rows = [], {}
    for row, cells in table.select(*COLUMNS):
        unit, station, track, position = (str(clean(cell)) for cell in cells)
        whole, _, fraction = position.replace(",", ".").partition(".")
        if not unit:
            problems.append(Problem("must not be blank", table.name, row, "unit"))
        elif position and not (whole.isdecimal() and len(whole) < 9 and int(whole) and fraction in ("", "0", "00")):
            problems.append(Problem("must be a whole number from 1", table.name, row, "position", position))
        else:
            places.append(Start(unit, station, track, int(whole or 0)))
            rows[unit] = row
    if problems or not places:
        raise InputError(problems or Problem("has no rows", table.name))
    started(case, places, table.name, rows)
    return tuple(places)
