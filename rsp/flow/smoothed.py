"""The flow model's relaxation with an entropy term, for networks on which the simplex method stalls.

Where trains choose their next trips, nearly every basis is degenerate. Adding `temperature` times the entropy of the
trains' days makes the dual smooth: a day of price p carries exp(-p / temperature) trains, which two sweeps over the
network add up. Newton's method maximises that dual while the temperature falls. Bounded columns get a log barrier.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from milp import Budget, Vector
from rsp.flow.kernels import flow_response, soft_flows
from rsp.flow.model import FlowModel
from rsp.flow.relaxation import Relaxation
from rsp.flow.standard_form import Ends, StandardForm, picked

# The first temperature in leg costs, and its fall from one stage to the next.
HOT, COOLING = 0.5, 0.6
# The barrier's weight, as a share of the temperature.
BARRIER = 0.05
# Arcs with less flow are left out of the Hessian. Those with more than HEAVY are in the exact preconditioner.
FAINT, HEAVY = 1e-6, 0.03
# A stage is settled when Newton's decrement is below this, in temperatures per leg.
SETTLED = 0.1
MOST_STEPS, MOST_ITERATIONS = 30, 60


class _Point(NamedTuple):
    """The smoothed dual's value at some duals, and the primal solution that belongs to them."""

    duals: Vector
    value: float
    flow: Vector
    chance: Vector
    level: Vector
    headroom: Vector


