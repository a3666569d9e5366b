"""Why each trip of a plan is cancelled, as far as the case and the plan show it without a search.

Only "no way" is proved for every plan. The other causes say what keeps a train of its own from running the trip while
the rest of this plan stays as it is. `explain` goes further, and plans again.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cases import Case, EmptyRun, Plan, Trip, stranded_trips
from cases.model.case import TOLERANCE
from cases.model.times import format_time
from cases.model.words import amount, listed
from cases.validate.reach import Reach
from rollyard.cancellations.stock import Idle, Stock

CAUSES = {
    "asked": "cancelled by the case",
    "no way": "no way for a train",
    "no unit": "no unit free",
    "maintenance": "units are due for the workshop",
    "no room": "no room",
    "cheaper": "cheaper to cancel",
    "open": "no cause found",
}
"""Each cause, and its heading."""


class Cancellation(NamedTuple):
    """`cause` is a key of `CAUSES`, and `why` a clause that gives the particulars."""

    trip: Trip
    cause: str
    why: str


def cancellations(case: Case, plan: Plan, most: int | None = None) -> list[Cancellation]:
    """The cancelled trips of a valid plan, in row order. Optional empty runs that it leaves out are not among them.

    Each takes about a quarter of a millisecond, so for a plan that cancels very many, `most` keeps to the first few.
    """
    cancelled = [trip for trip in case.trips if not plan.trains.get(trip.name) and not is_optional(trip, case)]
    if not cancelled:
        return []
    causes = _Causes(case, plan)
    return [Cancellation(trip, *causes.of(trip)) for trip in cancelled[:most]]


def is_optional(trip: Trip, case: Case) -> bool:
    """Whether this is an empty run that the timetable offers: it has no demand, and costs nothing to leave out."""
    return not (_cost_cancel(trip, case) or trip.demand or trip.demand_first)


def _cost_cancel(trip: Trip, case: Case) -> float:
    return case.settings.cost_cancel if trip.cost_cancel is None else trip.cost_cancel


class _Way(NamedTuple):
    """Between a trip and a depot: when the train moves there, and the empty run that it needs, if any."""

    depot: str
    time: int
    run: EmptyRun | None = None


class _Causes:
    """Tries to give a cancelled trip a train out of a depot and back, and names the first thing that is lacking."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._optimal = case, plan.summary.get("status") == "optimal"
        self._reach, self._stranded = Reach(case), stranded_trips(case)
        self._stock = Stock(case, plan)
        self._left_out = {trip.name: trip for trip in case.trips if not plan.trains.get(trip.name) and not trip.cancel}
        self._before = {name: trip for trip in self._left_out.values() for name in (trip.next, trip.next_rear) if name}
        self._pull_outs, self._pull_ins = defaultdict(list), defaultdict(list)
        for run in case.empty_runs:
            if run.origin in self._reach.depots:
                self._pull_outs[run.destination].append(run)
            if run.destination in self._reach.depots:
                self._pull_ins[run.origin].append(run)

    def of(self, trip: Trip) -> tuple[str, str]:
        if trip.cancel:
            return "asked", "its cell in the column cancel says yes"
        if trip.name in self._stranded:
            return "no way", self._stranded[trip.name]
        chain = self._chain(trip)
        outs, ins = list(self._ways_out(chain[0])), list(self._ways_in(chain[-1]))
        saved, least = sum(_cost_cancel(each, self._case) for each in chain), self._least_cost(chain, outs, ins)
        if least > saved:
            what = "it" if len(chain) == 1 else listed(each.name for each in chain)
            return "cheaper", f"a train for {what} costs at least {amount(least)}, and cancelling {amount(saved)}"
        if not outs:
            return "no unit", f"only a train from another trip can reach {chain[0].origin}, and the plan leaves it none"
        return self._lack(chain, outs, ins)

    def _lack(self, chain: Sequence[Trip], outs: Sequence[_Way], ins: Sequence[_Way]) -> tuple[str, str]:
        """Each test narrows down the units that could be sent, until too few are left."""
        needed, last = self._fewest_units(chain[0]), chain[-1]
        types = set.intersection(*(set(self._reach.names(self._reach.allowed[trip.name])) for trip in chain))
        free = {way: self._free(way, types, ins, last) for way in outs}

        def enough() -> bool:
            return any(len(units) >= needed for units in free.values())

        def names() -> str:
            return listed(dict.fromkeys(idle.unit.name for units in free.values() for idle in units), 3)

        if not enough():
            few = (
                "no unit that may run it stands" if needed == 1 else f"fewer than {needed} units that may run it stand"
            )
            places = listed((f"{way.depot} at {format_time(way.time, True)}" for way in outs), 3)
            return "no unit", f"{few} idle for long enough, from {places}"
        km, idle_names = sum(trip.km for trip in chain) + min(map(_km, ins), default=0), names()
        for way, units in free.items():
            free[way] = [idle for idle in units if idle.km + TOLERANCE >= km + _km(way) and idle.due >= last.arrival]
        if not enough():
            return "maintenance", f"the idle units ({idle_names}) have too few km or hours left before a visit"
        idle_names = names()
        for way, units in free.items():
            free[way] = self._stock.unburied(units, way.depot, way.time)
        if not enough():
            return "no room", f"the idle units ({idle_names}) stand behind others on their tracks"
        if not ins:
            return (
                "no way",
                f"only another trip can take its train from {last.destination}, and the plan leaves it none",
            )
        # A unit that comes back to its own depot may find its own place again.
        returns = ((idle, out.depot, way) for out in outs for idle in free[out] for way in ins)
        if not any(way.depot == home or self._stock.has_room(idle, way.depot, way.time) for idle, home, way in returns):
            return "no room", f"no track at {listed((way.depot for way in ins), 3)} has room for its train afterwards"
        if self._optimal:
            return "cheaper", f"units stand idle ({names()}), but it is proved that no plan with it costs less"
        return "open", f"units stand idle ({names()}), so a plan that runs it may exist"

    def _free(self, out: _Way, types: set[str], ins: Sequence[_Way], last: Trip) -> list[Idle]:
        """The units that could leave by this way, and that are not needed again before they could be back."""
        back = min((way.time for way in ins if way.depot == out.depot), default=math.inf if ins else last.arrival)
        carried = types & set(out.run.types) if out.run and out.run.types else types
        standing = self._stock.standing(out.depot, out.time)
        return [idle for idle in standing if idle.unit.type in carried and idle.until >= back]

    def _chain(self, trip: Trip) -> list[Trip]:
        """The trip, with the cancelled trips that its train needs to get from a depot and back to one."""
        chain = [trip]
        while not any(self._ways_out(chain[0])) and chain[0].name in self._before:
            chain.insert(0, self._before[chain[0].name])
        while not any(self._ways_in(chain[-1])) and chain[-1].next in self._left_out:
            chain.append(self._left_out[chain[-1].next or ""])
        return chain

    def _ways_out(self, trip: Trip) -> Iterator[_Way]:
        station, now = self._case.station, self._case.settings.now
        leaving = [_Way(trip.origin, trip.departure)] if trip.origin in self._reach.depots else []
        latest = trip.departure - station(trip.origin).turn_seconds
        leaving += [_Way(run.origin, latest - run.seconds, run) for run in self._pull_outs[trip.origin]]
        ways = (way._replace(time=way.time - station(way.depot).shunt_seconds) for way in leaving)
        return (way for way in ways if now is None or way.time >= now)

    def _ways_in(self, trip: Trip) -> Iterator[_Way]:
        station = self._case.station
        arriving = [_Way(trip.destination, trip.arrival)] if trip.destination in self._reach.depots else []
        leaves = trip.arrival + station(trip.destination).turn_seconds
        arriving += [_Way(run.destination, leaves + run.seconds, run) for run in self._pull_ins[trip.destination]]
        return (way._replace(time=way.time + station(way.depot).shunt_seconds) for way in arriving)

    def _fewest_units(self, trip: Trip) -> int:
        sizes = [len(formation.types) for formation in self._case.formations] or [trip.min_units or 1]
        return min(size for size in sizes if size >= (trip.min_units or 1))

    def _least_cost(self, chain: Sequence[Trip], outs: Sequence[_Way], ins: Sequence[_Way]) -> float:
        """A lower bound on the km, moves and empty runs of one unit that runs these trips."""
        prices = self._case.settings
        per_km = min(prices.cost_km if kind.cost_km is None else kind.cost_km for kind in self._case.unit_types)

        def cost(way: _Way) -> float:
            return prices.cost_move + (way.run.cost + way.run.km * (prices.cost_empty_km + per_km) if way.run else 0)

        ends = sum(min(map(cost, ways), default=0) for ways in (outs, ins))
        return ends + per_km * sum(trip.km for trip in chain)


def _km(way: _Way) -> float:
    return way.run.km if way.run else 0
