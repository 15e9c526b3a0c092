"""Decisions for the motion layer, from a bicycle model that shares no code with it."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest

from epsilon.core.lane import Lane
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.planning.motion.request import MotionRequest
from epsilon.road.path import Path

CAR = VehicleGeometry()
TIMES = 0.2 * np.arange(26)
LOCK = math.tan(CAR.max_steering) / CAR.wheelbase


def make_path(radius=None, y=0.0):
    """Along +x; with a radius, a quarter turn to the left begins at x = 30."""
    s = np.arange(0.0, 700.0, 0.25)
    heading = np.zeros_like(s) if radius is None else np.clip((s - 30.0) / radius, 0.0, math.pi / 2)
    line = 0.25 * np.cumsum(np.exp(1j * heading)) - 0.25
    return Path([Lane(0, np.stack((line.real, line.imag + y), axis=-1))])


@dataclass
class Decider:
    """Pure pursuit to an offset, with an acceleration that depends on time, place and speed."""

    path: Path = field(default_factory=make_path)
    accelerate: object = lambda time, s, speed: 0.0
    offset: float = 0.0
    look_ahead: float = 1.5  # s
    cars: tuple = ()  # s, d and speed of each at time 0
    edges: tuple = (-1.75, 5.25)
    speed_limit: float = 40.0
    stop: float = math.inf

    def control(self, time, x, y, heading, speed):
        s, d = self.path.to_frenet(x, y)
        target = complex(*self.path.pose(s + max(3.5, self.look_ahead * speed), self.offset)[:2])
        seen = (target - complex(x, y)) * complex(math.cos(heading), -math.sin(heading))
        sharpest = min(LOCK, 1.6 / max(speed, 0.1) ** 2)
        curvature = min(max(2.0 * seen.imag / abs(seen) ** 2, -sharpest), sharpest)
        return s, d, max(self.accelerate(time, s, speed), -speed / 0.2), curvature

    def roll(self, time, state, steps=26, step=0.2):
        """Rows of s, d and speed, from x, y, heading and speed of the rear axle."""
        x, y, heading, speed = state
        rows = []
        for k in range(steps):
            s, d, acceleration, curvature = self.control(time + k * step, x, y, heading, speed)
            rows.append((s, d, speed))
            distance = speed * step + 0.5 * acceleration * step**2
            half = 0.5 * curvature * distance
            chord = distance * (math.sin(half) / half if half else 1.0)
            x, y = x + chord * math.cos(heading + half), y + chord * math.sin(heading + half)
            heading, speed = heading + 2.0 * half, max(speed + acceleration * step, 0.0)
        return np.array(rows).T

    def request(self, state, time=0.0):
        """Of a car that is already accelerating and turning as the decision begins."""
        x, y, heading, speed = state
        _, _, acceleration, curvature = self.control(time, *state)
        centre = (x + CAR.rear_axle * math.cos(heading), y + CAR.rear_axle * math.sin(heading))
        ego = EgoState(*centre, heading, speed, acceleration, yaw_rate=curvature * speed)
        obstacles = np.empty((26, len(self.cars), 4))
        for i, (s, d, speed) in enumerate(self.cars):
            at = s + speed * (time + TIMES)
            obstacles[:, i] = np.stack((at - 2.44, at + 2.44, 0 * at + d - 0.95, 0 * at + d + 0.95), axis=-1)
        lon = np.ones(len(self.path.points))
        return MotionRequest(
            *(time, ego, CAR, self.path, 0.2, *self.roll(time, state), obstacles),
            *(self.edges[0] * lon, self.edges[1] * lon, self.speed_limit * lon, np.full(26, self.stop)),
        )

    def drive(self, server, state, duration, time=0.0):
        """Replan at 20 Hz with a car that tracks exactly. Returns each field, one value a cycle."""
        fields, rows = ("x", "y", "heading", "speed", "acceleration", "curvature"), []
        for cycle in range(round(duration / 0.05)):
            trajectory = server.plan(self.request(state, time + 0.05 * cycle))
            assert trajectory is not None, f"cycle {cycle} failed"
            rows.append([getattr(trajectory, name)[1] for name in fields])
            state = rows[-1][:4]
        return dict(zip(fields, np.array(rows).T, strict=True))


@pytest.fixture
def decider():
    return Decider


@pytest.fixture
def path():
    return make_path
