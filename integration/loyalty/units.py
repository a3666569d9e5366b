"""Gives a plan's trains the units and tracks that an earlier plan gave them, as far as the depots allow.

Two units of one type that stand in a depot together can exchange the rest of their work, and a stay can take another
track. Neither changes the cost. This is a local search over those two steps.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from cases import Case, Plan
from cases.model.case import TOLERANCE
from integration.loyalty.stays import NEVER, Berth, Stay, Stays
from milp import Budget
from rsp.network.limits import after_visit, at_first

# A trip with its old unit counts as much as so many moves on their old tracks.
TRIP_WEIGHT = 3
PASSES = 4

Place = tuple[str, str]
"""A track and an end."""
OldPlaces = dict[tuple[str, str, str], list[Place]]
"""The places of a plan's moves, front unit first, by the trip or slot that they serve, direction and depot."""


def with_old_units(case: Case, plan: Plan, old: Plan, budget: Budget) -> Plan:
    """`plan` is valid, with its moves in order, and so is the result. A plan that repeats is left as it is."""
    if case.settings.repeat_h is not None:
        return plan
    # Putting each unit on its next old trips mostly pays, since later work can be exchanged later. But not always.
    searches = [_Search(Stays(case, plan), old) for _ in range(2)]
    searches[0].exchange_units(budget, horizon=1)
    for search in searches:
        for _ in range(PASSES):
            before = search.likeness()
            search.exchange_units(budget, horizon=None)
            search.restore_tracks(budget)
            if search.likeness() == before:
                break
    return max(reversed(searches), key=_Search.likeness).stays.as_plan()


def old_places(old: Plan) -> OldPlaces:
    """Where the plan makes its moves."""
    places = defaultdict(list)
    for block, move in zip(_blocks(old), old.moves):
        places[block].append((move.track, move.end))
    return dict(places)


def _blocks(plan: Plan) -> Iterator[tuple[str, str, str]]:
    served = {run.name: run.after or run.before or "" for run in plan.empties}
    return ((served.get(move.trip, move.trip), move.move, move.station) for move in plan.moves)


