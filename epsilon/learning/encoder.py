"""An `Observation` as the arrays of `features`: the same in the environment, a data set and a run."""

import math
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import half_extents
from epsilon.core.lane import Light, shown
from epsilon.core.observation import Observation
from epsilon.core.records import Table, record_dtype
from epsilon.core.tracklets import is_vulnerable
from epsilon.evaluation.recording.playback import perceived_tracklets
from epsilon.learning import features
from epsilon.learning.features import LIMIT, RANGE, ROOM, ROUTE_POINTS, LaneAbreast, RoadUser, RoutePoint
from epsilon.learning.whereabouts import Place, Whereabouts
from epsilon.road.frenet import PathPoint, curvature_at, heading_at, project, to_world

Vector = NDArray[np.float32]
Pose = tuple[float, float, float]  # the ego's x, y and heading

OWN = 1  # the row of the ego's lane, between those on its right and its left
SIDE_ROOM = 0.3  # m by which something must reach into a lane to be in it
_LIGHTS = (Light.GREEN, Light.YELLOW, Light.RED, Light.DARK)
_columns_of = attrgetter("x", "y", "heading", "speed", "acceleration", "length", "width")


class Encoder:
    """The result depends on the observation alone. Work on its lanes and its grid is reused."""

    def __init__(self, road_users: int) -> None:
        layout = features.layout(road_users)
        sizes = {name: np.tile(features.sizes_of(row), (rows, 1)) for name, (row, rows) in layout.items()}
        flat = ("ego", "lights", "mask")
        self.shapes = {name: (each.size,) if name in flat else each.shape for name, each in sizes.items()}
        ends = np.cumsum([each.size for each in sizes.values()]).tolist()
        self._spans = {
            name: slice(end - each.size, end) for (name, each), end in zip(sizes.items(), ends, strict=True)
        }
        self._sizes = np.concatenate([each.ravel() for each in sizes.values()])
        self._values = np.zeros(len(self._sizes))
        self._tables: dict[str, Any] = {
            name: self._values[self._spans[name]].view(record_dtype(row)) for name, (row, _) in layout.items()
        }
        self._whereabouts = Whereabouts()

    def __len__(self) -> int:
        return len(self._values)

    def __reduce__(self) -> tuple[type, tuple[int, ...]]:
        """A plain copy would part the tables from the values that they are views of."""
        return Encoder, self.shapes["mask"]

    def arrays(self, vector: Any) -> dict[str, Any]:
        """Views of a vector, or of a batch of them, in numpy or in torch."""
        batch = tuple(vector.shape[:-1])
        return {
            name: vector[..., span].reshape(batch + self.shapes[name]) for name, span in self._spans.items()
        }

    def vector(self, observation: Observation) -> Vector:
        """All the arrays, flattened and end to end."""
        self._values.fill(0.0)
        ego, mission, vehicle = observation.ego, observation.mission, observation.vehicle
        tables = self._tables
        place, others = self._whereabouts.of(observation), perceived_tracklets(observation)
        line, pose = place.path.points, (float(ego.x), float(ego.y), float(ego.heading))
        half_length = 0.5 * vehicle.length
        turned = math.remainder(ego.heading - heading_at(line, place.s), math.tau)
        motion = ego.speed, ego.acceleration, ego.steering, ego.yaw_rate, place.d, turned
        wishes = mission.preferred_speed, place.lane.speed_limit, mission.request, mission.automatic_changes
        tables["ego"][0] = (*motion, *wishes, vehicle.length, vehicle.width)
        tables["lights"][0] = _lights(place, place.s + half_length, observation)
        for side, lane in self._whereabouts.abreast(place):
            tables["lanes"][OWN + side] = (*lane, RANGE, RANGE, 0.0, RANGE, 0.0)
        _describe_route(line, pose, place.s, tables["route"])
        if observation.grid is not None:
            cells = self._whereabouts.obstacles(place.path, observation.grid)
            _describe_obstacles(cells, place.s, half_length, tables["lanes"], tables["route"])
        order = np.hypot(others.x - ego.x, others.y - ego.y).argsort(kind="stable")
        _describe_road_users(
            line,
            pose,
            (place.s, half_length, ego.speed * math.cos(turned)),
            order,
            np.array(_columns_of(others), np.float64),
            np.array((others.kind, others.indicator), np.int64),
            tables["road_users"],
            tables["mask"],
            tables["lanes"],
        )
        vector = np.empty(len(self._values), np.float32)
        _scale(self._values, self._sizes, vector)
        return vector


