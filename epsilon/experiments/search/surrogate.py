"""A Gaussian process over the unit cube (Rasmussen and Williams, 2006), with a scale for each dimension.

The scales tell the few dimensions that matter from the rest. Optuna's own Gaussian process needs torch.
"""

import numpy as np
from scipy import optimize
from scipy.spatial.distance import cdist

from epsilon.core.arrays import Floats

# Of the logarithms of a dimension's weight (1 / scale²) and of the noise's share of the variance:
USUAL = (-1.0, -6.0)
BOUNDS = ((-9.0, 5.0), (-10.0, 1.0))
PRIOR_VARIANCE = 6.0
ITERATIONS = 30


class Surrogate:
    """Fitted to `values` (N,) at `points` (N, D)."""

    def __init__(self, points: Floats, values: Floats) -> None:
        self._mean, self._spread = values.mean(), values.std() or 1.0
        self._points, self._values = points, (values - self._mean) / self._spread
        self._squares = np.square(points[:, None] - points[None])  # (N, N, D)
        self._usual = np.append(np.full(points.shape[1], USUAL[0]), USUAL[1])
        bounds = [BOUNDS[0]] * points.shape[1] + [BOUNDS[1]]
        self._logs: Floats = optimize.minimize(
            self._misfit, self._usual, jac=True, bounds=bounds, options={"maxiter": ITERATIONS}
        ).x

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation at each of `points` (M, D)."""
        inverse, coefficients, variance = self._solve(self._logs)
        scales = np.exp(0.5 * self._logs[:-1])
        near = _matern(cdist(points * scales, self._points * scales, "sqeuclidean"))
        unexplained = np.maximum(1.0 - ((near @ inverse) * near).sum(axis=1), 0.0)
        mean, doubt = near @ coefficients, np.sqrt(variance * unexplained)
        return self._mean + self._spread * mean, self._spread * doubt

    def _solve(self, logs: Floats) -> tuple[Floats, Floats, float]:
        """The inverse of the correlations, its product with the values, and the likeliest variance."""
        count, weights = len(self._values), np.exp(logs)
        inverse = np.linalg.inv(_matern(self._squares @ weights[:-1]) + weights[-1] * np.eye(count))
        coefficients = inverse @ self._values
        return inverse, coefficients, float(self._values @ coefficients) / count + 1e-12

    def _misfit(self, logs: Floats) -> tuple[float, Floats]:
        """The negative logarithm of the posterior, and its gradient."""
        inverse, coefficients, variance = self._solve(logs)
        weights, unusual = np.exp(logs), logs - self._usual
        misfit = len(inverse) * np.log(variance) - np.linalg.slogdet(inverse)[1]
        pull = inverse - np.outer(coefficients, coefficients) / variance
        slopes = np.tensordot(pull * _matern_slope(self._squares @ weights[:-1]), self._squares)
        gradient = 0.5 * weights * np.append(slopes, np.trace(pull)) + unusual / PRIOR_VARIANCE
        return 0.5 * float(misfit + unusual @ unusual / PRIOR_VARIANCE), gradient


def _matern(squared_distance: Floats) -> Floats:
    """The Matérn 5/2 correlation."""
    r = np.sqrt(5.0 * squared_distance)
    return np.asarray((1.0 + r + r * r / 3.0) * np.exp(-r))


def _matern_slope(squared_distance: Floats) -> Floats:
    r = np.sqrt(5.0 * squared_distance)
    return np.asarray(-5.0 / 6.0 * (1.0 + r) * np.exp(-r))
