"""Track assignment for a yard of stays."""

import math
from dataclasses import asdict, replace
from typing import Any

import tap
from cases import InputError, Yard, YardResult, check_yard
from cases.model.case import TOLERANCE, YARD_FORMAT
from cases.validate.arguments import checked
from milp import SOLVERS, Budget
from tap import methods
from tap.heuristics.swaps import ITERATIONS
from tap.methods import METHODS

# Before swaps the default method needs only a good parking, not the proof that it is the best.
PROOF_SECONDS = 5


@checked
def assign_tracks(
    yard: Yard,
    method: str = "fast",
    *,
    swap: bool = False,
    rematch: bool = False,
    swap_iterations: int = ITERATIONS,
    time_limit: float | None = 600,
    solver: str | None = None,
    published: bool = False,
) -> YardResult:
    """Parks as many of the yard's stays as possible. The result has passed the checker, even after Ctrl-C.

    `swap` then exchanges departures within a type by a heuristic. `rematch` does so exactly, in place of `method`:
    the most units parked, with the fewest changed departures. `solver` is the engine of a method that solves a MIP.
    `published` runs the method and the swaps as the paper states them, without our additions.
    """
    _check_choice(method, swap, rematch, solver, published)
    problem, notes = stays_problem(yard), _notes(yard)
    engine = (solver or "scip") if rematch else methods.engine_of(problem, method, solver)
    if solver not in (None, engine):
        notes.append(f"The method {method} solves no MIP here, so {solver} was not used: HiGHS solves its relaxations.")
    facts = dict[str, Any](method="rematch" if rematch else method, solver=engine, published=published, notes=notes)
    with Budget(time_limit).catching_interrupt() as budget:
        if rematch:
            found = methods.swap_exactly(problem, budget, solver)
        elif swap:
            share = min(0.8 * budget.left, PROOF_SECONDS) if method == "fast" else 0.8 * budget.left
            start = methods.solve(problem, budget.within(share), method, solver, published)
            facts["unparked_before_swaps"] = start.unparked
            found = methods.swap(problem, start, budget, solver, published, swap_iterations)
        else:
            found = methods.solve(problem, budget, method, solver, published)
        if found.status == "heuristic" and method not in ("fast", "fel") and not (swap or rematch):
            notes.append(f"{method} ended early, with no proof: its model is too large for this yard.")
        return checked_result(yard, found, **facts, seconds=round(budget.elapsed, 4))


def _check_choice(method: str, swap: bool, rematch: bool, solver: str | None, published: bool) -> None:
    if method not in METHODS:
        raise InputError(f"there is no track assignment method {method!r}; choose from {', '.join(METHODS)}")
    if solver not in (None, *SOLVERS):
        raise InputError(f"there is no solver {solver!r}; choose from {', '.join(SOLVERS)}")
    if rematch and (swap or method != "fast"):
        raise InputError("re-matching is a method of its own; it goes with neither swaps nor another method")
    if published and method == "fast":
        ours = "re-matching" if rematch else "the method fast"
        raise InputError(f"{ours} is our own and has no published form; choose the method bac1, bac2, bap or fel")


def stays_problem(yard: Yard) -> tap.Problem:
    if yard.movements or yard.units:
        has = "movements" if yard.movements else "starting units"
        raise InputError(f"{yard.name or 'this yard'} has {has}; rollyard tap takes stays, and rollyard tusp {has}")
    lengths = {kind.name: kind.length_m for kind in yard.unit_types}
    stays = (tap.Stay(stay.type, lengths[stay.type], stay.arrival, stay.departure) for stay in yard.stays)
    costs = tuple(track.cost for track in yard.tracks)
    return tap.Problem(tuple(track.length_m for track in yard.tracks), tuple(stays), costs if any(costs) else ())


def checked_result(yard: Yard, found: tap.Assignment, **facts: Any) -> YardResult:
    stays = tuple(
        replace(stay, departure=yard.stays[taken].departure, track=None if t is None else yard.tracks[t].name)
        for stay, t, taken in zip(yard.stays, found.tracks, found.departures)
    )
    summary = {
        "format": YARD_FORMAT,
        "status": found.status,
        "unparked": found.unparked,
        "bound": found.bound,
        "swaps": found.swaps,
        "changed_departures": sum(old.departure != new.departure for old, new in zip(yard.stays, stays)),
        "changed_departures_bound": found.changes_bound,
        **_cost_facts(yard, found),
        **asdict(found.effort),
        **facts,
    }
    result = YardResult(stays=stays, summary={key: value for key, value in summary.items() if value is not None})
    if faults := check_yard(yard, result):
        raise RuntimeError(f"Rollyard made a parking that breaks a rule, which is a bug: {faults[0].message}")
    return result


def _cost_facts(yard: Yard, found: tap.Assignment) -> dict[str, float]:
    if not any(track.cost for track in yard.tracks):
        return {}
    cost = math.fsum(yard.tracks[t].cost for t in found.tracks if t is not None)
    return {"cost": round(cost, 6), "cost_bound": round(min(cost, found.cost_bound), 6)}


def _notes(yard: Yard) -> list[str]:
    notes = []
    if free := [track.name for track in yard.tracks if track.access == "free"]:
        notes.append(
            f"Track assignment uses one end of each track, so these free tracks count as dead ends: {', '.join(free)}. "
            "Their other ends might park more; rollyard tusp uses both."
        )
    longest = max((track.length_m for track in yard.tracks), default=0)
    for kind in yard.unit_types:
        if kind.length_m > longest + TOLERANCE and (count := sum(stay.type == kind.name for stay in yard.stays)):
            notes.append(
                f"Type {kind.name} ({kind.length_m:.10g} m) is longer than every track (at most {longest:.10g} m), "
                f"which leaves {count} of the stays unparked."
            )
    return notes
