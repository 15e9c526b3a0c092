"""The hardest braking, along the last good path or the lane."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import follow_arc, pure_pursuit, steering_to_curvature, travel
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.motion.sampling import ACCELERATION, CURVATURE, HEADING, SPEED, X, Y
from epsilon.planning.motion.seeds import mix
from epsilon.planning.motion.settings import MotionSettings
from epsilon.road.frenet import PathPoint, to_frenet, to_world


def brake(
    samples: Floats, request: MotionRequest, last_good: Floats | None, settings: MotionSettings
) -> None:
    """Fill in `samples` (6, T) from the measured state. `last_good` is an earlier such table."""
    ego, points = request.ego, request.path.points
    x, y = ego.rear_axle(request.vehicle)
    hint = float(request.s[0])
    s, d = to_frenet(points, x, y, hint) if math.isfinite(hint) else request.path.to_frenet(x, y)
    guide_s, guide_d = np.array([s]), np.array([d])
    if last_good is not None:
        distances = np.hypot(last_good[X] - x, last_good[Y] - y)
        nearest = int(distances.argmin())
        if distances[nearest] < settings.emergency_path_range:
            guide_s, guide_d = np.empty((2, len(distances) - nearest))
            _project(guide_s, guide_d, points, last_good[X, nearest:], last_good[Y, nearest:], s)
    lock = steering_to_curvature(request.vehicle.max_steering, request.vehicle.wheelbase)
    samples[:, 0] = x, y, ego.heading, max(ego.speed, 0.0), 0.0, 0.0
    _pursue(samples, points, s, guide_s, guide_d, lock, settings)
    np.nan_to_num(samples, copy=False, posinf=0.0, neginf=0.0)


@compiled
def _project(s: Floats, d: Floats, points: Table[PathPoint], x: Floats, y: Floats, near: float) -> None:
    for i in range(len(x)):
        s[i], d[i] = to_frenet(points, x[i], y[i], near)
        near = s[i]


@compiled
def _offset_at(guide_s: Floats, guide_d: Floats, s: float) -> float:
    """Past the guide's end, its last offset is held."""
    for i in range(1, len(guide_s)):
        if guide_s[i - 1] <= s < guide_s[i]:
            return mix(guide_d[i - 1], guide_d[i], (s - guide_s[i - 1]) / (guide_s[i] - guide_s[i - 1]))
    return float(guide_d[len(guide_d) - 1])


@compiled
def _pursue(
    samples: Floats,
    points: Table[PathPoint],
    s: float,
    guide_s: Floats,
    guide_d: Floats,
    lock: float,
    settings: MotionSettings,
) -> None:
    x, y, heading, speed = samples[X, 0], samples[Y, 0], samples[HEADING, 0], samples[SPEED, 0]
    for i in range(samples.shape[1]):
        cos, sin = math.cos(heading), math.sin(heading)
        s, _ = to_frenet(points, x, y, s)
        target = s + max(settings.emergency_least_look_ahead, settings.emergency_look_ahead * speed)
        target_x, target_y = to_world(points, target, _offset_at(guide_s, guide_d, target))
        sharpest = min(lock, settings.hardest_lateral_acceleration / max(speed * speed, 1e-6))
        curvature = clamp(pure_pursuit(x, y, cos, sin, target_x, target_y), -sharpest, sharpest)
        samples[X, i], samples[Y, i], samples[HEADING, i] = x, y, heading
        samples[SPEED, i], samples[CURVATURE, i] = speed, curvature
        samples[ACCELERATION, i] = -settings.hardest_braking if speed > 0.0 else 0.0
        distance, speed = travel(speed, -settings.hardest_braking, settings.sample_step)
        x, y, _, _ = follow_arc(x, y, cos, sin, curvature, distance)
        heading += curvature * distance
