"""Checks a plan against its case and works out its cost. It shares no logic with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from cases.case import Case
from cases.check.faults import CENT, Fault, is_number, misstated
from cases.check.sidings import Sidings
from cases.check.trains import Duty, Trains, connection_faults, duties, train_faults
from cases.model.case import UnitType
from cases.model.plan import ListedTrains, Move
from cases.model.times import format_time
from cases.plan import Plan


@dataclass(frozen=True)
class Audit:
    """Every broken rule, and what the plan costs as it stands.

    `costs` has the parts cancel, seats, km, moves, targets and units. `missing_seats` is by trip, both classes
    together, and `missed_targets` by (station, type).
    """

    faults: tuple[Fault, ...]
    cost: float
    costs: Mapping[str, float]
    units: int
    cancelled: tuple[str, ...]
    missing_seats: Mapping[str, float]
    missed_targets: Mapping[tuple[str, str], int]

    @property
    def valid(self) -> bool:
        return not self.faults


def check_plan(case: Case, plan: Plan) -> Audit:
    """Replays the plan. A summary is held against the result, unless it is empty."""
    types = {kind.name: kind for kind in case.unit_types}
    kinds = {unit.name: types[unit.type] for unit in case.units}
    trains, faults = _known_trains(case, plan, kinds)
    faults += [*train_faults(case, trains, kinds), *connection_faults(case, trains)]

    sidings = Sidings({(track.station, track.name): track for track in case.tracks})
    units = {unit.name: unit for unit in case.units}
    sidings.line_up(plan.start, units, {kind.name: kind.length_m for kind in case.unit_types})
    for unit in case.units:
        if unit.station and unit.name not in sidings.place:
            faults.append(Fault("start", f"{unit.name} is missing from start", unit=unit.name, station=unit.station))
    first = _stock(sidings, kinds)
    needed = duties(case, trains)
    faults += _replay(case, plan, needed, sidings, kinds)
    faults += sidings.faults

    wanted = first if case.settings.cyclic else Counter({(t.station, t.type): t.units for t in case.targets})
    missed = wanted - _stock(sidings, kinds)
    costs, missing_seats = _trip_costs(case, trains, kinds)
    costs["moves"] = len(needed) * case.settings.cost_move
    costs["targets"] = missed.total() * case.settings.cost_target
    costs["units"] = math.fsum(types[name].cost_unit * number for (_, name), number in first.items())
    cost = math.fsum(costs.values())
    cancelled = tuple(trip for trip, train in trains.items() if not train)

    faults.sort(key=lambda fault: -math.inf if fault.time is None else fault.time)
    faults += misstated(plan.summary, {"cost": cost, "units": first.total(), "cancelled": len(cancelled)})
    faults += _overclaimed(plan.summary, cost)
    return Audit(tuple(faults), cost, costs, first.total(), cancelled, missing_seats, dict(missed))


def _known_trains(case: Case, plan: Plan, kinds: Mapping[str, UnitType]) -> tuple[Trains, list[Fault]]:
    """A train for every trip, without the units that cannot be meant."""
    trains, faults = {}, []
    for trip in case.trips:
        if trip.name not in plan.trains:
            faults.append(Fault("trains", "the trip has no row in trains", trip.name, time=trip.departure))
        listed = Counter(plan.trains.get(trip.name, ()))
        for unit, times in listed.items():
            if unit not in kinds or times > 1:
                what = "is in the train twice" if unit in kinds else "is not one of the units"
                faults.append(Fault("trains", f"{unit} {what}", trip.name, unit, time=trip.departure))
        trains[trip.name] = tuple(unit for unit in listed if unit in kinds)
    faults += [Fault("trains", "the case has no such trip", trip) for trip in plan.trains if trip not in trains]
    if isinstance(plan.trains, ListedTrains):
        faults += [Fault("trains", "the trip has more than one row in trains", trip) for trip in plan.trains.repeated]
    return trains, faults


def _replay(
    case: Case, plan: Plan, needed: list[Duty], sidings: Sidings, kinds: Mapping[str, UnitType]
) -> Iterator[Fault]:
    """Makes the moves that the trains need, on the tracks that the plan chose."""
    for earlier, move in pairwise(plan.moves):
        if move.time < earlier.time:
            yield _about(
                move, "moves", f"the moves are not in time order: this one follows {format_time(earlier.time, True)}"
            )
    unused: dict[tuple[str, str, str], Move] = {}
    for move in plan.moves:
        if (move.trip, move.unit, move.move) in unused:
            yield _about(move, "moves", "this move is listed twice")
        unused.setdefault((move.trip, move.unit, move.move), move)
    depots = {track.station for track in case.tracks}
    leaders: dict[tuple[str, str], Move] = {}
    for duty in needed:
        chosen = unused.pop((duty.trip, duty.unit, duty.move), None)
        verb = f"{duty.unit} must {'go in' if duty.move == 'in' else 'come out'}"
        if duty.station not in depots or chosen is None:
            rule, why = (
                ("moves", "moves has no row for that")
                if duty.station in depots
                else ("no_depot", "the station has no tracks")
            )
            yield Fault(rule, f"{verb}, but {why}", duty.trip, duty.unit, duty.station, time=duty.time)
            sidings.lose(duty.unit, duty.station if duty.move == "in" else None)
            continue
        if (chosen.time, chosen.station) != (duty.time, duty.station):
            yield _about(chosen, "moves", f"{verb} at {duty.station} at {format_time(duty.time, True)}")
        leader = leaders.setdefault((duty.trip, duty.move), chosen)
        if case.settings.whole_trains and (leader.track, leader.end) != (chosen.track, chosen.end):
            yield _about(
                chosen, "whole_trains", f"{verb} with {leader.unit}, by end {leader.end} of track {leader.track}"
            )
        place = (duty.station, chosen.track)
        if duty.move == "in":
            sidings.enter(duty.unit, kinds[duty.unit].length_m, place, chosen.end, duty.trip, duty.time)
        else:
            sidings.leave(duty.unit, place, chosen.end, duty.trip, duty.time)
    for move in unused.values():
        yield _about(move, "moves", f"the trains do not call for this move {move.move}")


def _about(move: Move, rule: str, message: str) -> Fault:
    return Fault(rule, message, move.trip, move.unit, move.station, move.track, move.time)


def _stock(sidings: Sidings, kinds: Mapping[str, UnitType]) -> Counter[tuple[str, str]]:
    return Counter((station, kinds[unit].name) for unit, (station, _) in sidings.place.items())


def _trip_costs(case: Case, trains: Trains, kinds: Mapping[str, UnitType]) -> tuple[dict[str, float], dict[str, float]]:
    """The costs of cancelling, missing seats and km, and the seats missing on each trip."""
    prices = case.settings
    cancel, seats, km, missing = [], [], [], {}
    for trip in case.trips:
        train = [kinds[unit] for unit in trains[trip.name]]
        if not train:
            cancel.append(prices.cost_cancel if trip.cost_cancel is None else trip.cost_cancel)
            continue
        km += [trip.km * (prices.cost_km if kind.cost_km is None else kind.cost_km) for kind in train]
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
