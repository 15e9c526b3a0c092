"""Piecewise quintic Bézier curves that are continuous up to acceleration."""

import math

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled

DEGREE = 5
POSITION, SPEED, ACCELERATION = 0, 1, 2  # orders of the derivative
ORDERS = 3


def knots_for(steps: int) -> Ints:
    """The states of a decision at which pieces meet: close at first, where the curve is really driven."""
    return np.array([k for k in (0, 1, 3, 5, *range(7, steps, 3)) if k < steps] + [steps], np.int64)


def control_matrix(durations: Floats) -> Floats:
    """(ORDERS, B, 6, 3(B + 1)): from position, speed and acceleration at each knot to control points.

    The derivative of order n has 6 - n control points; the remaining rows are zero. Two pieces share the
    state at their knot, so continuity needs no constraint.
    """
    pieces = len(durations)
    matrix = np.zeros((ORDERS, pieces, DEGREE + 1, ORDERS * (pieces + 1)))
    for piece, duration in enumerate(durations):
        v, a = duration / DEGREE, duration**2 / (DEGREE * (DEGREE - 1))
        points, first = matrix[POSITION, piece], ORDERS * piece
        points[:3, first : first + 3] = [[1, 0, 0], [1, v, 0], [1, 2 * v, a]]
        points[3:, first + 3 : first + 6] = [[1, -2 * v, a], [1, -v, 0], [1, 0, 0]]
        for order in (SPEED, ACCELERATION):
            matrix[order, piece, :-order] = _derivative(points, order, duration)
    return matrix


def jerk_matrix(points: Floats, durations: Floats) -> Floats:
    """Q, such that x'Qx is the integral of squared jerk. `points` is the control matrix of positions."""
    products = np.array([[6.0, 3.0, 1.0], [3.0, 4.0, 3.0], [1.0, 3.0, 6.0]]) / 30.0  # of quadratic Bernsteins
    jerks = [_derivative(piece, 3, duration) for piece, duration in zip(points, durations, strict=True)]
    return np.asarray(sum(h * jerk.T @ products @ jerk for jerk, h in zip(jerks, durations, strict=True)))


def sample_matrix(points: Floats, knots: Ints) -> Floats:
    """From the states at the knots to the position at each of the decision's states after the first."""
    rows = []
    for piece, steps in zip(points, np.diff(knots), strict=True):
        for u in np.arange(1, steps + 1) / steps:
            basis = [math.comb(DEGREE, i) * u**i * (1 - u) ** (DEGREE - i) for i in range(DEGREE + 1)]
            rows.append(np.array(basis) @ piece)
    return np.array(rows)


def _derivative(points: Floats, order: int, duration: float) -> Floats:
    return np.asarray(np.diff(points, order, axis=0) * math.perm(DEGREE, order) / duration**order)


@compiled
def control_place(knots: Ints, order: int, piece: int, point: int) -> float:
    """Where a control point acts, in steps of the decision."""
    return float(knots[piece] + (knots[piece + 1] - knots[piece]) * point / (DEGREE - order))


@compiled
def _bernstein_sum(curve: Floats, order: int, piece: int, u: float) -> float:
    degree = DEGREE - order
    total, weight = float(curve[order, piece, 0]), 1.0
    for i in range(1, degree + 1):
        weight *= u * (degree - i + 1) / i
        total = total * (1.0 - u) + weight * curve[order, piece, i]
    return total


@compiled
def evaluate(curve: Floats, knots: Ints, place: float) -> tuple[float, float, float]:
    """Position, speed and acceleration of control points (ORDERS, B, 6), `place` steps from the start."""
    piece = 0
    while piece < len(knots) - 2 and place > knots[piece + 1]:
        piece += 1
    u = min((place - knots[piece]) / (knots[piece + 1] - knots[piece]), 1.0)
    return (
        _bernstein_sum(curve, POSITION, piece, u),
        _bernstein_sum(curve, SPEED, piece, u),
        _bernstein_sum(curve, ACCELERATION, piece, u),
    )
