"""The ego. While the planner drives, only throttle, brake and steer move it."""

import dataclasses
import math
from typing import Any

import carla

from carla_bridge import frames
from carla_bridge.actors.chassis import Chassis
from carla_bridge.actors.spawning import centre_of, hold, mark_for
from carla_bridge.driving.calibration import Calibration
from carla_bridge.driving.pedals import REST_SPEED, PedalController
from carla_bridge.driving.slope import slope, steady
from carla_bridge.driving.steering import SteeringController
from carla_bridge.frames import Body
from carla_bridge.settings import DrivingSettings
from epsilon.core.errors import BackendError
from epsilon.core.vehicle import Command, EgoState
from epsilon.simulation.ground_truth import TICK

RUN_IN_GAIN = 2.0  # m/s² for each m/s that the run-in is off its speed
TELLING_ACCELERATION = 0.3  # m/s²; a car that stands while told this much is stuck


class EgoCar:
    def __init__(
        self,
        actor: int,
        chassis: Chassis,
        body: Body,
        start: EgoState,
        calibration: Calibration,
        settings: DrivingSettings,
    ) -> None:
        """`body` is the car at rest where it was spawned."""
        self.actor, self.chassis, self.body, self.state = actor, chassis, body, start
        self._settings, self._start = settings, start
        outline, steering = chassis.outline, chassis.steering
        self.geometry = chassis.geometry(settings.max_steering)
        self.mark = mark_for(start.x, start.y, start.heading, body.origin, outline)
        self._pedals = PedalController(calibration.pedal_map, settings, start.speed)
        self._steering = SteeringController(steering, settings, calibration.steering_gain, start.steering)
        self._speeds = steady(start.speed)
        self._stuck_for = 0.0  # s
        self._carried: EgoState | None = None  # where this tick is to end

    def controls(self, pedal: float, steer: float, gear: int | None = None) -> Any:
        return carla.command.ApplyVehicleControl(self.actor, frames.control(pedal, steer, gear))

    def run_in(self, *, pushed: bool) -> list[Any]:
        """Pushed, it is given its speed and a gear for it. Afterwards its pedals must keep that speed."""
        start = self._start
        speed = start.speed if pushed else max(self.body.speed, 0.0)
        acceleration = RUN_IN_GAIN * (start.speed - speed)
        pedal = self._pedals.pedal(acceleration, speed, self.mark.pitch)
        gear = self.chassis.gear(start.speed) if pushed else None
        controls = self.controls(pedal, self._steering.steer(start.steering, speed), gear)
        return [*hold(self.actor, self.mark, speed, push=pushed), controls]

    def trim(self) -> list[Any]:
        """The last tick of the run-in, which takes out what the pedals have left of an error in speed."""
        self._pedals.expect(self._start.speed)
        return hold(self.actor, self.mark, self._start.speed)

    def begin(self) -> None:
        """Take the state after the run-in as the first."""
        self._speeds = steady(self.state.speed)
        self.state = dataclasses.replace(self.state, acceleration=0.0, yaw_rate=self._start.yaw_rate)

    def drive(self, command: Command) -> list[Any]:
        if not (math.isfinite(command.acceleration) and math.isfinite(command.steering)):
            raise ValueError(f"the controller's command is not finite: {command}")
        speed, limit = self.state.speed, self.geometry.max_steering
        stuck = speed < REST_SPEED and command.acceleration > TELLING_ACCELERATION
        self._stuck_for = self._stuck_for + TICK if stuck else 0.0
        if self._stuck_for > self._settings.stuck_after:
            raise BackendError(
                f"the ego has not moved in {self._settings.stuck_after:g} s of throttle; "
                "`epsilon doctor backend=carla` tests the pedals"
            )
        self._steering.learn(self.state.yaw_rate)
        pedal = self._pedals.pedal(command.acceleration, speed, self.body.origin.pitch)
        return [self.controls(pedal, self._steering.steer(min(max(command.steering, -limit), limit), speed))]

    def carry(self, target: EgoState, rise: float) -> list[Any]:
        """A tick in which the scenario drives. The pedals keep up, ready for the planner."""
        origin, speed = self.body.origin, max(target.speed, 0.0)
        settled = origin._replace(z=origin.z + rise)
        mark = mark_for(target.x, target.y, target.heading, settled, self.chassis.outline)
        self._pedals.expect(speed)
        pedal = self._pedals.pedal(target.acceleration, speed, origin.pitch)
        self._carried = target
        controls = self.controls(pedal, self._steering.steer(target.steering, speed))
        return [*hold(self.actor, mark, target.speed), controls]

    def read(self, snapshot: Any) -> None:
        """The yaw rate comes from headings, because CARLA's own figure drifts."""
        found = snapshot.find(self.actor)
        if found is None:
            raise BackendError(
                "the ego has vanished from the server: another client destroyed it or loaded a map"
            )
        before, self.body = self.body, frames.read_body(found)
        centre, speed = centre_of(self.body.origin, self.chassis.outline), max(self.body.speed, 0.0)
        yaw_rate = math.remainder(centre.heading - before.origin.heading, math.tau) / TICK
        self._speeds.append(speed)
        self.state = EgoState(
            centre.x, centre.y, centre.heading, speed, slope(self._speeds), self._steering.angle, yaw_rate
        )
        if self._carried is not None:  # one tick's drag is no part of the scenario
            self.state, self._carried = self._carried, None
