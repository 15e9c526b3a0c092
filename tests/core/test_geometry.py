import math

import numpy as np
import pytest
from shapely import affinity, box

from epsilon.core.geometry import Box, box_separation, boxes_overlap, wrap_angle


def random_box(rng):
    x, y, heading, length, width = rng.uniform((-5, -5, -4, 0.3, 0.3), (5, 5, 4, 12, 3))
    shape = affinity.rotate(box(-length / 2, -width / 2, length / 2, width / 2), heading, use_radians=True)
    return Box(x, y, math.cos(heading), math.sin(heading), length, width), affinity.translate(shape, x, y)


def test_boxes_agree_with_shapely():
    rng = np.random.default_rng(0)
    overlaps = 0
    for _ in range(500):
        (a, a_shape), (b, b_shape) = random_box(rng), random_box(rng)
        assert boxes_overlap(a, b) == a_shape.intersects(b_shape)
        overlaps += boxes_overlap(a, b)
        distance = a_shape.distance(b_shape)
        assert distance / math.sqrt(2.0) - 1e-9 <= max(box_separation(a, b), 0.0) <= distance + 1e-9
    assert 100 < overlaps < 400


@pytest.mark.parametrize("angle", [0.0, 3.0, -3.0, 3.2, -3.2, 100.0, -math.pi])
def test_wrapping_keeps_the_direction(angle):
    wrapped = wrap_angle(angle)
    assert -math.pi <= wrapped < math.pi
    assert np.exp(1j * wrapped) == pytest.approx(np.exp(1j * angle))
