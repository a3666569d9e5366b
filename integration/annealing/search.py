"""Runs the annealing, steers its weights, and turns its states into schedules."""

from typing import Any

import numpy as np

from integration.annealing.days import NONE, Scratch, Trains
from integration.annealing.parking import FAILED, NOWHERE, WASTEFUL
from integration.annealing.steps import State, Weights, anneal
from integration.annealing.tables import describe_depots, describe_trains
from integration.depots.check import Demands, DepotCheck, Parked
from integration.plans.schedule import Schedule
from milp import Budget, Vector
from milp.compiled import prepare
from rsp.network.graph import Changes, Network
from tusp.depot import Parking, Place

# In leg costs: the noise on a train's path, and the least and most weight of a broken rule.
SHAKE, LEAST, MOST = 0.05, 0.3, 20.0
# A wasteful start breaks no rule, and its weight stops at so many leg costs.
WASTE = 2.0
# What a sweep multiplies a weight by, if its rule is broken and if it is not. Faults and shortages wander from place to
# place, so the least weight of all faults, and that of all shortages, rise too while there is any.
RISE, SINK, COMMON_RISE = 1.03, 0.995, (1.008, 1.005)


class Annealing:
    """`guide` has the changes' reduced costs, and `shares` their values in a relaxation that it starts from."""

    def __init__(
        self, network: Network, checks: list[DepotCheck], changes: Changes, guide: Vector, shares: Vector, seed: int
    ) -> None:
        self.network, self.checks, self._random = network, checks, np.random.default_rng(seed)
        self._trains, self._prices, self._changes = describe_trains(network, changes, guide)
        self._depots, self._yard = describe_depots(network, checks)
        shape = int(np.diff(self._trains.first_stop).max()) + 1, len(network.compositions)
        noise = -self._random.gumbel(size=2**16)
        self._scratch = Scratch(
            np.zeros(shape),
            np.zeros(shape, np.int32),
            np.zeros(shape, np.int32),
            noise - noise.mean(),
            np.zeros((len(checks), shape[1])),
            np.zeros(len(checks), dtype=bool),
        )
        self._state, self._trial, scale = self._blank_state(), self._blank_state(), network.leg_scale
        sizes = len(self._state.failed), self._state.surplus.shape, len(self._prices.unit), 1
        self._least, self._most = np.full(2, LEAST * scale), MOST * scale
        self._weights = Weights(*(np.full(size, LEAST * scale) for size in sizes))
        self._liked = scale * shares[np.searchsorted(changes.number, self._changes.number)]

    def begin(self, budget: Budget) -> bool:
        """Gives each train the day that the relaxation likes best. False if the budget ran out while compiling."""
        arguments = self._arguments(0, 0.0, 0, self._trains._replace(guide=self._trains.guide - self._liked))
        if ready := prepare(anneal, arguments, budget):
            anneal(*arguments)
        return ready

    def _blank_state(self) -> State:
        prices, moments = self._prices, len(self._prices.depot_of)
        day = np.full((len(prices.train_of), 2), NONE, dtype=np.int32)
        block, wish = np.zeros(moments, np.int32), np.full(moments, NOWHERE, np.int32)
        stocks = np.zeros_like(prices.target), np.zeros_like(prices.target)
        return State(
            day,
            block,
            wish,
            np.zeros_like(prices.platforms),
            np.zeros(len(self.checks)),
            *stocks,
            self._yard.failed.copy(),
        )

    def _arguments(self, steps: int, heat: float, seed: int, trains: Trains | None = None) -> tuple[Any, ...]:
        tables = trains or self._trains, self._scratch, self._depots, self._yard, self._prices, self._weights
        scale = self.network.leg_scale
        return *tables, self._state, self._trial, steps, heat * scale, SHAKE * scale, seed

    def sweep(self, heat: float) -> float:
        """A step for each leg, at that many leg costs. Returns the cost then, which is infinite if a rule is broken."""
        anneal(*self._arguments(len(self.network.graph.legs), heat, int(self._random.integers(2**30))))
        state, prices, scale = self._state, self._prices, self.network.leg_scale
        failed, short = state.failed == FAILED, state.surplus < 0
        too_many, crowded = (
            state.spares.sum(axis=0) > prices.fleet,
            (state.waiting > prices.platforms).any(keepdims=True),
        )
        wasteful = (state.failed == WASTEFUL) & (too_many.any() | (self._weights.fault < WASTE * scale))
        self._least *= np.where([failed.any() or too_many.any(), short.any()], COMMON_RISE, SINK)
        self._least = self._least.clip(LEAST * scale, MOST * scale)
        least = *self._least, self._least[0], self._least[0]
        for weight, lowest, is_broken in zip(self._weights, least, (failed | wasteful, short, too_many, crowded)):
            weight[...] = np.clip(weight * np.where(is_broken, RISE, SINK), lowest, self._most)
        np.minimum(self._weights.short, self.network.case.settings.cost_target, out=self._weights.short)
        return np.inf if failed.any() or too_many.any() or crowded.any() else self.cost

    def insist(self) -> None:
        """Lets the weights rise further, for a case in which a rule can be kept only at a high price."""
        self._most *= 10

    @property
    def cost(self) -> float:
        """Of the state, without its faults."""
        state, case = self._state, self.network.case
        units = self.network.graph.count(unit for unit in case.units if unit.station or unit.trip) + state.spares.sum(
            axis=0
        )
        short = (-state.surplus).clip(0).sum() * case.settings.cost_target
        return float(self._changes.cost[state.day[state.day != NONE]].sum() + units @ self._prices.unit + short)

    def schedule(self) -> Schedule:
        """The state, which must break no rule."""
        day = self._state.day
        chosen = day[day != NONE]
        changes = self._changes[chosen[np.argsort(self._changes.number[chosen])]]
        return Schedule(self.cost, changes, tuple(map(self._parked, range(len(self.checks)))))

    def _parked(self, depot: int) -> Parked:
        state, yard, check = self._state, self._yard, self.checks[depot]
        anneal(*self._arguments(0, 0.0, depot))
        start = [list(track.start) for track in check.tracks]
        for track, kind in yard.starters[1 : yard.starters[0, 0] + 1].tolist():
            start[track].insert(0, kind)
        places: list[Place] = [(p >> 1, "B" if p & 1 else "A") for p in yard.places[1 : yard.places[0] + 1].tolist()]
        blocks = state.block[check.depot.first :][: len(check.depot.moments)]
        demands = Demands(tuple(state.spares[depot].tolist()), tuple(blocks.tolist()))
        return Parked(demands, Parking(tuple(map(tuple, start)), tuple(places)))
