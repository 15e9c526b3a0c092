"""Frenet frames on a line sampled every metre: s along it, d to its left.

Around each sample the line is a circular arc, so the frame is smooth on curves and needs no trigonometry.
Beyond its ends the line goes on straight.
"""

import math
from dataclasses import dataclass

from epsilon.core.compiled import compiled
from epsilon.core.records import Table


@dataclass
class PathPoint:
    """Sample k lies at s = k metres."""

    x: float
    y: float
    heading: float  # rad, without jumps of 2π
    cos: float
    sin: float
    curvature: float  # 1/m, positive to the left; 0 at both ends
    width: float  # m
    speed_limit: float  # m/s
    lane: int
    may_change_left: bool
    may_change_right: bool


@compiled
def sample_index(count: int, s: float) -> int:
    """The nearest of `count` samples."""
    return int(min(max(s + 0.5, 0.0), count - 1.0))


@compiled
def point_at(points: Table[PathPoint], s: float) -> PathPoint:
    return points[sample_index(len(points), s)]


@compiled
def direction_at(points: Table[PathPoint], s: float) -> tuple[float, float]:
    """Cosine and sine of the line's heading."""
    index = sample_index(len(points), s)
    point = points[index]
    turn = point.curvature * (s - index)
    straight = 1.0 - 0.5 * turn * turn
    return straight * point.cos - turn * point.sin, straight * point.sin + turn * point.cos


@compiled
def heading_at(points: Table[PathPoint], s: float) -> float:
    index = sample_index(len(points), s)
    return points[index].heading + points[index].curvature * (s - index)


@compiled
def curvature_at(points: Table[PathPoint], s: float) -> float:
    index = sample_index(len(points) - 1, s - 0.5)
    share = min(max(s - index, 0.0), 1.0)
    return (1.0 - share) * points[index].curvature + share * points[index + 1].curvature


@compiled
def to_world(points: Table[PathPoint], s: float, d: float) -> tuple[float, float]:
    index = sample_index(len(points), s)
    point = points[index]
    along = (s - index) * (1.0 - point.curvature * d)
    across = d + 0.5 * point.curvature * along * (s - index)
    return point.x + along * point.cos - across * point.sin, point.y + along * point.sin + across * point.cos


@compiled
def to_frenet(points: Table[PathPoint], x: float, y: float, near: float) -> tuple[float, float]:
    """(s, d) of a position, searching from s = `near`."""
    index = sample_index(len(points), near)
    s = d = 0.0
    for _ in range(8):
        point = points[index]
        dx, dy = x - point.x, y - point.y
        along, across = dx * point.cos + dy * point.sin, dy * point.cos - dx * point.sin
        # The floor keeps the search stable for positions near the centre of a curve.
        step = along / max(1.0 - point.curvature * across, 0.3)
        s, d = index + step, across - 0.5 * point.curvature * along * step
        nearest = sample_index(len(points), s)
        if nearest == index or abs(step) < 0.55:
            break
        index = nearest
    return s, d


@compiled
def project(points: Table[PathPoint], x: float, y: float, start: float, end: float) -> tuple[float, float]:
    """(s, d) of a position with no guess: the nearest place on the line from s = `start` to `end`."""
    index, last = sample_index(len(points), start), sample_index(len(points), end)
    nearest, least = index, math.inf
    while index <= last:
        distance = math.sqrt((x - points[index].x) ** 2 + (y - points[index].y) ** 2)
        if distance < least:
            nearest, least = index, distance
        # No sample within (distance - least) metres along the line can be nearer. Half the distance is
        # close enough for `to_frenet` to finish, and makes the approach logarithmic.
        index += max(1, int(max(distance - least, 0.5 * distance)))
    return to_frenet(points, x, y, float(nearest))
