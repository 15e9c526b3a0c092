"""The height of the road under a place. Our lanes are flat; CARLA's towns have ramps and bridges."""

import math
from typing import Any

from carla_bridge import frames
from carla_bridge.frames import Pose

SAMPLE_SPACING = 25.0  # m between the waypoints that give the range of heights
LEVEL_SPACING = 3.0  # m; less than the clearance under a bridge
PAST_LANE = 0.5  # m beyond the point nearest to it, at which a position is past the end of a lane
HEADING_WEIGHT = 2.0  # m of distance that count as much as a right angle


class Ground:
    def __init__(self, world_map: Any) -> None:
        self._map = world_map
        heights = [point.transform.location.z for point in world_map.generate_waypoints(SAMPLE_SPACING)]
        self._levels = sorted({LEVEL_SPACING * round(height / LEVEL_SPACING) for height in heights})

    def pose(self, x: float, y: float, heading: float) -> Pose:
        """On the road's surface. Where roads cross above each other, on the one that runs along `heading`."""
        points = (self._map.get_waypoint(frames.location(x, y, z)) for z in self._levels)
        lanes = [frames.read_pose(point.transform) for point in points if point is not None]

        def misfit(lane: Pose) -> float:
            return math.hypot(lane.x - x, lane.y - y) + HEADING_WEIGHT * (
                1.0 - math.cos(lane.heading - heading)
            )

        lane = min(lanes, key=misfit, default=Pose(x, y, 0.0, heading))
        z = lane.z + lane.relative(x, y)[0] * math.tan(lane.pitch)
        return Pose(x, y, z, heading, lane.pitch * math.cos(lane.heading - heading))

    def is_lane(self, place: Pose) -> bool:
        """Whether a driving lane lies under it."""
        point = self._map.get_waypoint(frames.location(place.x, place.y, place.z))
        if point is None:
            return False
        ahead, left = frames.read_pose(point.transform).relative(place.x, place.y)
        return bool(abs(ahead) < PAST_LANE and abs(left) < 0.5 * point.lane_width)
