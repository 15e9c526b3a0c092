"""The colours of the lights near the car. A large town has thousands, too many to read in every cycle."""

from collections.abc import Sequence
from typing import Any

import carla
import numpy as np
from scipy.spatial import cKDTree

from carla_bridge import frames
from carla_bridge.frames import Pose
from epsilon.core.lane import Light
from epsilon.road.roadmap import Signal

RANGE = 300.0  # m to a stop line; a car stops within that from 170 km/h at 4 m/s²
FARTHEST_POLE = 100.0  # m from its stop line
COLOURS = {
    getattr(carla.TrafficLightState, light.name.title()): light for light in Light if light != Light.DARK
}


class Lights:
    def __init__(self, signals: Sequence[Signal]) -> None:
        self._signals, self._lines = signals, _tree([(each.x, each.y) for each in signals])
        self._poles: Sequence[Any] = ()
        self._places = _tree([])

    def read(self, poles: Sequence[Any], ego: Pose) -> dict[int, Light]:
        """By signal id. A light that is off, or has no pole, is dark. `poles` is replaced, never changed."""
        if poles is not self._poles:
            self._poles = poles
            self._places = _tree([frames.read_pose(pole.get_transform())[:2] for pole in poles])
        near = (poles[k] for k in self._places.query_ball_point(ego[:2], RANGE + FARTHEST_POLE))
        by_name = {pole.get_opendrive_id(): pole.state for pole in near}
        signals = (self._signals[k] for k in self._lines.query_ball_point(ego[:2], RANGE))
        return {each.id: COLOURS.get(by_name.get(each.opendrive_id), Light.DARK) for each in signals}


def _tree(points: Sequence[Sequence[float]]) -> cKDTree:
    return cKDTree(np.reshape(points, (-1, 2)))
