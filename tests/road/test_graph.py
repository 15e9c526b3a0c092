import math

import numpy as np
import pytest
import shapely

from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Side
from epsilon.road.builtin import build_road
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.road.specs import Crossroads, Loop

FORK = LaneGraph(
    [
        Lane(0, [(0, 0), (50, 0)], successors=[1, 2, 99], left=98),
        Lane(1, [(50, 0), (60, 0), (60, 30)]),
        Lane(2, [(50, 0), (90, 0)]),
    ]
)


def test_lanes_outside_the_graph_are_ignored():
    assert FORK.successors(0) == [1, 2]
    assert FORK.neighbour(0, Side.LEFT) is None
    assert FORK.predecessors(2) == [0]


def test_a_chain_takes_the_preferred_branch_else_the_straightest():
    assert FORK.turn(1) == pytest.approx(math.pi / 2)
    assert FORK.chain(0, 10.0) == (0, 2)
    assert FORK.chain(0, 10.0, prefer={1}) == (0, 1)
    assert FORK.chain(1, 10.0, behind=10.0) == (0, 1)


def test_repeated_ids_are_refused():
    with pytest.raises(InputError, match="same id"):
        LaneGraph([FORK[0], FORK[0]])


def test_distance_off_road_agrees_with_shapely():
    road = build_road(Loop(straight=30.0, radius=20.0))
    surface = shapely.union_all([shapely.LineString(lane.centre).buffer(1.75) for lane in road.lanes])
    x, y = np.random.default_rng(0).uniform((-30, -5), (60, 55), (2000, 2)).T
    exact = shapely.distance(surface, shapely.points(x, y))
    found = road.graph.locator.distance_off_road(x, y)
    assert found[exact < 2.5] == pytest.approx(exact[exact < 2.5], abs=0.06)
    assert found[exact >= 2.5].min() > 2.4


def test_heading_tells_crossing_lanes_apart():
    graph = build_road(Crossroads()).graph
    headings = np.array([0.0, math.pi / 2, 0.0])
    found = graph.locator.locate(np.array([1.75, 1.75, 80.0]), np.array([-1.75, -1.75, 80.0]), headings)
    east, north = (np.diff(graph[lane].centre[[0, -1]], axis=0)[0] for lane in found["lane"][:2])
    assert east == pytest.approx([21.0, 0.0], abs=0.01)
    assert north == pytest.approx([0.0, 21.0], abs=0.01)
    assert found["s"][:2] == pytest.approx([12.25, 8.75], abs=0.01)
    assert found["lane"][2] == NO_LANE


def test_the_locator_finds_what_a_search_of_every_lane_finds():
    rng = np.random.default_rng(0)
    starts, angles = rng.uniform(-60.0, 60.0, (12, 2)) + np.array((-4e5, 5e6)), rng.uniform(0.0, 6.3, 12)
    ends = starts + 50.0 * np.column_stack((np.cos(angles), np.sin(angles)))
    graph = LaneGraph(Lane(k, (starts[k], ends[k])) for k in range(12))
    owner = rng.integers(12, size=500)
    points = (
        starts[owner] + rng.uniform(0.2, 0.8, (500, 1)) * (ends - starts)[owner] + rng.normal(0, 4, (500, 2))
    )
    lines = shapely.linestrings(np.stack((starts, ends), axis=1))
    distance = shapely.distance(shapely.points(points)[:, None], lines).min(axis=1)
    found = graph.locator.distance_off_road(*points.T)
    road = shapely.union_all(shapely.buffer(lines, 1.74, cap_style="flat"))
    assert (found[shapely.contains_xy(road, *points.T)] == 0.0).all()
    assert np.isinf(found[distance > 5.0]).all()
    beside = (distance > 2.0) & (distance < 4.5)
    assert np.median(np.abs(found[beside] - (distance[beside] - 1.75))) < 1e-6
    assert np.isfinite(found[beside]).all() and min(beside.sum(), (distance > 5.0).sum()) > 20
    assert np.isinf(graph.locator.distance_off_road(np.array([np.nan, 1e300]), np.zeros(2))).all()