def _lights(place: Place, front: float, observation: Observation) -> tuple[float, ...]:
    """The fields of `Lights`. A stop line counts until the ego's centre is over it."""
    stop_line = junction = give_way = RANGE
    light = None
    for lane, start in zip(reversed(place.path.lanes), place.path.starts[::-1].tolist(), strict=True):
        if start + lane.length > place.s:
            distance = min(max(start - front, 0.0), RANGE)
            junction = distance if lane.junction else junction
            give_way = distance if lane.yields_to else give_way
        for line in lane.stop_lines:
            if start + line.s > place.s and start + line.s - front < stop_line:
                stop_line, light = start + line.s - front, shown(line.signal, observation.lights)
    return stop_line, *(light == each for each in _LIGHTS), junction, give_way


@compiled
def _scale(values: Floats, sizes: Floats, vector: Vector) -> None:
    for k in range(len(values)):
        vector[k] = min(max(values[k] / sizes[k], -LIMIT), LIMIT)


@compiled
def _seen_from(pose: Pose, x: float, y: float) -> tuple[float, float]:
    ego_x, ego_y, heading = pose
    cos, sin = math.cos(heading), math.sin(heading)
    return (x - ego_x) * cos + (y - ego_y) * sin, (y - ego_y) * cos - (x - ego_x) * sin


@compiled
def _reaches_into(lanes: Table[LaneAbreast], row: int, d: float, half_width: float) -> bool:
    width = lanes[row].width
    centre = (row - OWN) * 0.5 * (width + lanes[OWN].width)
    return width > 0.0 and abs(d - centre) - half_width < 0.5 * width - SIDE_ROOM


@compiled
def _describe_route(line: Table[PathPoint], pose: Pose, s: float, route: Table[RoutePoint]) -> None:
    for k in range(len(route)):
        point = route[k]
        point.x, point.y = _seen_from(pose, *to_world(line, s + ROUTE_POINTS[k], 0.0))
        point.curvature = curvature_at(line, s + ROUTE_POINTS[k])
        point.room_left = point.room_right = ROOM


@compiled
def _describe_obstacles(
    cells: Floats, s: float, half_length: float, lanes: Table[LaneAbreast], route: Table[RoutePoint]
) -> None:
    for cell in range(len(cells)):
        along, d = cells[cell]
        ahead, k = along - s, 0
        if -half_length < ahead < RANGE:
            for row in range(len(lanes)):
                if _reaches_into(lanes, row, d, 0.0):
                    lanes[row].obstacle = min(lanes[row].obstacle, max(ahead - half_length, 0.0))
            while ROUTE_POINTS[k] < ahead:
                k += 1
            if d >= 0.0:
                route[k].room_left = min(route[k].room_left, d)
            else:
                route[k].room_right = min(route[k].room_right, -d)


@compiled
def _describe_road_users(
    line: Table[PathPoint],
    pose: Pose,
    ego: tuple[float, float, float],
    order: Ints,
    columns: Floats,
    labels: Ints,
    users: Table[RoadUser],
    mask: Table[features.Present],
    lanes: Table[LaneAbreast],
) -> None:
    """The nearest get rows. All count for the gaps. `ego` is its s, half length and speed along the line."""
    ego_s, half_length, ego_speed = ego
    _, _, ego_heading = pose
    for rank in range(len(order)):
        x, y, heading, speed, acceleration, length, width = columns[:, order[rank]]
        ahead, left = _seen_from(pose, x, y)
        distance = math.hypot(ahead, left)
        if distance > RANGE:
            break
        s, d = project(line, x, y, ego_s - 2.0 * distance, ego_s + 2.0 * distance)
        turned = heading - heading_at(line, s)
        reach_along, reach_across = half_extents(length, width, math.cos(turned), math.sin(turned))
        gap, closing = abs(s - ego_s) - half_length - reach_along, speed * math.cos(turned) - ego_speed
        for row in range(len(lanes)):
            lane = lanes[row]
            if _reaches_into(lanes, row, d, reach_across):
                if s >= ego_s and gap < lane.gap_ahead:
                    lane.gap_ahead, lane.speed_ahead = gap, closing
                elif s < ego_s and gap < lane.gap_behind:
                    lane.gap_behind, lane.speed_behind = gap, closing
        if rank < len(users):
            user, (kind, indicator) = users[rank], labels[:, order[rank]]
            user.x, user.y, user.length, user.width = ahead, left, length, width
            user.cos, user.sin = math.cos(heading - ego_heading), math.sin(heading - ego_heading)
            user.speed, user.acceleration, user.speed_across = speed, acceleration, speed * math.sin(turned)
            user.along, user.across = s - ego_s, d
            user.indicator, user.vulnerable = indicator, is_vulnerable(kind)
            mask[rank].present = 1.0
