"""How two plans of one case differ."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from cases import Audit, Case, EmptyTrain, Move, Plan, check_plan
from cases.validate.arguments import checked
from rollyard.replanning.belonging import require_belonging

KINDS = ("start", "turn", "empty", "track", "train", "visit")
"""The kinds of change, in the order in which those of one second are listed."""


@dataclass(frozen=True)
class Change:
    """One thing that the new plan does differently. `old` or `new` is empty where that plan has nothing of the kind.

    kind   name                       old and new
    train  a trip                     its units, front first
    turn   the arriving trip          the trip that it turns into
    empty  the trip that it serves    from, to, and for a transfer the trip that it leads to
    track  the trip or slot served    each unit's track, with " (end B)" where that end is used
    visit  a workshop slot            its unit
    start  a unit                     its station, track and position

    `move` tells an empty run or a track that comes after the trip ("in") from one that comes before it ("out").
    `units` are the new plan's units that are concerned, and `old_units` the old plan's. A start has no `time`.
    """

    kind: str
    time: int | None
    station: str
    name: str
    old: tuple[str, ...]
    new: tuple[str, ...]
    move: str = ""
    units: tuple[str, ...] = ()
    old_units: tuple[str, ...] = ()


@dataclass(frozen=True)
class Difference:
    """The checker's findings for both plans, and the `changes` from the `old` to the `new` one, in time order."""

    old: Audit
    new: Audit
    changes: tuple[Change, ...]

    @property
    def extra_cost(self) -> float:
        """What the new plan costs more than the old one."""
        return self.new.cost - self.old.cost

    @property
    def costs(self) -> dict[str, tuple[float, float]]:
        """Each part of the cost, in the old and in the new plan."""
        return {part: (cost, self.new.costs[part]) for part, cost in self.old.costs.items()}

    def of_kind(self, kind: str) -> tuple[Change, ...]:
        """The changes of one of the `KINDS`."""
        return tuple(change for change in self.changes if change.kind == kind)


@checked
def diff(case: Case, old: Plan, new: Plan) -> Difference:
    """Compares two plans of a case. They need not be valid; one that belongs to another case is an `InputError`."""
    for plan in old, new:
        require_belonging(case, plan)
    return Difference(check_plan(case, old), check_plan(case, new), changes_between(case, old, new))


def changes_between(case: Case, old: Plan, new: Plan) -> tuple[Change, ...]:
    """In time order. Empty runs are matched by the trips that they serve, whatever their names."""
    finders = (_starts, _trains, _turns, _empty_runs, _tracks, _visits)
    changes = [change for find in finders for change in find(case, old, new)]
    changes.sort(key=lambda change: (change.time is not None, change.time or 0, KINDS.index(change.kind)))
    return tuple(changes)


def chosen_turns(case: Case, plan: Plan) -> dict[str, str]:
    """`plan.next` without the rows that only repeat a given `next` or a transfer."""
    repeats = {(trip.name, after) for trip in case.trips for after in (trip.next, trip.next_rear)}
    repeats |= {(run.after or "", run.before) for run in plan.empties}
    return {trip: after for trip, after in plan.next.items() if after and (trip, after) not in repeats}


def _starts(case: Case, old: Plan, new: Plan) -> Iterator[Change]:
    before, after = (
        {start.unit: (start.station, start.track, str(start.position)) for start in plan.start} for plan in (old, new)
    )
    for unit in case.units:
        was, now = before.get(unit.name, ()), after.get(unit.name, ())
        if was != now:
            yield Change("start", None, [*now, *was][0], unit.name, was, now, "", (unit.name,), (unit.name,))


def _trains(case: Case, old: Plan, new: Plan) -> Iterator[Change]:
    for trip in case.trips:
        was, now = tuple(old.trains[trip.name]), tuple(new.trains[trip.name])
        if was != now:
            yield Change("train", trip.departure, trip.origin, trip.name, was, now, "", now, was)


def _turns(case: Case, old: Plan, new: Plan) -> Iterator[Change]:
    before, after = chosen_turns(case, old), chosen_turns(case, new)
    for trip in case.trips:
        was, now = ((turns[trip.name],) if trip.name in turns else () for turns in (before, after))
        if was != now:
            trains = tuple(new.trains[trip.name]), tuple(old.trains[trip.name])
            yield Change("turn", trip.arrival, trip.destination, trip.name, was, now, "", *trains)


def _empty_runs(case: Case, old: Plan, new: Plan) -> Iterator[Change]:
    before, after = ({_served(run): run for run in plan.empties} for plan in (old, new))
    for (trip, move), run in (before | after).items():
        was, now = before.get((trip, move)), after.get((trip, move))
        if _way(was) != _way(now):
            trains = tuple(now.units) if now else (), tuple(was.units) if was else ()
            yield Change("empty", run.departure, run.origin, trip, _way(was), _way(now), move, *trains)


def _served(run: EmptyTrain) -> tuple[str, str]:
    return (run.after, "in") if run.after else (run.before or "", "out")


def _way(run: EmptyTrain | None) -> tuple[str, ...]:
    if run is None:
        return ()
    return (run.origin, run.destination, run.before) if run.after and run.before else (run.origin, run.destination)


def _tracks(case: Case, old: Plan, new: Plan) -> Iterator[Change]:
    before, after = _blocks(old), _blocks(new)
    for (name, move, station), block in {**before, **after}.items():
        was, now = before.get((name, move, station), []), after.get((name, move, station), [])
        places = tuple(map(_place, was)), tuple(map(_place, now))
        # Rows of one second may stand in any order.
        if sorted(places[0]) != sorted(places[1]) or _swapped(was, now):
            units = tuple(each.unit for each in now), tuple(each.unit for each in was)
            yield Change("track", block[0].time, station, name, *places, move, *units)


def _blocks(plan: Plan) -> Mapping[tuple[str, str, str], list[Move]]:
    """The moves by the trip or slot that they serve, their direction and their depot."""
    served = {run.name: _served(run)[0] for run in plan.empties}
    blocks = defaultdict(list)
    for move in plan.moves:
        blocks[served.get(move.trip, move.trip), move.move, move.station].append(move)
    return blocks


def _swapped(was: list[Move], now: list[Move]) -> bool:
    """Whether the same units use the same tracks, but each another's."""
    before, after = ({move.unit: _place(move) for move in block} for block in (was, now))
    return before.keys() == after.keys() and before != after


def _place(move: Move) -> str:
    return f"{move.track} (end B)" if move.end == "B" else move.track


def _visits(case: Case, old: Plan, new: Plan) -> Iterator[Change]:
    before, after = ({visit.slot: (visit.unit,) for visit in plan.visits} for plan in (old, new))
    for slot in case.workshop:
        was, now = before.get(slot.name, ()), after.get(slot.name, ())
        if was != now:
            yield Change("visit", slot.start, slot.station, slot.name, was, now, "", now, was)
