"""Large neighbourhood search: frees some legs of the best plan, and lets an engine plan them again."""

import itertools

import numpy as np

from integration.heuristics.restricting import RestrictingSeparator
from integration.plans.schedule import Schedule
from integration.search.part import Part
from integration.search.root import Root
from milp import Budget, Vector, solve
from rsp.flow.model import FlowModel
from rsp.network.connections import NONE, Way
from rsp.network.stops import Shape

# Changes in the first neighbourhood, and those that are offered for each free leg.
FIRST_SIZE, PER_LEG = 1200, 12
# A neighbourhood gets this long. The next is larger if it took under a third of that, and smaller if it ran out.
SECONDS, GROWTH = 1.5, 1.15
# In leg costs: the noise on a change's promise, and the favour for a connection that the plan has.
NOISE, BONUS = 0.02, 0.05


class Neighbourhoods:
    """`failures` counts the searches since the plan last became cheaper."""

    _seeds = itertools.count()

    def __init__(self, part: Part, root: Root) -> None:
        self.part, self.graph, self.root, self.failures = part, part.graph, root, 0
        self._random = np.random.default_rng(next(self._seeds))
        self._size = float(FIRST_SIZE)
        graph, changes = part.graph, part.network.changes
        self._before, self._after, self._rear = (
            legs[changes.connection] for legs in (graph.before, graph.after, graph.rear)
        )

    def search(self, budget: Budget) -> None:
        """One neighbourhood."""
        part, best = self.part, self.part.best
        assert best
        order = (self._window, self._related, self._dearest)[self._random.integers(3)](best)
        free = np.zeros(len(self.graph.legs) + 1, dtype=bool)
        free[order[: int(self._size / PER_LEG)]] = True
        flow = FlowModel(part.network, part.network.changes[self._offered(best, free)])
        time_slice = budget.within(SECONDS)
        separator = RestrictingSeparator(part, flow, time_slice, int(self._random.integers(2**31)))
        flow.model.add_rows(separator.known_rows(counting_only=True))
        solve(
            flow.model,
            "highs",
            budget=time_slice,
            gap=1e-5,
            cutoff=best.cost * (1 - 1e-7),
            separator=separator,
            light=True,
        )
        self.failures = 0 if part.cost < best.cost else self.failures + 1
        if time_slice.spent:
            self._size = max(self._size / GROWTH, 10 * PER_LEG)
        elif time_slice.elapsed < SECONDS / 3:
            self._size *= GROWTH

    def _offered(self, best: Schedule, free: Vector) -> Vector:
        """The best plan's changes, and the most promising of those that touch a free leg and suit the others."""
        changes, own, legs = self.part.network.changes, best.changes.number, len(self.graph.legs)
        train = np.zeros(legs + 1, dtype=np.int32)
        train[self._after[own]] = changes.leaving[own]
        splits = own[self.graph.shape[changes.connection[own]] == Shape.SPLIT]
        train[self._rear[splits]], train[NONE] = changes.rear[splits], 0
        near = np.flatnonzero(free[self._before] | free[self._after] | free[self._rear])
        for ends, compositions in (
            (self._before, changes.arriving),
            (self._after, changes.leaving),
            (self._rear, changes.rear),
        ):
            near = near[free[ends[near]] | (train[ends[near]] == compositions[near])]
        # An end of a leg that is not free can be linked anew only if its present link is not to another such leg.
        held = own[~(free[self._before[own]] | free[self._after[own]] | free[self._rear[own]])]
        held = held[(self._before[held] != NONE) & (self._after[held] != NONE)]
        near = near[~np.isin(self._before[near], self._before[held]) & ~np.isin(self._after[near], self._after[held])]
        noise = self._random.exponential(NOISE * self.part.network.leg_scale, len(near))
        bonus = np.isin(changes.connection[near], best.changes.connection) * BONUS * self.part.network.leg_scale
        score = self.root.promise[near] + noise - bonus
        chosen = [own, near[self.graph.way[changes.connection[near]] == Way.CANCELLED]]
        for ends, compositions in (self._before, changes.arriving), (self._after, changes.leaving):
            chosen.append(near[_best(ends[near], score, PER_LEG * 2 // 3) & (ends[near] != NONE)])
            # Each leg also gets ways to keep its train.
            keeps = (compositions[near] == train[ends[near]]) & (ends[near] != NONE)
            chosen.append(near[keeps][_best(ends[near][keeps], score[keeps], PER_LEG // 4)])
        return np.unique(np.concatenate(chosen))

    def _trains(self, best: Schedule) -> Vector:
        """For each leg, the first leg of its train's day."""
        first = np.arange(len(self.graph.legs))
        own = best.changes.number[np.argsort(self._before[best.changes.number], kind="stable")]
        for before, after, rear in zip(*(legs[own].tolist() for legs in (self._before, self._after, self._rear))):
            if NONE not in (before, after):
                first[[after, after if rear == NONE else rear]] = first[before]
        return first

    def _regrets(self, best: Schedule) -> Vector:
        """For each leg, how unpromising the plan's changes at it are."""
        own = best.changes.number
        regrets = np.zeros(len(self.graph.legs) + 1)
        for ends in self._before, self._after:
            np.add.at(regrets, ends[own], self.root.promise[own].clip(0, 10 * self.part.network.leg_scale))
        return np.asarray(regrets[:-1] + 1e-3 * self.part.network.leg_scale)

    def _seed(self, best: Schedule) -> int:
        regrets = self._regrets(best)
        return int(self._random.choice(len(regrets), p=regrets / regrets.sum()))

    def _window(self, best: Schedule) -> Vector:
        """The legs, nearest in time to one of them first."""
        middle = (self.graph.departure + self.graph.arrival) / 2
        return np.argsort(np.abs(middle - middle[self._seed(best)]), kind="stable")

    def _related(self, best: Schedule) -> Vector:
        """Whole trains, by how nearly they meet one train at a station."""
        graph, trains = self.graph, self._trains(best)
        _, places = np.unique(
            [*(trip.origin for trip in graph.timetable.first), *(trip.destination for trip in graph.timetable.last)],
            return_inverse=True,
        )
        times, owners = np.r_[graph.departure, graph.arrival], np.r_[trains, trains]
        distance = np.full(len(trains), np.inf)
        for end in np.flatnonzero(owners == trains[self._seed(best)]):
            np.minimum.at(distance, owners, np.abs(times - times[end]) + 4 * 3600 * (places != places[end]))
        distance = (distance + 600) * self._random.uniform(0.3, 1, len(trains))
        return np.argsort(distance[trains], kind="stable")

    def _dearest(self, best: Schedule) -> Vector:
        """Whole trains, drawn by their regrets."""
        trains = self._trains(best)
        weights = (
            np.bincount(trains, self._regrets(best), len(trains))
            / np.bincount(trains, minlength=len(trains)).clip(1) ** 0.5
            + 1e-300
        )
        return np.argsort((self._random.exponential(size=len(trains)) / weights)[trains], kind="stable")


def _best(groups: Vector, scores: Vector, count: int) -> Vector:
    """A mask of the lowest scores in each group."""
    order = np.lexsort((scores, groups))
    chosen = np.zeros(len(order), dtype=bool)
    chosen[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order]) < count
    return chosen
