import math

import pytest

from epsilon.core.bicycle import travel
from epsilon.core.idm import IdmSettings, idm_acceleration
from epsilon.core.records import as_record

DRIVER = as_record(IdmSettings(spacing=1.5, headway=2.0))


def follow(speed, desired, gap, leader_speed):
    """The final gap and speed after 200 s, and the least gap on the way."""
    least = gap
    for _ in range(4000):
        distance, speed = travel(speed, idm_acceleration(DRIVER, speed, desired, gap, leader_speed), 0.05)
        gap += 0.05 * leader_speed - distance
        least = min(least, gap)
    return gap, speed, least


@pytest.mark.parametrize("gap", [8.0, 60.0])
def test_the_gap_settles_at_spacing_plus_headway(gap):
    assert follow(10.0, 12.0, gap, 10.0)[:2] == pytest.approx((21.5, 10.0), abs=0.01)


def test_it_stops_behind_a_standing_car():
    gap, speed, least = follow(25.0, 25.0, 150.0, 0.0)
    assert (gap, speed) == pytest.approx((1.5, 0.0), abs=0.05)
    assert least > 1.4


@pytest.mark.parametrize(("speed", "desired"), [(0.0, 15.0), (30.0, 15.0), (10.0, 0.0)])
def test_an_empty_road_leads_to_the_desired_speed(speed, desired):
    assert follow(speed, desired, math.inf, 0.0)[1] == pytest.approx(desired, abs=0.01)


def test_braking_is_bounded():
    assert idm_acceleration(DRIVER, 30.0, 30.0, -1.0, 0.0) == -5.0
