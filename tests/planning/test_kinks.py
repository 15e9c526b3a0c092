import numpy as np

from epsilon import Lane
from epsilon.planning.scene.kinks import rounded
from epsilon.road.path import Path


def kinked(speed_limit):
    s = np.arange(-150.0, 151.0)
    line = s * np.exp(0.22j * (s > 0.0))
    return Path([Lane(0, np.column_stack((line.real, line.imag)), speed_limit=speed_limit)])


def test_a_kink_on_a_fast_road_is_rounded_off_within_the_lane():
    path = kinked(25.0)
    points = rounded(path).points
    offsets = [path.to_frenet(x, y)[1] for x, y in zip(points["x"], points["y"], strict=True)]
    assert np.abs(offsets).max() < 0.45
    assert points["curvature"].max() < 0.4 * path.points["curvature"].max()
    assert abs(points["curvature"].sum() - 0.22) < 0.005


def test_curves_and_slow_roads_keep_their_line():
    angle = np.arange(400) / 150.0
    bend = Path([Lane(0, 150.0 * np.column_stack((np.sin(angle), np.cos(angle))), speed_limit=25.0)])
    for path in (bend, kinked(12.0)):
        assert rounded(path) is path
