"""Checks a parking against its yard. It shares no logic with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from cases.check.faults import Fault, is_number, misstated
from cases.check.sidings import Sidings
from cases.model.case import TOLERANCE, Unit
from cases.model.plan import Start
from cases.model.times import format_time
from cases.model.yard import Stay
from cases.tables.schema import YARD_RESULT
from cases.validate.arguments import checked
from cases.validate.ranges import naming_wrong_types
from cases.yard import Yard, YardResult


@checked
def check_yard(yard: Yard, result: YardResult) -> tuple[Fault, ...]:
    """Every rule that the parking breaks. A summary is held against it, unless it is empty."""
    with naming_wrong_types(result, YARD_RESULT):
        return tuple((_stay_faults if yard.stays else _movement_faults)(yard, result))


def _differences(table: str, asked: Sequence[tuple[Any, ...]], given: Sequence[tuple[Any, ...]]) -> Iterator[Fault]:
    """Rows start with their time."""
    if len(asked) != len(given):
        yield Fault("rows", f"the result has {len(given)} {table}, and the yard {len(asked)}")
    for number, (ours, theirs) in enumerate(zip_longest(asked, given), 1):
        if ours and theirs and ours != theirs:
            yield Fault(
                "rows", f"number {number} of the {table} must be the yard's: {' '.join(ours[1:])}", time=ours[0]
            )
            if len(asked) != len(given):
                return


def _movement_faults(yard: Yard, result: YardResult) -> Iterator[Fault]:
    asked, given = ([(row.time, row.move, row.type) for row in rows] for rows in (yard.movements, result.movements))
    yield from _differences("movements", asked, given)
    lengths = {kind.name: kind.length_m for kind in yard.unit_types}
    sidings = Sidings({("", track.name): track for track in yard.tracks})
    units = {unit.name: Unit(unit.name, unit.type, None, unit.track, unit.position) for unit in yard.units}
    start = [Start(row.unit, "", row.track, row.position) for row in result.start]
    listed = {row.unit for row in start}
    for unit in yard.units:
        if unit.name in listed:
            continue
        if unit.track is None or unit.position is None:
            yield Fault("start", f"{unit.name} is missing from start", unit=unit.name)
        else:
            start.append(Start(unit.name, "", unit.track, unit.position))
    sidings.line_up(start, units, lengths)
    types = {unit.name: unit.type for unit in yard.units}
    for row in sorted(result.movements, key=lambda row: (row.time, row.move)):
        if not row.unit or not row.track:
            yield Fault(
                "rows", f"the move {row.move} needs a unit and a track", None, row.unit, None, row.track, row.time
            )
        elif row.move == "in":
            types[row.unit] = row.type
            sidings.enter(row.unit, lengths.get(row.type, 0), ("", row.track), row.end, time=row.time)
        else:
            if types.get(row.unit, row.type) != row.type:
                message = f"{row.unit} is of type {types[row.unit]}, and the departure needs {row.type}"
                yield Fault("types", message, None, row.unit, None, row.track, row.time)
            sidings.leave(row.unit, ("", row.track), row.end, time=row.time)
    yield from sidings.faults


def _stay_faults(yard: Yard, result: YardResult) -> Iterator[Fault]:
    asked, given = ([(row.arrival, row.unit, row.type) for row in rows] for rows in (yard.stays, result.stays))
    yield from _differences("stays", asked, given)
    unserved = Counter((stay.type, stay.departure) for stay in yard.stays)
    lengths = {kind.name: kind.length_m for kind in yard.unit_types}
    rooms = {track.name: track.length_m for track in yard.tracks}
    parked = defaultdict(list)
    for stay in result.stays:
        unserved[stay.type, stay.departure] -= 1
        if unserved[stay.type, stay.departure] < 0:
            yield _about(stay, "swaps", f"takes a departure that type {stay.type} does not have", stay.departure)
        if stay.departure < stay.arrival:
            yield _about(stay, "swaps", "leaves before it arrives", stay.departure)
        elif stay.track in rooms:
            parked[stay.track].append(stay)
        elif stay.track:
            yield _about(stay, "track", "uses a track that does not exist", stay.arrival)
    for track, stays in parked.items():
        yield from _track_faults(stays, rooms[track], lengths)
    yield from misstated(result.summary, {"unparked": sum(not stay.track for stay in result.stays)})
    if "cost" in result.summary:
        cost = sum(track.cost * len(parked.get(track.name, ())) for track in yard.tracks)
        said = result.summary["cost"]
        if not is_number(said) or not math.isclose(said, cost, rel_tol=1e-9, abs_tol=0.01):
            yield Fault("summary", f"the summary gives cost as {said}, but the tracks cost {cost:.10g}")
    changed = sum(old.departure != new.departure for old, new in zip(yard.stays, result.stays))
    swaps = result.summary.get("swaps", 0)
    if result.summary and (not is_number(swaps) or changed > 2 * swaps):
        yield Fault("summary", f"the summary gives swaps as {swaps}, but {changed} departures changed")


def _track_faults(stays: list[Stay], room: float, lengths: dict[str, float]) -> Iterator[Fault]:
    """Units that arrive together go in so that the last to leave is deepest."""
    present: list[Stay] = []  # the next to leave is last
    taken = 0.0
    for stay in sorted(stays, key=lambda stay: (stay.arrival, -stay.departure)):
        while present and present[-1].departure < stay.arrival:
            taken -= lengths.get(present.pop().type, 0)
        depth = len(present)
        while depth and present[depth - 1].departure < stay.departure:
            depth -= 1
        if depth < len(present):
            first = present[-1]
            more = f", and {len(present) - depth - 1} more" if len(present) - depth > 1 else ""
            yield _about(
                stay,
                "blocked",
                f"shuts in {first.unit}, which leaves at {format_time(first.departure, True)}{more}",
                stay.arrival,
            )
        present.insert(depth, stay)
        taken += lengths.get(stay.type, 0)
        if taken > room + TOLERANCE:
            yield _about(
                stay, "track_length", f"overfills the track: {taken:.10g} m of units on {room:.10g} m", stay.arrival
            )


def _about(stay: Stay, rule: str, what: str, time: int) -> Fault:
    return Fault(rule, f"{stay.unit} {what}", unit=stay.unit, track=stay.track, time=time)
