"""A long day in parts, since column generation slows down sharply as columns grow."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

from milp import Budget
from tap.problem import Assignment, Places, Problem

Solver = Callable[[Problem, Places, Budget], Assignment]
"""Solves a part, from a parking of it."""


def split(problem: Problem, size: int) -> list[list[int]]:
    """Runs of about `size` stays, by the middle of their time, that are cut where the fewest units are in."""
    stays = problem.stays
    middles = sorted(((stay.arrival + stay.departure) / 2, s) for s, stay in enumerate(stays))
    arrivals, departures = sorted(stay.arrival for stay in stays), sorted(stay.departure for stay in stays)

    def present(cut: int) -> int:
        time = (middles[cut - 1][0] + middles[cut][0]) / 2
        return bisect_right(arrivals, time) - bisect_left(departures, time)

    cuts = [0]
    while len(stays) - cuts[-1] > 3 * size // 2:
        cuts.append(min(range(cuts[-1] + size // 2, cuts[-1] + 5 * size // 4), key=present))
    return [[s for _, s in middles[first:last]] for first, last in zip(cuts, [*cuts[1:], len(stays)])]


def improve_parts(problem: Problem, places: Places, size: int, solve: Solver, budget: Budget) -> Places:
    """Re-parks each part that has an unparked unit, with the parked stays that overlap it pinned where they are."""
    best, parts = list(places), _troubled(problem, places, size)
    for done, part in enumerate(parts):
        if budget.spent:
            break
        stays, free = [problem.stays[s] for s in part], set(part)
        first, last = min(stay.arrival for stay in stays), max(stay.departure for stay in stays)
        for s, stay in enumerate(problem.stays):
            if s not in free and best[s] is not None and stay.arrival <= last and first <= stay.departure:
                part.append(s)
                stays.append(replace(stay, track=best[s]))
        start, share = tuple(best[s] for s in part), budget.within(budget.left / (len(parts) - done))
        for s, t in zip(part, solve(Problem(problem.tracks, tuple(stays)), start, share).tracks):
            best[s] = t
    return tuple(best)


def bound_parts(problem: Problem, places: Places, size: int, solve: Solver, budget: Budget) -> int:
    """A lower bound: what each part would leave unparked if it had the depot to itself."""
    bound, parts = 0, _troubled(problem, places, size)
    for done, part in enumerate(parts):
        if budget.spent:
            break
        alone = Problem(problem.tracks, tuple(problem.stays[s] for s in part))
        bound += solve(alone, tuple(places[s] for s in part), budget.within(budget.left / (len(parts) - done))).bound
    return bound


def _troubled(problem: Problem, places: Sequence[int | None], size: int) -> list[list[int]]:
    return [part for part in split(problem, size) if any(places[s] is None for s in part)]