class SmoothedRelaxation(Relaxation):
    """`exact` makes each step dearer and better, which pays once few arcs carry nearly all the flow."""

    def __init__(self, flow: FlowModel) -> None:
        super().__init__(flow)
        self._form, self._entries = StandardForm(flow, self.paths), flow.model.entries()
        self.temperature, self.exact = HOT * flow.network.leg_scale, False
        self._at = self._evaluate(self._form.first_duals(self.temperature))
        # The barrier's curvature is taken at a level of its own, as in primal-dual methods.
        self._level = np.minimum(self._at.level, 5.0)
        self._promise = np.zeros(len(flow.changes))

    @property
    def shares(self) -> Vector:
        return self._form.by_change(self._at.flow)

    @property
    def promise(self) -> Vector:
        return self._promise

    @property
    def value(self) -> float:
        """About the relaxation's optimum."""
        return float(self._form.sides @ self._at.duals + self._form.constant)

    def anneal(self, budget: Budget, coldest: float) -> Iterator[None]:
        """Cools until the temperature is this share of the cost per leg. Yields after each stage's bound."""
        while not budget.spent:
            self.settle(budget)
            self._certify()
            yield
            # Where rows leave no slack, as on a day that has begun, `value` can lie far above the optimum.
            if self.temperature <= coldest * min(self.value, 1.1 * self.bound) / len(self.flow.graph.legs):
                return
            if self.temperature < 1e-3 * coldest * self.flow.network.leg_scale:
                return
            self.temperature *= COOLING
            self._at = self._evaluate(self._at.duals)

    def settle(self, budget: Budget, steps: int = MOST_STEPS, decrement: float = SETTLED) -> None:
        """Newton steps at the present temperature."""
        for _ in range(steps):
            if budget.spent or self._step() < decrement * len(self.flow.graph.legs):
                return

    def allow(self, allowed: Vector) -> None:
        """Drops all changes but these, for good. It steers the duals; the bounds stay those of the whole model."""
        self._form = self._form.keeping(allowed)
        self._at = self._evaluate(self._at.duals)

    def _certify(self) -> None:
        duals = self._form.model_duals(self._at.duals)
        prices, constant = self._lagrangian(duals, self._entries)
        priced = self.paths.price(prices, -duals[self.flow.balance[self.paths.joining]])
        self._prove(constant, priced)
        # Shares too faint to compute are ranked by their detours.
        self._promise = np.minimum(
            -self.temperature * np.log(self.shares + 1e-300), self.detours + 30 * self.temperature
        )

    def _evaluate(self, duals: Vector) -> _Point:
        form, weight = self._form, BARRIER * self.temperature
        flow, chance, trains = soft_flows(*form.ends, form.cost - form.arcs @ duals, self.temperature, form.depot)
        # Each bounded column's level minimises its price less the barrier: the root of a quadratic, kept stable.
        price = form.column_cost - form.columns @ duals
        tilt = price * form.width / (2 * weight)
        root = np.abs(tilt) + np.hypot(tilt, 1)
        odds = np.where(tilt > 0, root, 1 / root)
        level, headroom = form.width / (1 + odds), form.width * odds / (1 + odds)
        barrier = (price * level - weight * np.log(level * headroom / form.width**2)).sum()
        value = form.sides @ duals + form.constant - self.temperature * trains + barrier
        return _Point(duals, float(value), flow, chance, level, headroom)

    def _step(self) -> float:
        """Returns Newton's decrement, in temperatures."""
        form, at, level, temperature = self._form, self._at, self._level, self.temperature
        live = np.flatnonzero(at.flow > FAINT)
        arcs, ends, flow, chance = form.arcs[live], picked(form.ends, live), at.flow[live], at.chance[live]
        rows = arcs.T
        gradient = form.sides - rows @ flow - form.columns.T @ at.level
        stiffness = 1 / at.level / level + 1 / at.headroom / np.maximum(form.width - level, 1e-9)
        give = 1 / (BARRIER * temperature * stiffness)
        damping = sparse.diags(1e-3 / temperature * np.abs(gradient).clip(1e-3, 1))
        rest = form.columns.T @ sparse.diags(give) @ form.columns + damping

        def hessian(direction: Vector) -> Vector:
            response = flow_response(*ends, flow, chance, arcs @ direction, form.depot)
            return np.asarray(rows @ response / temperature + rest @ direction)

        operators = (hessian, self._preconditioner(arcs, ends, flow, rest))
        direction = _conjugate_gradients(*operators, gradient)
        gain, length = float(gradient @ direction), 1.0
        while (moved := self._evaluate(at.duals + length * direction)).value < at.value + 0.1 * length * gain:
            if (length := length / 2) < 1e-6:
                return 0.0
        level = np.clip(at.level + give * (form.columns @ direction), 0.05 * level, 0.95 * form.width + 0.05 * level)
        self._at, self._level = (
            moved,
            np.clip(level, moved.level / 30, np.minimum(30 * moved.level, 0.9999 * form.width)),
        )
        return gain / temperature

    def _preconditioner(self, arcs: Any, ends: Ends, flow: Vector, rest: Any) -> Callable[[Vector], Vector]:
        """The Hessian's diagonal for the arcs. If `exact`, the heavy arcs are whole, with their nodes' balance."""
        weights, depot = flow / self.temperature, self._form.depot
        if not self.exact:
            return _factorised(rest + sparse.diags(arcs.power(2).T @ weights))
        heavy = flow > HEAVY
        light, count = 0.3 * weights * ~heavy, int(heavy.sum())
        nodes, place = np.unique(np.concatenate([*(end[heavy] for end in ends), [depot]]), return_inverse=True)
        signs, arc = np.repeat([-1.0, 1.0, 1.0], count), np.tile(np.arange(count), 3)
        balance = sparse.csr_matrix((signs, (place[:-1], arc)), shape=(len(nodes), count))[:-1]
        whole = sparse.vstack([arcs[heavy].T, balance]).tocsr()
        leak = np.bincount(np.r_[ends[0], ends[1]], np.r_[light, light], depot + 1)[nodes[:-1]]
        leak = leak + 1e-6 / self.temperature
        others = sparse.block_diag([rest + sparse.diags(arcs.power(2).T @ light), sparse.diags(leak)])
        solve, padding = _factorised(whole @ sparse.diags(weights[heavy]) @ whole.T + others), np.zeros(len(leak))
        return lambda residual: solve(np.r_[residual, padding])[: len(residual)]


def _factorised(matrix: Any) -> Callable[[Vector], Vector]:
    """It is symmetric and positive definite, so no pivoting is needed."""
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return lambda vector: np.asarray(factors.solve(vector))


def _conjugate_gradients(
    matrix: Callable[[Vector], Vector], preconditioner: Callable[[Vector], Vector], side: Vector
) -> Vector:
    """Roughly. SciPy's stops on the plain residual, which here is ruled by a few rows of large scale."""
    solution, residual = np.zeros(len(side)), side.copy()
    direction = preconditioner(residual)
    size = first_size = residual @ direction
    for _ in range(MOST_ITERATIONS):
        if size <= 0.02 * first_size:
            break
        image = matrix(direction)
        length = size / (direction @ image)
        solution += length * direction
        residual -= length * image
        descent = preconditioner(residual)
        size, last = residual @ descent, size
        direction = descent + size / last * direction
    return solution
