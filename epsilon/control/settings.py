"""Every tunable number of the tracker."""

from dataclasses import dataclass
from typing import Annotated

from epsilon.core.errors import InputError
from epsilon.core.ranges import NonNegative, Positive, PositiveSpeed, Quantity, Signed, check_ranges


@dataclass(frozen=True)
class Weights:
    """The cost per second of each squared error, along the path or across it."""

    position: Positive  # m
    speed: PositiveSpeed  # m/s
    acceleration: Positive  # m/s²
    jerk: Positive  # m/s³, of the command itself


@dataclass(frozen=True)
class Unknown:
    """A property of the car that is learnt while driving. With no `spread` or `drift` it stays as guessed."""

    guess: Signed
    spread: NonNegative  # standard deviation of the guess
    drift: NonNegative  # standard deviation of its change in a second
    least: Signed
    greatest: Signed

    def __post_init__(self) -> None:
        if not self.least <= self.guess <= self.greatest:
            raise InputError(f"need least <= guess <= greatest in {self}")


@dataclass(frozen=True)
class CarSettings:
    """The tracker's model of the car. The steering command that holds a turn is
    bias + ratio * the kinematic bicycle's angle + understeer * the lateral acceleration."""

    acceleration_lag: Unknown = Unknown(0.25, 0.1, 0.005, 0.05, 0.7)  # s, first order
    drag: Unknown = Unknown(0.0, 0.3, 0.15, -1.5, 1.5)  # m/s² of the command that are lost
    pedal_gain: Unknown = Unknown(1.0, 0.1, 0.01, 0.7, 1.4)
    steering_lag: Unknown = Unknown(0.15, 0.1, 0.005, 0.03, 0.5)  # s
    steering_bias: Unknown = Unknown(0.0, 0.003, 0.0003, -0.1, 0.1)  # rad
    steering_ratio: Unknown = Unknown(1.0, 0.1, 0.005, 0.6, 1.6)
    understeer: Unknown = Unknown(0.002, 0.002, 0.0001, 0.0, 0.015)  # rad per m/s²
    slip: Unknown = Unknown(0.005, 0.003, 0.0001, 0.0, 0.015)  # rad per m/s², at the rear axle
    slip_bias: Unknown = Unknown(0.0, 0.002, 0.003, -0.1, 0.1)  # rad
    acceleration_noise: Positive = 0.5  # m/s², along or across, that the model leaves unexplained in one tick
    slip_noise: Positive = 0.05  # m/s, likewise
    least_speed: PositiveSpeed = 1.0  # m/s; below it motion says too little about steering

    def __post_init__(self) -> None:
        positive = self.acceleration_lag, self.pedal_gain, self.steering_lag, self.steering_ratio
        if min(unknown.least for unknown in positive) <= 0.0:
            raise InputError("the lags, pedal_gain and steering_ratio must stay above 0")
        if min(self.understeer.least, self.slip.least) < 0.0:
            raise InputError("understeer and slip must not fall below 0")


@dataclass(frozen=True)
class MpcSettings:
    # they lengthen evenly from the first to the last: 2 s in all
    steps: Annotated[int, Quantity("", 2, 200)] = 16
    first_step: Positive = 0.05  # s; the time between commands
    last_step: Positive = 0.2  # s
    along: Weights = Weights(1.0, 1.5, 0.3, 0.02)
    across: Weights = Weights(1.0, 0.3, 0.05, 0.002)
    # m/s; well below it, steering corrects over a fixed distance, not a fixed time
    creep_speed: PositiveSpeed = 4.0
    max_error: Positive = 2.0  # m; a larger error is closed no faster than this one

    max_acceleration: Positive = 3.0  # m/s²
    max_braking: Positive = 8.0  # m/s²; an emergency uses all of it
    max_jerk: Positive = 10.0  # m/s³
    emergency_jerk: Positive = 50.0  # m/s³
    max_steering_rate: Positive = 0.6  # rad/s; the angle's limit is the vehicle's
    max_lateral_acceleration: Positive = 6.0  # m/s²; narrows the steering limit at speed

    rest_speed: PositiveSpeed = 0.03  # m/s; slower counts as standing
    hold_braking: Positive = 0.5  # m/s², while standing
    hold_distance: Positive = 0.5  # m; a car that stands this little short of its stop stays there
    hold_preview: Positive = 0.6  # s; the brake is released this long before the trajectory moves

    car: CarSettings = CarSettings()
    tolerance: Positive = 1e-3  # OSQP's, absolute and relative
    max_iterations: Annotated[int, Quantity("", 1, 1_000_000)] = 200
    urgent_braking: Positive = 4.5  # m/s²; a trajectory that brakes harder is followed with `emergency_jerk`

    def __post_init__(self) -> None:
        check_ranges(self)
