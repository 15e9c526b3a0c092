"""What the bridge needs to know of a vehicle, read from the server once."""

import math
from dataclasses import dataclass
from typing import Any

from carla_bridge import frames
from carla_bridge.driving.steering import SteeringMap
from carla_bridge.frames import Outline, Pose
from carla_bridge.settings import Axles
from epsilon.core.errors import InputError
from epsilon.core.vehicle import VehicleGeometry

SHORTEST_WHEELBASE = 0.3  # as a share of the length


@dataclass(frozen=True)
class Chassis:
    outline: Outline
    steering: SteeringMap
    rear_axle: float  # m behind the centre of the box
    mass_centre: float  # m ahead of the centre of the box; a velocity that is set is this point's
    shift_speeds: tuple[float, ...]  # m/s at which the automatic box leaves each gear but the last
    wheels_measured: bool  # otherwise the axles are those of the settings

    def gear(self, speed: float) -> int:
        return 1 + sum(speed > shift for shift in self.shift_speeds)

    def geometry(self, max_steering: float) -> VehicleGeometry:
        """With the lower of `max_steering` and the car's own limit."""
        outline, steering = self.outline, self.steering
        limit = min(steering.max_angle, max_steering)
        return VehicleGeometry(outline.length, outline.width, steering.wheelbase, self.rear_axle, limit)


def read_chassis(vehicle: Any, origin: Pose, fallback: Axles) -> Chassis:
    """`origin` is the vehicle's pose in the present frame. This makes two calls to the server."""
    outline, physics = frames.read_outline(vehicle.bounding_box), vehicle.get_physics_control()
    wheels = list(physics.wheels)
    lock = max(map(frames.read_lock, wheels), default=0.0)
    if not 0.0 < lock < 0.5 * math.pi:
        raise InputError(f"{vehicle.type_id} has no wheel that steers; choose another blueprint")
    aheads, lefts = zip(*(frames.read_wheel(wheel, origin) for wheel in wheels), strict=True)
    wheelbase, track = max(aheads) - min(aheads), max(lefts) - min(lefts)
    rear_axle = outline.ahead - min(aheads)
    measured = (
        SHORTEST_WHEELBASE * outline.length < wheelbase < outline.length and 0.0 < rear_axle < wheelbase
    )
    if not measured:
        wheelbase, track, rear_axle = fallback.wheelbase, fallback.track, 0.5 * fallback.wheelbase
    top_speed = physics.max_rpm * math.tau / 60.0 * frames.read_wheel_radius(wheels[-1]) / physics.final_ratio
    return Chassis(
        outline,
        SteeringMap(wheelbase, track, lock, frames.read_steering_curve(physics)),
        rear_axle,
        physics.center_of_mass.x,  # an offset from the centre that Unreal computes, taken to be the box's
        tuple(top_speed * gear.up_ratio / gear.ratio for gear in list(physics.forward_gears)[:-1]),
        measured,
    )
