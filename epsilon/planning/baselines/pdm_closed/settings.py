"""PDM-Closed's tunable numbers, at their published values, and its clock."""

from dataclasses import dataclass

from epsilon.core.errors import InputError
from epsilon.planning.settings import check_numbers

STEP = 0.1  # s between cycles, and between the states of a proposal
SCORED_STEPS = 40
OUTPUT_STEPS = 80
FORECAST_STEPS = 2  # for which the boxes of the forecast, and so the leader, stay the same


@dataclass(frozen=True)
class PolicySettings:
    """The IDM that gives each proposal its speeds."""

    spacing: float = 1.0  # m
    headway: float = 1.5  # s
    acceleration: float = 1.5  # m/s²
    braking: float = 3.0  # m/s², comfortable and hardest
    exponent: float = 10.0


@dataclass(frozen=True)
class ScoreWeights:
    progress: float = 5.0
    ttc: float = 5.0
    comfort: float = 2.0


@dataclass(frozen=True)
class PdmClosedSettings:
    offset: float = 1.0  # m from the centre line to each of the two other paths
    speeds: int = 5  # target speeds on each path, at even shares of the limit
    sight: float = 50.0  # m
    sight_grows: bool = True  # to the distance that the IDM needs at speed; False is the published planner
    idm: PolicySettings = PolicySettings()
    weights: ScoreWeights = ScoreWeights()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_numbers(value, name)
        if not 1 <= self.speeds <= 100:
            raise InputError("speeds must be from 1 to 100")
