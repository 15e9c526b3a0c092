"""When things happen. The ego does 20 m/s from s = 10, and the other 10 m/s from s = 100, a lane left."""

import math

import pytest
from pytest import approx

from epsilon.core.lane import Light
from tests.formats.openscenario import files as f
from tests.formats.openscenario.files import (
    act,
    at,
    by_entity,
    by_value,
    event,
    lane,
    nest,
    speed,
    state_of,
    tag,
    teleport,
)

ONE_TICK = 0.0501


def to_other(kind, value, rule="lessThan", **more):
    return by_entity(kind, entityRef="Other", value=value, rule=rule, **more)


ALONG = {"relativeDistanceType": "longitudinal"}
BRAKES = act(event(speed(0, "linear", "rate", 5), when=at(1), name="brake"))


@pytest.mark.parametrize(
    ("condition", "time"),
    [
        (at(3), 3.0),
        (at(3, "greaterThan"), 3.05),
        (at(3.02, "equalTo"), 3.05),
        (at(3, edge="rising", delay=1.5), 4.5),
        (at(0, edge="rising"), None),
        (at(2, "lessThan", edge="falling"), 2.0),
        (at(2, "lessThan", edge="risingOrFalling"), 2.0),
        (at(1, edge="rising") + at(2), None),
        (at(1, "lessThan", delay=4) + at(4.5), 4.5),
        (to_other("RelativeDistanceCondition", 30.2, freespace=False, **ALONG), 6.0),
        (to_other("RelativeDistanceCondition", 30.2, freespace=True, **ALONG), 5.5),
        (to_other("RelativeDistanceCondition", 30.2, freespace=True, coordinateSystem="road", **ALONG), 5.5),
        (
            to_other(
                "RelativeDistanceCondition",
                math.hypot(5.1, 1.5),
                freespace=True,
                relativeDistanceType="euclidianDistance",
            ),
            8.0,
        ),
        (
            to_other(
                "RelativeDistanceCondition", 1.5, "equalTo", freespace=True, relativeDistanceType="lateral"
            ),
            0.0,
        ),
        (to_other("TimeHeadwayCondition", 2.01, freespace=True, **ALONG), 4.5),
        (
            to_other("TimeToCollisionCondition", 3.01, freespace=True, **ALONG).replace(
                "</TimeToCollisionCondition>",
                nest("TimeToCollisionConditionTarget/EntityRef", entityRef="Other")
                + "</TimeToCollisionCondition>",
            ),
            5.5,
        ),
        (
            by_entity(
                "TimeToCollisionCondition",
                nest("TimeToCollisionConditionTarget/Position", lane(-2, 150)),
                value=2.01,
                rule="lessThan",
                freespace=False,
            ),
            5.0,
        ),
        (
            by_entity(
                "DistanceCondition",
                tag("Position", lane(-2, 150)),
                value=20.5,
                rule="lessThan",
                freespace=False,
                alongRoute=True,
            ),
            6.0,
        ),
        (by_entity("ReachPositionCondition", tag("Position", lane(-2, 150)), tolerance=2.5), 6.9),
        (by_entity("TraveledDistanceCondition", value=50, who=("Ego", "Other")), 2.5),
        (by_entity("TraveledDistanceCondition", value=50, who=("Ego", "Other"), every=True), 5.0),
        (
            by_entity(
                "RelativeClearanceCondition",
                tag("RelativeLaneRange", from_=1, to=1),
                oppositeLanes=False,
                freeSpace=False,
                distanceForward=20.2,
                edge="falling",
            ),
            7.0,
        ),
        (
            by_entity(
                "RelativeClearanceCondition",
                tag("RelativeLaneRange", from_=-1, to=0),
                oppositeLanes=False,
                freeSpace=False,
                distanceForward=20,
                edge="falling",
            ),
            None,
        ),
        (by_entity("CollisionCondition", tag("EntityRef", entityRef="Other")), None),
    ],
)
def test_when_a_trigger_fires(play, condition, time):
    assert play(stop=condition).end == approx(time)


@pytest.mark.parametrize(
    ("condition", "time"),
    [
        (by_entity("AccelerationCondition", value=-4, rule="lessThan", who=("Other",)), 1.05),
        (by_entity("SpeedCondition", value=5, rule="lessOrEqual", who=("Other",)), 2.0),
        (by_entity("StandStillCondition", duration=1.5, who=("Other",)), 4.5),
        (to_other("RelativeSpeedCondition", 15, "greaterOrEqual"), 2.0),
        (state_of("action", "brake0", "startTransition"), 1.0),
        (state_of("event", "brake", "runningState", delay=1), 2.0),
        (state_of("event", "act::group::maneuver::brake", "endTransition"), 3.0),
        (state_of("story", "story", "completeState"), 3.0),
        (state_of("event", "brake", "stopTransition"), None),
        (state_of("event", "brake", "startTransition") + at(1.05), None),
    ],
)
def test_triggers_on_a_car_that_brakes_from_1_s_to_3_s(play, condition, time):
    assert play(BRAKES, stop=condition).end == approx(time)


def test_groups_are_alternatives(play):
    assert play(stop=[at(5), at(2) + at(3)]).end == approx(3)


def test_a_collision_by_type(play):
    take = play(
        other=teleport(lane(-2, 100)), stop=by_entity("CollisionCondition", tag("ByType", type="vehicle"))
    )
    assert take.end == approx(85 / 20, abs=ONE_TICK)


