"""Shunting for a yard of movements."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, groupby
from typing import Any

from cases import InputError, Movement, Start, Yard, YardResult, check_yard
from cases.model.case import YARD_FORMAT
from cases.validate.arguments import checked
from milp import SOLVERS, Budget
from rollyard.shunting_reason import reason_for
from tusp.depot import Depot, DepotTrack, Parking, Shunt, Verdict
from tusp.mip.solving import solve_mip
from tusp.search.verdict import search
from tusp.tidy.parking import tidy, untidiness

METHODS = ("search", "mip")
REASON_SECONDS = 5


@checked
def shunt(
    yard: Yard,
    method: str = "search",
    *,
    solver: str = "highs",
    time_limit: float | None = 600,
    reason_limit: float | None = REASON_SECONDS,
) -> YardResult:
    """Gives each movement a unit, a track and an end, or proves that this cannot be done.

    The summary's `status` is feasible, infeasible or unknown. A parking is tidied and has passed the checker. An
    infeasible yard gets a `reason`, on which at most `reason_limit` seconds are spent. `solver` is for "mip".
    """
    depot, order = depot_of(yard)
    decide = method_named(method, solver)
    with Budget(time_limit).catching_interrupt() as budget:
        verdict = decide(depot, budget)
        summary: dict[str, Any] = {"format": YARD_FORMAT, "status": verdict.status, "method": method}
        if method == "mip":
            summary["solver"] = solver
        summary["seconds"] = round(budget.elapsed, 6)
        if verdict.failing is not None:
            summary["reason"] = reason_for(yard, depot, order, verdict.failing, budget.within(reason_limit))
        if verdict.parking is None:
            return YardResult(summary=summary)
        trains = _trains(yard, order)
        parking = tidy(depot, verdict.parking, trains, budget)
        summary["tidiness"] = {
            "before": untidiness(depot, verdict.parking, trains)._asdict(),
            "after": untidiness(depot, parking, trains)._asdict(),
        }
        return replace(checked_result(yard, order, parking), summary=summary)


def method_named(method: str, solver: str) -> Callable[[Depot, Budget], Verdict]:
    """A function that reaches the verdict and no more. Its engine is loaded here, so that no timing includes that."""
    if method not in METHODS:
        raise InputError(f"there is no shunting method {method!r}; choose from {', '.join(METHODS)}")
    if solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}; choose from {', '.join(SOLVERS)}")
    if method == "search":
        return partial(search, patience=0)
    solve_mip(Depot((1.0,), (DepotTrack(1.0),), (Shunt(False, (0,)),)), Budget(), solver)
    return partial(solve_mip, solver=solver, shorten=False)


def depot_of(yard: Yard) -> tuple[Depot, list[int]]:
    """The yard as the solvers see it, and for each of its moves the index of the movement."""
    if yard.stays:
        raise InputError(f"{yard.name or 'this yard'} has stays; rollyard tusp takes movements, and rollyard tap stays")
    kinds = {kind.name: number for number, kind in enumerate(yard.unit_types)}
    starts: dict[str | None, list[int]] = {}
    for unit in sorted(yard.units, key=lambda unit: unit.position or 0):
        starts.setdefault(unit.track, []).append(kinds[unit.type])
    rows = yard.movements
    order = sorted(range(len(rows)), key=lambda row: (rows[row].time, rows[row].move == "out"))
    depot = Depot(
        tuple(kind.length_m for kind in yard.unit_types),
        tuple(DepotTrack(t.length_m, t.access == "free", tuple(starts.get(t.name, ()))) for t in yard.tracks),
        tuple(Shunt(rows[row].move == "out", (kinds[rows[row].type],)) for row in order),
        tuple(map(starts.get(None, []).count, kinds.values())),
    )
    return depot, order


def checked_result(yard: Yard, order: list[int], parking: Parking) -> YardResult:
    start = tuple(_start(yard, parking))
    standing: dict[str, list[str]] = {track.name: [] for track in yard.tracks}
    for place in start:
        standing[place.track].append(place.unit)
    taken = {unit.name for unit in yard.units}
    names = (name for number in count(1) if (name := f"A{number:03}") not in taken)
    movements: list[Movement] = list(yard.movements)
    for row, (index, end) in zip(order, parking.places):
        track = yard.tracks[index].name
        units = standing[track]
        if movements[row].move == "in":
            units.insert(0 if end == "B" else len(units), unit := next(names))
        else:
            unit = units.pop(0 if end == "B" else -1)
        movements[row] = replace(movements[row], unit=unit, track=track, end=end)
    result = YardResult(movements=tuple(movements), start=start)
    if faults := check_yard(yard, result):
        raise RuntimeError(f"Rollyard made a parking that breaks a rule, which is a bug: {faults[0].message}")
    return result


def _start(yard: Yard, parking: Parking) -> Iterator[Start]:
    given = {(unit.track, unit.position): unit.name for unit in yard.units}
    loose = [iter([u.name for u in yard.units if u.track is None and u.type == kind.name]) for kind in yard.unit_types]
    for track, kinds in zip(yard.tracks, parking.start):
        for position, kind in enumerate(kinds, 1):
            yield Start(given.get((track.name, position)) or next(loose[kind]), "", track.name, position)


def _trains(yard: Yard, order: list[int]) -> list[list[int]]:
    """Units that move the same way at the same time are taken to be coupled."""
    moments = [(yard.movements[row].time, yard.movements[row].move) for row in order]
    return [list(moves) for _, moves in groupby(range(len(order)), key=moments.__getitem__)]
