"""The occupancy grid as boxes along the ego's lane, which both layers treat as things that stand still."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.observation import OccupancyGrid
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind, Tracklets
from epsilon.road.frenet import PathPoint, project
from epsilon.road.path import Path

TILE_LENGTH = 4.0  # m; the occupied cells of one tile become one box
TILE_WIDTH = 1.75  # m
REACH = 8.0  # m to each side of the centre line; the ego cannot get further within one plan


def obstacle_boxes(grid: OccupancyGrid, path: Path) -> Tracklets:
    """Boxes that cover every occupied cell near the path. Their ids are negative."""
    cells = np.flatnonzero(grid.occupied)
    rows, columns = np.divmod(cells, grid.occupied.shape[1])
    x, y = grid.x + (rows + 0.5) * grid.resolution, grid.y + (columns + 0.5) * grid.resolution
    s, d = np.empty(len(x)), np.empty(len(x))
    _project_all(path.points, x, y, s, d)
    near = np.abs(d) < REACH
    s, d = s[near], d[near]
    tile = np.floor(s / TILE_LENGTH) * (4.0 * REACH / TILE_WIDTH) + np.floor(d / TILE_WIDTH)
    order = np.argsort(tile)
    firsts = np.flatnonzero(np.diff(tile[order], prepend=-np.inf))
    places = np.column_stack((s, d))[order]
    least, greatest = np.minimum.reduceat(places, firsts), np.maximum.reduceat(places, firsts)
    middle = 0.5 * (least + greatest)
    heading = np.interp(middle[:, 0], np.arange(len(path.points)), path.points["heading"])
    cell = grid.resolution * (np.abs(np.cos(heading)) + np.abs(np.sin(heading)))
    centre, still = path.to_world(middle[:, 0], middle[:, 1]), np.zeros(len(firsts))
    return Tracklets(
        id=-1 - np.arange(len(firsts)),
        x=centre[:, 0],
        y=centre[:, 1],
        heading=heading,
        speed=still,
        length=greatest[:, 0] - least[:, 0] + cell,
        width=greatest[:, 1] - least[:, 1] + cell,
        acceleration=still,
        kind=np.full(len(firsts), ActorKind.OBSTACLE.value),
    )


@compiled
def _project_all(points: Table[PathPoint], x: Floats, y: Floats, s: Floats, d: Floats) -> None:
    for k in range(len(x)):
        s[k], d[k] = project(points, x[k], y[k], 0.0, len(points))
