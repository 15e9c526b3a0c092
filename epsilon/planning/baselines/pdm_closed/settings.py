"""PDM-Closed's tunable numbers, at their published values, and its clock."""

from dataclasses import dataclass
from typing import Annotated

from epsilon.core.ranges import NonNegative, Positive, Quantity, check_ranges

STEP = 0.1  # s between cycles, and between the states of a proposal
SCORED_STEPS = 40
OUTPUT_STEPS = 80
FORECAST_STEPS = 2  # for which the boxes of the forecast, and so the leader, stay the same


@dataclass(frozen=True)
class PolicySettings:
    """The IDM that gives each proposal its speeds."""

    spacing: NonNegative = 1.0  # m
    headway: NonNegative = 1.5  # s
    acceleration: Positive = 1.5  # m/s²
    braking: Positive = 3.0  # m/s², comfortable and hardest
    exponent: NonNegative = 10.0


@dataclass(frozen=True)
class ScoreWeights:
    progress: NonNegative = 5.0
    ttc: NonNegative = 5.0
    comfort: NonNegative = 2.0


@dataclass(frozen=True)
class PdmClosedSettings:
    offset: NonNegative = 1.0  # m from the centre line to each of the two other paths
    # target speeds on each path, at even shares of the limit
    speeds: Annotated[int, Quantity("", 1, 100)] = 5
    sight: NonNegative = 50.0  # m
    sight_grows: bool = True  # to the distance that the IDM needs at speed; False is the published planner
    idm: PolicySettings = PolicySettings()
    weights: ScoreWeights = ScoreWeights()

    def __post_init__(self) -> None:
        check_ranges(self)
