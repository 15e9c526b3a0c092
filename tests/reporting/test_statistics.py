import numpy as np
import pytest
from scipy import stats

from epsilon.reporting.statistics import (
    Estimate,
    bootstrap_mean,
    paired_difference,
    paired_ratio,
    sign_test,
    wilson,
)


@pytest.mark.parametrize(("successes", "trials"), [(0, 5), (5, 5), (29, 30), (1, 1), (700, 3000)])
def test_wilson_and_the_sign_test_are_scipys(successes, trials):
    test = stats.binomtest(successes, trials)
    assert wilson(successes, trials).interval == pytest.approx(test.proportion_ci(method="wilson"))
    assert sign_test(successes, trials - successes) == pytest.approx(test.pvalue)


@pytest.mark.parametrize("count", [30, 500])
def test_the_bootstrap_is_scipys_within_its_sampling_error(count):
    values = np.random.default_rng(3).lognormal(size=count)
    expected = stats.bootstrap((values,), np.mean, method="percentile", random_state=1)
    interval = bootstrap_mean(values.tolist()).interval
    assert interval == pytest.approx(expected.confidence_interval, abs=0.2 * expected.standard_error)


def test_pairing_removes_what_a_seed_adds_to_both():
    luck = np.random.default_rng(0).uniform(1.0, 100.0, 20)
    assert paired_difference([(seed + 1.0, seed) for seed in luck]).interval == pytest.approx((1.0, 1.0))
    assert paired_ratio([(3.0 * seed, seed) for seed in luck]).interval == pytest.approx((3.0, 3.0))


def test_too_little_data_gives_no_interval():
    assert bootstrap_mean([]) is wilson(0, 0) is paired_ratio([]) is paired_ratio([(1.0, 0.0)]) is None
    assert bootstrap_mean([2.0]) == Estimate(2.0)
    assert paired_ratio([(1.0, 0.0), (1.0, 0.0), (1.0, 3.0)]) == Estimate(1.0)
    assert sign_test(0, 0) == 1.0
