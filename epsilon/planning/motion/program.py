"""The quadratic program of one coordinate: least jerk, close to a reference, control points within bounds."""

import math

import numpy as np
from scipy import sparse

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.qp import QuadraticProgram
from epsilon.planning.motion.bezier import DEGREE, ORDERS, control_matrix, jerk_matrix, sample_matrix

TOLERANCE = (0.02, 0.03, 0.1)  # by which a control point may miss its bound: m, m/s, m/s²


class BezierProgram:
    """Fill in `reference`, `lower` and `upper`, then `solve`.

    The matrices never change. So the optimum without bounds is one matrix product, and OSQP is only asked
    for the cheapest correction that brings it within them.
    """

    def __init__(self, knots: Ints, step: float, similarity: float, iterations: int) -> None:
        durations = step * np.diff(knots)
        controls = control_matrix(durations)
        self._inputs = np.zeros(ORDERS + knots[-1])
        self.start: Floats = self._inputs[:ORDERS]  # position, speed, acceleration
        self.reference: Floats = self._inputs[ORDERS:]  # position at each step after the start
        self.lower: Floats = np.full(controls.shape[:-1], -np.inf)  # (ORDERS, B, 6)
        self.upper: Floats = np.full(controls.shape[:-1], np.inf)

        samples = sample_matrix(controls[0], knots)
        cost = jerk_matrix(controls[0], durations) + similarity * samples.T @ samples
        given, free = slice(0, ORDERS), slice(ORDERS, None)
        inverse = np.linalg.inv(cost[free, free])
        optimum = inverse @ np.hstack((-cost[free, given], similarity * samples[:, free].T))
        controls = controls.reshape(self.lower.size, -1)
        self._from_correction = np.ascontiguousarray(controls[:, free])
        self._from_inputs = self._from_correction @ optimum
        self._from_inputs[:, given] += controls[:, given]

        constraints, rows = _distinct_rows(self._from_correction)
        self._rows = rows.reshape(self.lower.shape)
        # OSQP converges fastest when each constraint is equally costly to push against.
        compliance = np.sqrt(np.einsum("ij,jk,ik->i", constraints, inverse, constraints))
        typical = compliance[self._rows[0, len(durations) // 2, 0]]
        self._row_scale = typical / compliance
        self._least, self._most = -np.ones(len(constraints)), np.ones(len(constraints))
        self._no_linear_cost = np.zeros(len(inverse))
        self._solver = _solver(
            cost[free, free] * typical**2, constraints * self._row_scale[:, None], iterations
        )

    def solve(self, precision: float = 1.0) -> Floats | None:
        """Control points (ORDERS, B, 6) that keep their bounds to `precision` times TOLERANCE, or None."""
        curve: Floats = self._from_inputs.dot(self._inputs).reshape(self.lower.shape)
        if self._keeps_bounds(curve, precision):
            return curve
        scale = self._row_scale / precision
        solution = self._solver.solve(self._no_linear_cost, self._least * scale, self._most * scale)
        if not solution.usable:
            return None
        # Whatever OSQP reports, the control points themselves are checked.
        curve += (self._from_correction @ solution.x).reshape(curve.shape) * precision
        return curve if self._keeps_bounds(curve, precision) else None

    def _keeps_bounds(self, curve: Floats, precision: float) -> bool:
        return _measure_room(curve, self.lower, self.upper, self._rows, self._least, self._most) <= precision


def _distinct_rows(controls: Floats) -> tuple[Floats, Ints]:
    """One constraint for control points that coincide, and each point's row; -1 if the start fixes it."""
    movable = np.abs(controls).max(axis=1) > 1e-9
    distinct, index = np.unique(controls[movable].round(9) + 0.0, axis=0, return_inverse=True)
    rows = np.full(len(controls), -1, np.int64)
    rows[movable] = index.ravel()
    return distinct, rows


def _solver(cost: Floats, constraints: Floats, iterations: int) -> QuadraticProgram:
    return QuadraticProgram(
        sparse.csc_matrix(np.triu(cost)),
        sparse.csc_matrix(constraints),
        scaling=0,
        rho=1.0,
        adaptive_rho=False,
        eps_abs=1e-3,
        eps_rel=1e-9,
        check_dualgap=False,
        check_termination=10,
        max_iter=iterations,
    )


@compiled
def _measure_room(
    curve: Floats, lower: Floats, upper: Floats, rows: Ints, least: Floats, most: Floats
) -> float:
    """Write how far each constraint may move either way. Returns the worst violation, in tolerances."""
    for row in range(len(least)):
        least[row], most[row] = -math.inf, math.inf
    worst = 0.0
    for order in range(ORDERS):
        for piece in range(rows.shape[1]):
            for point in range(DEGREE + 1 - order):
                at = (order, piece, point)
                row, down, up = rows[at], lower[at] - curve[at], upper[at] - curve[at]
                if row < 0:
                    continue
                if math.isnan(down) or math.isnan(up):
                    least[row], most[row] = math.inf, -math.inf
                    return math.inf
                least[row], most[row] = max(least[row], down), min(most[row], up)
                worst = max(worst, max(down, -up) / TOLERANCE[order])
    return worst
