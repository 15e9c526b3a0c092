"""The place holder for SUMO's own driver."""

from epsilon.core.trajectory import Trajectory
from epsilon.planning.baselines.constant_speed import ConstantSpeedPlanner


class SumoDriver(ConstantSpeedPlanner):
    """It names `recorded_drive`, so the scenario moves the car, and its plans are only for show."""

    def __init__(self, recorded_drive: Trajectory | None = None) -> None:
        super().__init__()
