"""The pedal that gives an acceleration. One number stands for both: throttle above 0, brake below."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from carla_bridge.settings import DrivingSettings
from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.simulation.ground_truth import TICK

GRAVITY = 9.81  # m/s²
REST_SPEED = 0.05  # m/s
HOLDING_BRAKE = 0.5
ENGINE_LAG = 0.05  # s that the observer allows for a pedal to act


@dataclass(frozen=True)
class PedalMap:
    """Acceleration on level ground, in m/s²: a row for each speed, a column for each pedal."""

    speeds: tuple[float, ...]  # m/s
    pedals: tuple[float, ...]
    accelerations: tuple[tuple[float, ...], ...]

    def __post_init__(self) -> None:
        if [len(row) for row in self.accelerations] != [len(self.pedals)] * len(self.speeds):
            raise InputError("accelerations need a row for each speed and a column for each pedal")
        for values in (self.speeds, self.pedals, *self.accelerations):
            if len(values) < 2 or any(after <= before for before, after in itertools.pairwise(values)):
                raise InputError(
                    "speeds, pedals and each row of accelerations need two or more rising values"
                )
        if self.pedals[0] < -1.0 or self.pedals[-1] > 1.0:
            raise InputError("pedals run from -1, full brake, to 1, full throttle")

    def row(self, speed: float) -> Floats:
        place = float(np.interp(speed, self.speeds, range(len(self.speeds))))
        below = min(int(place), len(self.speeds) - 2)
        lower, upper = np.array(self.accelerations[below : below + 2])
        return np.asarray(lower + (place - below) * (upper - lower))


# From 5 to 20 m/s and from throttle 0.3 up, this follows the fit that PDM-Lite publishes for its CARLA car.
# The rest is an estimate.
TYPICAL_PEDALS = PedalMap(
    speeds=(0.0, 5.0, 10.0, 15.0, 20.0, 30.0),
    pedals=(-1.0, 0.0, 0.3, 0.5, 0.75, 1.0),
    accelerations=(
        (-8.0, -0.1, 0.8, 1.9, 3.8, 6.2),
        (-8.0, -1.9, -0.9, 0.7, 3.2, 6.2),
        (-8.0, -2.5, -1.5, 0.3, 2.6, 5.0),
        (-8.0, -2.3, -1.3, 0.2, 2.1, 3.9),
        (-8.0, -1.8, -0.6, 0.4, 1.6, 3.0),
        (-8.0, -1.8, -0.8, 0.0, 1.0, 2.0),
    ),
)


def approach(time_constant: float, step: float = TICK) -> float:
    """The share of the way that a first-order lag goes in `step` seconds."""
    return -math.expm1(-step / time_constant)


class PedalController:
    """The inverse of a pedal map, corrected by an observer of the acceleration that the map gets wrong.

    The observer reads speeds, because CARLA's accelerations oscillate. It predicts from the pedal that was
    really sent, so it cannot wind up. Its correction does not go through the map: where that is flat, the
    loop's gain would be high enough to oscillate.
    """

    def __init__(self, pedal_map: PedalMap, settings: DrivingSettings, speed: float) -> None:
        self._map, self._settings = pedal_map, settings
        self._expected_speed = speed
        self._expects = False  # whether the next speed follows from the last pedal
        self._wanted = self._drive = self._acting = self._error = self._gravity = 0.0  # m/s²

    def expect(self, speed: float) -> None:
        """The car has been given this speed, which says nothing about the map."""
        self._expected_speed, self._expects = speed, False

    def pedal(self, acceleration: float, speed: float, pitch: float, step: float = TICK) -> float:
        """Once a step. `step` is the time in seconds since the last call."""
        settings = self._settings
        self._acting += (self._drive - self._acting) * approach(ENGINE_LAG, step)
        if self._expects:
            self._expected_speed += (self._acting + self._error - self._gravity) * step
        self._expects = False
        if speed < REST_SPEED and acceleration <= 0.0:
            self._wanted = self._drive = self._acting = self._error = self._expected_speed = 0.0
            return -HOLDING_BRAKE
        share, surprise = approach(settings.observer_time, step), speed - self._expected_speed
        self._error += share * share * surprise / step
        self._expected_speed += share * (2.0 - share) * surprise

        self._wanted += (acceleration - self._wanted) * approach(settings.acceleration_lag, step)
        row, gravity = self._map.row(speed), GRAVITY * math.sin(pitch)
        mapped = min(max(self._wanted + gravity, row[0]), row[-1])
        feed_forward = float(np.interp(mapped, row, self._map.pedals))
        pedal = min(max(feed_forward - self._error / settings.pedal_slope, -1.0), 1.0)

        self._drive = mapped + (pedal - feed_forward) * settings.pedal_slope
        self._gravity, self._expects = gravity, True
        return pedal
