"""A driver who heeds nothing. A scenario that it passes tests nothing."""

import numpy as np

from epsilon.core.observation import Observation
from epsilon.core.plan import Plan
from epsilon.planning.baselines.centre_line import CentreLine, trajectory_along
from epsilon.planning.scene.inputs import checked

TIMES = np.linspace(0.0, 5.0, 51)  # s from now


class ConstantSpeedPlanner:
    """Follows the centre of its lane, along its route, at the speed at which it started."""

    def __init__(self) -> None:
        self._line = CentreLine()
        self._speed: float | None = None

    def plan(self, observation: Observation) -> Plan:
        observation, _ = checked(observation)
        if self._speed is None:
            self._speed = observation.ego.speed
        path, speed = self._line.update(observation), np.full(len(TIMES), self._speed)
        s = self._line.s + speed * TIMES
        return Plan(trajectory_along(path, 0.0, observation.time + TIMES, s, speed, np.zeros(len(TIMES))))
