"""Column generation on model (26)-(30), in which a column is all that one track holds (section 4.2.2)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from milp import Budget, LinearProgram, Model, Vector
from tap.exact.labelling import Dominance, Graph, corrected_dominance
from tap.heuristics.local import repaired
from tap.objective import Objective
from tap.problem import Places, Problem
from tap.room import usable_lengths

EPSILON = 1e-6
QUICK_WIDTHS = (3, 12)
COLUMNS_A_TRACK = 2
# Pricing keeps a number for every pair of stays, and with more than this it would not finish the first node.
MOST_STAYS = 4000

Sets = list[frozenset[int]]


@dataclass(frozen=True)
class Node:
    """The (stay, track) pairs that branching has forced and barred, and the parent's bound."""

    bound: float
    forced: tuple[tuple[int, int], ...] = ()
    barred: tuple[tuple[int, int], ...] = ()

    @property
    def depth(self) -> int:
        return len(self.forced) + len(self.barred)


class Master:
    """The restricted master problem: a row for each stay, then one for each track.

    Any part of a column is a column, so (27) and (28) can be inequalities, which keeps the duals' signs fixed.
    """

    published = False

    def __init__(self, problem: Problem, dominance: Dominance = corrected_dominance, copies: int = 1) -> None:
        """Each of the problem's tracks stands for `copies` equal ones."""
        self.problem, self.dominance, self.copies, self.count = problem, dominance, copies, len(problem.stays)
        self.objective, self.bound = Objective(problem), 0.0
        model = Model()
        for column in model.add_columns(np.full(self.count, self.objective.penalty), upper=math.inf, integer=False):
            model.add_row([column], lower=1, upper=1 if self.published else math.inf)
        model.add_empty_rows(len(problem.tracks), upper=copies)
        self.lp = LinearProgram(model, primal=True, presolve=False)
        self.columns: list[tuple[int, frozenset[int]]] = []
        self._known: set[tuple[int, frozenset[int]]] = set()
        self._support: list[tuple[float, int, frozenset[int]]] = []

    @classmethod
    def pooled(cls, problem: Problem) -> "Master":
        """A relaxation with a single pricing problem: every track is as long as the longest, and no stay is pinned."""
        stays = tuple(replace(stay, track=None) for stay in problem.stays)
        return cls(Problem((max(problem.tracks),), stays), copies=len(problem.tracks))

    def add_parking(self, places: Places) -> None:
        for t in sorted({t for t in places if t is not None}):
            self._add([(t if self.copies == 1 else 0, frozenset(s for s, u in enumerate(places) if u == t))])

    def solve(self, node: Node, budget: Budget, enough: float = math.inf) -> float | None:
        """The node's value, or None if time ran out.

        Pricing stops early once it cannot lift the node's bound. It also stops if `self.bound`, which is kept at the
        root, reaches `enough`; that is then returned.
        """
        forced, usable = self._enter(node)
        while self.count and not budget.spent and self.lp.solve(budget) == "optimal":
            value, shares = self.lp.objective, self.lp.values[self.count :]
            self._support = [(shares[c], *self.columns[c]) for c in np.flatnonzero(shares > EPSILON)]
            if value < EPSILON or (not self.published and 0 < self.objective.lifted(value) <= node.bound):
                return value
            added = self._price(self.lp.duals, forced, usable, budget, at_root=not node.depth)
            if self.objective.lifted(self.bound) >= enough:
                return self.bound
            if not added:
                return None if budget.spent else value
        return None if self.count else 0.0

    def twins(self, node: Node, track: int) -> list[int]:
        """The tracks that nothing at this node tells from `track`, itself included."""
        rooms = usable_lengths(self.problem.tracks, {stay.length for stay in self.problem.stays})
        kinds = list(zip(rooms, *self._choices(node)))
        return [t for t, kind in enumerate(kinds) if kind == kinds[track]]

    def coverage(self) -> Vector:
        """How much of each stay is on each track."""
        coverage = np.zeros((self.count, len(self.problem.tracks)))
        for share, t, stays in self._support:
            coverage[list(stays), t] += share
        return coverage

    def rounded(self) -> Places:
        """Gives each track its heaviest column, less the stays that are parked already."""
        places: dict[int, int] = {}
        for t, stays in {t: stays for _, t, stays in sorted(self._support, key=lambda column: column[0])}.items():
            places |= dict.fromkeys(stays, t)
        return tuple(map(places.get, range(self.count)))

    def spread_over(self, problem: Problem) -> Places:
        """For a pooled master: gives each real track, the shortest first, the column in use that does most for it."""
        places: list[int | None] = [None] * self.count
        for t in sorted(range(len(problem.tracks)), key=problem.tracks.__getitem__):
            offers = [
                (share, repaired(problem, [t if s in stays and u is None else None for s, u in enumerate(places)]))
                for share, _, stays in sorted(self._support, key=lambda column: -column[0])[: 4 * self.copies]
            ]
            _, chosen = max(offers, key=lambda offer: offer[1].count(t) * (1 + offer[0]), default=(0, places))
            places = [old if new is None else new for old, new in zip(places, chosen)]
        return tuple(places)

    def _choices(self, node: Node) -> tuple[Sets, Sets]:
        """What each track must hold, and what it may."""
        tracks, home = range(len(self.problem.tracks)), dict(node.forced)
        forced = [frozenset(s for s in home if home[s] == t) for t in tracks]
        usable = [
            frozenset(s for s, options in enumerate(self.problem.options) if t in options and home.get(s, t) == t)
            - {s for s, barred in node.barred if barred == t}
            for t in tracks
        ]
        return forced, usable

    def _enter(self, node: Node) -> tuple[Sets, Sets]:
        """Switches off the columns that the node's branches rule out."""
        (forced, usable), home = self._choices(node), dict(node.forced)
        self._add(enumerate(forced))  # these keep the programme feasible
        if not self.published:
            self._add((t, stays & usable[t]) for _, t, stays in self._support)
        upper = [0 if s in home else math.inf for s in range(self.count)]
        upper += [math.inf if forced[t] <= stays <= usable[t] else 0 for t, stays in self.columns]
        self.lp.set_bounds(np.arange(len(upper)), 0, upper)
        return forced, usable

    def _price(self, duals: Vector, forced: Sets, usable: Sets, budget: Budget, at_root: bool) -> int:
        """Adds columns of negative reduced cost, and counts them. The full search runs only if narrow ones fail."""
        prizes = duals[: self.count].tolist()
        # So large that every path worth having takes all forced stays.
        bonus = 1 + sum(map(abs, prizes)) + self.count * max(self.objective.prices, default=0)
        kinds = list(zip(forced, usable, self.objective.prices))
        graphs: dict[tuple[frozenset[int], frozenset[int], float], tuple[list[int], Graph]] = {}
        for must, may, price in set(kinds):
            if budget.spent:
                return 0
            pays = price + EPSILON / self.count
            layers = [s for s in self.problem.order if s in must or (s in may and prizes[s] > pays)]
            costs = [price - prizes[s] - bonus * (s in must) for s in layers]
            graphs[must, may, price] = layers, Graph([self.problem.stays[s] for s in layers], costs)
        if at_root:
            # The Lagrangian bound, with each track's best path taken as if the track had no end.
            paths = sum(graphs[kind][1].hope[0][-1] for kind in kinds)
            collected = sum(min(prize, self.objective.penalty) for prize in prizes)
            self.bound = max(self.bound, collected + self.copies * paths)
        for width in (*QUICK_WIDTHS, None):
            found = []
            for t, room in enumerate(self.problem.tracks):
                layers, graph = graphs[kinds[t]]
                below = duals[self.count + t] - bonus * len(forced[t]) - EPSILON
                for label in graph.paths(room, below, budget, self.dominance, width)[:COLUMNS_A_TRACK]:
                    found.append((t, frozenset(layers[k] for k in label.parked)))
            if added := self._add((t, stays) for t, stays in found if forced[t] <= stays):
                return added
        return 0

    def _add(self, columns: Iterable[tuple[int, frozenset[int]]]) -> int:
        new = [column for column in dict.fromkeys(columns) if column[1] and column not in self._known]
        self._known.update(new)
        self.columns += new
        costs = [self.objective.prices[t] * len(stays) for t, stays in new]
        self.lp.add_columns(costs, [([*stays, self.count + t], [1] * (len(stays) + 1)) for t, stays in new])
        return len(new)
