"""Checks a plan against its case and works out its cost. It shares no logic with the solvers."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cases.case import Case
from cases.check.circulation import Circulation
from cases.check.depots import Depots, Standing
from cases.check.faults import CENT, Fault, is_number, misstated
from cases.check.maintenance import HOUR, limited_work, maintenance_faults, repeat_faults
from cases.check.stops import Wait
from cases.check.trains import Kinds, Trains, known_trains, train_faults
from cases.model.case import Settings, UnitType
from cases.plan import Plan
from cases.tables.formats import format_of
from cases.tables.schema import DECISIONS
from cases.validate.arguments import checked
from cases.validate.ranges import naming_wrong_types


@dataclass(frozen=True)
class Audit:
    """Every broken rule, and what the plan costs as it stands.

    `costs` has the parts cancel, seats, km, moves, targets and units; for a case of format 2 also empty (with those
    runs' km), visits and changes. `missing_seats` is by trip, both classes together, and `missed_targets` by
    (station, type). `empty_km` counts a train's km once, whatever its units. `turns` counts the chosen ones, without
    transfers, and `changed` names the trips whose types differ from `planned`. `waits` has, by station, each
    train that stands at a platform: from when, until when, and the trip that it waits after or for.
    """

    faults: tuple[Fault, ...]
    cost: float
    costs: Mapping[str, float]
    units: int
    cancelled: tuple[str, ...]
    missing_seats: Mapping[str, float]
    missed_targets: Mapping[tuple[str, str], int]
    units_by_type: Mapping[str, int] = field(default_factory=dict)
    empty_runs: int = 0
    empty_km: float = 0
    turns: int = 0
    visits: int = 0
    changed: tuple[str, ...] = ()
    waits: Mapping[str, Sequence[Wait]] = field(default_factory=dict, repr=False)

    @property
    def valid(self) -> bool:
        """Whether no rule is broken."""
        return not self.faults


@checked
def check_plan(case: Case, plan: Plan) -> Audit:
    """Replays the plan. A summary is held against the result, unless it is empty."""
    with naming_wrong_types(plan, DECISIONS):
        return _replayed(case, plan)


def _replayed(case: Case, plan: Plan) -> Audit:
    types = {kind.name: kind for kind in case.unit_types}
    kinds = {unit.name: types[unit.type] for unit in case.units}
    trains, faults = known_trains(case, plan, kinds)
    circulation = Circulation(case, plan, trains, kinds)
    depots = Depots(case, plan, circulation.needs, kinds)
    faults += [*train_faults(case, trains, kinds), *circulation.faults, *depots.faults]
    work = limited_work(case, trains, circulation, kinds)
    if case.settings.repeat_h is None:
        faults += maintenance_faults(case, work, kinds)
    else:
        faults += repeat_faults(case.settings.repeat_h * HOUR, circulation.needs, depots, work, kinds)
    faults.sort(key=lambda fault: -math.inf if fault.time is None else int(fault.time))

    audit = _priced(case, trains, kinds, circulation, depots)
    faults += misstated(plan.summary, {"cost": audit.cost, "units": audit.units, "cancelled": len(audit.cancelled)})
    faults += _overclaimed(plan.summary, audit.cost)
    return replace(audit, faults=tuple(faults))


def _priced(case: Case, trains: Trains, kinds: Kinds, circulation: Circulation, depots: Depots) -> Audit:
    """The plan's figures, without its faults."""
    prices = case.settings
    first = _stock(depots.first, kinds)
    wanted = first if prices.cyclic else Counter({(each.station, each.type): each.units for each in case.targets})
    missed = wanted - _stock(depots.last, kinds)
    fleet = Counter(kind for _, kind in first.elements()) + Counter(unit.type for unit in case.units if unit.trip)
    changed = tuple(
        trip.name
        for trip in case.trips
        if trip.planned and trip.planned != tuple(kinds[unit].name for unit in trains[trip.name])
    )
    costs, missing_seats = _trip_costs(case, trains, kinds)
    costs["moves"] = len(circulation.needs) * prices.cost_move
    costs["targets"] = missed.total() * prices.cost_target
    costs["units"] = math.fsum(kind.cost_unit * fleet[kind.name] for kind in case.unit_types)
    if format_of(case) > 1:
        costs["empty"] = math.fsum(
            way.cost + way.km * (prices.cost_empty_km + _cost_per_km(map(kinds.__getitem__, train), prices))
            for _, way, train in circulation.empties
        )
        costs["visits"] = math.fsum(slot.cost for slot, _ in circulation.visits)
        costs["changes"] = len(changed) * prices.cost_change
    return Audit(
        faults=(),
        cost=math.fsum(costs.values()),
        costs=costs,
        units=fleet.total(),
        cancelled=tuple(trip for trip, train in trains.items() if not train),
        missing_seats=missing_seats,
        missed_targets=dict(missed),
        units_by_type={kind.name: fleet[kind.name] for kind in case.unit_types if fleet[kind.name]},
        empty_runs=len(circulation.empties),
        empty_km=math.fsum(way.km for _, way, _ in circulation.empties),
        turns=circulation.turns,
        visits=len(circulation.visits),
        changed=changed,
        waits=dict(circulation.waits),
    )


def _stock(standing: Standing, kinds: Kinds) -> Counter[tuple[str, str]]:
    return Counter((station, kinds[unit].name) for (station, _), units in standing.items() for unit in units)


def _cost_per_km(train: Iterable[UnitType], prices: Settings) -> float:
    return sum(prices.cost_km if kind.cost_km is None else kind.cost_km for kind in train)


def _trip_costs(case: Case, trains: Trains, kinds: Kinds) -> tuple[dict[str, float], dict[str, float]]:
    """The costs of cancelling, missing seats and km, and the seats missing on each trip."""
    prices = case.settings
    cancel, seats, km, missing = [], [], [], {}
    for trip in case.trips:
        train = [kinds[unit] for unit in trains[trip.name]]
        if not train:
            cancel.append(prices.cost_cancel if trip.cost_cancel is None else trip.cost_cancel)
            continue
        km.append(trip.km * _cost_per_km(train, prices))
        standing = max(0, trip.demand - sum(kind.seats for kind in train))
        standing += max(0, trip.demand_first - sum(kind.seats_first for kind in train))
        if standing:
            missing[trip.name] = standing
            seats.append(standing * (prices.cost_seat + prices.cost_seat_km * trip.km))
    return {"cancel": math.fsum(cancel), "seats": math.fsum(seats), "km": math.fsum(km)}, missing


def _overclaimed(summary: Mapping[str, Any], cost: float) -> Iterator[Fault]:
    """A bound cannot be checked, but this plan can refute it. The slack allows for figures rounded to cents."""
    bound: Any = summary.get("bound")
    if bound is not None and not is_number(bound):
        yield Fault("summary", f"the summary's bound, {bound}, is not a number")
    elif bound is not None and bound > cost + 1.1 * CENT:
        yield Fault("summary", f"the summary's bound, {bound}, is above this plan's cost")
    elif summary.get("status") == "optimal" and (bound is None or bound < cost - 2.1 * CENT):
        yield Fault("summary", f"the summary says optimal, but its bound, {bound}, does not reach the cost")
