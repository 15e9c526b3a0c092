"""Estimates with 95 % intervals, and tests. Resampling is seeded, so the same episodes give the same table.

scipy is imported where it is used, since that takes most of a second and a single episode needs none of it.
"""

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats

LEVEL = 0.05  # of significance
RESAMPLES = 5000
_DRAWS_AT_ONCE = 10**6
_FEW = 3  # of so few values, over 2.5 % of all resamples hold only the least, and as many the greatest

Pairs = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Estimate:
    value: float
    interval: tuple[float, float] | None = None  # None where the data cannot give one


@functools.lru_cache(4096)
def wilson(successes: int, trials: int) -> Estimate | None:
    """A rate, with Wilson's score interval."""
    if trials < 2:
        return Estimate(float(successes)) if trials else None
    from scipy import stats

    low, high = stats.binomtest(successes, trials).proportion_ci(1.0 - LEVEL, "wilson")
    return Estimate(successes / trials, (float(low), float(high)))


def poisson_rate(events: int, exposure: float) -> Estimate | None:
    """Events for each unit of exposure, with Garwood's exact interval."""
    from scipy import stats

    if exposure <= 0.0:
        return None
    low = float(stats.gamma.ppf(LEVEL / 2, events)) if events else 0.0
    high = float(stats.gamma.isf(LEVEL / 2, events + 1))
    return Estimate(events / exposure, (low / exposure, high / exposure))


def bootstrap_mean(values: Sequence[float]) -> Estimate | None:
    """A mean, with the percentile bootstrap's interval."""
    if len(values) < 2:
        return Estimate(float(values[0])) if values else None
    extremes = min(values), max(values)
    is_known = len(values) <= _FEW or extremes[0] == extremes[1]
    return Estimate(
        math.fsum(values) / len(values), extremes if is_known else _interval_of_mean(tuple(values))
    )


def paired_difference(pairs: Pairs) -> Estimate | None:
    """The mean of first minus second."""
    return bootstrap_mean([first - second for first, second in pairs])


def paired_ratio(pairs: Pairs) -> Estimate | None:
    """The mean of the firsts over the mean of the seconds, resampling whole pairs."""
    above, below = np.array(pairs, np.float64).reshape(-1, 2).T
    if not pairs or below.mean() <= 0.0:
        return None
    interval = _bootstrap(_ratio, above, below) if len(pairs) > 1 else (0.0, math.inf)
    return Estimate(float(above.mean() / below.mean()), interval if math.isfinite(interval[1]) else None)


@functools.lru_cache(4096)
def sign_test(wins: int, losses: int) -> float:
    """McNemar's exact test: the two-sided p of so uneven a split of the pairs that differ."""
    from scipy import stats

    return float(stats.binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0


def chance_of_loss(differences: Sequence[float]) -> float:
    """The one-sided p of so low a sum of paired differences, if each were as likely to have the other sign.

    Unlike the bootstrap, this permutation test is right for few pairs too. For -1 and 1 it is McNemar's.
    """
    from scipy import stats

    changed = np.array([difference for difference in differences if difference])
    if len(changed) < 2:
        return 0.5 if changed.sum() < 0.0 else 1.0
    test = stats.permutation_test(
        (changed,), np.sum, permutation_type="samples", alternative="less", **_resampling(len(changed))
    )
    return float(test.pvalue)


@functools.lru_cache(4096)  # several tables and figures ask for the same
def _interval_of_mean(values: tuple[float, ...]) -> tuple[float, float]:
    return _bootstrap(np.mean, values)


def _ratio(above: Floats, below: Floats, axis: int) -> Floats:
    top, bottom = above.sum(axis), below.sum(axis)
    return np.asarray(np.divide(top, bottom, out=np.full_like(top, np.inf), where=bottom > 0.0))


def _bootstrap(statistic: Callable[..., Any], *samples: Sequence[float] | Floats) -> tuple[float, float]:
    from scipy import stats

    with np.errstate(invalid="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", stats.DegenerateDataWarning)  # a ratio without an upper end
        options = {"method": "percentile", "confidence_level": 1.0 - LEVEL, **_resampling(len(samples[0]))}
        low, high = stats.bootstrap(
            samples, statistic, paired=len(samples) > 1, **options
        ).confidence_interval
    return float(low), float(high)


def _resampling(count: int) -> dict[str, Any]:
    return {"n_resamples": RESAMPLES, "batch": max(_DRAWS_AT_ONCE // count, 1), "vectorized": True, "rng": 0}
