import math

import numpy as np
import pytest
import shapely
from shapely import affinity

from epsilon.core.errors import InputError
from epsilon.core.tracklets import Tracklet
from epsilon.perception import NoisySettings
from epsilon.perception.sensor import Sensor
from epsilon.perception.visibility import RAYS, Viewpoint, outlines_of, visible_shares


def polygon(x, y, heading, length, width):
    box = shapely.box(-length / 2, -width / 2, length / 2, width / 2)
    return affinity.translate(affinity.rotate(box, heading, (0, 0), True), x, y)


@pytest.mark.parametrize("seed", range(8))
def test_visible_shares_match_rays_cast_by_shapely(seed):
    rng, boxes, shapes = np.random.default_rng(seed), [], []
    for box in rng.uniform((-40, -40, -4, 0.5, 0.5), (40, 40, 4, 14, 3), (30, 5)):
        if not any(polygon(*box).intersects(shape) for shape in (shapely.Point(0, 0), *shapes)):
            boxes.append(box)
            shapes.append(polygon(*box))
    view = Viewpoint(0.0, 0.0, rng.uniform(-3, 3), 40.0, rng.choice([2.5, math.tau]))
    bearings = view.heading + np.linspace(-math.pi, math.pi, 1500, endpoint=False)
    rays = shapely.linestrings([[(0, 0), (99 * math.cos(a), 99 * math.sin(a))] for a in bearings])
    hits = shapely.distance(shapely.intersection(rays[:, None], shapes), shapely.Point(0, 0))
    in_view = np.abs(bearings - view.heading)[:, None] <= view.field_of_view / 2
    seen = (
        in_view & (hits <= view.range) & (hits == np.nan_to_num(hits, nan=np.inf).min(axis=1, keepdims=True))
    )
    expected = seen.sum(axis=0) / np.isfinite(hits).sum(axis=0)
    shares = visible_shares(view, outlines_of(np.array(boxes), True))
    assert shares == pytest.approx(expected, abs=1.5 / RAYS)
    assert expected.min() == 0.0 and expected.max() == 1.0


def scans(truths, **settings):
    sensor = Sensor(NoisySettings(**settings), np.random.default_rng(1))
    return [sensor.scan(truth).detections for truth in truths]


def test_noise_and_misses_have_the_stated_statistics(film):
    found = np.concatenate(
        scans(film(100, lambda t: [Tracklet(1, 0, 40, 1.0, 7.0)]), false_rate=0.0, miss_probability=0.2)
    )
    assert len(found) == pytest.approx(1600, abs=60)
    factor = 1 + 40 * 0.015
    stated = {"x": (0, 0.1), "y": (40, 0.1), "heading": (1, 0.02), "speed": (7, 0.2), "width": (1.9, 0.057)}
    for name, (mean, noise) in stated.items():
        assert found[name].mean() == pytest.approx(mean, abs=0.1 * factor * noise)
        assert found[name].std() == pytest.approx(factor * noise, rel=0.07)


def test_false_objects_come_at_the_stated_rate_within_range_and_view(film):
    found = np.concatenate(
        scans(film(100, lambda t: []), false_rate=5.0, false_duration=0.1, field_of_view=1.0)
    )
    assert len(found) / 2000 == pytest.approx(5.0 * 0.1 * 0.94, rel=0.15)  # 6 % would fall on the ego
    assert np.hypot(found["x"], found["y"]).max() < 130
    assert np.percentile(np.abs(np.arctan2(found["y"], found["x"])), 95) < 0.52


@pytest.mark.parametrize(
    "settings, expected",
    [
        ({}, {20, -30}),
        ({"occlusion": False}, {20, 40, -30}),
        ({"field_of_view": 2.0}, {20}),
        ({"range": 25}, {20}),
    ],
)
def test_range_view_and_occlusion_each_hide_a_car(film, settings, expected):
    truths = film(1, lambda t: [Tracklet(i + 1, x, 0, 0, 0) for i, x in enumerate((20, 40, -30, 200))])
    found = np.concatenate(scans(truths, false_rate=0.0, **settings))
    assert set(np.round(found["x"], -1)) == expected


@pytest.mark.parametrize(
    "change", [{"range": -1.0}, {"latency": math.nan}, {"field_of_view": 120.0}, {"miss_probability": 5.0}]
)
def test_impossible_settings_are_refused_by_name(change):
    with pytest.raises(InputError, match=next(iter(change))):
        NoisySettings(**change)
