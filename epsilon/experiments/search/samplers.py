"""Where in the unit cube a lower value is likely, given `values` (N,) at `points` (N, D).

A value is infinite where there is none, as at a point that cannot be run. Such places are avoided.
"""

import warnings

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution

from epsilon.core.arrays import Floats

BEYOND = 0.25  # a share is drawn from so far past each end and clipped, so that the ends themselves are tried
REMEMBERED = (20, 60)  # the best and the latest trials that a sampler is shown


def by_tpe(points: Floats, values: Floats, seed: int) -> Floats:
    """Optuna's tree-structured Parzen estimator. It only ranks the values, so jumps do not mislead it."""
    names = [str(column) for column in range(points.shape[1])]
    shares: dict[str, BaseDistribution] = dict.fromkeys(names, FloatDistribution(-BEYOND, 1.0 + BEYOND))
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        sampler = optuna.samplers.TPESampler(n_startup_trials=0, multivariate=True, seed=seed)
    study = optuna.create_study(sampler=sampler)
    for row in _remembered(values):
        params = dict(zip(names, points[row].tolist(), strict=True))
        study.add_trial(optuna.create_trial(params=params, distributions=shares, value=float(values[row])))
    chosen = study.ask(shares).params
    return np.array([chosen[name] for name in names], np.float64).clip(0.0, 1.0)


def _remembered(values: Floats) -> list[int]:
    best, latest = np.argsort(values, kind="stable")[: REMEMBERED[0]], range(len(values))[-REMEMBERED[1] :]
    return sorted({*best.tolist(), *latest})
