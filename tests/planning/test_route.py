"""The route's deadlines, when only a part of the road is in sight."""

import math

import pytest

from epsilon.planning.scene.route import Route
from epsilon.road.builtin import build_road
from epsilon.road.graph import LaneGraph
from epsilon.road.specs import Highway, Ramp


def seen_up_to(graph, x):
    return LaneGraph(lane for lane in graph if lane.centre[0, 0] < x)


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("sight", [540.0, 700.0, math.inf])
def test_an_exit_lane_must_be_left_in_time_and_no_other_however_little_is_seen(side, sight):
    whole = build_road(Highway(lanes=3, exits=(Ramp(550.0, 100.0),), traffic_side=side)).graph
    ahead = max((lane for lane in whole if lane.centre[0, 0] < 1.0), key=lambda lane: abs(lane.centre[0, 1]))
    through = whole.chain(ahead.id, 2000.0)
    (opening,) = (lane for lane in whole if lane.width[0] < 0.1)
    graph = seen_up_to(whole, sight)
    route = Route(graph, through, 70.0)
    section = route.section_of(opening.id, None)
    deadlines = {lane: route.deadline(section, lane) for lane in graph.abreast(opening.id)}
    assert opening.centre[0, 0] + deadlines.pop(opening.id) <= 751.0
    assert list(deadlines.values()) == [math.inf] * 3


def test_an_exit_lane_that_the_route_takes_need_not_be_left():
    whole = build_road(Highway(lanes=2, exits=(Ramp(550.0, 100.0),))).graph
    (opening,) = (lane for lane in whole if lane.width[0] < 0.1)
    route = Route(seen_up_to(whole, 540.0), whole.chain(opening.id, 2000.0), 70.0)
    assert route.deadline(0, opening.id) == math.inf
