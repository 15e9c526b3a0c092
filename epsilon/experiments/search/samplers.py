"""Where in the unit cube a lower value is likely, given `values` (N,) at `points` (N, D).

A value is infinite where there is none, as at a point that cannot be run. Such places are avoided.
"""

import warnings

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution
from scipy.spatial.distance import cdist

from epsilon.core.arrays import Floats
from epsilon.experiments.search.surrogate import Surrogate

BEYOND = 0.25  # a share is drawn from so far past each end and clipped, so that the ends themselves are tried
REMEMBERED = (20, 60)  # the best and the latest trials that a sampler is shown
CANDIDATES = 400  # anywhere, and as many again around the best point
STEPS = (0.05, 0.15, 0.5)  # standard deviations of those around the best point
DARING = 2.0  # the most standard deviations of the surrogate's doubt that count in a candidate's favour
LIKELY = 0.6  # the least chance of a value that a candidate must have
SAME = 0.01  # the distance within which a point has been tried


def by_surrogate(points: Floats, values: Floats, seed: int) -> Floats:
    """The lower confidence bound of a Gaussian process. It is quick where the value changes smoothly."""
    rng, shape = np.random.default_rng(seed), (CANDIDATES, points.shape[1])
    around = points[values.argmin()] + rng.normal(size=shape) * rng.choice(STEPS, (CANDIDATES, 1))
    candidates = np.clip(np.vstack([rng.uniform(-BEYOND, 1.0 + BEYOND, shape), around]), 0.0, 1.0)
    rows = _remembered(values)
    points, values, known = points[rows], values[rows], np.isfinite(values[rows])
    worth_trying = cdist(candidates, points).min(axis=1) > SAME
    if not known.all():  # the lowest values often lie at the edge of those places, so they get a model too
        worth_trying &= Surrogate(points, known.astype(np.float64)).predict(candidates)[0] > LIKELY
    mean, doubt = Surrogate(points[known], values[known]).predict(candidates)
    bound = mean - rng.uniform(0.0, DARING) * doubt
    return np.asarray(candidates[np.where(worth_trying, bound, np.inf).argmin()])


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
