import numpy as np
import pytest
import shapely
from shapely import affinity

from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.core.vehicle import EgoState
from epsilon.perception import IdealPerception, IdealSettings
from epsilon.perception.grid import rasterise


def observe(truths):
    perception = IdealPerception(IdealSettings(), [Lane(0, [(0, 0), (900, 0)])])
    return [perception.observe(truth) for truth in truths]


def test_histories_follow_ids_through_reordering_arrival_and_departure(film):
    def actors(t):
        cars = [
            Tracklet(i, i * t, 4.0 * i, 0.0, i) for i in (1, 2, 3) if (i, t > 2.46) not in ((1, 1), (3, 0))
        ]
        return cars[:: 1 if round(t * 20) % 3 else -1]

    last = observe(film(3.0, actors))[-1].tracklets
    old, new = (last.history[list(last.id).index(i)] for i in (2, 3))
    times = np.linspace(1.1, 3.0, 20)
    assert old == pytest.approx(np.column_stack((2 * times, np.full(20, 8.0))))
    assert new[:, 0] == pytest.approx(np.where(times > 2.46, 3 * times, np.nan), nan_ok=True)


def test_obstacles_are_only_in_the_grid_and_stopped_cars_only_in_the_tracklets(film):
    actors = [Tracklet(1, 30, 0, 0, 0), Tracklet(2, 250, 1, 0, 0, 0.4, 0.4, kind=ActorKind.OBSTACLE)]
    seen = observe(film(6.0, lambda t: actors, lambda t: EgoState(20 * t, 0, 0, 20)))
    assert all(list(one.tracklets.id) == [1] and one.lanes is seen[0].lanes for one in seen)
    assert seen[40].grid is None
    grid = seen[-1].grid
    assert grid is seen[60].grid
    centres = (np.argwhere(grid.occupied) + 0.5) * grid.resolution + (grid.x, grid.y)
    assert len(centres) == 4 and centres.mean(axis=0) == pytest.approx((250, 1))


@pytest.mark.parametrize("origin", [(0.0, 0.0), (-5e5, 5.4e6)])
def test_occupied_cells_are_those_that_shapely_finds(origin):
    boxes = np.random.default_rng(0).uniform((-8, -8, -4, 0.05, 0.05), (8, 8, 4, 6, 2), (12, 5))
    boxes[:, :2] += origin
    shapes = shapely.union_all(
        [
            affinity.translate(
                affinity.rotate(shapely.box(-a / 2, -b / 2, a / 2, b / 2), h, (0, 0), True), x, y
            )
            for x, y, h, a, b in boxes
        ]
    )
    grid = rasterise(boxes, 0.2)
    i, j = np.indices(grid.occupied.shape)
    x, y = grid.x + 0.2 * i, grid.y + 0.2 * j
    cells = shapely.box(x, y, x + 0.2, y + 0.2)
    assert (shapely.intersects(cells, shapes) == grid.occupied).all()
    assert shapely.union_all(cells[grid.occupied]).buffer(1e-5).covers(shapes)
