import math

import pytest

from epsilon.core import bicycle


@pytest.mark.parametrize("curvature", [0.2, -0.05, 1e-4])
def test_steps_stay_on_the_circle(curvature):
    pose = (0.0, 0.0, 1.0, 0.0)
    for _ in range(40):
        pose = bicycle.follow_arc(*pose, curvature, 1.0)
    turn = 40.0 * curvature
    exact = (math.sin(turn) / curvature, (1.0 - math.cos(turn)) / curvature, math.cos(turn), math.sin(turn))
    assert pose == pytest.approx(exact, abs=1e-3)
    assert math.hypot(*pose[2:]) == pytest.approx(1.0, abs=1e-12)


def test_braking_ends_at_rest():
    assert bicycle.travel(10.0, -5.0, 1.0) == (7.5, 5.0)
    assert bicycle.travel(10.0, -5.0, 9.0) == (10.0, 0.0)


def test_steering_and_curvature():
    assert bicycle.steering_to_curvature(math.pi / 4, 2.5) == pytest.approx(0.4)
    assert bicycle.curvature_to_steering(0.4, 2.5) == pytest.approx(math.pi / 4)


def test_pure_pursuit_finds_the_circle_through_its_target():
    target = 20.0 * math.sin(0.4), -20.0 * (1.0 - math.cos(0.4))
    assert bicycle.pure_pursuit(0.0, 0.0, 1.0, 0.0, *target) == pytest.approx(-1 / 20.0)
