"""The path that pure pursuit will give the ego, and the room that its whole body takes on it."""

import math
from typing import NamedTuple

from epsilon.core.bicycle import follow_arc, pure_pursuit
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import Box, box_separation, clamp
from epsilon.core.records import Table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.state.body import (
    Body,
)
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.road.frenet import PathPoint, curvature_at, direction_at, to_world

SHORTEST_STRIDE = 0.4  # m between the places at which the body is tested
LONGEST_SWEEP = 40  # strides
SETTLED = 0.02  # m from the aim
OVERSHOOT = 0.05  # of the distance to the aim; e^-π, rounded up
DRIFTING_ON = 0.33  # the peak of e^-x sin x, rounded up
SETTING_OFF = 1.0  # m/s at which the steering wheel's rate is turned into a distance, from rest


class Course(NamedTuple):
    """What pure pursuit steers for."""

    aim: float  # m, the offset from the ego's centre line
    look_ahead: float  # m
    acceleration: float  # m/s², the most that it uses sideways
    settling: float  # m in which its swing about the aim turns by a radian; 0 if it is there already


@inlined
def course_to(ego: Body, aim: float, look_ahead: float, acceleration: float) -> Course:
    error = abs(ego.d - aim)
    settling = max(look_ahead, ego.speed * math.sqrt(2.0 * error / acceleration))
    there = error + settling * abs(ego.sin_heading) < SETTLED
    return Course(aim, look_ahead, acceleration, 0.0 if there else settling)


@inlined
def offset_after(ego: Body, course: Course, distance: float) -> float:
    """The rear axle's offset `distance` metres on. Pure pursuit is a damped oscillator in distance."""
    if distance >= math.pi * course.settling or course.settling == 0.0:
        return course.aim
    error, phase = ego.d - course.aim, max(distance, 0.0) / course.settling
    swing = error * math.cos(phase) + (error + course.settling * ego.sin_heading) * math.sin(phase)
    return course.aim + math.exp(-phase) * swing


@inlined
def widest_overshoot(ego: Body, course: Course) -> float:
    """A bound on how far `offset_after` gets beyond both the present offset and the aim."""
    return OVERSHOOT * abs(ego.d - course.aim) + DRIFTING_ON * course.settling * abs(ego.sin_heading)


@inlined
def nose_of(vehicle: VehicleGeometry) -> float:
    """From the rear axle to the front bumper."""
    return vehicle.rear_axle + 0.5 * vehicle.length


@inlined
def off_tracking(vehicle: VehicleGeometry, curvature: float) -> float:
    """How far the outer front corner swings beyond the rear wheel's track. Positive in a left turn."""
    outer = 1.0 / max(abs(curvature), 1e-6) + 0.5 * vehicle.width
    return math.copysign(math.sqrt(outer * outer + nose_of(vehicle) ** 2) - outer, curvature)


@inlined
def turning_offset(context: RolloutContext, line: Table[PathPoint], ego: Body) -> float:
    """The offset that centres the swept body in a tight turn, as far as the steering lock allows."""
    vehicle = context.vehicle
    curvature = curvature_at(line, ego.s + nose_of(vehicle))
    spare_radius = 1.0 / max(abs(curvature), 1e-6) - 1.0 / context.lock
    inwards = min(0.5 * abs(off_tracking(vehicle, curvature)) - 0.1, spare_radius - 0.5)
    return math.copysign(max(inwards, 0.0), curvature)


@compiled
def sweep_past(
    context: RolloutContext,
    line: Table[PathPoint],
    ego: Body,
    course: Course,
    other: Box,
    beyond: float,
    least: float,
) -> tuple[float, float]:
    """Move the ego's true box along its course, past a standing box, until its rear axle is at s = `beyond`.

    Returns the least separation, and the distance driven before that falls below `least` (inf for never).
    """
    vehicle, lock = context.vehicle, context.lock
    rate = context.settings.ego.steering.curvature_rate / max(ego.speed, SETTING_OFF)
    greatest = course.acceleration / max(ego.speed * ego.speed, 1e-6)
    s, d, cos, sin, relative = ego.s, ego.d, ego.alignment, ego.sin_heading, ego.relative_curvature
    driven, stride, nearest = 0.0, 0.0, math.inf
    for _ in range(LONGEST_SWEEP):
        separation = box_separation(_box_at(vehicle, line, s, d, cos, sin), other)
        nearest = min(nearest, separation)
        if separation < least:
            return nearest, max(driven - stride, 0.0)
        if s > beyond:
            break
        stride = clamp(0.7 * separation, SHORTEST_STRIDE, 0.25 * course.look_ahead)
        curvature = curvature_at(line, s + 0.5 * stride)
        scale = 1.0 / max(1.0 - curvature * d, 0.3)
        wanted = clamp(pure_pursuit(0.0, d, cos, sin, course.look_ahead, course.aim), -greatest, greatest)
        relative = clamp(wanted, relative - rate * stride, relative + rate * stride)
        relative = clamp(curvature * scale + relative, -lock, lock) - curvature * scale
        forward, d, cos, sin = follow_arc(0.0, d, cos, sin, relative, stride)
        s, driven = s + forward * scale, driven + stride
    return nearest, math.inf


@inlined
def _box_at(
    vehicle: VehicleGeometry, line: Table[PathPoint], s: float, d: float, cos: float, sin: float
) -> Box:
    x, y = to_world(line, s, d)
    line_cos, line_sin = direction_at(line, s)
    cos, sin = cos * line_cos - sin * line_sin, cos * line_sin + sin * line_cos
    return Box(
        x + vehicle.rear_axle * cos, y + vehicle.rear_axle * sin, cos, sin, vehicle.length, vehicle.width
    )
