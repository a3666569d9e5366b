"""The annealing's steps. Compiled.

A state is a day for each train and a wished place for each move. It may break the depots' rules, the platforms, the
fleet and the targets, each at a weight. The weights rise where they stay broken, and sink where they do not.
"""

from typing import NamedTuple

import numpy as np

from integration.annealing.days import NONE, Scratch, Trains, cheapest_day
from integration.annealing.parking import Depots, Yard, play
from milp import Vector
from milp.compiled import compiled, inner, whole


class Prices(NamedTuple):
    """The rest of the objective and of the limits."""

    depot_of: Vector  # by moment
    stop_of: Vector  # by moment
    train_of: Vector  # by stop
    counts: Vector  # by composition and type
    unit: Vector
    fleet: Vector  # by type: the spares
    target: Vector  # by depot and type
    cyclic: bool
    platforms: Vector  # by row


class State(NamedTuple):
    """`day` has each stop's end and entry. `faults` is by depot, and `spares` and `surplus` by depot and type."""

    day: Vector
    block: Vector
    wish: Vector
    waiting: Vector
    faults: Vector
    spares: Vector
    surplus: Vector
    failed: Vector


class Weights(NamedTuple):
    """Of a fault at each moment, a unit short in each depot, a unit too many in the fleet, and a train too many."""

    fault: Vector
    short: Vector
    fleet: Vector
    platform: Vector


@inner
def apply(trains: Trains, state: State, first: int, past: int, day: Vector, sign: int, touched: Vector) -> float:
    """Makes the changes of these stops, or takes them back. Marks their moments, and returns their cost."""
    cost = 0.0
    for stop in range(first, past):
        for side in range(2):
            change = day[stop, side]
            if change == NONE:
                continue
            cost += trains.cost[change]
            if trains.going_in[change]:
                state.block[trains.moment_in[change]] += sign * trains.going_in[change]
                touched[trains.moment_in[change]] += sign * trains.going_in[change]
            if trains.coming_out[change]:
                state.block[trains.moment_out[change]] += sign * trains.coming_out[change]
                touched[trains.moment_out[change]] += sign * trains.coming_out[change]
            for n in range(trains.wait_edge[change], trains.wait_edge[change + 1]):
                state.waiting[trains.waits[n]] += sign
    return cost


@inner
def assess(depots: Depots, yard: Yard, prices: Prices, weights: Weights, state: State, into: State, depot: int) -> None:
    """Plays a depot of `state`, and notes the outcome in `into`."""
    into.faults[depot] = play(depots, yard, depot, state.block, state.wish, weights.fault, into.wish)
    for kind in range(len(prices.unit)):
        into.spares[depot, kind] = yard.started[kind] - depots.loose[depot, kind]
        start = depots.own[depot, kind] + into.spares[depot, kind]
        into.surplus[depot, kind] = yard.ended[kind] - (start if prices.cyclic else prices.target[depot, kind])


@inner
def _penalty(prices: Prices, weights: Weights, state: State, waiting: Vector) -> float:
    """All but the changes' own costs."""
    total = 0.0
    for kind in range(len(prices.unit)):
        spares = 0
        for depot in range(len(state.faults)):
            spares += state.spares[depot, kind]
            total += weights.short[depot, kind] * max(0, -state.surplus[depot, kind])
        total += prices.unit[kind] * spares + weights.fleet[kind] * max(0, spares - prices.fleet[kind])
    for depot in range(len(state.faults)):
        total += state.faults[depot]
    for row in range(len(waiting)):
        total += weights.platform[0] * max(0, waiting[row] - prices.platforms[row])
    return total


@inner
def _copy_depot(depots: Depots, yard: Yard, source: State, target: State, depot: int, played: bool) -> None:
    target.faults[depot] = source.faults[depot]
    if played:
        target.failed[len(target.block) + depot] = yard.failed[len(target.block) + depot]
    for kind in range(source.spares.shape[1]):
        target.spares[depot, kind], target.surplus[depot, kind] = (
            source.spares[depot, kind],
            source.surplus[depot, kind],
        )
    for moment in range(depots.first_moment[depot], depots.first_moment[depot + 1]):
        target.wish[moment] = source.wish[moment]
        if played:
            target.failed[moment] = yard.failed[moment]


@inner
def _suspect(depots: Depots, state: State, depot: int) -> int:
    """A moment of the depot that moves something: if any move fails, one at or shortly before a failure."""
    first, past = depots.first_moment[depot], depots.first_moment[depot + 1]
    chosen, seen = NONE, 0
    for moment in range(first, past):
        if state.failed[moment] if state.faults[depot] else state.block[moment]:
            seen += 1
            chosen = moment if np.random.randint(seen) == 0 else chosen
    back = int(np.random.exponential(1.0) ** 2 * 2.5) if state.faults[depot] else 0
    for moment in range(chosen - 1, first - 1, -1):
        if back and state.block[moment]:
            chosen, back = moment, back - 1
    return chosen


