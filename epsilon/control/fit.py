"""A few unknowns, learnt one measurement at a time by a Kalman filter."""

import math
from dataclasses import astuple

import numpy as np

from epsilon.control.settings import Unknown
from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table, table

OUTLIER = 3.0  # standard deviations; a kerb or a collision teaches no more than this


class Fit:
    def __init__(self, *unknowns: Unknown) -> None:
        self._unknowns = table(Unknown, len(unknowns))
        self._unknowns[:] = [astuple(unknown) for unknown in unknowns]
        self._values = self._unknowns["guess"].copy()
        self._covariance = np.diag(self._unknowns["spread"] ** 2)
        self._gain = np.zeros(len(unknowns))
        self.values: list[float] = self._values.tolist()

    def learn(self, error: float, slopes: tuple[float, ...], noise: float, elapsed: float) -> None:
        """`error` is measured less predicted; `slopes` say how the prediction moves with each unknown."""
        row = np.array(slopes, np.float64)  # each length of tuple would be compiled for anew
        _learn(self._unknowns, self._values, self._covariance, self._gain, error, row, noise, elapsed)
        self.values = self._values.tolist()


@compiled
def _learn(
    unknowns: Table[Unknown],
    values: Floats,
    covariance: Floats,
    gain: Floats,
    error: float,
    slopes: Floats,
    noise: float,
    elapsed: float,
) -> None:
    variance = noise * noise
    for i in range(len(values)):
        # What a long straight road does not show stays as uncertain as at first, and no more.
        if covariance[i, i] <= unknowns[i].spread ** 2:
            covariance[i, i] += unknowns[i].drift ** 2 * elapsed
        gain[i] = 0.0
        for j in range(len(values)):
            gain[i] += covariance[i, j] * slopes[j]
        variance += gain[i] * slopes[i]
    if not 0.0 < variance < math.inf:
        return
    error = clamp(error, -OUTLIER * math.sqrt(variance), OUTLIER * math.sqrt(variance))
    for i in range(len(values)):
        values[i] = clamp(values[i] + gain[i] * error / variance, unknowns[i].least, unknowns[i].greatest)
        for j in range(len(values)):
            covariance[i, j] -= gain[i] * gain[j] / variance
