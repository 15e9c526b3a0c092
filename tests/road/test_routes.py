import itertools

import numpy as np
import pytest

from epsilon.core.lane import Lane
from epsilon.road.builtin import build_road
from epsilon.road.graph import LaneGraph
from epsilon.road.roadmap import RoadMap
from epsilon.road.routes import random_route, route_length, shortest_route
from epsilon.road.specs import Crossroads, Highway, Loop, Ramp

HIGHWAY = build_road(Highway(lanes=3, on_ramps=(Ramp(100.0),), exits=(Ramp(600.0, 100.0),))).graph


def ending_at(graph, x, y):
    return min(graph, key=lambda lane: np.linalg.norm(lane.centre[-1] - (x, y))).id


def changes(graph, route):
    steps = [(graph[a], b) for a, b in itertools.pairwise(route) if b not in graph[a].successors]
    assert all(lane.may_change(1 if b == lane.left else -1).any() for lane, b in steps)
    assert all(b in (lane.left, lane.right) for lane, b in steps)
    return len(steps)


def test_an_exit_is_reached_across_the_lanes():
    route = shortest_route(HIGHWAY, ending_at(HIGHWAY, 100, 7), ending_at(HIGHWAY, 800, -11.5))
    assert changes(HIGHWAY, route) == 3
    assert route_length(HIGHWAY, route) == pytest.approx(800.0, abs=1.0)
    assert route_length(HIGHWAY, ()) == 0.0


def test_no_route_crosses_a_solid_line():
    def graph(permitted):
        right = Lane(0, [(0, 0), (99, 0)], left=1, may_change_left=permitted)
        return LaneGraph([right, Lane(1, [(0, 3), (99, 3)], right=0)])

    assert shortest_route(graph(True), 0, 1) == (0, 1)
    assert shortest_route(graph(False), 0, 1) is None


def test_a_random_route_leaves_a_lane_that_ends_and_stops_with_the_road():
    route = random_route(HIGHWAY, ending_at(HIGHWAY, 100, -3.5), 5000.0, np.random.default_rng(0))
    assert changes(HIGHWAY, route) == 1
    assert route[-1] == ending_at(HIGHWAY, 1000, 0)


def test_a_random_route_goes_round_a_loop():
    graph = build_road(Loop()).graph
    assert 3000.0 <= route_length(graph, random_route(graph, 0, 3000.0, np.random.default_rng(0))) < 3250.0


def test_the_seed_picks_the_turn():
    graph = build_road(Crossroads()).graph
    routes = [random_route(graph, 0, 500.0, np.random.default_rng(seed % 20)) for seed in range(40)]
    assert routes[:20] == routes[20:]
    assert len(set(routes)) == 3


def corner(radius, angle, pieces=1, points=9):
    """A road along +x to the origin, a left turn made of so many lanes, and the road after it."""
    arc = 1j * radius * (1.0 - np.exp(1j * np.linspace(0.0, angle, pieces * (points - 1) + 1)))
    turn = [arc[k * (points - 1) :][:points] for k in range(pieces)]
    lines = [np.array([-50.0, 0.0]), *turn, arc[-1] + np.array([0.0, 50.0]) * np.exp(1j * angle)]
    lanes = [Lane(k, np.c_[z.real, z.imag], 3.2, successors=[k + 1]) for k, z in enumerate(lines)]
    return RoadMap("corner", tuple(lanes)).graph


@pytest.mark.parametrize(("pieces", "points"), [(1, 9), (1, 3), (2, 3)])
@pytest.mark.parametrize(
    ("radius", "degrees", "drivable"),
    [(1.6, 180, False), (4.0, 180, False), (4.3, 180, True), (2.0, 150, False), (2.4, 90, True)],
)
def test_routes_lead_only_where_a_car_can_turn(radius, degrees, drivable, pieces, points):
    """The car's turning radius is 2.85 m / tan(0.6) = 4.17 m."""
    graph = corner(radius, np.radians(degrees), pieces, points)
    whole = tuple(range(len(graph)))
    assert shortest_route(graph, 0, whole[-1]) == (whole if drivable else None)
    assert random_route(graph, 0, 500.0, np.random.default_rng(0)) == (whole if drivable else (0,))
