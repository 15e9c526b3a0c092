"""A lane change is begun only where it can be finished, and is gentle also on a curve."""

import dataclasses
import json
import math

import numpy as np
import pytest

from epsilon import EgoState, Lane, Mission, Observation, Side, Tracklet
from epsilon.cli.main import main

CURVE = """
duration: 11
road: {kind: highway, lanes: 2, speed_limit: 80 km/h, segments: [{length: 600, radius: 1200}]}
ego: {speed: 80 km/h, preferred_speed: 80 km/h, automatic_changes: false}
events: {when: {time: 3}, do: {request: left}}
"""


def test_the_last_metres_of_a_ramp_are_no_way_past_a_slow_leader(drive):
    def line(start, end, y):
        return np.linspace((start, y), (end, y), (end - start) // 2)

    lanes = [
        Lane(0, line(-100, 70, 0.0), right=1, successors=(2,)),
        Lane(1, line(-100, 70, -3.5), left=0),
        Lane(2, line(70, 600, 0.0)),
    ]
    for start in (0.0, 4.0, 8.0):  # wherever the tree's layers fall
        ego, leader = EgoState(start, 0.0, 0.0, 14.0), Tracklet(1, start + 20.0, 0.0, 0.0, 13.0)
        _, plans = drive(Observation(0.0, ego, lanes, [leader], Mission(22.0)), 6.0)
        assert {plan.changing for plan in plans} == {Side.NONE}


def test_it_drops_behind_a_car_that_its_own_leader_keeps_it_from_passing(highway, drive):
    cars = [Tracklet(1, 16.0, 0.0, 0.0, 13.0), Tracklet(2, -6.5, 3.5, 0.0, 13.2)]
    mission = Mission(22.0, request=Side.LEFT, automatic_changes=False)
    states, _ = drive(Observation(0.0, EgoState(0.0, 0.0, 0.0, 13.0), highway(), cars, mission), 12.0)
    assert states["y"][-1] > 2.5


@pytest.mark.parametrize("side", [Side.LEFT, Side.RIGHT])
@pytest.mark.parametrize("radius", [75.0, 250.0])
def test_a_change_to_the_outside_of_a_curve_ends_in_its_lane(drive, side, radius):
    angle = np.linspace(-50.0, 350.0, 300) / radius

    def arc(r):
        return np.column_stack((r * np.sin(angle), side * (r * np.cos(angle) - radius)))

    outer, inner = ("left", "right") if side == Side.LEFT else ("right", "left")
    lanes = [Lane(0, arc(radius), **{outer: 1}), Lane(1, arc(radius + 3.5), **{inner: 0})]
    speed = math.sqrt(1.2 * radius)  # the curve alone uses up what is comfortable
    ego = EgoState(0.0, 0.0, 0.0, speed, steering=-side * 2.85 / radius)
    mission = Mission(25.0, request=side, automatic_changes=False)
    states, _ = drive(Observation(0.0, ego, lanes, [], mission), 10.0)
    furthest = np.hypot(states["x"], states["y"] + side * radius).max() - radius
    assert 3.0 < furthest < 3.5 + 0.8  # its side stays within the lane


def test_a_change_on_a_curve_stays_within_the_papers_lateral_acceleration(tmp_path):
    (tmp_path / "curve.yaml").write_text(CURVE, encoding="utf-8")
    assert main(["run", f"scenario={tmp_path / 'curve.yaml'}", f"out={tmp_path / 'run'}"]) == 0
    summary = json.loads(next(tmp_path.glob("run/episodes/*/summary.json")).read_text())
    assert summary["lane_changes_completed"] == 1
    assert summary["max_lateral_acceleration"] < 1.45  # with room to spare under 1.6


def slow_car_seen(start, end):
    """A car at 14 m/s, which is reported only from `start` to `end`."""

    def change(observation):
        time = observation.time
        cars = [Tracklet(1, 60.0 + 14.0 * time, 0.0, 0.0, 14.0)] if start <= time < end else []
        return dataclasses.replace(observation, tracklets=cars)

    return change


def test_a_glimpse_of_a_slower_car_begins_no_change_but_a_second_of_it_does(highway, drive):
    def changes(seconds):
        first = Observation(0.0, EgoState(0.0, 0.0, 0.0, 20.0), highway(), [], Mission(20.0))
        return any(plan.changing for plan in drive(first, 3.0, change=slow_car_seen(0.55, 0.55 + seconds))[1])

    assert changes(2.0) and not changes(0.1)
