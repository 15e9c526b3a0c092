import numpy as np
import pytest

from epsilon.core.lane import Lane, Side
from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets
from epsilon.planning.intention import candidates as module
from epsilon.planning.intention.candidates import MOST_CANDIDATES, CandidateFinder
from epsilon.road.graph import LaneGraph


def find(graph, *cars):
    return CandidateFinder(graph).find(Tracklets.of(cars))


def test_a_car_has_its_own_lane_first_then_both_neighbours(highway_graph):
    found = find(highway_graph, Tracklet(1, 120.0, 3.9, 0.0, 15.0))
    assert found.rows["side"].tolist() == [Side.NONE, Side.LEFT, Side.RIGHT]
    assert found.rows["d"] == pytest.approx([0.4, -3.1, 3.9])
    assert (found.rows["count"] - found.rows["s"] >= 200.0).all()


@pytest.mark.parametrize(("x", "y"), [(149.9, 0.0), (150.0, 0.0), (150.1, 0.0), (120.0, 1.7)])
def test_joins_and_lane_lines_give_no_duplicates(highway_graph, x, y):
    assert find(highway_graph, Tracklet(1, x, y, 0.0, 15.0)).rows["side"].tolist() == [Side.NONE, Side.LEFT]


def test_only_vehicles_that_drive_in_a_lane_have_candidates(highway_graph):
    found = find(
        highway_graph,
        Tracklet(1, 100.0, 0.0, 0.0, 1.0, kind=ActorKind.PEDESTRIAN),
        Tracklet(2, 100.0, 0.0, 0.0, 0.0, kind=ActorKind.OBSTACLE),
        Tracklet(3, 100.0, -3.0, 0.0, 10.0),
        Tracklet(4, 100.0, 0.0, np.pi, 10.0),
        Tracklet(5, 100.0, 0.0, 0.0, 10.0, kind=ActorKind.TRUCK),
    )
    assert found.offsets.tolist() == [0, 0, 0, 0, 0, 2]
    assert found.rows["car"].tolist() == [4, 4]


def test_no_cars_and_no_lanes(highway_graph):
    assert find(highway_graph).offsets.tolist() == [0]
    assert find(LaneGraph([]), Tracklet(1, 0.0, 0.0, 0.0, 1.0)).offsets.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("x", "speed", "ends"),
    [(-80.0, 10.0, [1]), (-80.0, 30.0, [1, 3]), (-30.0, 5.0, [1, 3]), (2.0, 5.0, [1, 3])],
)
def test_a_fork_counts_within_reach_and_while_its_branches_overlap(fork, x, speed, ends):
    found = find(fork, Tracklet(1, x, 0.0, 0.0, speed))
    assert [found.path(row).lanes[-1].id for row in range(len(found.rows))] == ends
    assert not found.rows["side"].any()


def test_many_forks_are_capped():
    lanes = [Lane(0, [(-50, 0), (0, 0)], successors=range(1, 13))]
    lanes += [Lane(k, [(0, 0), (2, 0), (60, 8.0 * k - 48)]) for k in range(1, 13)]
    assert 4 <= len(find(LaneGraph(lanes), Tracklet(1, -5.0, 0.0, 0.0, 5.0)).rows) <= MOST_CANDIDATES


def test_a_ring_that_follows_itself():
    angle = np.linspace(0.0, 2 * np.pi, 200)
    ring = LaneGraph([Lane(0, 20 * np.column_stack((np.cos(angle), np.sin(angle))), successors=[0])])
    for at in (0.01, 3.0, 6.27):
        (row,) = find(ring, Tracklet(1, 20 * np.cos(at), 20 * np.sin(at), at + np.pi / 2, 8.0)).rows
        assert row["d"] == pytest.approx(0.0, abs=0.02)
        assert row["count"] - row["s"] >= 200.0


def test_rows_locate_their_cars_in_the_pool(highway_graph):
    rng, finder = np.random.default_rng(0), CandidateFinder(highway_graph)
    for _ in range(5):
        cars = Tracklets.of(
            Tracklet(k, rng.uniform(0, 999), rng.uniform(-1, 8), 0.0, 10.0) for k in range(10)
        )
        found = finder.find(cars)
        assert (np.diff(found.offsets) >= 2).all()
        for k, row in enumerate(found.rows):
            path = found.path(k)
            assert (found.points[row.first : row.first + row["count"]]["x"] == path.points["x"]).all()
            assert path.to_world(row.s, row.d) == pytest.approx((cars.x[row.car], cars.y[row.car]))


def drive(graph):
    finder = CandidateFinder(graph)
    return [finder.find(Tracklets.of([Tracklet(1, x, 3.5, 0.0, 10.0)])) for x in np.arange(5.0, 990.0, 10.0)]


def test_paths_serve_several_lanes(highway_graph):
    assert len(drive(highway_graph)[-1].paths) <= len(highway_graph) / 3


def test_the_pool_is_bounded_and_earlier_results_stay_valid(highway_graph, monkeypatch):
    monkeypatch.setattr(module, "POOL_POINTS", 1500)
    results = drive(highway_graph)
    assert max(len(found.points) for found in results) < 4000
    for found in results:
        assert found.points[found.rows["first"]]["y"] == pytest.approx([3.5, 7.0, 0.0])
