"""The motion that the planner asks the controller to follow."""

import cmath
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.observation import Observation

SAMPLING = 0.05  # s between the samples that are made from waypoints
LEAST_CHORD = 2.0  # m; waypoints that are closer together say nothing about the direction


@dataclass(frozen=True, eq=False)
class Trajectory:
    """T samples of the middle of the rear axle. The first is at the time of the observation."""

    time: Floats  # (T,), s on the observation's clock, increasing
    x: Floats  # (T,), m
    y: Floats
    heading: Floats  # (T,), rad, without jumps of 2π
    speed: Floats  # (T,), m/s
    acceleration: Floats  # (T,), m/s²
    curvature: Floats  # (T,), 1/m, positive to the left

    @classmethod
    def from_waypoints(cls, observation: Observation, waypoints: ArrayLike, interval: float) -> "Trajectory":
        """Through the (K, 2) places where the rear axle is to be after 1, 2, ... K `interval`s of seconds.

        They are in metres ahead and to the left of where it is now. The car waits at one that leads back.
        """
        from scipy.interpolate import Akima1DInterpolator, CubicSpline  # slow to import

        points = np.asarray(waypoints, np.float64)
        if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
            raise InputError("waypoints must be two or more finite (x, y) points")
        if not SAMPLING <= interval <= 60.0:
            raise InputError(f"the interval between waypoints must be from {SAMPLING} to 60 s")
        reached, stations, knots = _along(points)
        time = SAMPLING * np.arange(round(len(points) * interval / SAMPLING) + 1)
        progress = Akima1DInterpolator(interval * np.arange(len(reached)), reached)  # no overshoot at a stop
        s, speed, acceleration = (progress(time, order, extrapolate=True) for order in range(3))
        s = np.maximum.accumulate(s)
        path = CubicSpline(stations, knots, bc_type=((1, 1.0 + 0.0j), "not-a-knot"))
        place, tangent, bend = (path(s, order) for order in range(3))
        ego = observation.ego
        world = complex(*ego.rear_axle(observation.vehicle)) + place * cmath.rect(1.0, ego.heading)
        return cls(
            observation.time + time,
            world.real.copy(),
            world.imag.copy(),
            ego.heading + np.unwrap(np.angle(tangent)),
            np.maximum(speed, 0.0),
            acceleration,
            (bend * tangent.conjugate()).imag / np.maximum(np.abs(tangent), 0.1) ** 3,
        )


def _along(points: Floats) -> tuple[list[float], list[float], list[complex]]:
    """Metres to the start and to each point; and the metres to, and x + iy of, those that shape the path."""
    reached, stations, knots, direction = [0.0], [0.0], [0.0j], 1.0 + 0.0j
    for x, y in points.tolist():
        chord = complex(x, y) - knots[-1]
        ahead = (chord / direction).real
        if ahead > 0.0 and abs(chord) >= LEAST_CHORD:
            ahead, direction = abs(chord), chord / abs(chord)
            stations.append(stations[-1] + ahead)
            knots.append(complex(x, y))
            reached.append(max(stations[-1], reached[-1]))
        else:
            reached.append(max(stations[-1] + ahead, reached[-1]))
    if len(knots) == 1:
        return reached, [0.0, LEAST_CHORD], [0.0j, complex(LEAST_CHORD)]
    return reached, stations, knots
