"""A car in a rollout: its state, and how steering and acceleration move it on the bicycle model."""

import math
from dataclasses import dataclass

from epsilon.core.bicycle import follow_arc, pure_pursuit, steering_to_curvature, travel
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, clamp
from epsilon.core.records import Table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.prediction.settings import SteeringSettings
from epsilon.road.frenet import PathPoint, curvature_at, direction_at, to_frenet

USABLE_LOCK = 0.9  # the rest is left to the motion layer and the controller


@dataclass
class Body:
    x: float  # m, the centre of its box
    y: float
    cos: float
    sin: float
    speed: float  # m/s
    acceleration: float  # m/s², in the step that led here
    command: float  # m/s², what its driver asked for in that step
    gap: float  # m to its leader in that step, in the background rollout
    leader: int  # that leader's row, or NOBODY
    travelled: float  # m since the present
    relative_curvature: float  # 1/m, the curvature that it drives beyond that of its line
    s: float  # m, its rear axle in the frame of the line that it pursues
    d: float
    # The rest is in the frame of the ego's lane.
    lon: float  # m, the centre of its box
    lat: float
    half_lon: float  # m, how far its box reaches from there
    half_lat: float
    speed_lon: float  # m/s
    speed_lat: float
    alignment: float  # cosine and sine of its heading
    sin_heading: float
    claim_right: float  # m, the strip that it takes up or is drifting into
    claim_left: float


@compiled
def box_of(body: Body, length: float, width: float) -> Box:
    return Box(body.x, body.y, body.cos, body.sin, length, width)


@compiled
def heading_on(line: Table[PathPoint], s: float, body: Body) -> tuple[float, float]:
    """Cosine and sine of the body's heading, measured from the line's."""
    cos, sin = direction_at(line, s)
    return body.cos * cos + body.sin * sin, body.sin * cos - body.cos * sin


@compiled
def bend_at(line: Table[PathPoint], body: Body, duration: float) -> float:
    """The curvature that keeps the body's offset from the line over the next step."""
    curvature = curvature_at(line, body.s + 0.5 * duration * body.speed)
    return curvature / max(1.0 - curvature * body.d, 0.3)


def greatest_curvature(vehicle: VehicleGeometry) -> float:
    """Of a rollout, in 1/m."""
    return USABLE_LOCK * steering_to_curvature(float(vehicle.max_steering), float(vehicle.wheelbase))


@compiled
def inside_of_turn(line: Table[PathPoint], body: Body, wheelbase: float) -> float:
    """In a turn the nose swings out, so the rear axle keeps inside by half of that."""
    return 0.25 * wheelbase**2 * curvature_at(line, body.lon)


@compiled
def pursue(
    steering: SteeringSettings, line: Table[PathPoint], body: Body, length: float, aim: float, duration: float
) -> float:
    """The relative curvature towards `aim`, by pure pursuit on the straightened road: it cuts no corner."""
    cos, sin = heading_on(line, body.s, body)
    square = max(body.speed * body.speed, 1e-6)
    greatest = steering.acceleration / square
    look_ahead = max(steering.look_ahead_time * body.speed, steering.least_look_ahead, length)
    change = duration * min(steering.jerk / square, steering.curvature_rate)
    relative_curvature = clamp(pure_pursuit(0.0, body.d, cos, sin, look_ahead, aim), -greatest, greatest)
    return clamp(relative_curvature, body.relative_curvature - change, body.relative_curvature + change)


@compiled
def move(
    body: Body, rear_axle: float, acceleration: float, curvature: float, duration: float, moved: Body
) -> None:
    """One step of the bicycle model, from `body` into `moved`."""
    distance, speed = travel(body.speed, acceleration, duration)
    rear_x, rear_y = body.x - rear_axle * body.cos, body.y - rear_axle * body.sin
    x, y, cos, sin = follow_arc(rear_x, rear_y, body.cos, body.sin, curvature, distance)
    moved.x, moved.y, moved.cos, moved.sin = x + rear_axle * cos, y + rear_axle * sin, cos, sin
    moved.speed, moved.acceleration = speed, (speed - body.speed) / duration
    moved.travelled = body.travelled + distance


@compiled
def track(line: Table[PathPoint], body: Body, rear_axle: float, near: float) -> None:
    """Find the body's rear axle on the line that it pursues."""
    body.s, body.d = to_frenet(line, body.x - rear_axle * body.cos, body.y - rear_axle * body.sin, near)


@compiled
def longitudinal_gap(a: Body, b: Body) -> float:
    """Between bumpers; negative for cars side by side."""
    return math.fabs(a.lon - b.lon) - a.half_lon - b.half_lon


@compiled
def lateral_gap(a: Body, b: Body) -> float:
    """Between sides; negative for cars one behind the other."""
    return math.fabs(a.lat - b.lat) - a.half_lat - b.half_lat


@compiled
def claims(body: Body, middle: float, half_width: float) -> bool:
    """Whether the body takes up, or is drifting into, a strip along the ego's lane."""
    return body.claim_left > middle - half_width and body.claim_right < middle + half_width
