"""The ego's physics: a dynamic bicycle with lagging, limited actuators and tyres that slip."""

import math
from dataclasses import dataclass

from epsilon.core.errors import InputError
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry

GRAVITY = 9.81  # m/s²
SUBSTEPS = 5


@dataclass(frozen=True)
class PlantSettings:
    """A mid-size saloon on dry asphalt. Its centre of mass is the centre of its box."""

    mass: float = 1700.0  # kg
    yaw_inertia: float = 3200.0  # kg m²
    front_stiffness: float = 95_000.0  # N/rad, of the axle
    rear_stiffness: float = 135_000.0  # N/rad
    friction: float = 0.9
    acceleration_lag: float = 0.2  # s, first order
    steering_lag: float = 0.1  # s, first order
    max_acceleration: float = 3.5  # m/s²
    max_braking: float = 8.0  # m/s²
    max_power: float = 120_000.0  # W
    max_steering_rate: float = 0.7  # rad/s

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 1e-3 <= value <= 1e7:
                raise InputError(f"{name} must be from 0.001 to 1e7, not {value}")


class Plant:
    def __init__(self, settings: PlantSettings, vehicle: VehicleGeometry, start: EgoState) -> None:
        self._settings, self._vehicle = settings, vehicle
        self._x, self._y, self._heading, self._speed = start.x, start.y, start.heading, start.speed
        self._yaw_rate, self._steering = start.yaw_rate, start.steering
        self._sideways = 0.0  # m/s, of the centre, to the left
        self._drive = start.acceleration  # m/s² that the engine or the brakes apply

    def step(self, command: Command, duration: float) -> EgoState:
        before = self._speed
        for _ in range(SUBSTEPS):
            self._actuate(command, duration / SUBSTEPS)
            self._turn(duration / SUBSTEPS)
            self._move(duration / SUBSTEPS)
        acceleration = (self._speed - before) / duration
        heading = math.remainder(self._heading, math.tau)
        return EgoState(self._x, self._y, heading, self._speed, acceleration, self._steering, self._yaw_rate)

    def _actuate(self, command: Command, step: float) -> None:
        car, grip = self._settings, self._settings.friction * GRAVITY
        most = min(car.max_acceleration, car.max_power / (car.mass * max(self._speed, 1.0)), grip)
        wanted = min(max(command.acceleration, -car.max_braking, -grip), most)
        self._drive -= (wanted - self._drive) * math.expm1(-step / car.acceleration_lag)
        lock, fastest = self._vehicle.max_steering, car.max_steering_rate * step
        turn = (self._steering - min(max(command.steering, -lock), lock)) * math.expm1(
            -step / car.steering_lag
        )
        self._steering += min(max(turn, -fastest), fastest)

    def _turn(self, step: float) -> None:
        """The lateral and yaw equations, multiplied by the speed and solved implicitly.

        So nothing is divided by the speed: at a crawl they become the kinematic model, and at rest they rest.
        """
        car, speed, sideways, yaw_rate = self._settings, self._speed, self._sideways, self._yaw_rate
        rear = self._vehicle.rear_axle
        front = self._vehicle.wheelbase - rear
        steered = speed * math.tan(self._steering)
        load = car.mass * GRAVITY / self._vehicle.wheelbase
        at_front = self._stiffness(car.front_stiffness, steered - sideways - front * yaw_rate, load * rear)
        at_front *= math.cos(self._steering)  # the share of its force that acts across the car
        at_rear = self._stiffness(car.rear_stiffness, rear * yaw_rate - sideways, load * front)
        mass, inertia = car.mass * speed / step, car.yaw_inertia * speed / step
        coupling = front * at_front - rear * at_rear
        a, b = mass + at_front + at_rear, coupling + car.mass * speed * speed
        c, d = coupling, inertia + front * front * at_front + rear * rear * at_rear
        force, moment = mass * sideways + at_front * steered, inertia * yaw_rate + front * at_front * steered
        self._sideways = (force * d - b * moment) / (a * d - b * c)
        self._yaw_rate = (a * moment - c * force) / (a * d - b * c)

    def _stiffness(self, linear: float, slip_speed: float, load: float) -> float:
        """An axle's force over its slip angle, which falls as the force nears the grip."""
        force = linear * slip_speed / max(self._speed, 1.0)
        return linear / math.hypot(1.0, force / (self._settings.friction * load))

    def _move(self, step: float) -> None:
        speed = max(self._speed + self._drive * step, 0.0)  # brakes hold the car; they never reverse it
        forward, middle = 0.5 * (self._speed + speed), self._heading + 0.5 * self._yaw_rate * step
        cos, sin = math.cos(middle), math.sin(middle)
        self._x += (forward * cos - self._sideways * sin) * step
        self._y += (forward * sin + self._sideways * cos) * step
        self._heading += self._yaw_rate * step
        self._speed = speed
