"""The controlled vehicle: its shape, its measured state and the command that moves it."""

import math
from dataclasses import dataclass

from epsilon.core.side import Side


@dataclass(frozen=True)
class VehicleGeometry:
    """Lengths in metres."""

    length: float = 4.88
    width: float = 1.90
    wheelbase: float = 2.85
    rear_axle: float = 1.34  # from the centre of the box back to the rear axle
    max_steering: float = 0.6  # rad, of the bicycle model's front wheel

    def resized(self, length: float, width: float) -> "VehicleGeometry":
        """For a car of which only the box is known: its axles are placed as in this one."""
        scale = length / self.length
        return VehicleGeometry(
            length, width, scale * self.wheelbase, scale * self.rear_axle, self.max_steering
        )


@dataclass(frozen=True)
class EgoState:
    """What the vehicle knows of itself. (x, y) is the centre of its box."""

    x: float
    y: float
    heading: float  # rad, anticlockwise from +x
    speed: float  # m/s
    acceleration: float = 0.0  # m/s², along the heading
    steering: float = 0.0  # rad, the bicycle model's front wheel, positive to the left
    yaw_rate: float = 0.0  # rad/s

    def rear_axle(self, vehicle: VehicleGeometry) -> tuple[float, float]:
        """Position of the middle of the rear axle."""
        return (
            self.x - vehicle.rear_axle * math.cos(self.heading),
            self.y - vehicle.rear_axle * math.sin(self.heading),
        )


@dataclass(frozen=True)
class Command:
    """What the controller asks of the vehicle for one tick."""

    acceleration: float  # m/s²; at rest a negative value holds the brake
    steering: float  # rad, positive to the left
    indicator: Side = Side.NONE
