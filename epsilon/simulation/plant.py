"""The ego's physics: a dynamic bicycle with lagging, limited actuators and tyres that slip."""

import math
from dataclasses import dataclass
from typing import Annotated

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.ranges import Quantity, check_ranges
from epsilon.core.records import as_record
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry

GRAVITY = 9.81  # m/s²
SUBSTEPS = 5
Property = Annotated[float, Quantity("", 1e-3, 1e7)]


@dataclass(frozen=True)
class PlantSettings:
    """A mid-size saloon on dry asphalt. Its centre of mass is the centre of its box."""

    mass: Property = 1700.0  # kg
    yaw_inertia: Property = 3200.0  # kg m²
    front_stiffness: Property = 95_000.0  # N/rad, of the axle
    rear_stiffness: Property = 135_000.0  # N/rad
    friction: Property = 0.9
    acceleration_lag: Property = 0.2  # s, first order
    steering_lag: Property = 0.1  # s, first order
    max_acceleration: Property = 3.5  # m/s²
    max_braking: Property = 8.0  # m/s²
    max_power: Property = 120_000.0  # W
    max_steering_rate: Property = 0.7  # rad/s

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass
class _State:
    x: float
    y: float
    heading: float
    speed: float
    yaw_rate: float
    steering: float
    sideways: float  # m/s, of the centre, to the left
    drive: float  # m/s² that the engine or the brakes apply


class Plant:
    def __init__(self, settings: PlantSettings, vehicle: VehicleGeometry, start: EgoState) -> None:
        self._settings, self._vehicle = as_record(settings), as_record(vehicle)
        self.put(start)

    def put(self, start: EgoState) -> None:
        pose = start.x, start.y, start.heading
        self._state = as_record(
            _State(*pose, start.speed, start.yaw_rate, start.steering, 0.0, start.acceleration)
        )

    def step(self, command: Command, duration: float) -> EgoState:
        wanted = float(command.acceleration), float(command.steering)
        x, y, heading, *rest = _step(self._settings, self._vehicle, self._state, *wanted, float(duration))
        return EgoState(x, y, math.remainder(heading, math.tau), *rest)


@compiled
def _step(
    car: PlantSettings,
    vehicle: VehicleGeometry,
    state: _State,
    acceleration: float,
    steering: float,
    duration: float,
) -> tuple[float, ...]:
    """Returns the fields of an `EgoState`."""
    before = state.speed
    for _ in range(SUBSTEPS):
        _actuate(car, vehicle.max_steering, state, acceleration, steering, duration / SUBSTEPS)
        _turn(car, vehicle, state, duration / SUBSTEPS)
        _move(state, duration / SUBSTEPS)
    gained = (state.speed - before) / duration
    return state.x, state.y, state.heading, state.speed, gained, state.steering, state.yaw_rate


@compiled
def _actuate(
    car: PlantSettings, lock: float, state: _State, acceleration: float, steering: float, step: float
) -> None:
    grip = car.friction * GRAVITY
    most = min(car.max_acceleration, car.max_power / (car.mass * max(state.speed, 1.0)), grip)
    wanted = clamp(acceleration, -min(car.max_braking, grip), most)
    state.drive -= (wanted - state.drive) * math.expm1(-step / car.acceleration_lag)
    fastest = car.max_steering_rate * step
    turn = (state.steering - clamp(steering, -lock, lock)) * math.expm1(-step / car.steering_lag)
    state.steering += clamp(turn, -fastest, fastest)


@compiled
def _turn(car: PlantSettings, vehicle: VehicleGeometry, state: _State, step: float) -> None:
    """The lateral and yaw equations, multiplied by the speed and solved implicitly.

    So nothing is divided by the speed: at a crawl they become the kinematic model, and at rest they rest.
    """
    speed, sideways, yaw_rate = state.speed, state.sideways, state.yaw_rate
    rear, front = vehicle.rear_axle, vehicle.wheelbase - vehicle.rear_axle
    steered = speed * math.tan(state.steering)
    load = car.mass * GRAVITY / vehicle.wheelbase
    at_front = _stiffness(car, car.front_stiffness, steered - sideways - front * yaw_rate, speed, load * rear)
    at_front *= math.cos(state.steering)  # the share of its force that acts across the car
    at_rear = _stiffness(car, car.rear_stiffness, rear * yaw_rate - sideways, speed, load * front)
    mass, inertia = car.mass * speed / step, car.yaw_inertia * speed / step
    coupling = front * at_front - rear * at_rear
    a, b = mass + at_front + at_rear, coupling + car.mass * speed * speed
    c, d = coupling, inertia + front * front * at_front + rear * rear * at_rear
    force, moment = mass * sideways + at_front * steered, inertia * yaw_rate + front * at_front * steered
    state.sideways = (force * d - b * moment) / (a * d - b * c)
    state.yaw_rate = (a * moment - c * force) / (a * d - b * c)


@compiled
def _stiffness(car: PlantSettings, linear: float, slip_speed: float, speed: float, load: float) -> float:
    """An axle's force over its slip angle, which falls as the force nears the grip."""
    force = linear * slip_speed / max(speed, 1.0)
    return linear / math.hypot(1.0, force / (car.friction * load))


@compiled
def _move(state: _State, step: float) -> None:
    speed = max(state.speed + state.drive * step, 0.0)  # brakes hold the car; they never reverse it
    forward, middle = 0.5 * (state.speed + speed), state.heading + 0.5 * state.yaw_rate * step
    cos, sin = math.cos(middle), math.sin(middle)
    state.x += (forward * cos - state.sideways * sin) * step
    state.y += (forward * sin + state.sideways * cos) * step
    state.heading += state.yaw_rate * step
    state.speed = speed
