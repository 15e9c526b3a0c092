"""CARLA's conventions stop here: its y, yaw and steering point to the right, and its angles are degrees."""

import math
from typing import Any, NamedTuple

import carla

from epsilon.core.arrays import Floats


class Pose(NamedTuple):
    x: float  # m
    y: float
    z: float
    heading: float  # rad, anticlockwise
    pitch: float = 0.0  # rad, nose up

    def moved(self, ahead: float, left: float = 0.0, up: float = 0.0) -> "Pose":
        """`ahead` follows the pitch; `up` is vertical."""
        cos, sin, level = math.cos(self.heading), math.sin(self.heading), ahead * math.cos(self.pitch)
        x, y = self.x + level * cos - left * sin, self.y + level * sin + left * cos
        return Pose(x, y, self.z + ahead * math.sin(self.pitch) + up, self.heading, self.pitch)

    def relative(self, x: float, y: float) -> tuple[float, float]:
        """How far a position is ahead and to the left, seen from above."""
        cos, sin, dx, dy = math.cos(self.heading), math.sin(self.heading), x - self.x, y - self.y
        return dx * cos + dy * sin, dy * cos - dx * sin


class Body(NamedTuple):
    """An actor in one snapshot."""

    origin: Pose
    speed: float  # m/s along the heading, seen from above
    climb: float  # m/s


class Outline(NamedTuple):
    length: float  # m
    width: float
    ahead: float  # m from the actor's origin to the centre of its box
    left: float


def read_pose(transform: Any) -> Pose:
    at, rotation = transform.location, transform.rotation
    heading, pitch = math.radians(-rotation.yaw), math.radians(rotation.pitch)
    return Pose(at.x, -at.y, at.z, math.remainder(heading, math.tau), math.remainder(pitch, math.tau))


def read_body(snapshot: Any) -> Body:
    origin, velocity = read_pose(snapshot.get_transform()), snapshot.get_velocity()
    speed = velocity.x * math.cos(origin.heading) - velocity.y * math.sin(origin.heading)
    return Body(origin, speed, velocity.z)


def read_place(point: Any) -> Pose:
    """Of a waypoint, a transform or a location. The last has a heading of NaN."""
    if isinstance(point, carla.Vector3D):
        return Pose(point.x, -point.y, point.z, math.nan)
    return read_pose(point.transform if isinstance(point, carla.Waypoint) else point)


def read_velocity(snapshot: Any) -> complex:
    """Seen from above, as x + iy in m/s."""
    velocity = snapshot.get_velocity()
    return complex(velocity.x, -velocity.y)


def read_turn(box: Any) -> float:
    """Radians by which a box is turned from its actor."""
    return -math.radians(box.rotation.yaw)


def read_outline(box: Any) -> Outline:
    return Outline(2.0 * box.extent.x, 2.0 * box.extent.y, box.location.x, -box.location.y)


def read_wheel(wheel: Any, origin: Pose) -> tuple[float, float]:
    """Metres ahead of the origin and to its left. CARLA gives centimetres in the world's frame."""
    ahead, left = origin.relative(wheel.position.x / 100.0, -wheel.position.y / 100.0)
    above = wheel.position.z / 100.0 - origin.z
    return ahead * math.cos(origin.pitch) + above * math.sin(origin.pitch), left


def read_wheel_radius(wheel: Any) -> float:
    return float(wheel.radius) / 100.0


def read_lock(wheel: Any) -> float:
    return math.radians(wheel.max_steer_angle)


def read_steering_curve(physics: Any) -> tuple[tuple[float, float], ...]:
    """(m/s, share of the lock), by rising speed. CARLA gives km/h."""
    return tuple(sorted((point.x / 3.6, point.y) for point in physics.steering_curve))


def location(x: float, y: float, z: float) -> Any:
    return carla.Location(float(x), -float(y), float(z))


def locations(x: Floats, y: Floats, z: float) -> list[Any]:
    return [location(*point, z) for point in zip(x, y, strict=True)]


def transform(pose: Pose) -> Any:
    rotation = carla.Rotation(pitch=math.degrees(pose.pitch), yaw=-math.degrees(pose.heading), roll=0.0)
    return carla.Transform(location(pose.x, pose.y, pose.z), rotation)


def velocity(heading: float, ahead: float, left: float, climb: float) -> Any:
    cos, sin = math.cos(heading), math.sin(heading)
    return carla.Vector3D(ahead * cos - left * sin, -(ahead * sin + left * cos), climb)


def angular_velocity(yaw_rate: float) -> Any:
    return carla.Vector3D(0.0, 0.0, -math.degrees(yaw_rate))


def control(pedal: float, steer: float, gear: int | None = None) -> Any:
    """`pedal` is throttle above 0 and brake below; `steer` is positive to the left; no gear is automatic."""
    if not (math.isfinite(pedal) and math.isfinite(steer)):  # the client would send anything
        raise ValueError(f"pedal {pedal} and steer {steer} must be finite")
    pedal, steer = min(max(pedal, -1.0), 1.0), min(max(steer, -1.0), 1.0)
    return carla.VehicleControl(
        max(pedal, 0.0), -steer, max(-pedal, 0.0), False, False, gear is not None, gear or 0
    )


def copy_control(old: Any) -> Any:
    return carla.VehicleControl(
        old.throttle, old.steer, old.brake, old.hand_brake, old.reverse, old.manual_gear_shift, old.gear
    )
