"""Column generation by a primal-dual interior point method (as in Gondzio, González-Brevis and Munari, 2013).

The master is so degenerate that the simplex method's duals jump from corner to corner. Duals from near the central
path settle in a dozen rounds, and the primal point shows every chain that some optimum uses. The method is written out
here because the engines' own cannot resume after columns are added, nor use the master's shape: families of
categories that share nothing but the days.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milp.budget import Budget
from milp.model import Vector
from rsum.matching.chains.normal import MasterMatrix, families
from rsum.matching.chains.pricing import Pricer

MOST_ROUNDS, MOST_STEPS = 150, 6


class Relaxation(NamedTuple):
    """A near-optimal point of the master under some limits, and a lower bound on the sum of its chains' costs."""

    columns: Vector
    values: Vector
    duals: Vector
    bound: float


@dataclass
class _Point:
    """Primal values x, duals y and reduced costs z, on the way to x z = mu. The slack columns come first."""

    matrix: MasterMatrix
    limits: Vector
    cost: Vector
    x: Vector
    y: Vector
    z: Vector
    mu: float

    def approach(self, share: float, steps: int, budget: Budget) -> bool:
        """Takes Newton steps until at most `share` of the infeasibility is left. False if it could not go on."""
        matrix, primal_left, dual_left = self.matrix, 1.0, 1.0
        for _ in range(steps):
            d, centring = self.x / self.z, self.mu / self.z - self.x
            residual = self.cost - matrix.transposed_times(self.y) - self.z
            try:
                dy = matrix.solve_normal(d, self.limits - matrix.times(self.x + centring - d * residual))
            except np.linalg.LinAlgError:
                return False
            if budget.spent or not np.isfinite(dy).all():
                return False
            dz = residual - matrix.transposed_times(dy)
            dx = centring - d * dz
            primal, dual = _step(self.x, dx), _step(self.z, dz)
            self.x, self.y, self.z = self.x + primal * dx, self.y + dual * dy, self.z + dual * dz
            primal_left, dual_left = primal_left * (1 - primal), dual_left * (1 - dual)
            if max(primal_left, dual_left) < share:
                break
        return True

    def gap(self, bound: float) -> float:
        """An estimate, since x is not yet feasible."""
        excess = self.limits - self.matrix.times(self.x)
        return float(abs(self.cost @ self.x - bound) + np.abs(self.y) @ np.abs(excess) / 4)

    def extend(self, columns: Vector, cost: Vector, reduced_costs: Vector) -> None:
        self.matrix.extend(columns)
        z = np.maximum(-reduced_costs, 100 * self.mu)
        self.cost, self.x, self.z = np.append(self.cost, cost), np.append(self.x, self.mu / z), np.append(self.z, z)


class Interior:
    def __init__(self, pricer: Pricer, rough: bool = False) -> None:
        """If `rough`, so is the pricing, and bounds are only estimates."""
        self._rough = rough
        self._pricer, self._chains, self._family = pricer, pricer.chains, families(pricer.chains)
        problem = pricer.chains.problem
        self._unit = (problem.uncov_cost or problem.reuse_cost) / 1000

    def solve(
        self, limits: Vector, tolerance: float, budget: Budget, near: Relaxation | None = None, cutoff: float = np.inf
    ) -> Relaxation:
        """Stops when value and bound are within `tolerance`, or the bound passes `cutoff`."""
        chains, point = self._chains, self._start(limits, near)
        matrix, slacks = point.matrix, len(point.y)
        best = Relaxation(matrix.columns, point.x[slacks:], matrix.spread(np.minimum(point.y, 0)), -np.inf)
        share, steps = (0.1, MOST_STEPS) if near else (0.01, 4 * MOST_STEPS)
        # Pricing is the dear part, so it waits until the chains in hand are solved as closely as it last mattered.
        missing = 4 * tolerance if near else np.inf
        for number in range(1, MOST_ROUNDS):
            if not point.approach(share, steps, budget):
                break
            duals = matrix.spread(np.minimum(point.y, 0))
            best = best._replace(columns=matrix.columns, values=point.x[slacks:])
            value = float(duals @ limits)
            if (gap := point.gap(value)) <= max(missing, tolerance) or number % 4 == 0:
                priced = self._pricer.price(duals, limits, self._rough)
                if priced.bound > best.bound:
                    best = best._replace(duals=duals, bound=priced.bound)
                gap, missing = point.gap(best.bound), value - priced.bound
                if gap <= tolerance or best.bound > cutoff:
                    break
                new = np.setdiff1d(priced.columns, matrix.columns)
                point.extend(new, chains.cost[new], chains.reduced_costs(new, duals))
            point.mu, share, steps = min(2 * point.mu, self._unit, gap / len(point.x) / 5), 0.3, MOST_STEPS
        return best

    def _start(self, limits: Vector, near: Relaxation | None) -> _Point:
        chains, unit, columns = self._chains, self._unit, self._chains.fitting(limits)
        if near is not None:
            columns = columns[chains.reduced_costs(columns, near.duals) < 150 * unit]
        matrix = MasterMatrix(chains, self._family, limits)
        matrix.extend(columns)
        b, c = limits[matrix.rows], np.append(np.zeros(len(matrix.rows)), chains.cost[columns])
        if near is None:
            y = np.where(matrix.rows < chains.first_span, -480, -1) * unit
            return _Point(
                matrix, b, c, np.append(b / 2, np.full(len(columns), 0.03)), y, np.full(len(c), 500 * unit), unit
            )
        y, values, mu = near.duals[matrix.rows], np.zeros(len(chains)), 0.02 * unit
        values[near.columns] = near.values
        z = np.maximum(c - matrix.transposed_times(y), 3 * unit)
        return _Point(matrix, b, c, np.append(np.zeros(len(b)), values[columns]) + mu / z, y, z, mu)


def _step(point: Vector, direction: Vector) -> float:
    """The longest step, up to 1, that keeps clear of zero."""
    return 0.95 / max(0.95, float(np.max(-direction / point, initial=0)))
