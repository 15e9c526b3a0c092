"""What each human driver is like. All of it follows from the seed and the driver's id alone."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from epsilon.core.compiled import compiled
from epsilon.documents import Acceleration, Quantity, Share
from epsilon.simulation.settings import HEADWAYS, Incentive, Metres, Period

# Attitudes to somebody who wants in: yields early, yields once the other commits, closes the gap, is not
# looking.
EARLY, LATE, CLOSES, NOT_LOOKING = range(4)
ATTITUDES = {1: (0.55, 0.30, 0.05), 2: (0.35, 0.35, 0.15), 3: (0.15, 0.35, 0.30)}  # the first three's shares
STREAM = 0xD21  # keeps these random numbers apart from the scenario's

Spread = Annotated[
    float, Quantity("", 0.0, 2.0)
]  # of a lognormal trait: the standard deviation of its logarithm

Pace = Annotated[float, Quantity("m/s", 0.1, 100.0)]


@dataclass(frozen=True)
class HumanSettings:
    """The median driver at aggressiveness 2.

    `scripts/fit_drivers.py` fits the first five; the rest are assumed.
    """

    headway: Period = 1.265
    headway_spread: Spread = 0.43
    relaxation: Period = 1.102  # in which a driver reaches the speed that it aims at
    settling_speed: Pace = 1.224  # each so much of speed adds a second to the time in which a gap is mended
    unsteadiness: Incentive = 1.236  # standard deviation, in close following
    error_memory: Period = 0.25  # for which such an error lasts
    spacing: Metres = 2.0  # between bumpers at rest
    braking: Acceleration = 1.6  # that it plans with
    acceleration: Acceleration = 1.9
    reaction: Period = 0.9
    pace_spread: Spread = 0.06
    wander: Metres = 0.15  # to each side of the lane's centre
    signalling: Share = 0.6  # of the drivers, who signal a lane change that they do not have to make
    fickleness: Share = 0.3  # the chance of a change of mind, every few seconds


@dataclass
class Human:
    seed: int
    headway: float  # s
    pace: float  # factor on the speed that the scenario has it prefer
    acceleration: float  # m/s²
    reaction: float  # s
    wander: float  # m
    wander_period: float  # s
    signals: bool
    assertiveness: float  # m/s² of braking that it will ask of a new follower
    change_duration: float  # s
    merges_at: float  # m before the end of its lane, beside a queue
    patience: float  # s in a stand-off
    caution: float  # factor on the time that it leaves to those with priority
    early: float  # the shares of the attitudes, summed up to each
    late: float
    closes: float

    attitude: int
    next_mind: float  # s, the time at which it may change its mind
    error: float  # of its foot on the pedal, in standard deviations
    alarmed: float  # s for which it should have braked hard
    hesitated: float  # s for which it could have set off
    favoured: int  # the id of the car that it is letting in, or -1
    favour_lasts: float  # s for which both have stood
    refuses_for: float  # m that it drives before it does another favour
    wants: int  # the side to which it means to change
    wants_since: float  # s
    stuck: float  # s in a stand-off
    obstructed: bool  # something is parked in its way
    oncoming_side: int  # of the lane through which it may pass that; 0 for none
    passing: bool


def draw_traits(
    human: Human, settings: HumanSettings, seed: int, actor: int, level: float, headway: float
) -> None:
    """`headway` is the median in seconds for this driver."""
    rng = np.random.default_rng((STREAM, seed, actor))

    def about(median: float, spread: float) -> float:
        return median * math.exp(spread * min(max(rng.standard_normal(), -2.0), 2.0))

    haste = level - 2.0
    human.seed, human.favoured = int(rng.integers(2**31)), -1
    human.headway = about(headway, settings.headway_spread)
    human.pace = about(1.0 + 0.03 * haste, settings.pace_spread)
    human.acceleration = about(settings.acceleration * (1.0 + 0.1 * haste), 0.18)
    human.reaction = about(settings.reaction, 0.25)
    human.wander, human.wander_period = settings.wander * rng.uniform(0.3, 1.5), rng.uniform(8.0, 20.0)
    human.signals = rng.random() < settings.signalling - 0.15 * haste
    human.assertiveness = about(1.6 + 0.4 * haste, 0.25)
    human.change_duration = about(4.3 - 0.4 * haste, 0.18)
    human.merges_at, human.patience = rng.uniform(15.0, 45.0), rng.uniform(5.0, 14.0)
    human.caution = about(1.0 - 0.2 * haste, 0.2)
    shares = (np.interp(level, list(HEADWAYS), column) for column in zip(*ATTITUDES.values(), strict=True))
    human.early, human.late, human.closes = np.cumsum(list(shares)).tolist()
    human.attitude, human.next_mind = attitude_of(human, rng.random()), rng.uniform(2.0, 8.0)


@compiled
def attitude_of(human: Human, goodwill: float) -> int:
    """`goodwill` is uniform in [0, 1)."""
    return int(goodwill >= human.early) + int(goodwill >= human.late) + int(goodwill >= human.closes)


@compiled
def chance(human: Human, tick: int, draw: int) -> float:
    """Uniform in [0, 1).

    It is a hash, so that nothing which the ego does can shift a driver's later draws.
    """
    mixed = (human.seed + 0x3C6EF372 * (8 * tick + draw)) & 0x7FFFFFFF
    for _ in range(3):
        mixed = ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D) & 0x7FFFFFFF
    return (mixed ^ (mixed >> 15)) / 0x80000000
