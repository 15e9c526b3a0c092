"""The agent's own car: its state from snapshots, and its controls from commands, at steps of any length."""

import math
from typing import Any

from carla_bridge import frames
from carla_bridge.actors.chassis import read_chassis
from carla_bridge.actors.spawning import centre_of
from carla_bridge.driving.calibration import Calibration
from carla_bridge.driving.pedals import REST_SPEED, PedalController, approach
from carla_bridge.driving.steering import SteeringController
from carla_bridge.frames import Body
from carla_bridge.settings import Axles, DrivingSettings
from epsilon.core.vehicle import Command, EgoState

SMOOTHING = 0.1  # s, of the measured acceleration
TELEPORT = 3.0  # m from where its speed would have taken it
NEUTRAL, FIRST_GEAR = 0, 1


class Car:
    def __init__(self, vehicle: Any, body: Body, calibration: Calibration, settings: DrivingSettings) -> None:
        self._vehicle, self.body = vehicle, body
        self._chassis = chassis = read_chassis(vehicle, body.origin, Axles())
        self.geometry = chassis.geometry(settings.max_steering)
        centre, speed = centre_of(body.origin, chassis.outline), max(body.speed, 0.0)
        self.state = EgoState(centre.x, centre.y, centre.heading, speed)
        self._pedals = PedalController(calibration.pedal_map, settings, speed)
        self._steering = SteeringController(chassis.steering, settings, calibration.steering_gain, 0.0)

    def can_reach(self, body: Body, step: float) -> bool:
        """Whether driving can have brought it there. Otherwise somebody has moved it."""
        reach = max(abs(body.speed), abs(self.body.speed)) * step + TELEPORT
        return math.dist(body.origin[:2], self.body.origin[:2]) < reach

    def read(self, body: Body, step: float) -> None:
        """`step` seconds after the last reading."""
        before, self.body = self.state, body
        centre, speed = centre_of(body.origin, self._chassis.outline), max(body.speed, 0.0)
        yaw_rate = math.remainder(centre.heading - before.heading, math.tau) / step
        change = (speed - before.speed) / step - before.acceleration
        acceleration = before.acceleration + change * approach(SMOOTHING, step)
        self._steering.learn(yaw_rate, step)
        self.state = EgoState(
            centre.x, centre.y, centre.heading, speed, acceleration, self._steering.angle, yaw_rate
        )

    def control(self, command: Command, step: float) -> Any:
        """A `carla.VehicleControl`."""
        speed, limit, gear = self.state.speed, self.geometry.max_steering, None
        if speed < REST_SPEED and command.acceleration > 0.0 and self._vehicle.get_control().gear == NEUTRAL:
            # A new car takes 2 s to leave neutral by itself, which says nothing about its pedals.
            self._pedals.expect(speed)
            gear = FIRST_GEAR
        pedal = self._pedals.pedal(command.acceleration, speed, self.body.origin.pitch, step)
        steer = self._steering.steer(min(max(command.steering, -limit), limit), speed, step)
        return frames.control(pedal, steer, gear)
