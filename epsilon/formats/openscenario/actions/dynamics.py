"""The shapes in which a speed or an offset changes, and how a gap is closed within limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.bodies import Limits
from epsilon.simulation.ground_truth import TICK

DONE = 1.0 - 1e-9  # of a transition
CLOSING_TIME = 0.5  # s in which the last of a gap's error decays
JERK_SHARE = 1.0 / 16.0  # of the limit, that closing a gap counts on; with more it overshoots
USUAL_ACCELERATION = 10.0  # m/s², where limits state none


class Shape(NamedTuple):
    """A change from 0 to 1 while u goes from 0 to 1."""

    value: Callable[[float], float]
    slope: Callable[[float], float]
    peak_slope: float
    peak_bend: float  # the largest second derivative


SHAPES = {
    "step": Shape(lambda u: 1.0, lambda u: 0.0, 0.0, 0.0),
    # A line's bend is unbounded. This is that of constant acceleration, which takes the same time in esmini.
    "linear": Shape(lambda u: u, lambda u: 1.0, 1.0, 2.0),
    "cubic": Shape(lambda u: u * u * (3.0 - 2.0 * u), lambda u: 6.0 * u * (1.0 - u), 1.5, 6.0),
    "sinusoidal": Shape(
        lambda u: 0.5 * (1.0 - math.cos(math.pi * u)),
        lambda u: 0.5 * math.pi * math.sin(math.pi * u),
        0.5 * math.pi,
        0.5 * math.pi**2,
    ),
}
STEP = SHAPES["step"]


@dataclass(frozen=True)
class Dynamics:
    shape: Shape
    dimension: str  # time, distance or rate
    value: float  # s, m, or the peak rate

    @classmethod
    def read(cls, node: Node) -> "Dynamics":
        """Files often leave out the extent of a step."""
        shape = SHAPES[node.option("dynamicsShape", SHAPES)]
        usual, none = ("time", 0.0) if shape is STEP else (None, None)
        dimension = node.option("dynamicsDimension", ("time", "distance", "rate"), usual)
        value = abs(node.number("value", none)) if dimension == "rate" else node.number("value", none, 0.0)
        return cls(shape, dimension, value)

    def extent(self, change: float) -> float:
        """The seconds that a change takes, or for the dimension `distance` the metres."""
        if self.shape is STEP:
            return 0.0
        return time_at_rate(self.shape, change, self.value) if self.dimension == "rate" else self.value


def time_at_rate(shape: Shape, change: float, rate: float) -> float:
    if abs(change) < 1e-9:
        return 0.0
    return shape.peak_slope * abs(change) / rate if rate > 0.0 else math.inf


def towards(speed: float, acceleration: float, wanted: float, limits: Limits) -> float:
    """The speed one tick later. Under a limit on jerk, the acceleration fades in time to end at `wanted`."""
    gap = min(max(wanted, -limits.speed), limits.speed) - speed
    fade, most = (
        (limits.falling_jerk, limits.acceleration) if gap > 0.0 else (limits.rising_jerk, limits.deceleration)
    )
    aim = math.copysign(min(abs(gap) / TICK, most, math.sqrt(fade * abs(gap)) if gap else 0.0), gap)
    lowest, highest = acceleration - limits.falling_jerk * TICK, acceleration + limits.rising_jerk * TICK
    return min(max(speed + TICK * min(max(aim, lowest), highest), -limits.speed), limits.speed)


def closing_speed(error: float, limits: Limits) -> float:
    """The speed at which to close an error in position, such that half the limits suffice to end at rest."""
    braking = 0.5 * min(limits.acceleration, limits.deceleration, USUAL_ACCELERATION)
    jerk, size = JERK_SHARE * min(limits.rising_jerk, limits.falling_jerk), abs(error)
    by_jerk = (jerk * size**2) ** (1.0 / 3.0) if size else 0.0
    return math.copysign(min(math.sqrt(2.0 * braking * size), by_jerk, size / CLOSING_TIME), error)