@inner
def _troubled(state: State) -> int:
    """A depot, most likely one that breaks a rule."""
    for _ in range(4):
        depot = np.random.randint(len(state.faults))
        for kind in range(state.surplus.shape[1]):
            if state.faults[depot] or state.surplus[depot, kind] < 0:
                return depot
    return depot


@inner
def _price_blocks(prices: Prices, weights: Weights, state: State, pull: float, block_price: Vector) -> None:
    """A unit that goes in is worth its weight where one is short, nothing where one is spare, and half that between."""
    for depot in range(len(block_price)):
        for block in range(len(prices.counts)):
            block_price[depot, block] = 0
        for kind in range(len(prices.unit) if pull else 0):
            worth = pull * weights.short[depot, kind] * (1 - np.sign(state.surplus[depot, kind])) / 2
            for block in range(len(prices.counts)):
                block_price[depot, block] -= worth * prices.counts[block, kind]


@inner
def _mark(trains: Trains, prices: Prices, first: int, past: int, day: Vector, touched: Vector, changed: Vector) -> None:
    """Notes the depots at which these stops' moments were touched, and clears those marks."""
    for stop in range(first, past):
        for side in range(2):
            change = day[stop, side]
            for moment in trains.moment_in[change], trains.moment_out[change]:
                if change != NONE and moment != NONE and touched[moment]:
                    changed[prices.depot_of[moment]], touched[moment] = True, 0


@compiled
def anneal(
    trains: Trains,
    scratch: Scratch,
    depots: Depots,
    yard: Yard,
    prices: Prices,
    weights: Weights,
    state: State,
    trial: State,
    steps: int,
    heat: float,
    shake: float,
    seed: int,
) -> None:
    """A train without a day first takes its cheapest. With no steps, `yard` is left with the depot `seed`'s record."""
    np.random.seed(seed)
    count, touched, changed, block_price = len(state.faults), trial.block, scratch.changed, scratch.block_price
    forward, back, nowhere = whole(1), whole(-1), whole(NONE)
    for train in range(len(trains.first_stop) - 1):
        first, past = whole(trains.first_stop[train]), whole(trains.first_stop[train + 1])
        if state.day[first, 1] == NONE:
            cheapest_day(trains, scratch, train, state.day, block_price, prices.depot_of, 0.0, 0.0, nowhere, state.day)
            apply(trains, state, first, past, state.day, forward, touched)
            _mark(trains, prices, first, past, state.day, touched, changed)
    for turn in range(count):
        depot = (seed + 1 + turn) % count
        assess(depots, yard, prices, weights, state, trial, depot)
        _copy_depot(depots, yard, trial, state, depot, steps >= 0)
    penalty = _penalty(prices, weights, state, state.waiting)
    for _ in range(steps):
        depot = _troubled(state)
        moment = _suspect(depots, state, depot) if np.random.random() < 0.6 else nowhere
        first = past = whole(0)
        extra, old_wish = 0.0, state.wish[moment]
        for each in range(count):
            changed[each] = False
        if moment != NONE and np.random.random() < (0.4 if state.faults[depot] else 0.15):
            state.wish[moment] = np.random.randint(2 * (depots.first_track[depot + 1] - depots.first_track[depot]))
            changed[depot] = True
        else:
            stop = np.random.randint(len(prices.train_of)) if moment == NONE else whole(prices.stop_of[moment])
            train, size = whole(prices.train_of[stop]), np.random.exponential(shake) + 1e-9
            first, past = whole(trains.first_stop[train]), whole(trains.first_stop[train + 1])
            _price_blocks(prices, weights, state, max(0.0, 2 * np.random.random() - 1), block_price)
            loyalty, focus = 3 * size * np.random.random(), stop if np.random.random() < 0.8 else nowhere
            if not cheapest_day(
                trains, scratch, train, state.day, block_price, prices.depot_of, size, loyalty, focus, trial.day
            ):
                continue
            extra -= apply(trains, state, first, past, state.day, back, touched)
            extra += apply(trains, state, first, past, trial.day, forward, touched)
            _mark(trains, prices, first, past, state.day, touched, changed)
            _mark(trains, prices, first, past, trial.day, touched, changed)
        for each in range(count):
            if changed[each]:
                assess(depots, yard, prices, weights, state, trial, each)
        tried = _penalty(prices, weights, trial, state.waiting)
        accepted = extra + tried - penalty <= -heat * np.log(np.random.random() + 1e-300)
        if accepted:
            penalty = tried
            for stop in range(first, past):
                state.day[stop, 0], state.day[stop, 1] = trial.day[stop, 0], trial.day[stop, 1]
        else:
            state.wish[moment] = old_wish
            apply(trains, state, first, past, trial.day, back, touched)
            apply(trains, state, first, past, state.day, forward, touched)
            _mark(trains, prices, first, past, state.day, touched, changed)
            _mark(trains, prices, first, past, trial.day, touched, changed)
        for each in range(count):
            if changed[each]:
                _copy_depot(depots, yard, trial if accepted else state, state if accepted else trial, each, accepted)
