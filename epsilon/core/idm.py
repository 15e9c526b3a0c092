"""The improved intelligent driver model (Treiber and Kesting, Traffic Flow Dynamics, 2013)."""

import math
from dataclasses import dataclass

from epsilon.core.compiled import compiled
from epsilon.core.ranges import NonNegative, Positive


@dataclass(frozen=True)
class IdmSettings:
    """How a driver follows a leader."""

    spacing: NonNegative = 2.0  # m between bumpers at rest
    headway: NonNegative = 1.0  # s
    acceleration: Positive = 2.0  # m/s²
    comfortable_braking: Positive = 3.0  # m/s²
    hardest_braking: Positive = 5.0  # m/s²


@compiled
def free_acceleration(driver: IdmSettings, speed: float, desired_speed: float) -> float:
    """On an empty road. A car that wants to stand brakes comfortably, then stays."""
    if speed < desired_speed:
        square = (speed / desired_speed) ** 2
        return driver.acceleration * (1.0 - square * square)
    if speed == desired_speed:
        return 0.0
    exponent = 4.0 * driver.acceleration / driver.comfortable_braking
    return -driver.comfortable_braking * (1.0 - math.pow(desired_speed / speed, exponent))


@compiled
def desired_gap(driver: IdmSettings, speed: float, leader_speed: float) -> float:
    closing = (
        speed * (speed - leader_speed) / (2.0 * math.sqrt(driver.acceleration * driver.comfortable_braking))
    )
    return driver.spacing + max(0.0, speed * driver.headway + closing)


@compiled
def interaction(driver: IdmSettings, speed: float, gap: float, leader_speed: float) -> float:
    """The most that a leader allows, whatever speed the driver wants.

    The lesser of this and `free_acceleration` is IDM+ (Schakel, van Arem and Netten, 2010).
    """
    crowding = desired_gap(driver, speed, leader_speed) / max(gap, 0.01)
    return max(driver.acceleration * (1.0 - crowding * crowding), -driver.hardest_braking)


@compiled
def idm_acceleration(
    driver: IdmSettings, speed: float, desired_speed: float, gap: float, leader_speed: float
) -> float:
    """Behind a leader `gap` metres ahead, bumper to bumper; `math.inf` for none."""
    free = free_acceleration(driver, speed, desired_speed)
    crowding = desired_gap(driver, speed, leader_speed) / max(gap, 0.01)
    if crowding >= 1.0:
        acceleration = min(free, 0.0) + driver.acceleration * (1.0 - crowding * crowding)
    elif free == driver.acceleration:  # spares the power
        acceleration = free * (1.0 - crowding * crowding)
    elif free > 1e-6 and crowding > 0.0:
        acceleration = free * (1.0 - math.pow(crowding, 2.0 * driver.acceleration / free))
    else:
        acceleration = free
    return max(acceleration, -driver.hardest_braking)
