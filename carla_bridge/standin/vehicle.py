"""A car with the habits that make CARLA's hard to drive."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from carla_bridge.standin.actors import GRAVITY, Actor
from carla_bridge.standin.catalogue import Blueprint, Chassis, Curve
from carla_bridge.standin.terrain import Plane, Terrain

AUTOBOX_DELAY = 2.0  # s before the automatic box leaves neutral
SHIFT_PAUSE = 1.0  # s between automatic shifts
ENGINE_LAG = 0.25  # s for the engine to match the wheels
ENGINE_MASS = 0.12  # its inertia, as a share of the car's
THROTTLE_LAG = 0.06  # s
STEERING_RATE = 2.5  # full locks a second
TYRE_LAG = 0.006  # s per m/s, for yaw and slip to settle
REAR_SLIP = 0.004  # rad per m/s² of lateral acceleration
GRIP = 9.0  # m/s²
ROLLING = 0.12  # m/s²
AIR = 0.42  # N per (m/s)²
PLANE_REACH = 1.5  # m driven before the ground is looked up again
SUSPENSION = 0.08  # m above the road at which the wheels still touch it
RPM = 30.0 / math.pi  # per rad/s


class Control(NamedTuple):
    throttle: float = 0.0
    steer: float = 0.0
    brake: float = 0.0
    hand_brake: bool = False
    reverse: bool = False
    manual: bool = False
    gear: int = 0


def look_up(curve: Curve, x: float) -> float:
    x0, y0 = curve[0]
    for x1, y1 in curve[1:]:
        if x < x1:
            return y0 + (y1 - y0) * max(x - x0, 0.0) / (x1 - x0)
        x0, y0 = x1, y1
    return y0


class Powertrain:
    """Engine and gearbox. It has no reverse."""

    def __init__(self, chassis: Chassis) -> None:
        self.chassis = chassis
        self.gear = 0
        self._opening = 0.0  # of the throttle
        self._matched_speed = 0.0  # m/s that the engine's speed amounts to
        self._since_shift = SHIFT_PAUSE
        self._waited = 0.0

    def pull(self, control: Control, speed: float, duration: float) -> float:
        """m/s² at the wheels; negative when the engine brakes."""
        self._shift(control, speed, duration)
        self._opening += (control.throttle - self._opening) * -math.expm1(-duration / THROTTLE_LAG)
        car = self.chassis
        if self.gear == 0 or self._since_shift < car.shift_time:
            return 0.0
        spin_up = (speed - self._matched_speed) / ENGINE_LAG
        self._matched_speed += spin_up * min(duration, ENGINE_LAG)
        ratio = self._ratio()
        rpm = speed * ratio * RPM
        drive = look_up(car.torque, rpm) * self._opening**car.throttle_exponent if rpm < car.max_rpm else 0.0
        drag = car.engine_damping * (1.0 - 0.92 * self._opening) * speed * ratio
        return (drive - drag) * ratio / car.mass - ENGINE_MASS * spin_up

    def _ratio(self) -> float:
        """Radians of the engine per metre."""
        return self.chassis.gears[self.gear - 1] * self.chassis.final_ratio / self.chassis.wheel_radius

    def _shift(self, control: Control, speed: float, duration: float) -> None:
        car = self.chassis
        self._since_shift += duration
        if control.manual:
            self.gear = min(max(control.gear, 0), len(car.gears))
        elif self.gear == 0:
            self._waited += duration if control.throttle > 0.0 else 0.0
            self.gear = int(self._waited >= AUTOBOX_DELAY)
        elif self._since_shift >= SHIFT_PAUSE:
            revs = speed * self._ratio() * RPM / car.max_rpm
            if revs > car.shift_up and self.gear < len(car.gears):
                self.gear, self._since_shift = self.gear + 1, 0.0
            elif revs < car.shift_down and self.gear > 1:
                self.gear, self._since_shift = self.gear - 1, 0.0


class Vehicle(Actor):
    """Velocity is that of the centre of mass, as in Unreal."""

    def __init__(self, actor_id: int, blueprint: Blueprint, attributes: list[Any], transform: Any) -> None:
        super().__init__(actor_id, blueprint, attributes, transform)
        assert blueprint.chassis
        self.chassis = blueprint.chassis
        self.control = Control()
        self.powertrain = Powertrain(self.chassis)
        self.simulated = True
        self.lights = 0
        self.age = 0  # frames
        self._steer = 0.0
        self._last_velocity = self.velocity

    def place(self, transform: Sequence[Sequence[float]]) -> None:
        super().place(transform)
        self._plane: Plane | None = None
        self._airborne = True

    def wheel_positions(self) -> list[list[float]]:
        """Front left, front right, rear left and rear right, in centimetres of the world's frame."""
        car, cos, sin = self.chassis, math.cos(self.yaw), math.sin(self.yaw)
        return [
            [
                100.0 * (self.x + ahead * math.cos(self.pitch) * cos - right * sin),
                100.0 * (self.y + ahead * math.cos(self.pitch) * sin + right * cos),
                100.0 * (self.z + ahead * math.sin(self.pitch) + car.wheel_radius),
            ]
            for ahead in (car.front_axle, car.rear_axle)
            for right in (-0.5 * car.track, 0.5 * car.track)
        ]

    def step(self, duration: float, terrain: Terrain) -> None:
        self.age += 1
        if not self.simulated:
            return
        most = STEERING_RATE * duration
        self._steer += min(max(self.control.steer - self._steer, -most), most)
        if self._plane is None:  # it has just been put here
            self._meet_ground(terrain, SUSPENSION)
        if self._airborne:
            self._fly(duration)
        else:
            self._roll(duration)
        self._meet_ground(terrain)
        (x, y, z), (x0, y0, z0) = self.velocity, self._last_velocity
        self.acceleration = ((x - x0) / duration, (y - y0) / duration, (z - z0) / duration)
        self._last_velocity = self.velocity

    def _fly(self, duration: float) -> None:
        x, y, z = self.velocity
        self.velocity = (x, y, z - GRAVITY * duration)
        self.x += x * duration
        self.y += y * duration
        self.z += self.velocity[2] * duration
        self.yaw += self.yaw_rate * duration

    def _meet_ground(self, terrain: Terrain, reach: float = 0.0) -> None:
        plane = self._plane
        if plane is None or abs(self.x - self._looked[0]) + abs(self.y - self._looked[1]) > PLANE_REACH:
            plane = self._plane = terrain.plane(self.x, self.y, self.z)
            self._looked: tuple[float, float] = (self.x, self.y)
            x, y = (0.5 * self.chassis.track * part for part in (-math.sin(self.yaw), math.cos(self.yaw)))
            self._borne: bool = all(terrain.bears(self.x + k * x, self.y + k * y, plane.z) for k in (-1, 1))
        ground = plane.height(self.x, self.y)
        if not self._borne:
            self._airborne = True
        elif not self._airborne or self.z <= ground + reach:
            x, y, _ = self.velocity
            self.z, self._airborne = ground, False
            self.pitch = math.atan(plane.rise_x * math.cos(self.yaw) + plane.rise_y * math.sin(self.yaw))
            self.velocity = (x, y, plane.rise_x * x + plane.rise_y * y)

    def _roll(self, duration: float) -> None:
        car = self.chassis
        cos, sin, level = math.cos(self.yaw), math.sin(self.yaw), math.cos(self.pitch)
        x, y, _ = self.velocity
        lever = car.mass_centre - car.rear_axle
        speed, slip = max(x * cos + y * sin, 0.0) / level, y * cos - x * sin - lever * self.yaw_rate
        final = max(speed + self._push(speed, duration) * duration, 0.0)
        mean = 0.5 * (speed + final) * level

        # The tyres pull yaw and slip toward what the steering gives, whatever a client has set them to.
        steady_yaw = mean * self._curvature(mean)
        steady_slip = -REAR_SLIP * mean * mean * steady_yaw
        settling = duration / (0.01 + TYRE_LAG * mean)
        left = math.exp(-settling)
        mean_left = (1.0 - left) / settling
        turn = (steady_yaw + (self.yaw_rate - steady_yaw) * mean_left) * duration
        sideways = (steady_slip + (slip - steady_slip) * mean_left) * duration - car.rear_axle * turn
        self.yaw_rate = steady_yaw + (self.yaw_rate - steady_yaw) * left
        across = steady_slip + (slip - steady_slip) * left + lever * self.yaw_rate

        cos, sin = math.cos(self.yaw + 0.5 * turn), math.sin(self.yaw + 0.5 * turn)
        self.x += mean * duration * cos - sideways * sin
        self.y += mean * duration * sin + sideways * cos
        self.yaw += turn
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        self.velocity = (final * level * cos - across * sin, final * level * sin + across * cos, 0.0)

    def _push(self, speed: float, duration: float) -> float:
        car, control = self.chassis, self.control
        brake = 1.0 if control.hand_brake else control.brake
        wheels = self.powertrain.pull(control, speed, duration)
        wheels -= 4.0 * brake * car.brake_torque / (car.wheel_radius * car.mass)
        resistance = ROLLING + AIR * speed * speed / car.mass + GRAVITY * math.sin(self.pitch)
        return min(max(wheels, -GRIP), GRIP) - resistance

    def _curvature(self, speed: float) -> float:
        car = self.chassis
        inner = math.radians(car.max_steer) * abs(self._steer) * look_up(car.steering_curve, 3.6 * speed)
        if inner < 1e-9:
            return 0.0
        radius = car.wheelbase / math.tan(inner) + 0.5 * car.track
        radius *= 1.0 + car.understeer * speed * speed / car.wheelbase
        return math.copysign(1.0 / max(radius, speed * speed / GRIP), self._steer)
