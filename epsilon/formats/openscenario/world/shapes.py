"""The shapes of trajectories, from their numbers to a `Curve`."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.formats.openscenario.world.curve import Curve
from epsilon.formats.openscenario.world.pose import Pose

SPACING = 0.1  # m between the samples of a bend; on a radius of 5 m the chords are 0.25 mm off
MAX_SAMPLES = 50_000
SAME_PLACE = 1e-6  # m


class Vertex(NamedTuple):
    pose: Pose
    oriented: bool  # the file states its heading
    time: float | None


def polyline(vertices: Sequence[Vertex], closed: bool) -> Curve:
    """Between two stated headings the heading blends; otherwise it is that of the piece."""
    if closed and vertices[0].time is None:
        vertices = [*vertices, vertices[0]]
    poses: list[Pose] = []
    times = []
    for start, end in itertools.pairwise(vertices):
        dx, dy = end.pose.x - start.pose.x, end.pose.y - start.pose.y
        if start.oriented and end.oriented:
            headings = (start.pose.heading, end.pose.heading)
        elif math.hypot(dx, dy) > SAME_PLACE:
            headings = (math.atan2(dy, dx),) * 2
        else:
            headings = (poses[-1].heading if poses else start.pose.heading,) * 2
        poses += [start.pose._replace(heading=headings[0]), end.pose._replace(heading=headings[1])]
        times += [start.time or 0.0, end.time or 0.0]
    return Curve.through(poses, None if vertices[0].time is None else times, closed)


def clothoid(start: Pose, curvature: float, end_curvature: float, length: float, budget: int) -> Floats:
    """(N, 3) poses, with N at most `budget`. Simpson's rule integrates each step."""
    count = 1 if curvature == end_curvature == 0.0 else max(min(math.ceil(length / SPACING), budget), 1)
    s = np.linspace(0.0, length, 2 * count + 1)
    heading = start.heading + s * (
        curvature + 0.5 * (end_curvature - curvature) * s / max(length, SAME_PLACE)
    )
    tangent = np.exp(1j * heading)
    steps = (tangent[:-2:2] + 4.0 * tangent[1::2] + tangent[2::2]) * length / (6.0 * count)
    points = complex(start.x, start.y) + np.concatenate(([0.0], np.cumsum(steps)))
    return np.column_stack((points.real, points.imag, heading[::2]))


def nurbs(
    points: Sequence[Vertex], weights: Sequence[float], knots: Sequence[float], order: int, closed: bool
) -> Curve:
    """Times blend with the same weights as positions."""
    from scipy.interpolate import BSpline

    control = np.array([(point.pose.x, point.pose.y, point.time or 0.0, 1.0) for point in points])
    spline = BSpline(np.array(knots), control * np.array(weights)[:, None], order - 1)
    reach = np.hypot(*np.diff(control[:, :2], axis=0).T).sum()
    u = np.linspace(knots[order - 1], knots[-order], min(max(math.ceil(reach / SPACING), 100), MAX_SAMPLES))
    weighted = spline(u)
    x, y, time = (weighted[:, :3] / weighted[:, 3:]).T
    poses = np.column_stack((x, y, np.arctan2(np.gradient(y), np.gradient(x))))
    return Curve.through(poses, None if points[0].time is None else np.maximum.accumulate(time), closed)
