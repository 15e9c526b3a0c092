"""The motion that the planner asks the controller to follow."""

from dataclasses import dataclass

from epsilon.core.arrays import Floats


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
