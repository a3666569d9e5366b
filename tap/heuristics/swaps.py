"""Unit swapping: Algorithm 1 of Haahr and Lusby (section 4.3)."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from milp.budget import Budget
from tap.heuristics.local import improved
from tap.problem import Assignment, Places, Problem, Stay, fit_together, unproved
from tap.room import overflow

ITERATIONS = 30

Allowed = Callable[[tuple[int, ...]], bool]
"""Is shown the whole of `Assignment.departures` as it would be after a swap, and may forbid it."""


class Swap(NamedTuple):
    """An unparked and a parked unit exchange departures, after which they fit on these tracks."""

    unparked: int
    parked: int
    tracks: tuple[int, int]


def swap_units(
    problem: Problem, start: Assignment, budget: Budget, allowed: Allowed | None = None, iterations: int = ITERATIONS
) -> Assignment:
    """Parks more units than `start` by exchanging departures within a type.

    Each iteration lists the swaps that would park one more unit, and makes at most one for each track, serving first
    the units with the fewest. Tabu search then re-parks the depot. Where the paper stops because no swap helps by
    itself, we undo one crossing of an unparked unit and go on. Swaps that prove needless are taken back at the end.
    """
    depot = _Depot(problem, start, allowed)
    bound, best = overflow(problem), (start.tracks, start.departures)
    steps = min(4 * len(problem.stays), 1000)
    for _ in range(iterations):
        if depot.places.count(None) <= bound or budget.spent:
            break
        if not (depot.swap_round(budget, depot.on_any_tracks) or depot.uncross(budget)):
            break
        if depot.places.count(None) > bound:
            depot.places = list(improved(depot.now, depot.places, steps, bound, budget))
        if depot.places.count(None) < best[0].count(None):
            best = tuple(depot.places), depot.departures
    depot = _Depot(problem, replace(start, tracks=best[0], departures=best[1]), allowed)
    depot.take_back(budget)
    status = "optimal" if depot.places.count(None) <= bound else unproved(budget)
    return Assignment(status, tuple(depot.places), depot.departures, bound, count_swaps(depot.departures), start.effort)


def swap_as_published(
    problem: Problem, start: Assignment, budget: Budget, allowed: Allowed | None = None, iterations: int = ITERATIONS
) -> Assignment:
    """Algorithm 1 as printed: both units of a swap stand on one track, no other moves, and each swap parks one more."""
    depot, bound = _Depot(problem, start, allowed), overflow(problem)
    for _ in range(iterations):
        if None not in depot.places or budget.spent or not depot.swap_round(budget, depot.on_one_track):
            break
    status = "optimal" if depot.places.count(None) <= bound else unproved(budget)
    return Assignment(status, tuple(depot.places), depot.departures, bound, count_swaps(depot.departures), start.effort)


def count_swaps(departures: Sequence[int]) -> int:
    """The fewest exchanges that give this permutation: a cycle of k stays takes k - 1."""
    order, swaps = list(departures), 0
    for s in range(len(order)):
        while (other := order[s]) != s:
            order[s], order[other] = order[other], other
            swaps += 1
    return swaps


class _Depot:
    """A parking and a matching, while they are being changed."""

    def __init__(self, problem: Problem, start: Assignment, allowed: Allowed | None) -> None:
        self.problem, self.allowed = problem, allowed
        self.places, self.departures = list(start.tracks), start.departures
        self.now = problem.rematched(start.departures)
        self.random = random.Random(0)

    def swap_round(self, budget: Budget, swaps_for: Callable[[int], Iterator[Swap]]) -> bool:
        """createSwapPossibilities, rankSwaps and performSwaps. False if no swap could be made."""
        possibilities = [
            list(takewhile(lambda _: not budget.spent, swaps_for(u))) for u in self._unparked() if not budget.spent
        ]
        changed: set[int | None] = set()
        for swaps in sorted(possibilities, key=len):
            for u, v, tracks in sorted(swaps, key=lambda swap: len(set(swap.tracks))):
                if changed.isdisjoint(tracks) and self._exchange(u, v):
                    self.places[u], self.places[v] = tracks
                    changed.update(tracks)
                    break
        return bool(changed)

    def uncross(self, budget: Budget) -> bool:
        """Lets an unparked unit and one in conflict with it leave in LIFO order, and unparks both."""
        stays = self.now.stays
        pairs = [(u, v) for u in self._unparked() if not budget.spent for v in self._partners(u)]
        self.random.shuffle(pairs)
        pairs.sort(
            key=lambda pair: not (stays[pair[0]].blocks(stays[pair[1]]) or stays[pair[1]].blocks(stays[pair[0]]))
        )
        for u, v in pairs:
            if self._exchange(u, v):
                self.places[v] = None
                return True
        return False

    def take_back(self, budget: Budget) -> None:
        """Gives units their own departures again, wherever as many can then be parked."""
        for s in range(len(self.places)):
            if self.departures[s] == s or budget.spent:
                continue
            other = self.departures.index(s)
            before, unparked = (self.departures, self.now), self.places.count(None)
            if self._overlap(s, other) and self._exchange(s, other):
                lifted = [None if v in (s, other) else t for v, t in enumerate(self.places)]
                places: Places = improved(self.now, lifted, min(len(lifted) + 10, 100), unparked, budget)
                if places.count(None) <= unparked:
                    self.places = list(places)
                else:
                    self.departures, self.now = before

    def on_one_track(self, u: int) -> Iterator[Swap]:
        """The paper's swaps for u: on each track, with the unit in front as u arrives, or with one that comes later."""
        stays, partners = self.now.stays, set(self._partners(u))
        for t in self.problem.options[u]:
            parked = [s for s in self.now.order if self.places[s] == t]
            standing = [s for s in parked if stays[s].arrival <= stays[u].arrival <= stays[s].departure]
            coming = [s for s in parked if stays[s].arrival > stays[u].arrival]
            for v in (v for v in standing[-1:] + coming if v in partners):
                others = [stays[s] for s in parked if s != v]
                if fit_together([*others, *self._exchanged(u, v)], self.problem.tracks[t]):
                    yield Swap(u, v, (t, t))

    def on_any_tracks(self, u: int) -> Iterator[Swap]:
        """The swaps for u with any unit, after which one of the two may go to another track."""
        stays, options = self.now.stays, self.problem.options
        for v in self._partners(u):
            if (home := self.places[v]) is None:
                continue
            new_u, new_v = self._exchanged(u, v)
            first, last = min(new_u.arrival, new_v.arrival), max(new_u.departure, new_v.departure)
            near: list[list[Stay]] = [[] for _ in self.problem.tracks]
            for s, (stay, t) in enumerate(zip(stays, self.places)):
                if t is not None and s != v and stay.arrival <= last and first <= stay.departure:
                    near[t].append(stay)
            for_u, for_v = (
                [t for t in options[s] if fit_together([*near[t], new], self.problem.tracks[t])]
                for s, new in ((u, new_u), (v, new_v))
            )
            together = fit_together([*near[home], new_u, new_v], self.problem.tracks[home])
            for tracks in ((a, b) for a in for_u for b in for_v if home in (a, b) and (a != b or together)):
                yield Swap(u, v, tracks)

    def _exchanged(self, u: int, v: int) -> tuple[Stay, Stay]:
        one, other = self.now.stays[u], self.now.stays[v]
        return replace(one, departure=other.departure), replace(other, departure=one.departure)

    def _unparked(self) -> list[int]:
        return [s for s, t in enumerate(self.places) if t is None and self.problem.options[s]]

    def _partners(self, u: int) -> list[int]:
        own = self.now.stays[u]
        return [
            v
            for v, stay in enumerate(self.now.stays)
            if stay.type == own.type and stay.departure != own.departure and self._overlap(u, v)
        ]

    def _overlap(self, u: int, v: int) -> bool:
        stays = self.now.stays
        return stays[u].arrival <= stays[v].departure and stays[v].arrival <= stays[u].departure

    def _exchange(self, u: int, v: int) -> bool:
        departures = list(self.departures)
        departures[u], departures[v] = departures[v], departures[u]
        if self.allowed and not self.allowed(tuple(departures)):
            return False
        self.departures, self.now = tuple(departures), self.problem.rematched(departures)
        return True
