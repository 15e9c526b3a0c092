"""Whose boxes overlap."""

import math

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry


def touching(
    pose: EgoState | Tracklet, size: VehicleGeometry | Tracklet, actors: Tracklets
) -> tuple[int, ...]:
    """Ids of the actors that overlap a box."""
    own = map(float, (pose.x, pose.y, pose.heading, size.length, size.width))
    boxes = np.array((actors.x, actors.y, actors.heading, actors.length, actors.width), np.float64)
    overlaps = np.empty(len(actors), np.bool_)
    return tuple(actors.id[overlaps].tolist()) if _overlap(tuple(own), boxes, overlaps) else ()


@compiled
def _overlap(own: tuple[float, ...], boxes: Floats, overlaps: Flags) -> bool:
    """`own` and each column of `boxes` are x, y, heading, length and width. Returns whether any overlaps."""
    box, found = Box(own[0], own[1], math.cos(own[2]), math.sin(own[2]), own[3], own[4]), False
    for k in range(len(overlaps)):
        x, y, heading, length, width = boxes[0, k], boxes[1, k], boxes[2, k], boxes[3, k], boxes[4, k]
        near = abs(x - box.x) + abs(y - box.y) < length + width + box.length + box.width
        overlaps[k] = near and boxes_overlap(
            box, Box(x, y, math.cos(heading), math.sin(heading), length, width)
        )
        found |= overlaps[k]
    return found
