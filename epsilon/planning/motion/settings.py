"""The tunable numbers of the motion layer."""

from dataclasses import dataclass
from typing import Annotated

from epsilon.core.ranges import Positive, PositiveSpeed, Quantity, check_ranges


@dataclass(frozen=True)
class MotionSettings:
    """The corridor, the optimiser and the emergency stop."""

    # The cost: the weight of each squared error against the decision, with 1 on the integral of squared jerk.
    similarity_along: Positive = 50.0
    similarity_across: Positive = 150.0

    # Comfort. These bounds give way where the decision itself goes beyond them.
    acceleration: Positive = 2.0  # m/s²
    braking: Positive = 3.3  # m/s²
    lateral_acceleration: Positive = 1.45  # m/s²; leaves the tracker room under the paper's 1.6
    catching_up: Positive = 1.15  # how much harder than such a decision the trajectory may brake or turn
    speed_allowance: Positive = 0.2  # m/s above a decision that is itself at or above the speed limit

    # The bounds of the second attempt, and of the emergency trajectory.
    hardest_acceleration: Positive = 4.0  # m/s²
    hardest_braking: Positive = 8.0  # m/s²
    hardest_lateral_acceleration: Positive = 5.0  # m/s²

    # The corridor.
    inflation_along: Positive = 6.0  # m that a box grows from its seeds in free space
    inflation_across: Positive = 1.5  # m
    margin: Positive = 0.25  # m kept between the ego's body and an obstacle
    allowance: Positive = 0.15  # m always left around the seeds, also where they graze something
    allowance_behind: Positive = 1.5  # m; a follower may never force the ego onwards
    deepest_graze: Positive = 1.5  # m; a decision further than this inside an obstacle's bounds is refused

    # The trajectory server starts afresh from the measured state beyond these tracking errors.
    reset_along: Positive = 0.6  # m
    reset_across: Positive = 0.3  # m
    reset_speed: PositiveSpeed = 0.7  # m/s
    reset_heading: Positive = 0.1  # rad
    slip: Positive = 0.01  # rad for each m/s² of lateral acceleration: the most that is put down to the tyres
    walking_pace: Positive = 1.5  # m/s; below it the wheels turn with time, so curvature may jump in space

    sample_step: Annotated[float, Quantity("s", 0.001, 0.2)] = 0.05  # between the samples of a trajectory
    iterations: Annotated[int, Quantity("", 1, 1_000_000)] = 400  # the most that OSQP may take for one curve

    emergency_look_ahead: Positive = 0.8  # s, of pure pursuit
    emergency_least_look_ahead: Positive = 4.0  # m
    emergency_path_range: Positive = 1.0  # m; further than this from the last good path, the lane is followed
    urgent_braking: Positive = 4.5  # m/s²; a decision that begins with more is not smoothed at its start

    def __post_init__(self) -> None:
        check_ranges(self)
