"""Good parkings without proof: a greedy pass, and tabu search over partial parkings."""

import random
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from milp.budget import Budget
from tap.problem import TOLERANCE, Places, Problem

SAMPLE = 16
KEMPE_SHARE = 0.35
# Tabu search keeps bits for every pair of stays. A longer day is only searched in parts.
MOST_STAYS = 30_000


def greedy(problem: Problem) -> Places:
    """Each arrival goes on top of the unit that leaves soonest after it, or else on the shortest empty track."""
    places: list[int | None] = [None] * len(problem.stays)
    never = max((stay.departure for stay in problem.stays), default=0) + 1
    stacks = [[(never, room + TOLERANCE)] for room in problem.tracks]
    for s in problem.order:
        stay, best = problem.stays[s], None
        for t in problem.options[s]:
            stack = stacks[t]
            while stack[-1][0] < stay.arrival:
                stack.pop()
            leaves, room = top = stack[-1]
            if leaves >= stay.departure and room >= stay.length and (best is None or top < best):
                best, places[s] = top, t
        if best and (track := places[s]) is not None:
            stacks[track].append((stay.departure, best[1] - stay.length))
    return tuple(places)


def repaired(problem: Problem, places: Sequence[int | None]) -> Places:
    """The parking without the units that do not fit. A MIP solver, for one, lets tracks overflow by a hair."""
    places = [t if t in options else None for t, options in zip(places, problem.options)]
    pinned = tuple(replace(stay, track=t) for stay, t in zip(problem.stays, places) if t is not None)
    kept = iter(greedy(Problem(problem.tracks, pinned)))
    return tuple(None if t is None else next(kept) for t in places)


def bits(mask: int) -> Iterator[int]:
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def improved(problem: Problem, places: Sequence[int | None], steps: int, target: int, budget: Budget) -> Places:
    """The parking after `TabuSearch.run`, unless there is no time or no memory to set that up."""
    if budget.spent or len(places) > MOST_STAYS:
        return tuple(places)
    return TabuSearch(problem, places).run(steps, target, budget)


