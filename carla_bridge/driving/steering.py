"""The steer that gives a curvature. Steer is a share of full lock, here positive to the left."""

import math
from dataclasses import dataclass

import numpy as np

from carla_bridge.driving.pedals import approach
from carla_bridge.settings import DrivingSettings
from epsilon.simulation.ground_truth import TICK

GAIN_RANGE = (0.5, 2.5)
TELLING_YAW_RATE = 0.05  # rad/s; a much gentler turn says little about the gain


@dataclass(frozen=True)
class SteeringMap:
    """CARLA scales steer by a curve of speed, and gives the angle to the inner wheel."""

    wheelbase: float  # m
    track: float  # m
    lock: float  # rad, of the inner wheel
    curve: tuple[tuple[float, float], ...]  # (m/s, share of the lock)

    @property
    def max_angle(self) -> float:
        """Of the bicycle model's wheel, at rest."""
        return math.atan2(self.wheelbase, self.wheelbase / math.tan(self.lock) + 0.5 * self.track)

    def steer(self, curvature: float, speed: float) -> float:
        inner = math.atan2(self.wheelbase * curvature, 1.0 - 0.5 * self.track * abs(curvature))
        speeds, shares = zip(*(self.curve or ((0.0, 1.0),)), strict=True)
        share = float(np.interp(speed, speeds, shares))
        return min(max(inner / (self.lock * max(share, 0.01)), -1.0), 1.0)


class SteeringController:
    """A steering map, with a gain that is learnt from the yaw rate: tyres turn the car less than geometry."""

    def __init__(
        self, steering_map: SteeringMap, settings: DrivingSettings, gain: float, angle: float
    ) -> None:
        self._map, self._settings = steering_map, settings
        self.gain = gain
        self.angle = angle  # rad, the command after its lag
        self._expected_yaw_rate = 0.0

    def steer(self, angle: float, speed: float, step: float = TICK) -> float:
        """Once a step of so many seconds."""
        self.angle += (angle - self.angle) * approach(self._settings.steering_lag, step)
        curvature = math.tan(self.angle) / self._map.wheelbase
        steer = self._map.steer(self.gain * curvature, speed)
        self._expected_yaw_rate = curvature * speed if abs(steer) < 1.0 else 0.0
        return steer

    def learn(self, yaw_rate: float, step: float = TICK) -> None:
        """From the step that followed `steer`, by normalised least mean squares."""
        expected = self._expected_yaw_rate
        shortfall = (expected - yaw_rate) * expected / (expected * expected + TELLING_YAW_RATE**2)
        gain = self.gain * (1.0 + shortfall * approach(self._settings.steering_time, step))
        self.gain = min(max(gain, GAIN_RANGE[0]), GAIN_RANGE[1])
