"""Whose boxes overlap."""

import math

import numpy as np

from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry


def touching(
    pose: EgoState | Tracklet, size: VehicleGeometry | Tracklet, actors: Tracklets
) -> tuple[int, ...]:
    """Ids of the actors that overlap a box."""
    reach = 0.5 * (np.hypot(actors.length, actors.width) + math.hypot(size.length, size.width))
    (near,) = (np.hypot(actors.x - pose.x, actors.y - pose.y) < reach).nonzero()
    own = _box(pose.x, pose.y, pose.heading, size.length, size.width)
    return tuple(
        int(actors.id[k])
        for k in near
        if boxes_overlap(
            own, _box(actors.x[k], actors.y[k], actors.heading[k], actors.length[k], actors.width[k])
        )
    )


def _box(x: float, y: float, heading: float, length: float, width: float) -> Box:
    return Box(float(x), float(y), math.cos(heading), math.sin(heading), float(length), float(width))