class TabuSearch:
    """PartialCol (Blöchliger and Zufferey, 2008), with track lengths.

    A step parks one unparked unit where it pushes out the fewest others, which may not return there for a while.
    Between steps parked units change tracks at random, without which the search circles among a few parkings.
    Sets of stays are bit masks; room is kept at each time of arrival, since only then does a track fill.
    """

    def __init__(self, problem: Problem, places: Sequence[int | None]) -> None:
        self.problem, self.best = problem, tuple(places)
        times = sorted({stay.arrival for stay in problem.stays})
        self._spans = [(bisect_left(times, s.arrival), bisect_right(times, s.departure)) for s in problem.stays]
        self._lengths = [stay.length for stay in problem.stays]
        self._conflicts, self._present = _masks(problem, times)
        self._room = [[room + TOLERANCE] * len(times) for room in problem.tracks]
        self._on = [0] * len(problem.tracks)
        self._places = list(places)
        self._waiting = [s for s, t in enumerate(places) if t is None and problem.options[s]]
        self._barred = [[0] * len(problem.tracks) for _ in places]
        self._random, self._step = random.Random(0), 0
        for s, t in enumerate(places):
            if t is not None:
                self._toggle(s, t, -self._lengths[s])

    def run(self, steps: int, target: int, budget: Budget) -> Places:
        """Goes on until `steps` in a row bring nothing, or only `target` units are unparked. The best so far."""
        fewest, stop = self.best.count(None), self._step + steps
        hopeless = self._places.count(None) - len(self._waiting)
        while self._step < stop and fewest > target and self._waiting and (self._step % 32 or not budget.spent):
            self._step += 1
            self._move()
            self._stir()
            self._stir()
            if hopeless + len(self._waiting) < fewest:
                self.best, fewest, stop = tuple(self._places), hopeless + len(self._waiting), self._step + steps
        return self.best

    def _move(self) -> None:
        chance, waiting, on, step = self._random.random, self._waiting, self._on, self._step
        moves = [
            ((self._conflicts[s] & on[t]).bit_count() + chance(), s, t)
            for s in (waiting if len(waiting) <= SAMPLE else self._random.sample(waiting, SAMPLE))
            for t in self.problem.options[s]
            if self._barred[s][t] < step
        ]
        moves.sort()
        best: tuple[int, int, list[int]] | None = None
        for conflicts, s, t in moves:
            if best and int(conflicts) >= len(best[2]):
                break
            pushed = self._pushed_out(s, t)
            if not best or len(pushed) < len(best[2]):
                best = s, t, pushed
        if best:
            s, t, pushed = best
            waiting.remove(s)
            for other in pushed:
                self._toggle(other, t, self._lengths[other])
                self._places[other] = None
                self._barred[other][t] = step + int(0.6 * len(waiting) + 10 * chance()) + 1
            waiting += pushed
            self._toggle(s, t, -self._lengths[s])
            self._places[s] = t

    def _stir(self) -> None:
        """Moves a unit to another track, alone or with its Kempe chain: all on the two tracks that conflicts link."""
        chance, options = self._random.random, self.problem.options
        s = int(chance() * len(options))
        if (home := self._places[s]) is None:
            return
        kempe, conflicts = chance() < KEMPE_SHARE, self._conflicts
        others = [t for t in options[s] if t != home and (kempe or not conflicts[s] & self._on[t])]
        if not others:
            return
        away, chain = others[int(chance() * len(others))], [s]
        outside = (self._on[home] | self._on[away]) ^ 1 << s
        for member in chain:
            if home not in options[member] or away not in options[member]:
                return
            chain += bits(conflicts[member] & outside)
            outside &= ~conflicts[member]
        first, last = min(self._spans[m][0] for m in chain), max(self._spans[m][1] for m in chain)
        here, there = self._room[home][first:last], self._room[away][first:last]
        for member in chain:
            start, end = self._spans[member]
            length = self._lengths[member] if self._places[member] == home else -self._lengths[member]
            for k in range(start - first, end - first):
                here[k] += length
                there[k] -= length
        if min(here) >= 0 and min(there) >= 0:
            self._room[home][first:last], self._room[away][first:last] = here, there
            for member in chain:
                self._places[member] = away if self._places[member] == home else home
                self._on[home] ^= 1 << member
                self._on[away] ^= 1 << member

    def _pushed_out(self, s: int, t: int) -> list[int]:
        """The stays that must leave track t for s: those in conflict, then random ones until there is room."""
        first, last = self._spans[s]
        pushed = list(bits(self._conflicts[s] & self._on[t]))
        room, staying, freed = self._room[t][first:last], self._on[t] & ~self._conflicts[s], 0
        while (least := min(room)) < self._lengths[s]:
            if freed == len(pushed):
                crowd = list(bits(staying & self._present[first + room.index(least)]))
                if not crowd:
                    break
                pushed.append(self._random.choice(crowd))
                staying ^= 1 << pushed[-1]
            start, end = self._spans[pushed[freed]]
            shared, length = slice(max(start - first, 0), end - first), self._lengths[pushed[freed]]
            room[shared] = [left + length for left in room[shared]]
            freed += 1
        return pushed

    def _toggle(self, s: int, t: int, change: float) -> None:
        first, last = self._spans[s]
        self._on[t] ^= 1 << s
        self._room[t][first:last] = [left + change for left in self._room[t][first:last]]


def _masks(problem: Problem, times: list[int]) -> tuple[list[int], list[int]]:
    """The stays in conflict with each stay, and the stays present at each of `times`."""
    arrivals = sorted((stay.arrival, s) for s, stay in enumerate(problem.stays))
    departures = sorted((stay.departure, s) for s, stay in enumerate(problem.stays))
    came, gone = (list(accumulate((1 << s for _, s in events), initial=0)) for events in (arrivals, departures))

    def came_before(time: int) -> int:
        return came[bisect_left(arrivals, (time, 0))]

    def gone_before(time: int) -> int:
        return gone[bisect_left(departures, (time, 0))]

    conflicts = [
        (came_before(stay.arrival) & ~gone_before(stay.arrival) & gone_before(stay.departure))
        | (~came_before(stay.arrival + 1) & came_before(stay.departure + 1) & ~gone_before(stay.departure + 1))
        for stay in problem.stays
    ]
    return conflicts, [came_before(time + 1) & ~gone_before(time) for time in times]
