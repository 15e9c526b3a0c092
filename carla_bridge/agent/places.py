"""From positions in the world to places on the driving lanes, in three dimensions."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from carla_bridge.frames import Pose
from epsilon.road.roadmap import RoadMap

CANDIDATES = 24  # points compared for one pose; lanes overlap in junctions
AS_GOOD = 0.7  # m; a little more than half the distance between the points of a lane
HEADING_WEIGHT = 3.0  # m of distance that count as much as a right angle


class Place(NamedTuple):
    lane: int
    s: float  # m along it


class Places:
    def __init__(self, road: RoadMap) -> None:
        lanes = road.graph.driving_lanes
        self._lane = np.concatenate([np.full(len(lane.centre), lane.id) for lane in lanes])
        self._s = np.concatenate([lane.stations for lane in lanes])
        points = np.vstack([np.column_stack((lane.centre, road.heights[lane.id])) for lane in lanes])
        self._heading = np.concatenate([np.angle(np.gradient(lane.centre @ [1.0, 1j])) for lane in lanes])
        self._tree = cKDTree(points)

    def nearest(self, pose: Pose) -> list[Place]:
        """The best place, and those on other lanes that fit about as well. A heading of NaN fits any lane."""
        distance, rows = self._tree.query(pose[:3], min(CANDIDATES, len(self._s)))
        if not math.isnan(pose.heading):
            distance = distance + HEADING_WEIGHT * (1.0 - np.cos(self._heading[rows] - pose.heading))
        found: dict[int, float] = {}
        for row in rows[distance.argsort()[: np.count_nonzero(distance < distance.min() + AS_GOOD)]]:
            found.setdefault(int(self._lane[row]), float(self._s[row]))
        return [Place(*each) for each in found.items()]
