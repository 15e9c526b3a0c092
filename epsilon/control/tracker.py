"""The MPC tracker. It plans the speed first, and then steers for the places that this speed leads to."""

import math

import numpy as np

from epsilon.control.axis import Axis, Limits, State, Step, set_lag
from epsilon.control.car_model import CarModel, Cornering
from epsilon.control.reference import (
    LARGEST,
    Reference,
    curvature_at,
    place,
    progress_at,
    project,
    read_reference,
)
from epsilon.control.settings import MpcSettings
from epsilon.core.arrays import Floats
from epsilon.core.bicycle import curvature_to_steering
from epsilon.core.compiled import compiled
from epsilon.core.plan import Plan, PlanStatus
from epsilon.core.records import Table
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry

AT_ONCE = 0.2  # s; a slow car that brakes hard stands before a longer preview would show it


class MpcTracker:
    """A `Controller`. Its commands are always finite and within the limits of its settings.

    Given a trajectory that is unusable or already over, it brakes as in an emergency along the last good one.
    """

    def __init__(self, settings: MpcSettings | None = None) -> None:
        self._settings = settings = settings or MpcSettings()
        self._along = Axis(
            settings,
            settings.along,
        )
        self._across = Axis(
            settings,
            settings.across,
        )
        self._car = CarModel(settings)
        self._reference: Reference | None = None
        self._stations = np.zeros(settings.steps)  # m along the reference, expected at the end of each step

    @property
    def horizon(self) -> Floats:
        if self._reference is None:
            return np.empty((0, 2))
        points = np.empty((len(self._stations), 2))
        place(self._reference, self._stations, self._across.steps["position"].copy(), points)
        return points

    def command(self, time: float, ego: EgoState, vehicle: VehicleGeometry, plan: Plan) -> Command:
        settings, car = self._settings, self._car
        if not abs(time) + abs(ego.x) + abs(ego.y) + abs(ego.heading) + abs(ego.speed) < LARGEST:
            car.command = Command(-settings.max_braking, car.command.steering)
            return car.command
        time = float(time)
        car.update(time, ego, vehicle)
        reference, emergency = read_reference(plan.trajectory), plan.status == PlanStatus.EMERGENCY
        if reference is None or reference[-1].time < time - settings.first_step:
            emergency = True
            reference = _straight_on(time, ego, vehicle) if self._reference is None else self._reference
        self._reference = reference

        due, _ = progress_at(reference, time)
        s, offset, heading = project(reference, due, *ego.rear_axle(vehicle))
        acceleration = self._accelerate(reference, time, s - due, ego.speed, emergency)
        steering = self._steer(reference, s, offset, ego.heading - heading, ego.speed, vehicle)
        car.command = Command(acceleration, steering)
        return car.command

    def _accelerate(
        self, reference: Reference, time: float, lead: float, speed: float, emergency: bool
    ) -> float:
        """`lead` is how far the car is ahead of the place where it is due."""
        settings, car, axis = self._settings, self._car, self._along
        due_speed = _want_speeds(axis.steps, reference, time, *car.pedal, self._stations)
        _, soon = progress_at(reference, time + settings.hold_preview)
        arrived = max(due_speed, soon) < settings.rest_speed and lead > -settings.hold_distance
        error = max(lead, 0.0) if arrived else lead
        state = State(self._bounded(error), speed - due_speed, car.acceleration.value, car.acceleration.value)
        _, next_speed = progress_at(reference, time + AT_ONCE)
        braking = max((due_speed - soon) / settings.hold_preview, (due_speed - next_speed) / AT_ONCE)
        urgent = emergency or braking > settings.urgent_braking
        jerk = settings.emergency_jerk if urgent else settings.max_jerk
        limits = Limits(
            -settings.max_braking, settings.max_acceleration, jerk, car.command.acceleration, car.elapsed
        )
        command = axis.brake(state, limits) if emergency else axis.control(state, limits)
        _add_errors(axis.steps, lead - state.position, self._stations)
        if speed < settings.rest_speed and (arrived or emergency):
            return -settings.hold_braking
        return command

    def _steer(
        self,
        reference: Reference,
        s: float,
        offset: float,
        turned: float,
        speed: float,
        vehicle: VehicleGeometry,
    ) -> float:
        """Steering is scaled to the acceleration that it gives, so one set of weights fits all speeds."""
        settings, car, axis = self._settings, self._car, self._across
        pace, cornering = math.hypot(speed, settings.creep_speed), car.cornering
        wheelbase = float(vehicle.wheelbase)
        scale = (
            pace * pace / (cornering.ratio * wheelbase + cornering.understeer * speed * speed)
        )  # m/s² per rad
        _want_steering(axis.steps, reference, s, self._stations, tuple(cornering), wheelbase, pace, scale)
        course = math.remainder(turned - car.slip_angle, math.tau)
        state = State(self._bounded(offset), pace * course, scale * car.gripping.value, scale * car.yawing)
        grip = settings.max_lateral_acceleration
        angle = cornering.ratio * math.atan2(grip * wheelbase, speed * speed) + cornering.understeer * grip
        limits = Limits(
            scale * max(cornering.bias - angle, -vehicle.max_steering),
            scale * min(cornering.bias + angle, vehicle.max_steering),
            scale * settings.max_steering_rate,
            scale * car.command.steering,
            car.elapsed,
        )
        return axis.control(state, limits) / scale

    def _bounded(self, error: float) -> float:
        return min(max(error, -self._settings.max_error), self._settings.max_error)


