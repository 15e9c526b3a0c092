import math

import numpy as np
import pytest

from epsilon import EgoState, InputError, Observation, Trajectory, VehicleGeometry

HERE = Observation(7.0, EgoState(100.0, -50.0, 2.0, 10.0), ())
TIMES = 0.5 * np.arange(1, 9)


def test_waypoints_on_a_circle_give_its_curvature_and_their_acceleration():
    radius = 40.0
    turned = (10.0 * TIMES + 0.5 * TIMES**2) / radius
    points = radius * np.column_stack((np.sin(turned), 1.0 - np.cos(turned)))
    made = Trajectory.from_waypoints(HERE, points, 0.5)
    since = made.time - 7.0
    x, y = HERE.ego.rear_axle(VehicleGeometry())
    centre = x - radius * math.sin(2.0), y + radius * math.cos(2.0)
    assert (made.x[0], made.y[0], since[0], since[-1]) == pytest.approx((x, y, 0.0, 4.0))
    assert np.hypot(made.x - centre[0], made.y - centre[1]) == pytest.approx(radius, abs=0.01)
    assert made.heading == pytest.approx(2.0 + (10.0 * since + 0.5 * since**2) / radius, abs=0.002)
    assert made.curvature == pytest.approx(1.0 / radius, rel=0.03)
    assert made.speed == pytest.approx(10.0 + since, abs=0.03)
    assert made.acceleration == pytest.approx(1.0, abs=0.03)


@pytest.mark.parametrize("ahead", [[0.0] * 8, [-1.0, -3.0], [0.01, -0.02, 0.0], [4, 6, 7, 7, 7, 6.5, 7, 7]])
def test_the_car_neither_reverses_nor_turns_for_jitter_at_a_stop(ahead):
    jitter = 0.002 * (-1.0) ** np.arange(len(ahead))
    made = Trajectory.from_waypoints(HERE, np.column_stack((ahead, jitter)), 0.5)
    along = (made.x - made.x[0]) * math.cos(2.0) + (made.y - made.y[0]) * math.sin(2.0)
    assert np.diff(along).min() >= -1e-9 and along[-1] == pytest.approx(max(0.0, *ahead), abs=0.01)
    assert made.speed[-1] == pytest.approx(0.0, abs=0.01)
    assert made.heading == pytest.approx(2.0, abs=0.02)


@pytest.mark.parametrize("points", [[[1.0, 0.0]], [1.0, 2.0], [[1.0, 0.0], [math.nan, 0.0]]])
def test_unusable_waypoints_are_refused(points):
    with pytest.raises(InputError, match="two or more finite"):
        Trajectory.from_waypoints(HERE, points, 0.5)