def test_the_end_of_the_road_stops_an_entity(play):
    take = play(
        other=teleport(lane(1, 30)) + speed(10),
        stop=by_entity("EndOfRoadCondition", duration=2, who=("Other",)),
    )
    assert take.end == approx(5, abs=ONE_TICK) and take.at(4)[[0, 3]] == approx([0, 0])


def test_off_the_road(play):
    leaves = teleport(lane(-3, 100, tag("Orientation", h=-math.pi / 2))) + speed(1)
    take = play(other=leaves, stop=by_entity("OffroadCondition", duration=1, who=("Other",)))
    assert take.end == approx(2.75, abs=ONE_TICK)


def test_distances_and_angles_on_the_bend(play):
    def end(condition):
        return play(
            ego=teleport(lane(-3, 500)) + speed(20),
            other=teleport(lane(3, 100, road_id=2)),
            stop=condition,
            seconds=20,
        ).end

    stretch = 1 + 8.75 / f.RADIUS
    near = {"freespace": False, **ALONG}
    assert end(to_other("RelativeDistanceCondition", 100, coordinateSystem="road", **near)) == approx(
        5 + 5 * stretch, abs=ONE_TICK
    )
    assert end(to_other("RelativeDistanceCondition", 100, coordinateSystem="lane", **near)) == approx(
        10 * stretch, abs=ONE_TICK
    )
    turned = by_entity("AngleCondition", angleType="heading", angle=0.6, angleTolerance=0.1)
    assert end(turned) == approx(5 + 0.5 * f.RADIUS * stretch / 20, abs=ONE_TICK)


@pytest.mark.parametrize(
    ("priority", "speed_then", "y"), [("override", 12, -5.25), ("parallel", 14, -5.25), ("skip", 14, -1.75)]
)
def test_priorities(play, priority, speed_then, y):
    first = event(speed(20, "linear", "rate", 1), name="first")
    second = event(f.lane_change(tag("AbsoluteTargetLane", value=-2), value=1), when=at(2), priority=priority)
    assert play(act(first, second)).at(4)[[1, 3]] == approx([y, speed_then])


def test_a_new_action_takes_the_axis_from_an_older_one_anywhere(play):
    take = play(
        BRAKES,
        act(event(speed(7), when=at(2)), name="second"),
        stop=state_of("action", "brake0", "stopTransition", delay=2),
    )
    assert take.end == approx(4, abs=ONE_TICK) and take.at(4)[3] == 7


def test_an_acts_stop_trigger_stops_what_runs_in_it(play):
    assert play(act(event(speed(20, "linear", "rate", 1)), start=at(1), stop=at(3))).at(9)[3] == approx(12)


def test_the_entities_that_trigger_an_act_can_be_its_actors(play):
    take = play(
        act(
            event(speed(0)),
            actor=None,
            start=by_entity("SpeedCondition", value=15, rule="lessThan", who=("Ego", "Other")),
        )
    )
    assert (take.at(1)[3], take.at(1, "Ego")[3]) == (0, 20)


def test_an_event_repeats_and_counts_in_a_variable(play):
    add = nest("GlobalAction/VariableAction", nest("ModifyAction/Rule/AddValue", value=1), variableRef="n")
    head = nest("VariableDeclarations/VariableDeclaration", name="n", variableType="int", value=0)

    def end(total):
        enough = by_value("VariableCondition", variableRef="n", rule="equalTo", value=total)
        return play(act(event(add, when=at(1), count=3)), head=head, stop=enough).end

    assert end(3) == approx(1.1) and end(4) is None


def test_signals_follow_their_controller_and_its_actions(play):
    phases = [
        tag("Phase", tag("TrafficSignalState", trafficSignalId=7, state=state), name=name, duration=2)
        for name, state in (("go", "off;off;on"), ("attention", "yellow"), ("stop", "on;off;off"))
    ]
    network = nest("TrafficSignals/TrafficSignalController", *phases, name="box")
    jump = nest(
        "GlobalAction/InfrastructureAction/TrafficSignalAction/TrafficSignalControllerAction",
        trafficSignalControllerRef="box",
        phase="stop",
    )
    take = play(act(event(jump, when=at(7))), network=network, light=True)
    shown = [set(take.truths[round(time / 0.05)].lights.values()) for time in (1, 2, 4, 6, 7, 9)]
    assert shown == [{Light.GREEN}, {Light.YELLOW}, {Light.RED}, {Light.GREEN}, {Light.RED}, {Light.GREEN}]
    red = tag(
        "Condition",
        nest("ByValueCondition/TrafficSignalCondition", name=7, state="red"),
        name="c",
        delay=0,
        conditionEdge="rising",
    )
    assert play(network=network, light=True, stop=red).end == approx(4)


def test_a_scenario_runner_file_is_left_handed_and_its_conditions_latch(play):
    drive = event(speed(5, dimension="distance", value=10), name="drive")
    halt = event(speed(0, value=1), when=state_of("action", "drive0", "completeState", edge="rising"))
    start = at(0, "equalTo", edge="rising") + by_entity("TraveledDistanceCondition", value=20, edge="rising")
    take = play(
        act(drive, halt, start=start),
        other=teleport(f.world(100, 5.25, h=0.01)),
        description="CARLA:test",
        seconds=15,
        revision=0,
    )
    assert take.at(0)[:3] == approx([100, -5.25, -0.01]) and take.truths[0].actors.x == approx([100])
    assert take.end == approx(4 + 10, abs=ONE_TICK) and take.at(4)[0] == approx(110, abs=5 * ONE_TICK)
