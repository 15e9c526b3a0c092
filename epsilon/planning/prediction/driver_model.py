"""The other road users as the planner imagines them: IDM and pure pursuit along one centre line each."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.idm import idm_acceleration
from epsilon.core.records import Table
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, bend_at, heading_on, move, pursue, track
from epsilon.planning.prediction.settings import OthersSettings
from epsilon.road.frenet import PathPoint, curvature_at, point_at

REAR_AXLE_SHARE = 0.275  # of a car's length, from its centre back to its rear axle
CURVE_PREVIEW = 1.5  # s
TURN_SLACK = 3.0  # m by which drivers turn earlier or later than their line


@compiled
def start(others: OthersSettings, line: Table[PathPoint], driver: Driver, body: Body) -> None:
    """Set `body` to the driver's present state."""
    body.x, body.y, body.cos, body.sin = (
        driver.x,
        driver.y,
        math.cos(driver.heading),
        math.sin(driver.heading),
    )
    body.speed, body.acceleration, body.relative_curvature = driver.speed, driver.acceleration, 0.0
    body.s, body.d, body.travelled = 0.0, 0.0, 0.0
    if driver.count > 0:
        track(line, body, REAR_AXLE_SHARE * driver.length, driver.s)
        driver.offset = _settled_offset(others, line, driver, body) if driver.side == 0 else 0.0


@compiled
def _settled_offset(others: OthersSettings, line: Table[PathPoint], driver: Driver, body: Body) -> float:
    """A driver who keeps its lane stays as far off its middle as it is, or as its drift takes it."""
    if others.drift_time == 0.0:
        return 0.0
    _, sin = heading_on(line, body.s, body)
    # In a turn, the angle to the line tells of a corner that is cut, and not of a drift.
    turning = abs(curvature_at(line, body.s)) + abs(curvature_at(line, body.s + body.speed))
    angle = max(abs(sin) - others.drift_noise - TURN_SLACK * turning, 0.0)
    # However slow it is, its tail follows where its nose has gone.
    distance = max(body.speed * others.drift_time, 0.5 * driver.length) + REAR_AXLE_SHARE * driver.length
    offset = body.d + math.copysign(angle, sin) * distance
    centre = body.d + REAR_AXLE_SHARE * driver.length * sin
    if centre * sin < 0.0 and centre * offset < 0.0:  # it is on its way back to the middle
        return 0.0
    widest = max(abs(body.d), 0.5 * point_at(line, body.s).width)
    return clamp(offset, -widest, widest)


@compiled
def front_of(driver: Driver, body: Body) -> float:
    """Its front bumper, along its own line."""
    return body.s + (REAR_AXLE_SHARE + 0.5) * driver.length


@compiled
def follow(
    others: OthersSettings,
    line: Table[PathPoint],
    driver: Driver,
    body: Body,
    gap: float,
    leader_speed: float,
    duration: float,
) -> float:
    """The driver's acceleration behind a leader `gap` metres ahead; `math.inf` for none."""
    desired = driver.desired_speed
    if driver.count > 0:
        ahead = point_at(line, body.s + CURVE_PREVIEW * body.speed)
        if abs(ahead.curvature) * desired * desired > others.curve_acceleration:
            desired = math.sqrt(others.curve_acceleration / abs(ahead.curvature))
    acceleration = idm_acceleration(others.idm, body.speed, desired, gap, leader_speed)
    if driver.stop < math.inf:
        room = driver.stop - front_of(driver, body) + others.idm.spacing
        acceleration = min(acceleration, idm_acceleration(others.idm, body.speed, desired, room, 0.0))
    if body.speed > driver.desired_speed:  # a car that is braking goes on at least as hard
        remaining = (driver.desired_speed - body.speed) / duration
        acceleration = min(acceleration, max(driver.acceleration, remaining))
    return acceleration


@compiled
def drive(
    others: OthersSettings,
    line: Table[PathPoint],
    driver: Driver,
    body: Body,
    acceleration: float,
    duration: float,
    moved: Body,
) -> None:
    """One step from `body` into `moved`, towards the driver's offset from its line."""
    rear_axle = REAR_AXLE_SHARE * driver.length
    if driver.count == 0:
        move(body, rear_axle, acceleration, driver.curvature, duration, moved)
        moved.s = moved.d = moved.relative_curvature = 0.0
        return
    moved.relative_curvature = pursue(others.steering, line, body, driver.length, driver.offset, duration)
    curvature = bend_at(line, body, duration) + moved.relative_curvature
    move(body, rear_axle, acceleration, curvature, duration, moved)
    track(line, moved, rear_axle, body.s + duration * body.speed)
