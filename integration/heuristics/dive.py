"""Finds a plan by rounding the relaxation, a few trains at a time."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from integration.heuristics.restricting import RestrictingSeparator
from milp import Row, Undecided, Vector
from rsp.flow.model import FlowModel
from rsp.flow.sifted import SiftedRelaxation
from rsp.network.connections import NONE

WHOLE = 1e-6
# The relaxations are solved to within this gap, or until a round of pricing gains less than so many leg costs.
GAP, GAIN = 1e-3, 0.3
# The most that a surcharge grows, at one leg and at all.
MOST_WEIGHT = 64


class Style(NamedTuple):
    """`surcharge` is in leg costs, and `batch` is the share of the trains in doubt that one round settles.

    A rise of `jump` leg costs sends the relaxation for new changes.

    After `free_rounds` of one question, the legs that are not in doubt are held to their answers too, more each round.
    Otherwise a fraction can wander from train to train for hundreds of rounds.
    """

    first_questions: tuple[str, ...]
    surcharge: float
    batch: float
    free_rounds: int
    jump: float = 0.25

    @property
    def is_broad(self) -> bool:
        """Whether it asks coarse questions first, and the surest legs before the earliest."""
        return bool(self.first_questions)


FINE = Style((), 0.1, 0.15, 60)
"""Chooses whole changes, from the morning on. It loses least where the relaxation is nearly integer."""
BROAD = Style(("types", "connection", "numbers", "order"), 1.0, 0.2, 15)
"""Suits a large relaxation that is fractional nearly everywhere."""
HASTY = Style(("connection", "types", "numbers", "order"), 6.0, 0.25, 4)
"""Dearer, but surer to end where depots are full: numbers of units give way to settled connections."""
RASH = Style(("types", "numbers", "order"), 30.0, 0.5, 0, 10.0)
"""For a relaxation whose every round of pricing takes seconds."""
LOCKING_ROUNDS = 10
# Of the trains in doubt beyond so many, a round settles most.
MANY_TRAINS = 120


class Choice:
    """One question that is asked of every leg. Each change has an answer for one leg or end of a leg, its group.

    A choice is a surcharge on the other answers. Unlike a fixing it gives way to a cut or to a much dearer day, and
    a leg that is then in doubt again gets another answer, with twice the surcharge.
    """

    def __init__(self, groups: Vector, answers: Vector, style: Style, times: Vector) -> None:
        self._groups, self._answers, self._style, self._times = groups, answers, style, times
        # An extra last entry is for the changes that have no group.
        self._chosen, self._weight = np.full(len(times) + 1, NONE), np.zeros(len(times) + 1)
        self._late_rounds = -style.free_rounds

    @property
    def surcharge(self) -> Vector:
        """For each change, in leg costs."""
        impatience = min(1.3 ** min(max(0, self._late_rounds - LOCKING_ROUNDS), 100), MOST_WEIGHT)
        against = self._answers != self._chosen[self._groups]
        return np.asarray(self._style.surcharge * impatience * self._weight[self._groups] * against)

    def settle(self, shares: Vector, trains: Vector) -> bool:
        """Chooses for some groups in doubt, one in a train, since two could contradict each other. False if none is."""
        used = np.flatnonzero((shares > WHOLE) & (self._groups != NONE))
        width = int(self._answers.max(initial=0)) + 1
        pairs, place = np.unique(self._groups[used].astype(np.int64) * width + self._answers[used], return_inverse=True)
        share, (group, answer) = np.bincount(place, shares[used]).round(6), np.divmod(pairs, width)
        is_sure, train = share >= 1 - 10 * WHOLE, trains[group % len(trains)]
        doubtful = np.flatnonzero(~is_sure & (answer != self._chosen[group]))
        if not len(doubtful):
            return False
        order = doubtful[np.lexsort((-share[doubtful], self._times[group[doubtful]] * (not self._style.is_broad)))]
        best = order[np.sort(np.unique(train[order], return_index=True)[1])]
        best = best[: 1 + max(int(self._style.batch * len(best)), (len(best) - MANY_TRAINS) * 2 // 3)]
        self._late_rounds += 1
        locked = np.flatnonzero(is_sure & (train % LOCKING_ROUNDS < self._late_rounds))
        for some, factor in (locked, 1), (best, 2):
            self._chosen[group[some]] = answer[some]
            self._weight[group[some]] = np.clip(factor * self._weight[group[some]], 1, MOST_WEIGHT)
        return True


def dive(
    separator: RestrictingSeparator,
    relaxation: SiftedRelaxation,
    nudges: Vector,
    style: Style = FINE,
    rounds: int = 1000,
    bans: float = math.inf,
) -> None:
    """Offers its plan to the separator's part, or gives up after so many rounds or failures to park.

    It leaves surcharges and the separator's rows in the relaxation.
    """
    flow, scale, priced_at = relaxation.flow, relaxation.flow.network.leg_scale, -math.inf
    choices = _choices(flow, style)
    relaxation.surcharge(nudges, drop=False)
    for _ in range(rounds):
        if not relaxation.solve(separator.budget, GAP, priced_at + style.jump * scale, GAIN * scale):
            return
        if not priced_at <= relaxation.objective <= priced_at + style.jump * scale:
            priced_at = relaxation.objective
        point = relaxation.values
        if separator.part.planned and flow.model.objective(point) > separator.part.cost:
            return
        shares, rows = point[: len(nudges)], list(separator.at_fractional(point))
        trains = likely_trains(flow, shares)
        if not rows and any(choice.settle(shares, trains) for choice in choices):
            relaxation.surcharge(nudges + scale * sum(choice.surcharge for choice in choices), drop=style.is_broad)
            continue
        with suppress(Undecided):
            rows = rows or _whole_starts(flow, point) or list(separator.at_integer(flow.model.rounded(point)))
        if not rows or separator.ban_count > bans:
            return
        relaxation.add_rows(rows)


def likely_trains(flow: FlowModel, shares: Vector) -> Vector:
    """For each leg, the first leg of the train that most likely runs it."""
    graph = flow.graph
    by_connection = np.bincount(flow.changes.connection, shares, len(graph.connections))
    return graph.trains(np.flatnonzero(by_connection > 0.3))


def _choices(flow: FlowModel, style: Style) -> list[Choice]:
    """In the order in which they are settled. The changes into a depot are grouped by the end of their leg."""
    graph, changes, counts = flow.graph, flow.changes, flow.network.compositions.counts
    ends, times = (
        np.where(flow.after == NONE, len(graph.legs) + flow.before, flow.after),
        np.r_[graph.departure, graph.arrival],
    )

    def alike(rows: Vector) -> Vector:
        return np.asarray(np.unique(rows, axis=0, return_inverse=True)[1].ravel()[changes.leaving])

    questions = {
        "types": (flow.after, alike(counts > 0)),
        "connection": (ends, changes.connection),
        "numbers": (flow.after, alike(counts)),
        "order": (flow.after, changes.leaving),
        "change": (flow.after, changes.number),
        "end": (ends, changes.number),
    }
    # Once types and connections are held, the numbers of units must stay free to make up for them.
    patient = style._replace(free_rounds=FINE.free_rounds)
    asked = (*style.first_questions, "change", "end")
    return [Choice(*questions[name], style if name in ("types", "connection") else patient, times) for name in asked]


def _whole_starts(flow: FlowModel, point: Vector) -> list[Row]:
    """A row that rounds one depot's starting units, if any are fractional."""
    starts = np.array([column for inventory in flow.inventories for column in inventory.start], dtype=int)
    split = starts[np.abs(point[starts] - np.rint(point[starts])) > 10 * WHOLE]
    return [Row([column], [1.0], upper=math.floor(point[column])) for column in split[:1]]
