"""Routes through the junction of Euro NCAP's test track. Its arms are 250 m long, and meet at (261.5, 0)."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from epsilon.formats.openscenario import load
from epsilon.formats.openscenario.world.pose import Pose
from epsilon.formats.openscenario.world.roads import Roads
from epsilon.road.opendrive.network import Network
from tests.formats.openscenario.files import (
    by_entity,
    lane,
    lane_change,
    nest,
    perform,
    save,
    scenario,
    speed,
    tag,
    teleport,
    world,
)

WEST, SOUTH_OUT, NORTH_OUT, SOUTH_IN = (
    lane(k, s, road_id=road) for road, k, s in ((0, -1, 220), (3, 1, 200), (1, 1, 200), (3, -1, 200))
)


@pytest.fixture
def track(shared):
    return str(shared / "openscenario" / "ncap" / "OpenDRIVE" / "NCAP" / "X-Intersection_NCAP.xodr")


def route(*positions):
    return tag(
        "Route",
        *(tag("Waypoint", tag("Position", each), routeStrategy="shortest") for each in positions),
        name="r",
        closed=False,
    )


def routing(kind, *children):
    return nest(f"PrivateAction/RoutingAction/{kind}", *children)


@pytest.mark.parametrize(
    ("orders", "end"),
    [
        (teleport(WEST), (300, -1.75, 0)),
        (
            routing("AssignRouteAction", route(WEST, NORTH_OUT)),
            (263.25, 11.5 + 50 - 13.25 * math.pi / 2, math.pi / 2),
        ),
        (
            teleport(WEST) + routing("AcquirePositionAction", tag("Position", world(259.75, -90))),
            (259.75, -11.5 - 50 + 9.75 * math.pi / 2, -math.pi / 2),
        ),
    ],
)
def test_the_way_through_a_junction(tmp_path, track, orders, end):
    take = perform(
        save(tmp_path, scenario(ego=teleport(lane(-1, 5, road_id=0)), other=orders + speed(10))), 8, track
    )
    x, y, heading, _ = take.at(8)
    assert (x, y, math.remainder(heading, math.tau)) == approx(end, abs=0.02)


@pytest.mark.parametrize("lane_id", [1, -1])
def test_a_lane_on_a_route_is_one_that_runs_with_it(tmp_path, track, lane_id):
    where = nest("InRoutePosition/FromLaneCoordinates", pathS=10, laneId=lane_id)
    position = tag("RoutePosition", tag("RouteRef", route(SOUTH_OUT, lane(1, 0, road_id=3))), where)
    take = perform(save(tmp_path, scenario(ego=teleport(WEST), other=teleport(position))), 0, track)
    assert take.at(0)[:2] == approx([259.75, -11.5 - 60])


def test_a_distance_along_the_road_goes_through_the_junction(tmp_path, track):
    near = by_entity(
        "RelativeDistanceCondition",
        entityRef="Other",
        value=40.2,
        rule="lessThan",
        freespace=False,
        relativeDistanceType="longitudinal",
        coordinateSystem="road",
    )
    file = save(
        tmp_path, scenario(ego=teleport(WEST) + speed(10), other=teleport(world(300, -1.75)), stop=near)
    )
    assert perform(file, 8, track).end == approx(4)


def test_the_egos_route_becomes_the_planners(tmp_path, track):
    ego = routing("AssignRouteAction", route(WEST, NORTH_OUT)) + speed(7)
    loaded = load(save(tmp_path, scenario(ego=ego, other=teleport(SOUTH_IN))), {})
    road = loaded.load_road(track)
    player = loaded.play(road, 0, None)
    mission = player.observe(0.0, player.ego_start, player.vehicle, player.cast, ()).mission
    assert mission.preferred_speed == 7
    assert sum(road.graph.turn(each) for each in mission.route) == approx(math.pi / 2, abs=0.1)


@pytest.fixture
def town(shared):
    return str(shared / "maps" / "Town01.xodr")


def test_a_route_holds_during_a_change_into_the_oncoming_lane(tmp_path, town):
    """Each of this town's junction roads has one lane, so the oncoming lane has no link to the route."""
    start, goal = lane(-1, 10, road_id=0), lane(-1, 20, road_id=16)
    overtake = lane_change(tag("AbsoluteTargetLane", value=1), value=4)
    orders = routing("AssignRouteAction", route(start, goal)) + speed(10)
    ends = [
        perform(save(tmp_path, scenario(ego=teleport(goal), other=orders + more), f"{k}.xosc"), 6, town).at(6)
        for k, more in enumerate(("", overtake))
    ]
    assert ends[1][2] == approx(ends[0][2], abs=0.02)
    left = Pose(*ends[0][:3]).sees(Pose(*ends[1][:3]))[1]
    assert left == approx(4.0, abs=0.1)


def test_each_strategy_has_the_best_route_by_its_own_measure(town):
    roads = Roads(Network(Path(town).read_text()))
    ends = [roads.in_lane(name, -1, 5.0, 0.0) for name in ("0", "4", "10", "12", "19", "23")]

    def measures(strategy):
        ways = [roads.way_between(a, b, strategy) for a, b in itertools.permutations(ends, 2)]
        junctions = [sum(bool(roads.network.roads[leg.road].junction) for leg in way) for way in ways]
        return np.array([[sum(leg.length for leg in way) for way in ways], junctions])

    more_length, more_junctions = measures("leastIntersections") - measures("shortest")
    assert more_length.min() >= -1e-6 and more_junctions.max() == 0 and more_junctions.min() < 0
