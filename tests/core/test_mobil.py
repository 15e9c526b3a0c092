import math

import pytest

from epsilon.core.mobil import MobilSettings, mobil_incentive
from epsilon.core.records import as_record

MOBIL = as_record(MobilSettings(politeness=0.5, threshold=0.1, safe_braking=2.0))


def test_the_incentive_weighs_the_followers_by_politeness():
    assert mobil_incentive(MOBIL, -1.0, 0.5, 0.2, -0.8, -0.3, 0.1) == pytest.approx(
        1.5 + 0.5 * (0.4 - 1.0) - 0.1
    )


def test_no_gain_outweighs_unsafe_braking():
    assert mobil_incentive(MOBIL, -8.0, 2.0, 0.0, -2.1, 0.0, 0.0) == -math.inf
    assert mobil_incentive(MOBIL, -8.0, -2.1, 0.0, 0.0, 0.0, 0.0) == -math.inf
