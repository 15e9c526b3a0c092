import csv

import numpy as np
import pytest

from epsilon.core import rss
from epsilon.core.records import as_record

COLUMNS = (
    "response_time",
    "accel_max",
    "brake_min",
    "brake_max",
    "lat_accel_max",
    "lat_brake_min",
    "lat_margin",
)
SETTINGS = as_record(rss.RssSettings(0.2, 2.0, 4.0, 5.0, 1.0, 1.0, 0.5))
DISTANCES = {
    "same_direction": rss.safe_following_distance,
    "opposite_direction": rss.safe_oncoming_distance,
    "lateral": lambda settings, left, right: rss.safe_lateral_distance(settings, left, -right),
}


@pytest.mark.parametrize("kind", DISTANCES)
def test_distances_match_intels_library(shared, kind):
    with (shared / "rss-distances.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == kind]
    assert len(rows) == 100
    for row in rows:
        settings = as_record(rss.RssSettings(*(float(row[name]) for name in COLUMNS)))
        distance = DISTANCES[kind](settings, float(row["speed_a"]), float(row["speed_b"]))
        assert distance == pytest.approx(float(row["safe_distance"]), abs=1e-3), row


def test_safe_speeds_invert_the_distances():
    for slow, fast in np.sort(np.random.default_rng(0).uniform(0.0, 40.0, (200, 2))):
        gap = rss.safe_following_distance(SETTINGS, fast, slow)
        assert rss.greatest_safe_speed(SETTINGS, gap, slow) == pytest.approx(fast)
        assert rss.least_safe_speed(SETTINGS, gap, fast) == pytest.approx(slow)
        oncoming = rss.safe_oncoming_distance(SETTINGS, fast, slow)
        assert rss.greatest_safe_speed(SETTINGS, oncoming, -slow) == pytest.approx(fast)


def test_a_negative_gap_counts_as_none():
    assert rss.greatest_safe_speed(SETTINGS, -3.0, 10.0) == rss.greatest_safe_speed(SETTINGS, 0.0, 10.0)
    assert rss.least_safe_speed(SETTINGS, -3.0, 10.0) == rss.least_safe_speed(SETTINGS, 0.0, 10.0)


def test_cost_of_an_unsafe_speed():
    assert rss.unsafe_speed_cost(10.0, 8.0, 12.0) == 0.0
    assert rss.unsafe_speed_cost(10.0, 0.0, 6.0) == pytest.approx(50.0)
    assert rss.unsafe_speed_cost(10.0, 12.0, 20.0) == pytest.approx(6.0 * 10**0.7)


def test_no_place_in_a_gap_of_one_second_is_cheap_at_the_speed_of_the_queue():
    """The floor that docs/results.md gives for the merge at level 3."""
    speed, slack = 10.0, 1.5 + 1.0 * 10.0 - 4.88
    costs = [
        rss.unsafe_speed_cost(speed, 0.0, rss.greatest_safe_speed(SETTINGS, before, speed))
        + rss.unsafe_speed_cost(speed, rss.least_safe_speed(SETTINGS, slack - before, speed), np.inf)
        for before in np.linspace(0.0, slack, 2000)
    ]
    assert 2.0 * rss.safe_following_distance(SETTINGS, speed, speed) == pytest.approx(11.12)
    assert min(costs) == pytest.approx(13.6, abs=0.1)
