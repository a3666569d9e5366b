"""The flow model near a solution: some legs are free, and the others keep their trains."""

import numpy as np

from milp import Vector
from rsp.flow.detours import smallest
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import lowest
from rsp.network.connections import NONE
from rsp.network.graph import Network
from rsp.network.stops import Shape

# In leg costs: the noise on a change's promise, and the favour for a connection that the solution has.
NOISE, FAVOUR = 0.02, 0.05
# Changes that are less promising by so many leg costs are left out. They only slow the engine.
REACH = 3
# Seconds that stand for being at another station.
ELSEWHERE = 4 * 3600


class Nearby:
    """A solution is given as `own`, the numbers of its changes. `promise` ranks all of the network's."""

    def __init__(self, network: Network, promise: Vector, seed: int) -> None:
        self.network, self.graph, self.promise = network, network.graph, promise
        self.random = np.random.default_rng(seed)
        graph, changes = network.graph, network.changes
        self.before, self.after, self.rear = (
            legs[changes.connection] for legs in (graph.before, graph.after, graph.rear)
        )
        stations = [
            *(trip.origin for trip in graph.timetable.first),
            *(trip.destination for trip in graph.timetable.last),
        ]
        # For the legs' starts, and then for their ends.
        self._places, self._times = np.unique(stations, return_inverse=True)[1], np.r_[graph.departure, graph.arrival]

    def model(self, own: Vector, free: Vector, per_leg: int) -> FlowModel:
        """On the solution's changes, and the most promising of those that touch a `free` leg and suit the others."""
        changes, legs = self.network.changes, len(self.graph.legs)
        train = self._compositions(own)
        near = self._suiting(own, np.isin(np.arange(legs + 1), free), train)
        near = near[self.promise[near] <= REACH * self.network.leg_scale]
        favoured = np.isin(changes.connection[near], changes.connection[own])
        noise = self.random.exponential(NOISE, len(near)) - FAVOUR * favoured
        score = self.promise[near] + noise * self.network.leg_scale
        chosen = [own, near[near < legs], near[score <= smallest(score, per_leg * len(free) / 2)]]
        for ends, compositions in (self.before[near], changes.arriving), (self.after[near], changes.leaving):
            chosen.append(near[_best(ends, score, per_leg // 3)])
            keeps = compositions[near] == train[ends]
            chosen.append(near[keeps][_best(ends[keeps], score[keeps], per_leg // 4)])
        return FlowModel(self.network, changes[np.unique(np.concatenate(chosen))])

    def trains(self, own: Vector) -> Vector:
        """For each leg, the first leg of its train's day."""
        return self.graph.trains(self.network.changes.connection[own])

    def meeting(self, trains: Vector, ends: Vector) -> Vector:
        """The legs, train by train, by how nearly the train meets one of these ends.

        The start of leg l is end l, and the legs' own ends follow.
        """
        distance, owners = np.full(len(trains), np.inf), np.r_[trains, trains]
        for end in ends:
            apart = np.abs(self._times - self._times[end]) + ELSEWHERE * (self._places != self._places[end])
            np.minimum.at(distance, owners, apart)
        distance = distance + 600 * (distance > 0)
        return np.argsort((distance * self.random.uniform(0.3, 1, len(trains)))[trains], kind="stable")

    def _compositions(self, own: Vector) -> Vector:
        """Of each leg. An extra last entry of 0 is for no leg."""
        changes, train = self.network.changes, np.zeros(len(self.graph.legs) + 1, dtype=np.int32)
        splits = own[self.graph.shape[changes.connection[own]] == Shape.SPLIT]
        train[self.after[own]], train[self.rear[splits]], train[NONE] = changes.leaving[own], changes.rear[splits], 0
        return train

    def _suiting(self, own: Vector, free: Vector, train: Vector) -> Vector:
        changes, ends = self.network.changes, (self.before, self.after, self.rear)
        near = np.flatnonzero(free[self.before] | free[self.after] | free[self.rear])
        for legs, compositions in zip(ends, (changes.arriving, changes.leaving, changes.rear)):
            near = near[free[legs[near]] | (train[legs[near]] == compositions[near])]
        # Two legs that are linked, and of which neither is free, stay so.
        held = own[~(free[self.before[own]] | free[self.after[own]] | free[self.rear[own]])]
        held = held[(self.before[held] != NONE) & (self.after[held] != NONE)]
        return np.asarray(
            near[~np.isin(self.before[near], self.before[held]) & ~np.isin(self.after[near], self.after[held])]
        )


def _best(legs: Vector, scores: Vector, count: int) -> Vector:
    """A mask of the lowest scores at each leg."""
    return np.asarray(lowest(legs, scores, count) & (legs != NONE))
