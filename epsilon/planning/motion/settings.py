"""The tunable numbers of the motion layer."""

import math
from dataclasses import dataclass

from epsilon.core.errors import InputError


@dataclass(frozen=True)
class MotionSettings:
    """Compiled code takes it through `as_record`."""

    # The cost: the weight of each squared error against the decision, with 1 on the integral of squared jerk.
    similarity_along: float = 50.0
    similarity_across: float = 150.0

    # Comfort. These bounds give way where the decision itself goes beyond them.
    acceleration: float = 2.0  # m/s²
    braking: float = 3.3  # m/s²
    lateral_acceleration: float = 1.45  # m/s²; leaves the tracker room under the paper's 1.6
    catching_up: float = 1.15  # how much harder than such a decision the trajectory may brake or turn
    speed_allowance: float = 0.2  # m/s above a decision that is itself at or above the speed limit

    # The bounds of the second attempt, and of the emergency trajectory.
    hardest_acceleration: float = 4.0  # m/s²
    hardest_braking: float = 8.0  # m/s²
    hardest_lateral_acceleration: float = 5.0  # m/s²

    # The corridor.
    inflation_along: float = 6.0  # m that a box grows from its seeds in free space
    inflation_across: float = 1.5  # m
    margin: float = 0.25  # m kept between the ego's body and an obstacle
    allowance: float = 0.15  # m always left around the seeds, also where they graze something
    allowance_behind: float = 1.5  # m; a follower may never force the ego onwards
    deepest_graze: float = 1.5  # m; a decision further than this inside an obstacle's bounds is refused

    # The trajectory server starts afresh from the measured state beyond these tracking errors.
    reset_along: float = 0.6  # m
    reset_across: float = 0.3  # m
    reset_speed: float = 0.7  # m/s
    reset_heading: float = 0.1  # rad
    slip: float = 0.01  # rad for each m/s² of lateral acceleration: the most that is put down to the tyres
    walking_pace: float = 1.5  # m/s; below it the wheels turn with time, so curvature may jump in space

    sample_step: float = 0.05  # s between the samples of a trajectory
    iterations: int = 400  # the most that OSQP may take for one curve

    emergency_look_ahead: float = 0.8  # s, of pure pursuit
    emergency_least_look_ahead: float = 4.0  # m
    emergency_path_range: float = 1.0  # m; further than this from the last good path, the lane is followed
    urgent_braking: float = 4.5  # m/s²; a decision that begins with more is not smoothed at its start

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0.0 < value < math.inf:
                raise InputError(f"motion: {name} must be above 0, not {value}")
        if not 0.001 <= self.sample_step <= 0.2:
            raise InputError(f"motion: sample_step must be from 0.001 to 0.2 s, not {self.sample_step}")
        if self.iterations > 1_000_000:
            raise InputError(f"motion: iterations must be at most 1000000, not {self.iterations}")
