"""What the behaviour layer hands to the motion layer."""

from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.path import Path


@dataclass(frozen=True, eq=False)
class MotionRequest:
    """A decision of T states, `step` seconds apart from now, in the Frenet frame of `path` (K samples)."""

    time: float  # s, on the observation's clock
    ego: EgoState
    vehicle: VehicleGeometry
    path: Path  # may be another object, along another lane, in the next cycle
    step: float  # s
    s: Floats  # (T,), m, of the ego's rear axle; the first is the measured state
    d: Floats  # (T,), m
    speed: Floats  # (T,), m/s
    obstacles: Floats  # (T, N, 4), m: least s, greatest s, least d, greatest d; not grown by the ego's size
    right_edge: Floats  # (K,), m, d of the edges of the lanes that this decision may use
    left_edge: Floats  # (K,), m
    speed_limit: Floats  # (K,), m/s; the ego may be above it now, and must then come down to it
    stop: Floats  # (T,), m, the s that the front bumper may not pass at each time; inf for none
