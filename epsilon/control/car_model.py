"""What the tracker believes about the car: where its lagging actuators are, and how it differs from a
kinematic bicycle. Both come from the commands sent and the poses that followed, so no sensor is needed."""

import math
from typing import NamedTuple

from epsilon.control.fit import Fit
from epsilon.control.settings import MpcSettings
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry

LONGEST_GAP = 0.5  # s; after a longer one, or a step back in time, the actuators are read from the car again


class Cornering(NamedTuple):
    """See `CarSettings`. Tyres take `slip * speed` seconds to turn the car, and again to bend its path."""

    bias: float
    ratio: float
    understeer: float
    lag: float
    slip: float


class Lagged:
    """The output of a first-order lag whose input is constant between commands."""

    def __init__(self, value: float = 0.0) -> None:
        self.value = value
        self.mean = value  # since the last command

    def follow(self, target: float, lag: float, elapsed: float) -> float:
        """Returns the mean rate of change."""
        after = target + (self.value - target) * math.exp(-elapsed / lag) if lag > 0.0 else target
        rate = (after - self.value) / elapsed
        self.value, self.mean = after, target - lag * rate
        return rate


class CarModel:
    def __init__(self, settings: MpcSettings) -> None:
        self._settings, car = settings, settings.car
        self._pedal = Fit(car.drag, car.pedal_gain, car.acceleration_lag)
        self._steering = Fit(car.steering_bias, car.steering_ratio, car.understeer, car.steering_lag)
        self._slip = Fit(car.slip_bias, car.slip)
        self._last: tuple[float, EgoState] | None = None
        self._restart(0.0, 0.0)

    def _restart(self, acceleration: float, steering: float) -> None:
        self.command = Command(acceleration, steering)  # the last one
        self.elapsed = self._settings.first_step  # s since then
        self.acceleration = Lagged(acceleration)  # m/s², of the command
        self._wheels = Lagged(steering)  # rad, of the command
        # An output's rate, put through the same lag, is by how much a longer lag would lower that output.
        self._acceleration_rate, self._wheels_rate = Lagged(), Lagged()
        self._lateral = Lagged()  # m/s², of the path
        self.yawing = steering  # rad, the steering command that would hold the present yaw rate
        self.gripping = Lagged(steering)  # rad, the one that would hold the present curvature of the path

    @property
    def pedal(self) -> tuple[float, float, float]:
        drag, gain, lag = self._pedal.values
        return drag, gain, lag

    @property
    def cornering(self) -> Cornering:
        bias, ratio, understeer, lag = self._steering.values
        return Cornering(bias, ratio, understeer, lag, self._slip.values[1])

    @property
    def slip_angle(self) -> float:
        """Radians by which the rear axle travels to the right of the heading."""
        bias, slip = self._slip.values
        return bias + slip * self._lateral.value

    def update(self, time: float, ego: EgoState, vehicle: VehicleGeometry) -> None:
        """Take in the state that `command` has led to."""
        settings, last = self._settings, self._last
        self._last = time, ego
        if last is None or not 0.0 < time - last[0] <= LONGEST_GAP:
            self._restart(
                _within(ego.acceleration, -settings.max_braking, settings.max_acceleration),
                _within(ego.steering, -vehicle.max_steering, vehicle.max_steering),
            )
        else:
            self.elapsed = time - last[0]
            self._follow_speed(last[1], ego)
            self._follow_turn(last[1], ego, vehicle)
        if ego.speed < settings.rest_speed:  # a brake that holds the car does not push it backward
            self.acceleration.value = max(self.acceleration.value, 0.0)
            self.command = Command(max(self.command.acceleration, 0.0), self.command.steering)

    def _follow_speed(self, before: EgoState, after: EgoState) -> None:
        (drag, gain, lag), elapsed = self.pedal, self.elapsed
        rate = self.acceleration.follow(self.command.acceleration, lag, elapsed)
        self._acceleration_rate.follow(rate, lag, elapsed)
        if min(before.speed, after.speed) > self._settings.rest_speed:
            error = (after.speed - before.speed) / elapsed - (gain * self.acceleration.mean - drag)
            slopes = -1.0, self.acceleration.mean, -gain * self._acceleration_rate.mean
            self._pedal.learn(error, slopes, self._settings.car.acceleration_noise, elapsed)

    def _follow_turn(self, before: EgoState, after: EgoState, vehicle: VehicleGeometry) -> None:
        car, model, elapsed = self._settings.car, self.cornering, self.elapsed
        speed = max(0.5 * (before.speed + after.speed), 0.0)
        turn = math.remainder(after.heading - before.heading, math.tau)
        lateral, tyre_lag = speed * turn / elapsed, model.slip * speed
        rate = self._wheels.follow(self.command.steering, model.lag + tyre_lag, elapsed)
        self._wheels_rate.follow(rate, model.lag + tyre_lag, elapsed)
        self._lateral.follow(lateral, tyre_lag, elapsed)
        lost = 0.0  # rad of the command that the model cannot account for
        if speed > car.least_speed:
            kinematic = math.atan(vehicle.wheelbase * turn / (speed * elapsed))
            lost = self._wheels.mean - (model.bias + model.ratio * kinematic + model.understeer * lateral)
            noise = car.acceleration_noise * (vehicle.wheelbase / (speed * speed) + model.understeer)
            self._steering.learn(lost, (1.0, kinematic, lateral, self._wheels_rate.mean), noise, elapsed)

            (x0, y0), (x1, y1) = before.rear_axle(vehicle), after.rear_axle(vehicle)
            slip = math.remainder(before.heading + 0.5 * turn - math.atan2(y1 - y0, x1 - x0), math.tau)
            error = slip - self._slip.values[0] - model.slip * self._lateral.mean
            self._slip.learn(error, (1.0, self._lateral.mean), car.slip_noise / speed, elapsed)
        self.yawing = _within(self._wheels.value - lost, -vehicle.max_steering, vehicle.max_steering)
        self.gripping.follow(self._wheels.mean - lost, tyre_lag, elapsed)


def _within(value: float, least: float, greatest: float) -> float:
    """Clamped, with 0 for NaN."""
    return 0.0 if math.isnan(value) else float(min(max(value, least), greatest))
