"""A way onto the route for an ego that is on no lane: in a drive, a car park or on the verge."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane
from epsilon.core.vehicle import EgoState
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

LANES_SEARCHED = 6  # at the start of the route
SHORTEST_JOIN = 7.0  # m along the lane in which the ego turns into it
JOIN_TIME = 2.0  # s, likewise
ONWARD = 150.0  # m of the lane after that
GREATEST_ANGLE = 2.1  # rad between the ego and the lane; more would need reversing


def access_lanes(graph: LaneGraph, route: tuple[int, ...], ego: EgoState, reach: float) -> list[Lane]:
    """A junction lane from the ego to its route that gives way to all, and the route from there.

    Empty if the route is more than `reach` metres away, or runs against the ego.
    """
    paths = [
        graph.path(graph.chain(lane, ONWARD, 0.0, route)) for lane in route[:LANES_SEARCHED] if lane in graph
    ]
    places = [(path, *path.to_frenet(ego.x, ego.y, 0.0, path.lanes[0].length)) for path in paths]
    if not places:
        return []
    path, s, _ = min(places, key=lambda place: _distance(ego, *place[:2]))
    angle = abs(math.remainder(ego.heading - path.pose(s)[2], math.tau))
    if _distance(ego, path, s) > reach or angle > GREATEST_ANGLE:
        return []
    # The more the ego points at the lane already, the less road it needs to get there.
    join = (
        max(s, 0.0)
        + max(SHORTEST_JOIN, JOIN_TIME * ego.speed)
        + 2.0 * _distance(ego, path, s) * max(math.cos(angle), 0.0)
    )
    if join > path.length - 2.0:
        return []
    onward, first = path.to_world(np.arange(join, path.length)), max(lane.id for lane in graph) + 1
    limit = path.lanes[0].speed_limit
    crossed = [
        lane.id
        for lane in graph
        if np.hypot(*(lane.centre - onward[0]).T).min() < reach + lane.length / len(lane.centre)
    ]
    return [
        Lane(
            first,
            _curve(ego, *path.pose(join)),
            successors=[first + 1],
            speed_limit=limit,
            junction=True,
            yields_to=crossed,
        ),
        Lane(first + 1, onward, speed_limit=limit),
    ]


def _distance(ego: EgoState, path: Path, s: float) -> float:
    return math.dist(path.pose(min(max(s, 0.0), path.length))[:2], (ego.x, ego.y))


def _curve(ego: EgoState, x: float, y: float, heading: float) -> Floats:
    """(N, 2) points of a cubic Bézier curve between two poses, after a straight under the ego's tail."""
    start, end = complex(ego.x, ego.y), complex(x, y)
    forward, along = np.exp(1j * ego.heading), np.exp(1j * heading)
    handle, t = 0.4 * abs(end - start), np.linspace(0.0, 1.0, 2 * math.ceil(abs(end - start)) + 2)
    curve = (
        (1 - t) ** 3 * start
        + 3 * t * (1 - t) * ((1 - t) * (start + handle * forward) + t * (end - handle * along))
        + t**3 * end
    )
    points = np.concatenate((start + forward * np.arange(-6.0, 0.0), curve))
    return np.column_stack((points.real, points.imag))
