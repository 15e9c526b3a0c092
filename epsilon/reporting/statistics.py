"""Estimates with 95 % intervals. The resampling is seeded, so the same episodes give the same table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats

TAILS = (0.025, 0.975)
NORMAL_QUANTILE = 1.959963984540054  # of the upper tail
RESAMPLES = 5000
_DRAWS_AT_ONCE = 10**6


@dataclass(frozen=True)
class Estimate:
    value: float
    interval: tuple[float, float] | None = None  # None where the data cannot give one


def wilson(successes: int, trials: int) -> Estimate | None:
    """A rate, with Wilson's score interval."""
    if not trials:
        return None
    rate, pull = successes / trials, NORMAL_QUANTILE**2 / trials
    middle = (rate + pull / 2.0) / (1.0 + pull)
    reach = math.sqrt(pull * rate * (1.0 - rate) + pull**2 / 4.0) / (1.0 + pull)
    low, high = middle - reach if successes else 0.0, middle + reach if successes < trials else 1.0
    return Estimate(rate, (low, high))


def poisson_rate(events: int, exposure: float) -> Estimate | None:
    """Events for each unit of exposure, with Garwood's exact interval."""
    from scipy.special import gammaincinv  # slow to import

    if exposure <= 0.0:
        return None
    low = float(gammaincinv(events, TAILS[0])) if events else 0.0
    high = float(gammaincinv(events + 1, TAILS[1]))
    return Estimate(events / exposure, (low / exposure, high / exposure))


def bootstrap_mean(values: Sequence[float]) -> Estimate | None:
    """A mean, with the percentile bootstrap's interval."""
    if len(values) < 2:
        return Estimate(float(values[0])) if values else None
    (means,) = _resampled_means(np.array([values], np.float64))
    return Estimate(float(np.mean(values)), _central(means))


def paired_difference(pairs: Sequence[tuple[float, float]]) -> Estimate | None:
    """The mean of first minus second."""
    return bootstrap_mean([first - second for first, second in pairs])


def paired_ratio(pairs: Sequence[tuple[float, float]]) -> Estimate | None:
    """The mean of the firsts over the mean of the seconds, resampling whole pairs."""
    columns = np.array(pairs, np.float64).reshape(-1, 2).T
    if not pairs or columns[1].mean() <= 0.0:
        return None
    ratio = float(columns[0].mean() / columns[1].mean())
    if len(pairs) < 2:
        return Estimate(ratio)
    above, below = _resampled_means(columns)
    low, high = _central(np.divide(above, below, out=np.full(RESAMPLES, np.inf), where=below > 0.0))
    return Estimate(ratio, (low, high) if math.isfinite(high) else None)


def sign_test(wins: int, losses: int) -> float:
    """McNemar's exact test: the two-sided p of so uneven a split of the pairs that differ."""
    trials = wins + losses
    tail = sum(math.comb(trials, count) for count in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << trials))


def _resampled_means(columns: Floats) -> Floats:
    """(C, RESAMPLES) for C columns of N values, which are drawn together."""
    generator, count = np.random.default_rng(0), columns.shape[1]
    batch = max(_DRAWS_AT_ONCE // count, 1)
    draws = (
        generator.integers(count, size=(count, min(batch, RESAMPLES - done)))
        for done in range(0, RESAMPLES, batch)
    )
    return np.concatenate([columns.take(drawn, axis=1).mean(axis=1) for drawn in draws], axis=1)


def _central(samples: Floats) -> tuple[float, float]:
    low, high = np.quantile(samples, TAILS, method="inverted_cdf")
    return float(low), float(high)
