"""The layout of an observation as arrays. Stored policies depend on it: a change needs a new format.

Each field is divided by the size that it is annotated with, and clipped to ±`LIMIT`. Places are in the ego's
frame: from its centre, x ahead and y to the left. What lies beyond `RANGE`, or is not there, is at `RANGE`.
"""

import typing
from dataclasses import dataclass
from typing import Annotated

LIMIT = 5.0
RANGE = 100.0  # m
ROUTE_POINTS = (3.0, 6.0, 10.0, 15.0, 20.0, 30.0, 40.0, 55.0, 75.0, 100.0)  # m ahead along the ego's lane
ROOM = 8.0  # m to each side, within which obstacles count

Distance = Annotated[float, 50.0]  # m
Size = Annotated[float, 5.0]  # m
Speed = Annotated[float, 10.0]  # m/s
Acceleration = Annotated[float, 5.0]  # m/s²
Angle = Annotated[float, 0.5]  # rad, or rad/s
Curvature = Annotated[float, 0.05]  # 1/m
Plain = Annotated[float, 1.0]


@dataclass
class Ego:
    speed: Speed
    acceleration: Acceleration
    steering: Angle
    yaw_rate: Angle
    offset: Size  # to the left of its lane's centre line
    heading: Angle  # from that line's
    preferred_speed: Speed
    speed_limit: Speed
    request: Plain  # a lane change: 1 to the left, -1 to the right
    automatic_changes: Plain
    length: Size
    width: Size


@dataclass
class LaneAbreast:
    """The lane on the right, the ego's own, or that on the left. All is 0 where there is none."""

    width: Size
    may_enter: Plain
    oncoming: Plain
    deadline: Distance  # by which it must be left, since it ends or leaves the route
    obstacle: Distance  # from the ego's front to the first occupied cell in it
    gap_ahead: Distance  # between the bumpers
    speed_ahead: Speed  # along the road, less the ego's
    gap_behind: Distance
    speed_behind: Speed


@dataclass
class Lights:
    """The next stop line, junction and lane that must give way, from the ego's front."""

    stop_line: Distance
    green: Plain
    yellow: Plain
    red: Plain
    stop_sign: Plain  # or a dark light
    junction: Distance
    give_way: Distance


@dataclass
class Present:
    present: Plain


@dataclass
class RoadUser:
    x: Distance
    y: Distance
    cos: Plain  # of its heading from the ego's
    sin: Plain
    speed: Speed
    acceleration: Acceleration
    length: Size
    width: Size
    along: Distance  # the ego's lane, from the ego
    across: Size  # to the left of that lane's centre line
    speed_across: Annotated[float, 2.0]  # m/s
    indicator: Plain
    vulnerable: Plain  # a pedestrian or a cyclist


@dataclass
class RoutePoint:
    x: Distance
    y: Distance
    curvature: Curvature
    room_left: Size  # from the centre line to the nearest obstacle, between the point before and this one
    room_right: Size


def layout(road_users: int) -> dict[str, tuple[type, int]]:
    """The row and the number of rows of each array. The order is alphabetical, as in Gymnasium's spaces."""
    return {
        "ego": (Ego, 1),
        "lanes": (LaneAbreast, 3),
        "lights": (Lights, 1),
        "mask": (Present, road_users),
        "road_users": (RoadUser, road_users),
        "route": (RoutePoint, len(ROUTE_POINTS)),
    }


def sizes_of(row: type) -> list[float]:
    return [hint.__metadata__[0] for hint in typing.get_type_hints(row, include_extras=True).values()]
