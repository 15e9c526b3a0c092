"""Positions and speeds against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

from tests.formats.openscenario import files as f
from tests.formats.openscenario.files import act, at, event, lane, nest, speed, tag, teleport, world

CM = 0.01
SHAPES = {
    "linear": (lambda u: u, 1.0),
    "cubic": (lambda u: 3 * u**2 - 2 * u**3, 1.5),
    "sinusoidal": (lambda u: (1 - math.cos(math.pi * u)) / 2, math.pi / 2),
}


def once(action, time=1.0, **more):
    return act(event(action, when=at(time)), **more)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dimension", ["time", "distance", "rate"])
def test_a_change_of_speed(play, shape, dimension):
    curve, peak = SHAPES[shape]
    value = {"time": 4.0, "distance": 60.0, "rate": -peak * 10 / 4}[dimension]  # each takes 4 s
    take = play(once(speed(20, shape, dimension, value)))
    assert take.at(2.0)[3] == approx(10 + 10 * curve(0.25))
    assert take.at(6.0)[[0, 3]] == approx([100 + 10 + 60 + 20, 20], abs=CM)


def test_a_rate_of_zero_never_arrives_and_a_steep_one_is_held_to_the_vehicles_limit(play):
    assert play(once(speed(20, "linear", "rate", 0))).at(9)[3] == 10
    assert play(once(speed(30, "linear", "time", 0.5))).at(2)[3] == approx(20)


@pytest.mark.parametrize(("continuous", "later"), [(True, 15), (False, 10)])
def test_a_relative_speed_follows_only_if_continuous(play, continuous, later):
    half = tag(
        "RelativeTargetSpeed",
        entityRef="Ego",
        value=0.5,
        speedTargetValueType="factor",
        continuous=continuous,
    )
    assert play(once(speed(half)), once(speed(30), 2, actor="Ego")).at(3)[3] == approx(later)


def test_a_speed_profile(play):
    entries = tag("SpeedProfileEntry", speed=14, time=2) + tag("SpeedProfileEntry", speed=4)
    take = play(
        once(nest("PrivateAction/LongitudinalAction/SpeedProfileAction", entries, followingMode="position"))
    )
    assert take.at(5)[[0, 3]] == approx([110 + 24 + 9 + 4, 4], abs=CM)


def test_a_speed_profile_that_is_followed_keeps_to_its_limits(play):
    limits = tag(
        "DynamicConstraints",
        maxAcceleration=2,
        maxDeceleration=2,
        maxAccelerationRate=1,
        maxDecelerationRate=1,
    )
    parts = limits + tag("SpeedProfileEntry", speed=20)
    speeds = play(
        once(nest("PrivateAction/LongitudinalAction/SpeedProfileAction", parts, followingMode="follow"))
    ).tracks["Other"][:, 3]
    assert speeds[-1] == approx(20, abs=0.01) == speeds.max()
    assert np.diff(speeds).max() / 0.05 == approx(2)
    assert np.abs(np.diff(speeds[:150], 2)).max() / 0.05**2 <= 1.001


@pytest.mark.parametrize("shape", SHAPES)
def test_a_lane_change_spends_its_speed_along_its_path(play, shape):
    curve, peak = SHAPES[shape]
    duration = peak * 3.5 / 2.0
    take = play(once(f.lane_change(tag("RelativeTargetLane", entityRef="Ego", value=0), shape, "rate", 2)))

    def sideways(time):
        return 3.5 * (curve(time / duration + 1e-7) - curve(time / duration)) / 1e-7 / duration

    along = integrate.quad(lambda time: math.sqrt(100 - sideways(time) ** 2), 0, duration)[0]
    assert take.at(2)[1:3] == approx(
        [-1.75 - 3.5 * curve(1 / duration), -math.asin(sideways(1) / 10)], abs=1e-3
    )
    assert take.at(6)[:3] == approx([110 + along + 10 * (5 - duration), -5.25, 0], abs=CM)


def test_left_is_the_named_entitys_left_and_counting_skips_lane_0(play):
    def change(count):
        return once(
            f.lane_change(
                tag("RelativeTargetLane", entityRef="Other", value=count), dimension="distance", value=20
            )
        )

    oncoming = play(change(1), other=teleport(lane(2, 300)) + speed(10))
    assert oncoming.at(3)[1] == approx(1.75) and abs(oncoming.at(4)[2]) == approx(math.pi)
    assert play(change(1)).at(4)[1:3] == approx([1.75, 0])


def test_a_lane_offset_takes_the_time_of_its_acceleration(play):
    parts = (
        tag("LaneOffsetActionDynamics", dynamicsShape="sinusoidal", maxLateralAcc=0.3),
        nest("LaneOffsetTarget/AbsoluteTargetLaneOffset", value=1.5),
    )
    take = play(once(nest("PrivateAction/LateralAction/LaneOffsetAction", *parts, continuous=False)))
    duration = math.pi * math.sqrt(1.5 / 0.6)
    assert take.at(3)[1] == approx(-1.75 + 1.5 * SHAPES["sinusoidal"][0](2 / duration))
    assert take.at(9)[1] == approx(-0.25)


@pytest.mark.parametrize(
    "limits", ["", tag("DynamicConstraints", maxAcceleration=1, maxDeceleration=1, maxSpeed=1)]
)
def test_a_lateral_distance(play, limits):
    take = play(
        once(
            nest(
                "PrivateAction/LateralAction/LateralDistanceAction",
                limits,
                entityRef="Ego",
                distance=0.5,
                freespace=True,
                continuous=True,
            )
        )
    )
    assert take.at(9)[1] == approx(-5.25 + f.WIDTH + 0.5, abs=CM)
    assert (np.abs(np.diff(take.tracks["Other"][:, 1])).max() <= 0.05) == bool(limits)


def gap(*limits, **attributes):
    return nest(
        "PrivateAction/LongitudinalAction/LongitudinalDistanceAction", *limits, entityRef="Ego", **attributes
    )


@pytest.mark.parametrize(
    ("attributes", "apart"),
    [
        ({"distance": 30, "freespace": False, "displacement": "leadingReferencedEntity"}, 30),
        ({"timeGap": 2, "freespace": True, "displacement": "any"}, 45),
        ({"distance": 3, "freespace": True}, -8),
    ],
)
def test_a_gap_without_limits_is_a_jump(play, attributes, apart):
    take = play(once(gap(continuous=False, **attributes)))
    assert take.at(3)[0] - take.at(3, "Ego")[0] == approx(apart)


def test_a_gap_with_limits_is_closed_within_them(play):
    limits = tag("DynamicConstraints", maxAcceleration=3, maxDeceleration=3, maxSpeed=30)
    take = play(
        once(gap(limits, distance=40, freespace=False, continuous=True, displacement="any")), seconds=20
    )
    assert take.at(20)[0] - take.at(20, "Ego")[0] == approx(40, abs=0.05)
    assert np.abs(np.diff(take.tracks["Other"][:, 3])).max() <= 3 * 0.05 + 1e-9


def test_a_lane_is_followed_round_a_bend_onto_a_road_that_runs_the_other_way(play):
    take = play(other=teleport(lane(-3, 550, offset=0.5)) + speed(20))
    radius = f.RADIUS + 8.25
    turn = 150 / radius
    x, y, heading, _ = take.at(10)
    assert (x, y) == approx((600 + radius * math.sin(turn), f.RADIUS - radius * math.cos(turn)), abs=CM)
    assert math.remainder(heading - turn, math.tau) == approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("position", "pose"),
    [
        (tag("RelativeWorldPosition", entityRef="Ego", dx=3, dy=4), (203, 9.25, math.pi)),
        (
            tag("RelativeObjectPosition", tag("Orientation", h=-1), entityRef="Ego", dx=3, dy=4),
            (197, 1.25, math.pi - 1),
        ),
        (tag("RelativeRoadPosition", entityRef="Ego", ds=10, dt=-1), (210, 4.25, 0)),
        (tag("RelativeLanePosition", entityRef="Ego", dLane=-2, ds=10, offset=0.5), (210, -1.25, 0)),
        (tag("RelativeLanePosition", entityRef="Ego", dLane=1, dsLane=10, offset=0.5), (190, 1.25, math.pi)),
        (tag("RoadPosition", tag("Orientation", h=1, type="absolute"), roadId=1, s=50, t=2), (50, 2, 1)),
        (lane(1, 50, tag("Orientation", h=-1)), (50, 1.75, math.pi - 1)),
    ],
)
def test_positions_around_an_ego_that_faces_against_s(play, position, pose):
    take = play(ego=teleport(lane(2, 200)), other=teleport(position), seconds=0)
    assert take.at(0)[:3] == approx(pose)


def test_an_orientation_without_a_type_is_absolute_before_revision_1_3(play):
    assert play(other=teleport(lane(1, 50, tag("Orientation", h=-1))), revision=2, seconds=0).at(0)[2] == -1


def test_init_places_an_entity_before_those_that_refer_to_it(play):
    behind = teleport(tag("RelativeObjectPosition", entityRef="Other", dx=-20, dy=0)) + speed(5)
    assert play(ego=behind).at(2, "Ego")[0] == approx(90)


def test_a_walker_who_faces_across_the_road_crosses_it(play):
    take = play(other=teleport(lane(-3, 100, tag("Orientation", h=math.pi / 2))) + speed(1))
    assert take.at(5)[:2] == approx([100, -3.75])


def polyline(*vertices):
    return tag(
        "Polyline", *(tag("Vertex", tag("Position", world(x, y)), time=time) for time, x, y in vertices)
    )


@pytest.mark.parametrize(("domain", "start"), [("relative", 3.0), ("absolute", 2.0)])
def test_a_timed_polyline(play, domain, start):
    timing = tag("Timing", domainAbsoluteRelative=domain, scale=2, offset=2)
    take = play(once(f.trajectory(polyline((0, 100, 0), (1, 110, 0), (2, 110, 4)), timing)))
    assert take.at(start - 0.5) == approx([100, 0, 0, 0])
    assert take.at(start + 1) == approx([105, 0, 0, 5])
    assert take.at(start + 3) == approx([110, 2, math.pi / 2, 2])


def test_a_clothoid_against_fresnels_integrals(play):
    shape = tag(
        "Clothoid", tag("Position", world(100, -5, h=0)), curvature=0, curvaturePrime=0.002, length=60
    )
    scale = math.sqrt(math.pi / 0.002)
    sine, cosine = special.fresnel(45 / scale)
    take = play(other=speed(10) + f.trajectory(shape, initialDistanceOffset=5))
    assert take.at(4)[:3] == approx([100 + scale * cosine, -5 + scale * sine, 0.001 * 45**2], abs=1e-3)


def test_a_spline_without_a_start_begins_at_its_entity(play):
    segments = (tag("ClothoidSplineSegment", curvatureStart=k, curvatureEnd=k, length=20) for k in (0, 0.05))
    take = play(once(f.trajectory(tag("ClothoidSpline", *segments))))
    assert take.at(4)[:3] == approx(
        [130 + 20 * math.sin(0.5), -1.75 + 20 * (1 - math.cos(0.5)), 0.5], abs=1e-3
    )


def test_a_nurbs_that_is_a_quarter_circle(play):
    corners = ((100, 0, 1), (130, 0, math.sqrt(0.5)), (130, 30, 1))
    points = (tag("ControlPoint", tag("Position", world(x, y)), weight=weight) for x, y, weight in corners)
    shape = tag("Nurbs", *points, *(tag("Knot", value=knot) for knot in (0, 0, 0, 1, 1, 1)), order=3)
    take = play(other=speed(10) + f.trajectory(shape))
    assert take.at(3)[:3] == approx([100 + 30 * math.sin(1), 30 - 30 * math.cos(1), 1], abs=1e-3)


def synchronize(target, final=""):
    places = tag("TargetPositionMaster", lane(-2, 210)) + tag("TargetPosition", lane(-1, target))
    return nest("PrivateAction/SynchronizeAction", places, final, masterEntityRef="Ego")


@pytest.mark.parametrize("target", [145, 200, 290])  # it must stop and wait, hardly change, and rush
@pytest.mark.parametrize(
    "steady", ["", tag("TargetDistanceSteadyState", distance=16), tag("TargetTimeSteadyState", time=2)]
)
def test_synchronised_entities_arrive_together(play, target, steady):
    take = play(once(synchronize(target, nest("FinalSpeed/AbsoluteSpeed", steady, value=8)), 0))
    assert take.at(10)[[0, 3]] == approx([target, 8], abs=0.03)
    assert (take.at(8.05)[3] == 8) == bool(steady)


def test_a_target_waits_for_a_master_that_brakes(play):
    take = play(once(synchronize(220), 0), once(speed(10), 5, actor="Ego"), seconds=15)
    assert take.at(15, "Ego")[0] == approx(210) and take.at(15)[0] == approx(220, abs=0.05)


def entity_action(kind, *children):
    return nest("GlobalAction/EntityAction", tag(kind, *children), entityRef="Other")


def test_an_entity_that_is_deleted_and_added_is_a_new_actor(play):
    back = entity_action("AddEntityAction", tag("Position", lane(-3, 400)))
    take = play(once(entity_action("DeleteEntityAction")), once(back, 2))
    assert [take.truths[tick].actors.id.tolist() for tick in (10, 30, 50)] == [[1], [], [2]]
    assert take.truths[50].actors.x == approx([400 + f.AHEAD])
