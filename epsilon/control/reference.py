"""A planner's trajectory as the tracker reads it: checked, and indexed by distance as well as time."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import follow_arc
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp, wrap_angle
from epsilon.core.records import Table, table
from epsilon.core.trajectory import Trajectory

LARGEST = 1e12  # no time, position or speed of a usable trajectory is larger
SHARPEST = 1.0  # 1/m
SEARCH_DISTANCE = 10.0  # m either way, so that a path that comes back on itself is not joined early


@dataclass
class Sample:
    time: float
    x: float
    y: float
    heading: float
    speed: float
    curvature: float
    s: float  # m from the first sample


Reference = Table[Sample]


def read_reference(trajectory: Trajectory) -> Reference | None:
    """None if it is empty or ragged, holds a number that is not finite, or its time does not increase."""
    try:
        samples = table(Sample, len(trajectory.time))
        for name in ("time", "x", "y", "heading", "speed", "curvature"):
            samples[name] = getattr(trajectory, name)
    except (TypeError, ValueError):
        return None
    return samples if _measure(samples) else None


@compiled
def _measure(samples: Reference) -> bool:
    for k in range(len(samples)):
        this = samples[k]
        size = abs(this.time) + abs(this.x) + abs(this.y) + abs(this.heading) + abs(this.speed)
        if not (size < LARGEST and math.isfinite(this.curvature)):
            return False
        this.speed, this.curvature = max(this.speed, 0.0), clamp(this.curvature, -SHARPEST, SHARPEST)
        if k > 0:
            last = samples[k - 1]
            if this.time <= last.time:
                return False
            arc_per_chord = 1.0 + wrap_angle(this.heading - last.heading) ** 2 / 24.0
            this.s = last.s + math.hypot(this.x - last.x, this.y - last.y) * arc_per_chord
    return len(samples) > 0


@compiled
def progress_at(samples: Reference, time: float) -> tuple[float, float]:
    """Distance and speed at `time`. Before the first sample and after the last, the speed is constant."""
    k = 0
    while k + 1 < len(samples) and samples[k + 1].time <= time:
        k += 1
    this = samples[k]
    since, speed = time - this.time, this.speed
    if since > 0.0 and k + 1 < len(samples):
        speed += (samples[k + 1].speed - speed) * since / (samples[k + 1].time - this.time)
    return this.s + 0.5 * (this.speed + speed) * since, speed


@compiled
def _sample_before(samples: Reference, s: float) -> int:
    k = 0
    while k + 1 < len(samples) and samples[k + 1].s < s:
        k += 1
    return k


@compiled
def curvature_at(samples: Reference, s: float) -> float:
    k = _sample_before(samples, s)
    this = samples[k]
    if s <= this.s or k + 1 == len(samples):
        return this.curvature
    after = samples[k + 1]
    return this.curvature + (after.curvature - this.curvature) * (s - this.s) / (after.s - this.s)


@compiled
def project(samples: Reference, near: float, x: float, y: float) -> tuple[float, float, float]:
    """Distance along, offset to the left and the path's heading, for a position about `near` metres along."""
    nearest, least = samples[_sample_before(samples, near)], math.inf
    for k in range(len(samples)):
        distance = (samples[k].x - x) ** 2 + (samples[k].y - y) ** 2
        if distance < least and abs(samples[k].s - near) <= SEARCH_DISTANCE:
            nearest, least = samples[k], distance
    # Onto the circle that touches the path there, which also carries the path on past its ends.
    cos, sin, curvature = math.cos(nearest.heading), math.sin(nearest.heading), nearest.curvature
    ahead = (x - nearest.x) * cos + (y - nearest.y) * sin
    left = (y - nearest.y) * cos - (x - nearest.x) * sin
    turn = math.atan2(curvature * ahead, 1.0 - curvature * left)
    radii = math.hypot(curvature * ahead, 1.0 - curvature * left)
    offset = (2.0 * left - curvature * (ahead * ahead + left * left)) / (1.0 + radii)
    return nearest.s + (turn / curvature if abs(curvature) > 1e-9 else ahead), offset, nearest.heading + turn


@compiled
def place(samples: Reference, s: Floats, offset: Floats, points: Floats) -> None:
    """Fill the (K, 2) `points` with the positions at distances `s`, `offset` to the left."""
    for k in range(len(s)):
        start = samples[_sample_before(samples, s[k])]
        cos, sin = math.cos(start.heading), math.sin(start.heading)
        x, y, cos, sin = follow_arc(start.x, start.y, cos, sin, start.curvature, s[k] - start.s)
        points[k, 0], points[k, 1] = x - offset[k] * sin, y + offset[k] * cos
