"""Narrows a case that has no plan down to the few pins, closures, limits and trains that cannot all be served.

It solves the case without some of them, by halves. What it names is proved to have no plan.
If time runs out, it names more than it need.
"""

import math
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cases import Case, Closure, Trip, Unit, stranded_trips
from cases.model.words import listed
from cases.validate.timetable import clock
from integration.solving import solve

SECONDS, SECONDS_A_TRY = 30.0, 5.0
MOST_NAMED = 8
ANY_PLAN = 0.999


class Demand(NamedTuple):
    """A "pin" of a trip, a "closure", the "due" of a unit, or a "train" that is under way on a trip."""

    kind: str
    record: Trip | Closure | Unit


def why_no_plan(case: Case, solver: str, seconds: float | None = None) -> str:
    """A sentence for a case that is proved to have no plan; empty if not even its standing units can be placed."""
    deadline = time.monotonic() + min(SECONDS, math.inf if seconds is None else seconds)

    def is_infeasible(kept: Collection[Demand]) -> bool:
        limit = min(SECONDS_A_TRY, deadline - time.monotonic())
        if limit <= 0:
            return False
        status = solve(_with_only(case, kept), solver=solver, gap=ANY_PLAN, time_limit=limit).status
        if status == "interrupted":
            raise KeyboardInterrupt
        return status == "infeasible"

    wishes, trains = list(_wishes(case)), list(_trains(case))
    try:
        wishes = _fewest(wishes, lambda kept: is_infeasible([*kept, *trains]))
        # Without a train its units are gone too, which a pin may need.
        has_pins = any(demand.kind == "pin" for demand in wishes)
        trains = [] if has_pins else _fewest(trains, lambda kept: is_infeasible([*wishes, *kept]))
    except KeyboardInterrupt:
        pass
    return _sentence(case, [*trains, *wishes])


def _fewest(demands: list[Demand], fail: Callable[[list[Demand]], bool]) -> list[Demand]:
    """Some that `fail` together, and of which none can be spared. All of them are known to fail."""

    def needed(given: list[Demand], doubtful: list[Demand], is_new: bool) -> list[Demand]:
        if not doubtful or (is_new and fail(given)):
            return []
        if len(doubtful) == 1:
            return doubtful
        first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
        of_second = needed(given + first, second, True)
        return needed(given + of_second, first, bool(of_second)) + of_second

    return needed([], demands, True)


def _wishes(case: Case) -> Iterator[Demand]:
    now = case.settings.now
    yield from (Demand("pin", trip) for trip in case.trips if trip.fixed_types or trip.fixed_units)
    yield from (Demand("closure", each) for each in case.closures if now is None or each.end > now)
    yield from (Demand("due", unit) for unit in case.units if unit.due is not None)


def _trains(case: Case) -> Iterator[Demand]:
    under_way = {unit.trip for unit in case.units}
    return (Demand("train", trip) for trip in case.trips if trip.name in under_way)


def _with_only(case: Case, kept: Collection[Demand]) -> Case:
    """The case without its other demands."""
    dropped = {*_wishes(case), *_trains(case)}.difference(kept)
    gone = {trip.name for trip in case.trips if Demand("train", trip) in dropped}
    # A blank `due` would mean the type's own limit.
    latest = max((trip.arrival for trip in case.trips), default=0)
    never = {kind.name: None if kind.hours_between is None else latest for kind in case.unit_types}
    return replace(
        case,
        trips=tuple(
            replace(trip, fixed_types=(), fixed_units=()) if Demand("pin", trip) in dropped else trip
            for trip in case.trips
        ),
        closures=tuple(each for each in case.closures if Demand("closure", each) not in dropped),
        units=tuple(
            replace(unit, due=never[unit.type]) if Demand("due", unit) in dropped else unit
            for unit in case.units
            if unit.trip not in gone
        ),
    )


def _sentence(case: Case, demands: Sequence[Demand]) -> str:
    if not demands:
        return ""
    named = [_words(case, demand) for demand in demands[:MOST_NAMED]]
    more = f"; and {len(demands) - MOST_NAMED} more" if len(demands) > MOST_NAMED else ""
    sentence = f"No plan can serve {'all of these: ' if len(demands) > 1 else ''}{'; '.join(named)}{more}."
    stranded = stranded_trips(case)
    trips = [demand.record.name for demand in demands if isinstance(demand.record, Trip)]
    return sentence + "".join(f" {trip}: {stranded[trip]}." for trip in trips[:MOST_NAMED] if trip in stranded)


def _words(case: Case, demand: Demand) -> str:
    kind, record = demand
    if isinstance(record, Closure):
        closure = (
            f"the closure of {record.station} track {record.track} from {clock(record.start)} to {clock(record.end)}"
        )
        return closure + (", which must find it clear" if record.clear else "")
    if isinstance(record, Unit):
        return f"unit {record.name}, which may run no trip that arrives after {clock(record.due or 0)}"
    if kind == "pin":
        return f"the pin of {record.name} to {'|'.join(record.fixed_units or record.fixed_types)}"
    units = listed(unit.name for unit in case.units if unit.trip == record.name)
    return f"the train of {record.name} ({units}), which reaches {record.destination} at {clock(record.arrival)}"
