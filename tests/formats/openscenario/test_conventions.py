"""Where players differ, or the standard is easy to misread."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.formats.openscenario import files as f
from tests.formats.openscenario.files import act, at, event, lane, nest, speed, tag, teleport

TURNED = tag("Orientation", type="relative", h=math.pi)


@pytest.mark.parametrize(("distance", "x"), [({"ds": -30}, 170 + 10), ({"dsLane": -30}, 170 - 10)])
def test_a_relative_lane_position_faces_along_s_or_with_its_lane(play, distance, x):
    beside = tag("RelativeLanePosition", entityRef="Ego", dLane=-1, **distance)
    take = play(ego=teleport(lane(3, 200, TURNED)), other=teleport(beside) + speed(10), seconds=1)
    assert take.at(1)[:2] == approx([x, 5.25])


def gap(*limits, **attributes):
    path = "PrivateAction/LongitudinalAction/LongitudinalDistanceAction"
    return nest(path, *limits, entityRef="Ego", displacement="leadingReferencedEntity", **attributes)


@pytest.mark.parametrize("system", ["entity", "road"])
@pytest.mark.parametrize("turn", [math.pi / 2, -math.pi / 2, 2.0])
def test_a_distance_action_moves_an_entity_that_stands_sideways_along_the_road(play, system, turn):
    across = teleport(lane(-3, 300, tag("Orientation", type="relative", h=turn)))
    move = gap(timeGap=2, freespace=False, continuous=False, coordinateSystem=system)
    assert play(other=across + move, seconds=1).at(1) == approx([10 + 40, -8.75, turn, 0], abs=1e-6)


def test_the_free_space_to_an_entity_that_stands_sideways_ends_at_its_flank(play):
    across = teleport(lane(-2, 5, tag("Orientation", type="relative", h=math.pi / 2)))
    take = play(other=across + gap(distance=20, freespace=True, continuous=False), seconds=0)
    assert take.at(0)[0] == approx(10 + f.AHEAD + f.LENGTH / 2 + 20 + f.WIDTH / 2)


@pytest.mark.parametrize("jerk", [0.5, 3])
def test_a_gap_is_closed_within_a_limit_on_jerk(play, jerk):
    move = gap(limits(4, jerk), distance=30, freespace=False, continuous=True)
    take = play(
        ego=teleport(lane(-2, 10)) + speed(10), other=teleport(lane(-1, 60)) + speed(10) + move, seconds=25
    )
    apart = take.tracks["Other"][:, 0] - take.tracks["Ego"][:, 0]
    assert apart[-1] == approx(30, abs=0.1) and apart.min() > 29
    assert np.abs(np.diff(take.tracks["Other"][:, 3], 2)).max() / 0.05**2 <= jerk * 1.001


@pytest.mark.parametrize("transition", ["endTransition", "stopTransition"])
def test_an_act_follows_one_that_its_stop_trigger_ended(play, transition):
    first = act(event(speed(0), when=at(99)), stop=at(2), name="first")
    second = act(event(speed(20)), start=f.state_of("act", "first", transition), name="second")
    assert play(first, second, seconds=3).at(3)[0] == approx(100 + 2 * 10 + 20)


@pytest.mark.parametrize(("direction", "value"), [("longitudinal", 20 - 5), ("lateral", -5 * math.sqrt(3))])
def test_the_direction_of_a_relative_speed_is_the_triggering_entitys(play, direction, value):
    other = teleport(f.world(100, 0, h=math.pi / 3)) + speed(10)
    for rule, bound, end in (("greaterThan", -0.01, 0), ("greaterThan", 0.01, None)):
        stop = f.by_entity(
            "RelativeSpeedCondition", entityRef="Other", direction=direction, rule=rule, value=value + bound
        )
        assert play(other=other, stop=stop, seconds=0.1).end == end


def test_the_first_segment_of_a_spline_starts_at_time_0(play):
    segments = (
        tag("ClothoidSplineSegment", curvatureStart=0, curvatureEnd=0, length=30, **time)
        for time in ({}, {"timeStart": 2})
    )
    timing = tag("Timing", domainAbsoluteRelative="relative", scale=1, offset=0)
    take = play(act(event(f.trajectory(tag("ClothoidSpline", *segments, timeEnd=8), timing))), seconds=4)
    assert [take.at(1)[0], take.at(4)[0]] == approx([115, 140])


def limits(acceleration, rising, falling=None):
    rates = {"maxAccelerationRate": rising, "maxDecelerationRate": falling or rising}
    return tag("DynamicConstraints", maxAcceleration=acceleration, maxDeceleration=acceleration, **rates)


@pytest.fixture
def follow(play):
    """The speeds at every tick, from 10 m/s."""

    def run(within, *entries):
        parts = (tag("SpeedProfileEntry", time=time, speed=value) for time, value in entries)
        path = "PrivateAction/LongitudinalAction/SpeedProfileAction"
        return play(act(event(nest(path, within, *parts, followingMode="follow"))), seconds=14).tracks[
            "Other"
        ][:, 3]

    return run


def test_one_speed_is_reached_on_time_with_each_rate_of_jerk(follow):
    """A peak of 2 m/s² takes 1 s to build and 2 s to fade, so 5 s gain 2 x (5 - 1.5) m/s."""
    speeds = follow(limits(5, 2, 1), (5, 17))
    assert speeds[[20, 60, 80, 100, 120]] == approx([11, 15, 16.5, 17, 17])


def test_the_corners_of_a_profile_are_rounded_around_their_times(follow):
    """The first slope takes 1 s to build, so it meets the level 0.5 s late. The others are on time."""
    speeds = follow(limits(5, 2), (0, 3), (4, 18), (4, 18), (4, 10))
    assert speeds[[40, 80, 90, 100, 150, 160, 200, 240, 250]] == approx(
        [13, 17, 17.75, 18, 18, 17.75, 14, 10.25, 10]
    )


def test_any_profile_keeps_to_its_limits_and_ends_at_its_last_speed(follow):
    rng = np.random.default_rng(1)
    for _ in range(12):
        entries = [(rng.choice([0, 0.3, 1, 2]), rng.integers(8, 13)) for _ in range(rng.integers(1, 5))]
        speeds = follow(limits(3, 4, 6), *entries)
        assert speeds[-1] == entries[-1][1] and np.abs(np.diff(speeds)).max() <= 3.001 * 0.05
        assert -6.001 <= np.diff(speeds, 2).min() / 0.05**2 <= np.diff(speeds, 2).max() / 0.05**2 <= 4.001


def visibility(sensors, traffic):
    return nest("PrivateAction/VisibilityAction", graphics=sensors, sensors=sensors, traffic=traffic)


def test_an_invisible_entity_moves_on_and_touches_nothing_until_it_appears(play):
    other = teleport(lane(-2, 20)) + speed(10) + visibility(False, False)
    hit = f.by_entity("CollisionCondition", tag("EntityRef", entityRef="Other"))
    take = play(act(event(visibility(True, True), when=at(2))), other=other, stop=hit, seconds=3)
    assert [len(truth.actors) for truth in take.truths] == [0] * 41 + [1] * 20
    assert take.truths[-1].actors.x == approx([50 + f.AHEAD])


def test_an_entity_that_is_hidden_from_sensors_is_still_there(play):
    truth = play(act(event(visibility(False, True))), seconds=1).truths[-1]
    assert (len(truth.actors), len(truth.detectable().actors)) == (1, 0)
