"""Finds a plan by rounding the relaxation, from the coarse choices to the fine ones."""

import math
from contextlib import suppress

import numpy as np

from integration.search.separation import DepotSeparator
from milp import Row, Undecided, Vector
from rsp.flow.model import FlowModel
from rsp.flow.sifted import SiftedRelaxation
from rsp.network.connections import NONE

ROUNDS = 3000
# The share of the legs in doubt that one round settles.
BATCH = 0.1
# What it first costs to go against a choice, and the rise that sends the relaxation for new changes, in leg costs.
SURCHARGE, JUMP = 1.0, 0.2
WHOLE = 1e-6


class Choice:
    """One question that is asked of every leg, such as how many units it has. Each change has an answer for one leg,
    its group, or for NONE.

    A choice is a surcharge on the other answers. Unlike a fixing it gives way to a cut or to a much dearer day, and
    a leg that is then in doubt again gets another answer, with twice the surcharge.
    """

    def __init__(self, groups: Vector, answers: Vector) -> None:
        self._groups, self._answers = groups, answers
        size = groups.max(initial=0) + 2
        self._chosen, self._weight = np.full(size, NONE), np.zeros(size)

    @property
    def surcharge(self) -> Vector:
        """For each change, in units of the first."""
        return np.asarray(self._weight[self._groups] * (self._answers != self._chosen[self._groups]))

    def settle(self, shares: Vector, batch: float) -> bool:
        """Chooses for the surest of the legs in doubt. False if there are none."""
        used = np.flatnonzero(shares > WHOLE)
        pairs, place = np.unique(np.c_[self._groups[used], self._answers[used]], axis=0, return_inverse=True)
        share, (group, answer) = np.bincount(place.ravel(), shares[used]), pairs.T
        doubtful = np.flatnonzero((share < 1 - 10 * WHOLE) & (answer != self._chosen[group]))
        doubtful = doubtful[group[doubtful] != NONE]
        order = doubtful[np.argsort(-share[doubtful].round(6), kind="stable")]
        best = order[np.sort(np.unique(group[order], return_index=True)[1])]
        best = best[: 1 + int(batch * len(best))]
        self._chosen[group[best]] = answer[best]
        self._weight[group[best]] = np.maximum(1, 2 * self._weight[group[best]])
        return bool(len(best))


def dive(separator: DepotSeparator, relaxation: SiftedRelaxation, gap: float, nudges: Vector) -> None:
    """Offers its plan to the separator's part. It leaves surcharges and the separator's rows in the relaxation."""
    flow, budget, scale = relaxation.flow, separator.budget, relaxation.flow.network.leg_scale
    choices, priced_at = _choices(flow), -math.inf
    relaxation.surcharge(nudges, drop=False)
    for _ in range(ROUNDS):
        if not relaxation.solve(budget, gap, enough=priced_at + JUMP * scale):
            return
        if relaxation.objective > priced_at + JUMP * scale:
            priced_at = relaxation.objective
        point = relaxation.values
        shares = point[: len(flow.changes)]
        rows = list(separator.at_fractional(point))
        if not rows and any(choice.settle(shares, BATCH) for choice in choices):
            relaxation.surcharge(nudges + SURCHARGE * scale * sum(choice.surcharge for choice in choices))
            continue
        with suppress(Undecided):
            rows = rows or _whole_starts(flow, point) or list(separator.at_integer(flow.model.rounded(point)))
        if not rows:
            return
        relaxation.add_rows(rows)


def _choices(flow: FlowModel) -> list[Choice]:
    """A leg's types, how many of each, where its train comes from, their order, the change, and where it goes in."""
    changes, counts = flow.changes, flow.network.compositions.counts

    def alike(rows: Vector) -> Vector:
        return np.asarray(np.unique(rows, axis=0, return_inverse=True)[1].ravel()[changes.leaving])

    questions = alike(counts > 0), alike(counts), changes.connection, changes.leaving, changes.number
    choices = [Choice(flow.after, answers) for answers in questions]
    return [*choices, Choice(np.where(flow.after == NONE, flow.before, NONE), changes.number)]


def _whole_starts(flow: FlowModel, point: Vector) -> list[Row]:
    """A row that rounds one depot's starting units, if any are fractional."""
    starts = np.array([column for inventory in flow.inventories for column in inventory.start], dtype=int)
    split = starts[np.abs(point[starts] - np.rint(point[starts])) > 10 * WHOLE]
    return [Row([column], [1.0], upper=math.floor(point[column])) for column in split[:1]]
