"""The ego's lane in one observation, the lanes beside it, and the line on which it leads along the route."""

import bisect
import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.lane import Lane, Side
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.records import Table
from epsilon.learning.features import RANGE, ROOM
from epsilon.planning.scene.route import Route, ends
from epsilon.road.frenet import PathPoint, project
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.road.path import Path

ROUTE_BONUS = 1.0  # m of misfit that a junction lane is forgiven for being on the route
STRAIGHT_BONUS = 0.3  # m for each radian less that it turns
CHANGE_LENGTH = 20.0  # m that a lane change takes off a deadline
SEARCHED = 10.0  # m of the line around the place that its lane gives


class Place(NamedTuple):
    lane: Lane
    along_lane: float  # m
    path: Path
    s: float  # m, of the ego's centre on the path
    d: float


class Whereabouts:
    """It remembers nothing of the drive, so that a place does not depend on which ticks were looked at."""

    def __init__(self) -> None:
        self._lanes: Sequence[Lane] | None = None
        self._route: tuple[int, ...] = ()
        self._cells: tuple[Path, OccupancyGrid, Floats] | None = None

    def of(self, observation: Observation) -> Place:
        self._update(observation.lanes, observation.mission.route)
        ego, graph = observation.ego, self._graph
        found = np.asarray(graph.locator.matches(*np.array((ego.x, ego.y, ego.heading))[:, None]))
        columns = (found[name].tolist() for name in ("lane", "s", "alignment", "misfit"))
        options = [
            (misfit + self._handicap(graph[lane]), lane, s)
            for lane, s, alignment, misfit in zip(*columns, strict=True)
            if lane != NO_LANE and alignment > 0.0
        ]
        if not options:  # a lane is imagined that leads straight on
            line = complex(ego.x, ego.y) + cmath.rect(RANGE, ego.heading) * np.array((-1.0, 2.0))
            imagined = Lane(
                max((lane.id for lane in graph), default=0) + 1, np.column_stack((line.real, line.imag))
            )
            return Place(imagined, RANGE, Path([imagined]), RANGE, 0.0)
        _, lane, along_lane = min(options)
        if lane not in self._lines:
            path = graph.path(graph.chain(lane, RANGE, RANGE, self._on_route))
            self._lines[lane] = (
                path,
                float(path.starts[len(graph.chain(lane, 0.0, RANGE, self._on_route)) - 1]),
            )
        path, start = self._lines[lane]
        near = start + along_lane
        return Place(
            graph[lane], along_lane, path, *path.to_frenet(ego.x, ego.y, near - SEARCHED, near + SEARCHED)
        )

    def abreast(self, place: Place) -> Iterator[tuple[Side, tuple[float, bool, bool, float]]]:
        """The lanes that are there, each with the first four fields of `LaneAbreast`."""
        own, along = place.lane, place.along_lane
        point = _point_at(own, along)
        yield Side.NONE, (own.width[point], True, False, self._deadline(own, along))
        for side, beside, may_change in (
            (Side.LEFT, own.left, own.may_change_left),
            (Side.RIGHT, own.right, own.may_change_right),
        ):
            if beside is not None and beside in self._graph:
                lane = self._graph[beside]
                s = along * lane.length / own.length
                yield (
                    side,
                    (lane.width[_point_at(lane, s)], may_change[point], False, self._deadline(lane, s)),
                )
            elif own.oncoming is not None and own.oncoming.side == side:
                yield side, (own.oncoming.width, own.oncoming.may_pass, True, 0.0)

    def obstacles(self, path: Path, grid: OccupancyGrid) -> Floats:
        """(N, 2) s and d of the centres of the occupied cells near the path."""
        if self._cells is None or self._cells[0] is not path or self._cells[1] is not grid:
            cells = np.ascontiguousarray(
                (np.argwhere(grid.occupied) + 0.5) * grid.resolution + (grid.x, grid.y)
            )
            _to_frenet(path.points, cells)
            self._cells = path, grid, cells[np.abs(cells[:, 1]) < ROOM]
        return self._cells[2]

    def _update(self, lanes: Sequence[Lane], route: tuple[int, ...]) -> None:
        if lanes is self._lanes and route == self._route:
            return
        if lanes is not self._lanes:
            self._graph = LaneGraph(lanes)
        self._lanes, self._route = lanes, route
        self._on_route = {
            other for lane in route if lane in self._graph for other in self._graph.abreast(lane)
        }
        self._sections = Route(self._graph, route, CHANGE_LENGTH)
        self._lines: dict[int, tuple[Path, float]] = {}  # by the ego's lane, with the s at which that begins
        self._deadlines: dict[int, float] = {}  # from each lane's start

    def _handicap(self, lane: Lane) -> float:
        """Lanes overlap where they fork."""
        turn = STRAIGHT_BONUS * abs(self._graph.turn(lane.id)) * lane.junction
        return turn + ROUTE_BONUS * (bool(self._route) and lane.id not in self._on_route)

    def _deadline(self, lane: Lane, s: float) -> float:
        if lane.id not in self._graph:
            return RANGE
        if lane.id not in self._deadlines:
            by_route = self._sections.deadline(self._sections.section_of(lane.id, None), lane.id)
            self._deadlines[lane.id] = min(by_route, self._end_of(lane))
        return min(max(self._deadlines[lane.id] - s, 0.0), RANGE)

    def _end_of(self, lane: Lane) -> float:
        distance = 0.0
        for each in self._graph.chain(lane.id, RANGE, 0.0, self._on_route):
            distance += self._graph[each].length
            if ends(self._graph[each]):
                return distance
        return math.inf


def _point_at(lane: Lane, s: float) -> int:
    return min(bisect.bisect_left(lane.stations.data, s), len(lane.stations) - 1)


@compiled
def _to_frenet(line: Table[PathPoint], cells: Floats) -> None:
    for k in range(len(cells)):
        cells[k, 0], cells[k, 1] = project(line, cells[k, 0], cells[k, 1], 0.0, math.inf)
