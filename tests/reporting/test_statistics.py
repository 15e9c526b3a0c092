import numpy as np
import pytest
from scipy import stats

from epsilon.reporting.statistics import (
    Estimate,
    bootstrap_mean,
    chance_of_loss,
    paired_difference,
    paired_ratio,
    sign_test,
    wilson,
)


def test_wilsons_interval_and_the_sign_test_have_their_closed_forms():
    assert wilson(0, 5).interval == pytest.approx((0.0, 1.96**2 / (5 + 1.96**2)), abs=1e-4)
    assert sign_test(1, 7) == pytest.approx(2 * 9 / 2**8)


def test_the_bootstrap_of_many_values_is_the_normal_interval():
    values = np.random.default_rng(3).normal(size=400)
    reach = 1.96 * values.std() / 20.0
    expected = (values.mean() - reach, values.mean() + reach)
    assert bootstrap_mean(values.tolist()).interval == pytest.approx(expected, abs=0.1 * reach)


@pytest.mark.parametrize("values", [(1.0, 4.0), (7.0, 1.0, 2.0)])
def test_few_values_need_no_resampling(values):
    resampled = stats.bootstrap((values,), np.mean, method="percentile", rng=1).confidence_interval
    assert bootstrap_mean(values).interval == pytest.approx(resampled)


def test_the_chance_of_a_loss_counts_the_ways_to_sign_the_differences():
    assert chance_of_loss([-30.0, -30.0, 0.0, 0.0]) == 1 / 4  # where the bootstrap would be nearly sure
    assert chance_of_loss([-9.0, -8.0, -7.0, -6.0, 1.0]) == 2 / 32
    assert chance_of_loss([-1.0] * 20 + [1.0] * 10) == pytest.approx(stats.binom.cdf(10, 30, 0.5), abs=0.01)
    assert chance_of_loss([0.0]) == chance_of_loss([]) == chance_of_loss([3.0, 4.0]) == 1.0


def test_pairing_removes_what_a_seed_adds_to_both():
    luck = np.random.default_rng(0).uniform(1.0, 100.0, 20)
    assert paired_difference([(seed + 1.0, seed) for seed in luck]).interval == pytest.approx((1.0, 1.0))
    assert paired_ratio([(3.0 * seed, seed) for seed in luck]).interval == pytest.approx((3.0, 3.0))


def test_too_little_data_gives_no_interval():
    assert bootstrap_mean([]) is wilson(0, 0) is paired_ratio([]) is paired_ratio([(1.0, 0.0)]) is None
    assert bootstrap_mean([2.0]) == Estimate(2.0)
    assert paired_ratio([(1.0, 0.0), (1.0, 0.0), (1.0, 3.0)]) == Estimate(1.0)
    assert sign_test(0, 0) == 1.0
