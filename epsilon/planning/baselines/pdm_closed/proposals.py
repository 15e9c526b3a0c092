"""A proposal: IDM's speeds along a path that runs beside the centre line."""

import math
from dataclasses import dataclass

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table, Tables
from epsilon.planning.baselines.pdm_closed.forecast import Object, box_at
from epsilon.planning.baselines.pdm_closed.settings import FORECAST_STEPS, STEP, PolicySettings
from epsilon.road.frenet import (
    PathPoint,
    curvature_at,
    direction_at,
    heading_at,
    project,
    to_frenet,
    to_world,
)


@dataclass
class Start:
    """What all proposals share. Places are metres along the centre line."""

    s: float  # of the rear axle
    speed: float
    front: float  # m from the rear axle to the front bumper
    half_width: float
    strip_end: float  # up to which leaders are sought
    red_line: float  # the stop line of a red light; inf for none
    path_end: float


@dataclass
class Footprint:
    """An object's box in the frame of the centre line."""

    s: float  # of its centre
    rear: float
    right: float
    left: float


@dataclass
class Pose:
    """Of the rear axle."""

    s: float
    x: float
    y: float
    heading: float
    speed: float


@compiled
def place_objects(
    points: Table[PathPoint], start: Start, objects: Table[Object], found: Tables[Footprint]
) -> None:
    """Fill in a row for each step of the forecast, with a column for each object."""
    for moment in range(len(found)):
        for k in range(len(objects)):
            box, footprint = box_at(objects[k], moment * FORECAST_STEPS), found[moment][k]
            footprint.s, _ = project(points, box.x, box.y, start.s - start.front, start.strip_end)
            footprint.rear, footprint.right, footprint.left = math.inf, math.inf, -math.inf
            for along in (-0.5 * box.length, 0.5 * box.length):
                for across in (-0.5 * box.width, 0.5 * box.width):
                    x, y = (
                        box.x + along * box.cos - across * box.sin,
                        box.y + along * box.sin + across * box.cos,
                    )
                    s, d = to_frenet(points, x, y, footprint.s)
                    footprint.rear = min(footprint.rear, s)
                    footprint.right, footprint.left = min(footprint.right, d), max(footprint.left, d)


@compiled
def idm(policy: PolicySettings, speed: float, target: float, gap: float, leader_speed: float) -> float:
    """The original IDM, not the improved one that the rest of the package uses."""
    closing = speed * (speed - leader_speed) / (2.0 * math.sqrt(policy.acceleration * policy.braking))
    crowding = (policy.spacing + speed * policy.headway + closing) / max(gap, policy.spacing, 1e-3)
    free = math.pow(speed / max(target, 1e-3), policy.exponent)
    return clamp(
        policy.acceleration * (1.0 - free - crowding * crowding), -policy.braking, policy.acceleration
    )


@compiled
def _leader(
    points: Table[PathPoint],
    start: Start,
    objects: Table[Object],
    placed: Table[Footprint],
    s: float,
    offset: float,
) -> tuple[float, float]:
    """Where the rear of the nearest thing on the path is, and its speed along the ego's heading."""
    rear, speed = min(start.red_line, start.path_end), 0.0
    cos, sin = direction_at(points, s)
    for k in range(len(objects)):
        box = placed[k]
        on_path = box.right < offset + start.half_width and box.left > offset - start.half_width
        if on_path and box.s > s and box.rear < min(rear, start.strip_end):
            rear, speed = box.rear, objects[k].speed * (objects[k].cos * cos + objects[k].sin * sin)
    return rear, speed


@compiled
def propose(
    policy: PolicySettings,
    points: Table[PathPoint],
    start: Start,
    objects: Table[Object],
    placed: Tables[Footprint],
    offset: float,
    target: float,
    poses: Table[Pose],
) -> None:
    """Euler steps, as many as `poses` has room for."""
    s, speed, rear, leader_speed = start.s, start.speed, math.inf, 0.0
    for step in range(len(poses)):
        pose = poses[step]
        pose.s, pose.speed, pose.heading = s, speed, heading_at(points, s)
        pose.x, pose.y = to_world(points, s, offset)
        if step == 0 or (step + 1) % FORECAST_STEPS == 0:
            rear, leader_speed = _leader(
                points, start, objects, placed[(step + 1) // FORECAST_STEPS], s, offset
            )
        acceleration = idm(policy, speed, target, rear - s - start.front, leader_speed)
        s += speed * STEP / max(1.0 - curvature_at(points, s) * offset, 0.1)
        speed = max(speed + acceleration * STEP, 0.0)
