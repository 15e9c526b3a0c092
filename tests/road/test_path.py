import itertools

import numpy as np
import pytest

from epsilon.core.lane import Lane
from epsilon.road.path import Path


def arc(radius, start, end, step=1.3):
    angle = np.linspace(start, end, int((end - start) / step) + 1) / radius
    return radius * np.column_stack((np.sin(angle), 1.0 - np.cos(angle)))


@pytest.mark.parametrize("radius", [15.0, -60.0, 500.0])
def test_the_frame_on_a_circle_across_lane_joins(radius):
    lanes = [Lane(k, arc(radius, *span)) for k, span in enumerate(itertools.pairwise((0, 20, 45, 70)))]
    path = Path(lanes)
    assert path.length == pytest.approx(70.0, abs=0.03)
    assert path.start_of(1) == pytest.approx(20.0, abs=0.01)
    assert path.points["curvature"][3:-6] == pytest.approx(1.0 / radius, rel=0.05)
    for s, d in np.random.default_rng(0).uniform((1.0, -4.0), (68.0, 4.0), (100, 2)):
        x, y = (radius - d) * np.sin(s / radius), radius - (radius - d) * np.cos(s / radius)
        assert path.to_frenet(x, y) == pytest.approx((s, d), abs=0.05)
        assert path.pose(s, d) == pytest.approx((x, y, s / radius), abs=0.05)


def test_it_goes_on_straight_beyond_its_ends():
    path = Path([Lane(0, [(0, 0), (30, 40)])])
    assert path.to_frenet(-6.0, -8.0) == pytest.approx((-10.0, 0.0), abs=1e-6)
    assert path.to_world([100.0], [5.0]) == pytest.approx(np.array([[56.0, 83.0]]))


def test_coarse_points_give_a_smooth_curve():
    path = Path([Lane(0, arc(80.0, 0.0, 200.0, step=10.0))])
    # Straight lines between the points would stray 0.16 m from the circle.
    assert np.hypot(path.points["x"], path.points["y"] - 80.0)[20:-20] == pytest.approx(80.0, abs=0.05)
    assert path.points["heading"][20:180] == pytest.approx(np.arange(20, 180) / 80.0, abs=0.015)


def test_utm_coordinates_lose_nothing():
    shift = np.array([6e5, 5.3e6])
    near, far = (Path([Lane(0, arc(50.0, 0.0, 90.0) + origin)]) for origin in (0.0, shift))
    assert far.to_frenet(*(near.to_world(40.0, 1.0) + shift)) == pytest.approx((40.0, 1.0), abs=1e-3)


def test_samples_carry_the_rules_of_their_own_lane():
    first = Lane(4, [(0, 0), (10, 0)], left=9, speed_limit=10.0)
    points = Path([first, Lane(7, [(10, 0), (20, 0)], speed_limit=20.0)]).points
    rules = [(point["lane"], point["speed_limit"], point["may_change_left"]) for point in points[9:11]]
    assert rules == [(4, 10.0, True), (7, 20.0, False)]
