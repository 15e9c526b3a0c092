"""Static obstacles as an occupancy grid."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation, half_extents
from epsilon.core.observation import OccupancyGrid
from epsilon.core.ranges import Quantity, check_ranges
from epsilon.core.tracklets import Tracklets

TOUCH = 1e-6  # m; a box that only touches a cell leaves it free


@dataclass(frozen=True)
class GridSettings:
    resolution: Annotated[float, Quantity("m", 0.05, 2.0)] = 0.2  # per cell
    # along x and y; obstacles farther from the ego are left out
    reach: Annotated[float, Quantity("m", 0.0, 500.0, above=True)] = 200.0

    def __post_init__(self) -> None:
        check_ranges(self)


class GridBuilder:
    """Draws the grid again only when the obstacles within reach change."""

    def __init__(self, settings: GridSettings) -> None:
        self._settings = settings
        self._drawn = b""
        self._grid: OccupancyGrid | None = None

    def around(self, x: float, y: float, boxes: Floats) -> OccupancyGrid | None:
        """The grid of those of the (N, 5) `boxes` that are within reach of (x, y); None if none is."""
        near = boxes[np.abs(boxes[:, :2] - (x, y)).max(axis=1) <= self._settings.reach]
        if (content := near.tobytes()) != self._drawn:
            self._drawn = content
            self._grid = rasterise(near, self._settings.resolution) if len(near) else None
        return self._grid


def boxes_of(actors: Tracklets) -> Floats:
    """(N, 5): x, y, heading, length and width."""
    return np.array((actors.x, actors.y, actors.heading, actors.length, actors.width)).T


def rasterise(boxes: Floats, resolution: float) -> OccupancyGrid:
    """Every cell that a box reaches into is occupied. Cells lie on one lattice, whatever the boxes."""
    centres, radii = boxes[:, :2], 0.5 * np.hypot(*boxes[:, 3:].T)[:, None]
    first = np.floor((centres - radii).min(axis=0) / resolution)
    last = np.floor((centres + radii).max(axis=0) / resolution)
    occupied = np.zeros((last - first + 1).astype(int), np.bool_)
    x, y = (first * resolution).tolist()
    _draw(np.ascontiguousarray(boxes), x, y, float(resolution), occupied)
    return OccupancyGrid(x, y, resolution, occupied)


@compiled
def _cells(centre: float, reach: float, resolution: float, count: int) -> tuple[int, int]:
    return max(int((centre - reach) / resolution), 0), min(int((centre + reach) / resolution) + 1, count)


@compiled
def _draw(boxes: Floats, corner_x: float, corner_y: float, resolution: float, occupied: Flags) -> None:
    for k in range(len(boxes)):
        x, y, heading, length, width = boxes[k]
        box = Box(x - corner_x, y - corner_y, math.cos(heading), math.sin(heading), length, width)
        reach_x, reach_y = half_extents(length, width, box.cos, box.sin)
        first_i, end_i = _cells(box.x, reach_x, resolution, occupied.shape[0])
        first_j, end_j = _cells(box.y, reach_y, resolution, occupied.shape[1])
        for i in range(first_i, end_i):
            for j in range(first_j, end_j):
                cell = Box((i + 0.5) * resolution, (j + 0.5) * resolution, 1.0, 0.0, resolution, resolution)
                if box_separation(box, cell) < -TOUCH:
                    occupied[i, j] = True
