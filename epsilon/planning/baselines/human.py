"""The recorded driver whose place the ego took."""

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan
from epsilon.core.trajectory import Trajectory

TIMES = np.linspace(0.0, 5.0, 51)  # s from now


class HumanPlanner:
    """Repeats a recorded drive, and heeds nothing. It is the only planner that is given the future."""

    def __init__(self, recorded_drive: Trajectory | None = None) -> None:
        self._drive = recorded_drive

    def plan(self, observation: Observation) -> Plan:
        drive = self._drive
        if drive is None:
            raise InputError("planner=human needs a recording as its scenario")
        time = observation.time + TIMES
        names = ("x", "y", "heading", "speed", "acceleration", "curvature")
        x, y, heading, speed, acceleration, curvature = (
            np.interp(time, drive.time, getattr(drive, n)) for n in names
        )
        # Past its end, the drive goes straight on at its last speed.
        beyond = np.maximum(time - drive.time[-1], 0.0) * speed
        x, y = x + beyond * np.cos(heading), y + beyond * np.sin(heading)
        acceleration[beyond > 0.0] = curvature[beyond > 0.0] = 0.0
        return Plan(Trajectory(time, x, y, heading, speed, acceleration, curvature))