class _Search:
    def __init__(self, stays: Stays, old: Plan) -> None:
        self.stays, case, plan = stays, stays.case, stays.plan
        trains = {**old.trains, **{visit.slot: (visit.unit,) for visit in old.visits}}
        # For each move out: on how many of the trips that follow it each unit was, in the same place of the train.
        self._kept = {
            exit: Counter(
                unit for job in work if job.kind != "empty" for unit in _seat(trains.get(job.name, ()), job.place)
            )
            for exit, work in stays.work.items()
        }
        pinned = {trip.name for trip in case.trips if trip.fixed_units}
        self._pinned = {exit for exit, work in stays.work.items() if any(job.name in pinned for job in work)}
        self._units = {unit.name: unit for unit in case.units}
        self._kinds = {kind.name: kind for kind in case.unit_types}
        places, blocks, seen = old_places(old), list(_blocks(plan)), Counter[tuple[str, str, str]]()
        self._wanted: dict[int, Place] = {}
        for number, block in enumerate(blocks):
            if block in places:
                self._wanted[number] = places[block][min(seen[block], len(places[block]) - 1)]
            seen[block] += 1
        # Units that must use one track together stay on it.
        self._tied = {n for n, block in enumerate(blocks) if case.settings.whole_trains and seen[block] > 1}
        self._alike: dict[tuple[str, str], list[Stay]] = defaultdict(list)
        for stay in stays.all:
            self._alike[stay.station, stays.type_of[stay.unit]].append(stay)

    def likeness(self) -> int:
        """What the search makes as large as it can."""
        kept = sum(self._kept[stay.exit][stay.unit] for stay in self.stays.all if stay.exit != NEVER)
        return TRIP_WEIGHT * kept - sum(self._strange(stay, stay.berth) for stay in self.stays.all)

    def exchange_units(self, budget: Budget, horizon: int | None) -> None:
        """Goes through the moves out in order. An exchange is judged by so many stints of each unit, or by all."""
        by_exit = {stay.exit: stay for stay in self.stays.all}
        for exit in sorted(self._kept):
            if budget.spent:
                return
            stay = by_exit[exit]
            kept = sum((self._kept[later] for later in islice(self.stays.later_exits(exit), horizon)), Counter[str]())
            if kept.total() == kept[stay.unit] and not self._strange(stay, stay.berth):
                continue
            for other in self._alike[stay.station, self.stays.type_of[stay.unit]]:
                if other.entry < exit < other.exit and self._exchange(stay, other, horizon):
                    by_exit |= {stay.exit: stay, other.exit: other}
                    break

    def restore_tracks(self, budget: Budget) -> None:
        """Moves each stay to its old track, if need be by moving one other."""
        for stay in self.stays.all:
            if budget.spent or not self._strange(stay, stay.berth) or self._repark([stay], self._strangeness([stay])):
                continue
            tracks = {self._wanted[move][0] for move in (stay.entry, stay.exit) if move in self._wanted}
            others = [other for track in sorted(tracks) for other in self.stays.on(stay.station, track)]
            for other in others:
                overlaps = other is not stay and other.entry < stay.exit and stay.entry < other.exit
                if overlaps and self._repark([stay, other], self._strangeness([stay, other])):
                    break

    def _exchange(self, one: Stay, other: Stay, horizon: int | None) -> bool:
        """Lets each leave in the other's place, if that is possible and more like the old plan."""
        gain = self._gain(one, other, horizon) + self._gain(other, one, horizon)
        worth = TRIP_WEIGHT * gain + self._strangeness([one, other])
        if worth <= 0 or {one.exit, other.exit} & self._tied or not (self._may(one, other) and self._may(other, one)):
            return False
        one.exit, other.exit = other.exit, one.exit
        if not self._repark([one, other], worth):
            one.exit, other.exit = other.exit, one.exit
            return False
        self.stays.hand_over(one)
        self.stays.hand_over(other)
        return True

    def _gain(self, stay: Stay, other: Stay, horizon: int | None) -> int:
        """How many more trips have their old unit, if this stay's unit does the other's work."""
        exits = islice(self.stays.later_exits(other.exit), horizon)
        return sum(self._kept[exit][stay.unit] - self._kept[exit][other.unit] for exit in exits)

    def _may(self, stay: Stay, other: Stay) -> bool:
        """Whether this stay's unit keeps its limits, and breaks no pin, if it does the other's work."""
        taken = list(self.stays.later_exits(other.exit))
        unit = self._units[stay.unit]
        kind = self._kinds[unit.type]
        km, due = at_first(kind, unit)
        if self._pinned.intersection(taken) or (km == due == math.inf and not kind.has_limits):
            return not self._pinned.intersection(taken)
        done = [exit for exit in self.stays.later_exits(self.stays.first[unit.name].exit) if exit < stay.exit]
        day = [*self.stays.before_first.get(unit.name, ()), *(job for n in done + taken for job in self.stays.work[n])]
        for job in day:
            km, due = after_visit(kind, job.end) if job.kind == "visit" else (km - job.km, due)
            if km < -TOLERANCE or (job.kind == "trip" and job.name != unit.trip and job.end > due):
                return False
        return True

    def _repark(self, some: Sequence[Stay], worth: float) -> bool:
        """Gives these stays the berths that are most like the old plan's, if fewer than `worth` moves then differ."""
        before = [stay.berth for stay in some]
        options = [self._options(stay) for stay in some]
        for stay in some:
            self.stays.lift(stay)
        found = self._best_berths(some, options, worth)
        for stay, berth in zip(some, found or before):
            self.stays.put(stay, berth)
        return bool(found)

    def _best_berths(
        self, some: Sequence[Stay], options: Sequence[list[tuple[int, Berth]]], worth: float
    ) -> list[Berth] | None:
        best, (stay, *rest) = None, some
        least_of_rest = sum(own[0][0] if own else math.inf for own in options[1:])
        was = stay.berth
        for strange, berth in options[0]:
            if strange + least_of_rest >= worth:
                break
            if not self.stays.fits(stay, berth):
                continue
            if not rest:
                return [berth]
            self.stays.put(stay, berth)
            others = self._best_berths(rest, options[1:], worth - strange)
            self.stays.lift(stay)
            if others:
                best, worth = [berth, *others], strange + sum(map(self._strange, rest, others))
        stay.berth = was
        return best

    def _options(self, stay: Stay) -> list[tuple[int, Berth]]:
        """The most familiar first, and among those its present track."""
        berths = list(self.stays.berths(stay))
        if stay.entry in self._tied:
            berths = [berth for berth in berths if berth[:2] == stay.berth[:2]]
        if stay.exit in self._tied:
            berths = [berth for berth in berths if berth[::2] == stay.berth[::2]]
        berths.sort(key=lambda berth: berth.track != stay.berth.track)
        return sorted(((self._strange(stay, berth), berth) for berth in berths), key=lambda option: option[0])

    def _strange(self, stay: Stay, berth: Berth) -> int:
        """How many of the stay's two moves would not be at their old place."""
        track, end_in, end_out = berth
        going_in, coming_out = (track, end_in), (track, end_out)
        return (self._wanted.get(stay.entry, going_in) != going_in) + (
            self._wanted.get(stay.exit, coming_out) != coming_out
        )

    def _strangeness(self, some: Sequence[Stay]) -> int:
        return sum(self._strange(stay, stay.berth) for stay in some)


def _seat(train: Sequence[str], place: int | None) -> Sequence[str]:
    """The unit at that place from the front, if the train is so long. A visit has no place."""
    return train[(place or 1) - 1 : place or 1]
