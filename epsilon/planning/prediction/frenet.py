"""Bodies in the frame of the ego's lane, where gaps and lanes are judged."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import half_extents
from epsilon.planning.constants import PARALLEL
from epsilon.planning.prediction.body import Body, claims, heading_on
from epsilon.planning.scene.carriageway import Carriageway, lane_at
from epsilon.road.frenet import point_at, to_frenet

LANE_CORE = 1.15  # m to each side of a lane's middle; whatever is in there blocks the lane
GREATEST_DRIFT = 1.5  # m
UNSETTLED = 2.0  # m by which a place in the frame may miss the real one
ELSEWHERE = 15.0  # m to the side, for a car that has no place in the frame


@compiled
def place(road: Carriageway, body: Body, length: float, width: float, near: float, preview: float) -> None:
    """Fill in the body's place in the ego's frame. It claims what it drifts into within `preview` seconds."""
    body.lon, body.lat = to_frenet(road.points, body.x, body.y, near)
    nearest = point_at(road.points, body.lon)
    distance = math.sqrt((body.x - nearest.x) ** 2 + (body.y - nearest.y) ** 2)
    if distance > abs(body.lat) + UNSETTLED + max(-body.lon, body.lon - len(road.points), 0.0):
        body.lat = math.copysign(max(distance, ELSEWHERE), body.lat)  # far off, the search can go astray
    cos, sin = heading_on(road.points, body.lon, body)
    body.half_lon, body.half_lat = half_extents(length, width, cos, sin)
    body.speed_lon, body.speed_lat = body.speed * cos, body.speed * sin
    body.alignment, body.sin_heading = cos, sin
    drift = min(abs(body.speed_lat) * preview, GREATEST_DRIFT) if cos > PARALLEL else 0.0
    if drift > 0.0:  # a lane change ends in the middle of a lane
        for lane in range(-1, 2):
            remaining = (lane_at(road, body.lon, lane).centre - body.lat) * (1.0 if sin > 0.0 else -1.0)
            if remaining > 0.0:
                drift = min(drift, remaining)
    body.claim_right = body.lat - body.half_lat - (drift if sin < 0.0 else 0.0)
    body.claim_left = body.lat + body.half_lat + (drift if sin > 0.0 else 0.0)


@compiled
def blocks(road: Carriageway, body: Body, lane: int) -> bool:
    return claims(body, lane_at(road, body.lon, lane).centre, LANE_CORE)
