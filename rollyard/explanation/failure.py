"""Where a trains-first plan fails in one depot, in the case's own names."""

import math
from collections import deque
from dataclasses import replace

from cases import Case
from integration.trains_first import DepotOutcome
from milp import Budget
from rollyard.explanation.records import Blocker, Failure
from tusp.depot import Parking
from tusp.diagnose.obstacle import find_obstacle
from tusp.search.cause import find_cause
from tusp.search.verdict import search

REASON_SECONDS = 10


def failure_at(case: Case, depot: DepotOutcome, budget: Budget) -> Failure:
    """For a depot that is proved infeasible. A failing start, which spares can cause, has the move "start"."""
    budget, problem, verdict = budget.within(REASON_SECONDS), depot.problem, depot.verdict
    failing = len(problem.moves) if verdict.failing is None else verdict.failing
    if not verdict.shortest:
        verdict = search(problem.prefix(failing), budget.within(budget.left / 2))
        if depot.verdict.failing is None and problem.repeats and verdict.status != "infeasible":
            return Failure(depot.station, depot.moments[-1].time, "repeat", "", (), False, "order")
        failing = failing if verdict.failing is None else verdict.failing
    if (time := _uncleared(case, depot, failing, budget)) is not None:
        return Failure(depot.station, time, "clear", "", (), verdict.shortest, "room")
    if not failing:
        return Failure(depot.station, 0, "start", "", (), True, "room")
    moment, types = depot.moments[failing - 1], tuple(case.unit_types[k].name for k in problem.moves[failing - 1].types)
    move = "out" if moment.out else "in"
    shunt = problem.moves[failing - 1]
    barred = bool(shunt.closed) or not (shunt.out or all(track.admits(shunt.types) for track in problem.tracks))
    failure = Failure(
        depot.station, moment.time, move, _served(case, moment.row), types, verdict.shortest, barred=barred
    )
    if not verdict.shortest:
        return failure
    failure = replace(failure, cause=find_cause(problem, failing, budget))
    # Any unit on a full track could be said to be in the way of an arrival, so none is named.
    if not moment.out or not (obstacle := find_obstacle(problem, failing, budget)):
        return failure
    standing = _follow(case, depot, obstacle.parking)
    choices = len(problem.tracks) + sum(track.two_ended for track in problem.tracks)
    return replace(
        failure,
        in_the_way=tuple(_named(case, standing[track][position]) for track, position in obstacle.in_the_way),
        only_parking=not any(problem.loose) and (failing == 1 or choices == 1),
    )


def _uncleared(case: Case, depot: DepotOutcome, failing: int, budget: Budget) -> int | None:
    """When a track must be clear, if the failing move itself can be made and only that is in the way."""
    prefix = depot.problem.prefix(failing)
    earlier = tuple((made, track) for made, track in prefix.clear if made < failing)
    if earlier == prefix.clear or not search(replace(prefix, clear=earlier), budget.within(budget.left / 2)).parking:
        return None
    made = depot.moments[failing - 1].time if failing else -math.inf
    closures = (closure for closure in case.closures if closure.station == depot.station and closure.clear)
    return min((closure.start for closure in closures if closure.start > made), default=None)


def _served(case: Case, row: int) -> str:
    """Slots follow the trips in row order."""
    return case.trips[row].name if row < len(case.trips) else case.workshop[row - len(case.trips)].name


def _named(case: Case, blocker: Blocker) -> Blocker:
    """A trains-first plan gives only types, but a type may have just one unit."""
    names = [unit.name for unit in case.units if unit.type == blocker.type]
    return replace(blocker, unit=names[0]) if len(names) == 1 else blocker


def _follow(case: Case, depot: DepotOutcome, parking: Parking) -> list[deque[Blocker]]:
    """Who stands on each track, from end B, after the moves that are parked."""
    tracks = [track.name for track in case.tracks if track.station == depot.station]
    given = {(unit.track, unit.position): unit.name for unit in case.units if unit.station == depot.station}
    standing = [
        deque(Blocker(case.unit_types[kind].name, track, given.get((track, at))) for at, kind in enumerate(kinds, 1))
        for track, kinds in zip(tracks, parking.start)
    ]
    for move, moment, (track, end) in zip(depot.problem.moves, depot.moments, parking.places):
        units = standing[track]
        for kind in move.types:
            if move.out:
                (units.pop if end == "A" else units.popleft)()
            else:
                arrival = Blocker(case.unit_types[kind].name, tracks[track], trip=_served(case, moment.row))
                (units.append if end == "A" else units.appendleft)(arrival)
    return standing
