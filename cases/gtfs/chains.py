"""Chains of trips that need the fewest trains."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from cases.gtfs.journeys import Journey
from cases.model.case import Trip


class Run(NamedTuple):
    """One running of a journey, on the service day numbered `day`."""

    trip: Trip
    journey: Journey
    day: int
    block: str


def chain(runs: Sequence[Run], min_turn_s: int, max_wait_s: float, notes: list[str]) -> list[Trip]:
    """The trips with `next` and `turns` set. `runs` are in order of departure.

    Each departure takes a train that has stood at its station for `min_turn_s`, if there is one. Whichever it
    takes, the others can still serve every later departure, so no chaining needs fewer trains. A link that waits
    too long, or spans two service days, is then dropped: the train makes the same connection through the depot.
    """
    planned = dict(_block_links(runs))
    # A through train needs no time to turn. Joining its halves never costs a train, because the arriving half
    # would only have been ready after the leaving half had gone.
    through = {
        before: after
        for before, after in planned.items()
        if _wait(runs[before], runs[after]) < min_turn_s and not _reverses(runs[before].journey, runs[after].journey)
    }
    if through:
        notes.append(f"Through trains: {len(through):,} joined by their block, at stops shorter than the minimum turn.")
    planned = {before: after for before, after in planned.items() if _wait(runs[before], runs[after]) >= min_turn_s}
    trips = [run.trip for run in runs]
    for before, after in [*through.items(), *_turns(runs, min_turn_s, planned, through)]:
        one, other = runs[before], runs[after]
        if _wait(one, other) <= max(min_turn_s, max_wait_s if one.day == other.day else 0):
            trips[before] = replace(one.trip, next=other.trip.name, turns=_reverses(one.journey, other.journey))
    return trips


def _wait(before: Run, after: Run) -> int:
    return after.trip.departure - before.trip.arrival


def _block_links(runs: Sequence[Run]) -> Iterator[tuple[int, int]]:
    blocks = defaultdict(list)
    for index, run in enumerate(runs):
        if run.block:
            blocks[run.day, run.block].append(index)
    for block in blocks.values():
        for before, after in pairwise(block):
            if runs[before].trip.destination == runs[after].trip.origin and _wait(runs[before], runs[after]) >= 0:
                yield before, after


def _turns(
    runs: Sequence[Run], min_turn_s: int, planned: dict[int, int], through: dict[int, int]
) -> Iterator[tuple[int, int]]:
    """Gives each departure its block's train, or else the last to arrive: one not promised, and of its own route."""
    joined = set(through.values())
    events = [(run.trip.arrival + min_turn_s, False, n) for n, run in enumerate(runs) if n not in through]
    events += [(run.trip.departure, True, n) for n, run in enumerate(runs) if n not in joined]
    promised = {after: before for before, after in planned.items()}
    # Dicts serve as stacks from whose middle a train can be taken.
    pools: dict[tuple[str, ...], dict[int, None]] = defaultdict(dict)

    def own_pools(station: str, run: Run) -> list[dict[int, None]]:
        return [pools[station, "route", run.journey.listing.route.id], pools[station, "free"], pools[station, "all"]]

    for _, departs, index in sorted(events):
        run = runs[index]
        if not departs:
            for pool in own_pools(run.trip.destination, run)[2 if index in planned else 0 :]:
                pool[index] = None
            continue
        choices = own_pools(run.trip.origin, run)
        if choices[-1]:
            own = promised.get(index, -1)
            train = own if own in choices[-1] else next(filter(None, choices)).popitem()[0]
            for pool in own_pools(run.trip.origin, runs[train]):
                pool.pop(train, None)
            yield train, index


def _reverses(before: Journey, after: Journey) -> bool:
    """Whether the train leaves the way it came: towards the same stop, or within a right angle of it."""
    came, here, goes = before.stops[-2], before.stops[-1], after.stops[1]
    if (came.parent or came.name or came.id) == (goes.parent or goes.name or goes.id):
        return True
    if not (came.point and here.point and goes.point):
        return False
    (north1, east1), (north2, east2) = (
        (lat - here.point[0], lon - here.point[1]) for lat, lon in (came.point, goes.point)
    )
    return north1 * north2 + east1 * east2 * math.cos(math.radians(here.point[0])) ** 2 > 0
