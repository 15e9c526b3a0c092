"""Other road users that drive into each other are counted, and not held against the ego."""

import math

import numpy as np
import pytest

from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics import score
from epsilon.evaluation.metrics.traffic_collisions import traffic_collisions
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.recording.scene import Scene


def with_heights(recording, heights):
    scene = Scene(**vars(recording.scene) | {"heights": heights})
    return Recording(scene, recording.trace, recording.cycles, recording.contents()["playback.zip"])


def test_each_pair_counts_once_at_its_first_contact(script):
    through, *parked = (script.steady(s, 3.5, speed) for s, speed in ((0, 10), (15, 0), (25, 0)))
    recording = script.drive(script.steady(), through, *parked, ticks=80)
    # The bumpers are 15 - 4.88 and 25 - 4.88 m apart, and close by 0.5 m a tick.
    assert traffic_collisions(recording) == [(21, 1, 2), (41, 1, 3)]
    scores = score(recording)
    assert (scores["traffic_collisions"], scores["collisions"], scores["success"]) == (2, 0, True)


def test_things_placed_touching_and_people_who_brush_do_not_count(script):
    person = {"kind": ActorKind.PEDESTRIAN, "length": 0.5, "width": 0.5}
    wreck = script.steady(50, 3.5, 0), script.steady(54, 3.5, 0)
    walkers = script.steady(0, -5, 1, **person), script.steady(2, -5, 1, math.pi, **person)
    assert traffic_collisions(script.drive(script.steady(), *wreck, *walkers, ticks=60)) == []


@pytest.mark.parametrize(
    ("junction", "height", "count"), [(True, None, 1), (False, None, 0), (True, 6.0, 0), (False, 1.0, 1)]
)
def test_a_bridge_is_no_crossing(script, junction, height, count):
    lanes = [
        Lane(0, [(-100, 0), (99, 0)], junction=junction),
        Lane(1, [(0, -99), (0, 99)], junction=junction),
    ]
    cars = script.steady(-20), script.steady(0, -20, heading=0.5 * math.pi)
    recording = script.drive(script.steady(-80), *cars, ticks=60, lanes=lanes)
    if height:
        recording = with_heights(recording, {0: [0.0, 0.0], 1: [height, height]})
    assert len(traffic_collisions(recording)) == count


def test_a_ramp_that_runs_along_above_the_road(script):
    ramp = np.array([(-100, 14), (-20, 14), (20, 0), (200, 0)])
    lanes = [Lane(0, [(-100, 0), (200, 0)]), Lane(1, ramp)]

    def above(t):
        x = -30.0 + 20.0 * t
        return x, np.interp(x, *ramp.T), 0.0 * t, 20.0 + 0.0 * t, {}

    recording = script.drive(script.steady(-80), script.steady(50, speed=0), above, ticks=100, lanes=lanes)
    assert len(traffic_collisions(recording)) == 1
    assert traffic_collisions(with_heights(recording, {0: [0.0] * 2, 1: [6.0] * 4})) == []


def test_an_episode_of_no_length_is_no_success(script):
    scores = score(script.drive(script.steady(), ticks=1, truth=lambda tick: {"finished": True}))
    assert (scores["success"], scores["driving_score"], scores["score"]) == (False, 0.0, 0.0)