def _straight_on(time: float, ego: EgoState, vehicle: VehicleGeometry) -> Reference:
    state = (time, *ego.rear_axle(vehicle), ego.heading, ego.speed, 0.0, 0.0)
    reference = read_reference(Trajectory(*np.array(state)[:, None]))
    assert reference is not None
    return reference


@compiled
def _want_speeds(
    steps: Table[Step],
    reference: Reference,
    time: float,
    drag: float,
    gain: float,
    lag: float,
    stations: Floats,
) -> float:
    """Set the model along the path, and the distances that are due. Returns the speed that is due now."""
    _, now = progress_at(reference, time)
    before = now
    for k in range(len(steps)):
        step = steps[k]
        time += step.duration
        stations[k], after = progress_at(reference, time)
        set_lag(step.actuator, lag, step.duration)
        step.mobility, step.authority = 1.0, gain
        step.wanted = ((after - before) / step.duration + drag) / gain
        before = after
    return now


@compiled
def _add_errors(steps: Table[Step], beyond: float, stations: Floats) -> None:
    """From where the car is due to where it is expected. The model was not told of the error `beyond`."""
    for k in range(len(steps)):
        stations[k] += steps[k].position + beyond


@compiled
def _want_steering(
    steps: Table[Step],
    reference: Reference,
    s: float,
    stations: Floats,
    cornering: tuple[float, ...],
    wheelbase: float,
    pace: float,
    scale: float,
) -> None:
    """Set the model across the path: the bicycle, linearised about the path at the expected speeds."""
    car = Cornering(*cornering)
    for k in range(len(steps)):
        step = steps[k]
        stations[k] = max(stations[k], s)  # the linear model may reverse; the car does not
        speed = (stations[k] - s) / step.duration
        curvature = curvature_at(reference, 0.5 * (s + stations[k]))
        set_lag(step.actuator, car.lag + car.slip * speed, step.duration)
        set_lag(step.tyres, car.slip * speed, step.duration)
        kinematic_slope = wheelbase / (1.0 + (wheelbase * curvature) ** 2)
        step.mobility = speed / pace
        step.authority = pace * speed / (scale * (car.ratio * kinematic_slope + car.understeer * speed**2))
        kinematic = curvature_to_steering(curvature, wheelbase)
        step.wanted = scale * (car.bias + car.ratio * kinematic + car.understeer * curvature * speed**2)
        s = stations[k]
