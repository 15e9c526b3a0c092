"""Whether a car can follow the lanes round a corner."""

import cmath
import math
from collections.abc import Sequence

from epsilon.core.lane import Lane
from epsilon.core.vehicle import VehicleGeometry


def turning_radius(vehicle: VehicleGeometry) -> float:
    """Metres, of the middle of the rear axle at full lock."""
    return vehicle.wheelbase / math.tan(vehicle.max_steering)


def can_turn(before: Lane, onward: Sequence[Lane], radius: float) -> bool:
    """Whether a car with that turning radius gets from the end of one lane to the start of each of the next.

    Its wider arc cuts the corner, which it may do by half a lane. So it manages a tight right angle, but
    no turn-back that is narrower than its turning circle.
    """
    earlier, end = (complex(*point) for point in before.centre[-2:].tolist())
    room = 0.5 * float(before.width.max())
    for lane in onward:
        start, second = (complex(*point) for point in lane.centre[:2].tolist())
        half = 0.5 * abs(cmath.phase((second - start) / (end - earlier)))
        # Arcs of radii R and r between the same two tangents are (R - r) (1 / cos(half) - 1) apart.
        if half > 0.0:
            shortfall = radius - 0.5 * abs(start - end) / math.sin(half)
            if shortfall * (1.0 - math.cos(half)) > room * math.cos(half):
                return False
    return True
